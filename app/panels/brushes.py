"""The list of brushes, each of which can be switched off, inverted or removed."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QToolButton, QVBoxLayout, QWidget

from ...engine.brushes.brush import Brush, Ranges
from ...engine.brushes.conditions import Region
from ...engine.brushes.run_filter import RunFilter
from ...engine.brushes.text import brush_text
from ...engine.errors import TradespaceError
from ...engine.study.core import StudyCore
from ...engine.table import Table
from ..views.drawing.plaintext import shortened, tip
from ..widgets.context import WindowContext
from ..widgets.controls import icon_button, label, scrolling
from .formulas import FormulaEntry


class BrushRow(QWidget):
    def __init__(self, study: StudyCore, key: str) -> None:
        super().__init__()
        self._study, self._key = study, key
        self.on, self.text, self.invert = QCheckBox(), label(wrap=True), QToolButton()
        self.text.setMinimumWidth(40)
        self.on.setToolTip("Switch the brush on or off")
        self.on.clicked.connect(lambda on: self._set("Switch brush", on=on))
        self.invert.setText("not")
        self.invert.setCheckable(True)
        self.invert.setToolTip("Invert: keep all the other designs")
        self.invert.clicked.connect(lambda inverted: self._set("Invert brush", inverted=inverted))
        self.remove = icon_button("close", "Remove the brush", lambda: study.unbrush(key))
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        for widget in (self.on, self.text, self.invert, self.remove):
            row.addWidget(widget, widget is self.text)

    def show_brush(self, brush: Brush, table: Table) -> None:
        words = shortened(summary(brush, table), 1000)
        words = f"not ({words})" if brush.inverted else words
        self.text.setText(shortened(words, 120))
        self.text.setToolTip(tip(words))
        self.text.setEnabled(brush.on)
        self.on.setChecked(brush.on)
        self.invert.setChecked(brush.inverted)

    def _set(self, label: str, **flags: bool) -> None:
        if brush := self._study.state.brushes.get(self._key):
            self._study.rebrush(label, {self._key: replace(brush, **flags)})


def summary(brush: Brush, table: Table) -> str:
    if isinstance(brush, Region):
        return f"{brush.shape} on {brush.x} and {brush.y}"
    if isinstance(brush, RunFilter):
        return "hidden runs and generations"
    if isinstance(brush, Ranges):
        return " or ".join(brush_text(part, table) for part in brush.parts)
    return brush_text(brush, table)


class BrushesPanel(QWidget):
    def __init__(self, context: WindowContext) -> None:
        super().__init__()
        self._study = context.study
        self.rows: dict[str, BrushRow] = {}
        self._shown: dict[str, Brush] = {}
        self.entry = FormulaEntry(context.study, "Type a brush, such as a + b <= 5")
        self.entry.returnPressed.connect(self._add)
        self.error_label = label(style="error", wrap=True)
        self.error_label.hide()
        self.entry.textEdited.connect(self.error_label.hide)
        self._hint = label(
            "No brushes yet. Drag in a view, move a slider, or type one.", "quiet", wrap=True
        )
        self._list = QVBoxLayout()
        self._list.setContentsMargins(0, 0, 2, 0)
        self._list.setSpacing(8)
        self._list.addWidget(self._hint)
        self._list.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 4, 0, 0)
        for widget in (self.entry, self.error_label, scrolling(self._list)):
            column.addWidget(widget)
        context.frames.changed.connect(self._follow)

    def _add(self) -> None:
        try:
            self._study.brush(self.entry.text())
        except TradespaceError as error:
            self.error_label.setText(str(error))
            self.error_label.show()
        else:
            self.entry.clear()

    def _follow(self) -> None:
        brushes = self._study.state.brushes
        for key in self.rows.keys() - brushes.keys():
            row = self.rows.pop(key)
            row.hide()
            row.deleteLater()
        for key, brush in brushes.items():
            if key not in self.rows:
                self.rows[key] = BrushRow(self._study, key)
                self._list.insertWidget(self._list.count() - 1, self.rows[key])
            if self._shown.get(key) is not brush:
                self.rows[key].show_brush(brush, self._study.table)
        self._shown = dict(brushes)
        self._hint.setVisible(not brushes)
