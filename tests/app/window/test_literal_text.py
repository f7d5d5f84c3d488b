"""Names and cells that look like markup, formulas or shortcuts are shown as they are written."""

import re

import numpy as np
import pandas as pd
from PySide6.QtCore import QModelIndex, QPointF
from PySide6.QtGui import QAction, Qt, QTextDocumentFragment
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QComboBox,
    QLabel,
    QMenu,
    QTabBar,
    QTableView,
    QToolTip,
    QWidget,
)

from tradespace import Study
from tradespace.app.views.kinds import PLOTS
from tradespace.app.window.exporting import ExportDialog, Exporter
from tradespace.app.window.view_menu import view_menu
from tradespace.engine.study.state import Group

# Each has a word of its own, which survives any mangling and so tells where it is shown.
ODD = {
    "Qb": "<b>Qb</b>",
    "Qm": "Qm&D",
    "Qe": "&lt;Qe",
    "Qf": "=Qf+1",
    "Qd": "'; DROP Qd",
    "Qc": "<i>Qc&c",
    "Qt1": "<h1>Qt1&t",
    "Qg": "<u>Qg&g",
    "Qn": "<s>Qn&n",
}
Data = Qt.ItemDataRole


def rendered(text, form=Qt.TextFormat.AutoText):
    rich = Qt.mightBeRichText(text) if form == form.AutoText else form == form.RichText
    return QTextDocumentFragment.fromHtml(text).toPlainText() if rich else text


def without_shortcut(text):
    return re.sub("&(.)", r"\1", text)


def in_model(model, columns):
    for row, column in np.ndindex(30, columns):
        if (index := model.index(row, column, QModelIndex())).isValid():
            yield str(index.data() or "")
            yield rendered(index.data(Data.ToolTipRole) or "")


def shown_by(widget):
    yield rendered(widget.toolTip())
    match widget:
        case QLabel():
            text = rendered(widget.text(), widget.textFormat())
            yield without_shortcut(text) if widget.buddy() else text
        case QAbstractButton():
            yield without_shortcut(widget.text())
        case QTabBar():
            yield from (without_shortcut(widget.tabText(k)) for k in range(widget.count()))
        case QComboBox():
            yield from in_model(widget.model(), 1)
        case QTableView():
            model = widget.model()
            yield from in_model(model, model.columnCount())
            sizes = model.columnCount(), model.rowCount()
            for way, size in zip(Qt.Orientation, sizes, strict=True):
                for k in range(size):
                    yield str(model.headerData(k, way) or "")
                    yield rendered(model.headerData(k, way, Data.ToolTipRole) or "")
        case QAbstractItemView() if widget.model():
            yield from in_model(widget.model(), 2)


def everything_shown(window):
    for menu in window.findChildren(QMenu):
        menu.aboutToShow.emit()
    for widget in window.findChildren(QWidget):
        yield from ((type(widget).__name__, text) for text in shown_by(widget))
    for action in window.findChildren(QAction):
        yield "menu", without_shortcut(action.text())


def test_every_label_tooltip_and_menu(user, tmp_path):
    numbers = [ODD[key] for key in ("Qb", "Qm", "Qe", "Qf")]
    frame = pd.DataFrame(np.random.default_rng(0).random((60, 4)), columns=numbers)
    frame[ODD["Qd"]] = np.where(frame[numbers[0]] < 0.5, ODD["Qc"], "plain")
    frame["remark"] = [f"{ODD['Qt1']} {k}" for k in range(60)]
    Study.from_frame(frame).export(tmp_path / "odd.csv")
    window = user.open(study := Study.open(tmp_path / "odd.csv"))
    assert study.to_frame().to_dict("list") == frame.to_dict("list")
    for kind in PLOTS.keys() - {"convergence", *(view.kind for view in study.state.views.values())}:
        window.views.open_view(kind)
    study.brush(f"`{numbers[0]}` <= 0.6").brush(f"`{numbers[1]}` + `{numbers[2]}` > 0.1")
    study.brush(f'`{ODD["Qd"]}` in ["{ODD["Qc"]}"]').prefer({numbers[0]: -1, numbers[1]: 1})
    study.derive("twice", f"2 * `{numbers[0]}`")
    ids = study.ids(visible=True).tolist()
    groups = {ODD["Qg"]: Group(frozenset(ids[:9]), 0xFF009E73, ODD["Qn"])}
    study.mark(ids[9:14]).change("Choose", chosen=ids[0], groups=groups)

    shown, drawer = set(), window.drawer
    for k, page in enumerate((drawer.table, drawer.comparison, drawer.apart)):
        window.left_tabs.setCurrentIndex(k)
        drawer.turn_to(page)
        user.wait()
        user.until(lambda page=page: not page.busy)
        shown |= set(everything_shown(window))
    canvas = user.canvas("scatter")
    user.move(canvas, canvas.plot.locate(ids[0])[0])
    user.until(QToolTip.text)
    shown.add(("hover", rendered(QToolTip.text())))
    for dock in window.views.docks.values():
        view_menu(window.context, dock.canvas, QPointF(dock.canvas.rect().center()))
    ExportDialog(window.findChild(Exporter), window).open()
    shown |= set(everything_shown(window))

    found = [(where, text, word) for where, text in shown for word in ODD if word in text]
    assert [(where, text) for where, text, word in found if ODD[word] not in text] == []
    assert {word for _, _, word in found} == ODD.keys()
    places = {"hover", "menu", "QLabel", "ChannelButton", "Sheet", "QListWidget", "QTreeWidget"}
    assert places <= {where for where, _, _ in found}
