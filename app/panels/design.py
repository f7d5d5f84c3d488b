"""The chosen design: its values, and the model's pictures of it."""

from collections.abc import Sequence
from concurrent.futures import Future
from itertools import islice

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QHeaderView,
    QPushButton,
    QStackedWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...engine.model import Figure
from ...engine.state import State
from ...engine.table import OK, Table
from ..plaintext import tip
from ..window.desk import Desk
from .figure import FigureWidget
from .widgets import Choice, label

MOST_OVERLAID = 8


class DesignPanel(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__(minimumWidth=220)
        self._desk, self._study = desk, desk.study
        self._shown: tuple[object, ...] = ()
        self.figures: dict[int, Sequence[Figure]] = {}
        """Of the chosen design, and then of the marked ones that are drawn with it."""
        self.mark = QPushButton("Mark")
        self.mark.clicked.connect(self._toggle_mark)
        self.overlay = QCheckBox("Marked")
        self.overlay.setToolTip(f"Draw the marked designs too, up to {MOST_OVERLAID} in all")
        self.overlay.setChecked(True)
        self.overlay.toggled.connect(self._follow)
        self.page = Choice()
        self.page.setToolTip("Show the design's values, or a picture of it")
        self.page.addItem("Values")
        self.page.currentIndexChanged.connect(self._show_page)
        self.values = QTreeWidget(columnCount=2)
        self.values.setRootIsDecorated(False)
        self.values.setHeaderHidden(True)
        self.values.setAlternatingRowColors(True)
        self.values.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.values.header().setStretchLastSection(False)
        self.values.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self._hint = label("Click a design in any view\nto see it here.", "quiet")
        self._hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.figure = FigureWidget()
        self._pages = QStackedWidget()
        for page in (self._hint, self.values, self.figure):
            self._pages.addWidget(page)
        header = QHBoxLayout()
        header.addWidget(self.page, 1)
        header.addWidget(self.overlay)
        header.addStretch()
        header.addWidget(self.mark)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 6, 4)
        column.setSpacing(3)
        column.addLayout(header)
        column.addWidget(self._pages, 1)
        desk.frames.drawn.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        scene, model = self._desk.frames.scene, self._study.model
        state, table = (scene.state, scene.table) if scene else (State(), self._study.designs.table)
        chosen, marks = state.chosen, state.marks if self.overlay.isChecked() else frozenset()
        self.mark.setText("Unmark" if chosen in state.marks else "Mark")
        shown = chosen, marks, self._desk.frames.theme, tuple(map(table.lineage, table.variables))
        if shown == self._shown:
            return
        self._shown = shown
        self.mark.setVisible(chosen is not None)
        self.setWindowTitle("Design" if chosen is None else f"Design {chosen}")
        if chosen is not None:
            self._list(table, chosen)
        if chosen is None or model is None or not _is_ok(table, chosen):
            self._set_figures({})
            return

        def draw() -> dict[int, Sequence[Figure]]:
            ids = dict.fromkeys([chosen, *sorted(marks)])
            sound = islice((id for id in ids if _is_ok(table, id)), MOST_OVERLAID)
            return {id: figures for id in sound if (figures := model.details(table.design(id)))}

        def arrived(future: Future[dict[int, Sequence[Figure]]]) -> None:
            if self._shown is shown and self._desk.succeeded(future):
                self._set_figures(future.result())

        if not self.figures:
            self._show_page()
        self._desk.errands.call(draw, arrived)

    def _list(self, table: Table, id: int) -> None:
        design = table.design(id)
        while self.values.topLevelItemCount() > len(design):
            self.values.takeTopLevelItem(0)
        for k, (name, variable) in enumerate(table.variables.items()):
            item = self.values.topLevelItem(k) or QTreeWidgetItem(self.values)
            item.setText(0, variable.label)
            item.setText(1, variable.format(design[name], 8))
            item.setToolTip(0, tip(variable.label, variable.description))
            item.setToolTip(1, tip(variable.format(design[name], None)))

        # A value that is cut short is a wrong value, so names give way first.
        self.values.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Fixed)
        self.values.setColumnWidth(1, min(self.values.sizeHintForColumn(1), self.width() * 3 // 5))

    def _set_figures(self, figures: dict[int, Sequence[Figure]]) -> None:
        """The page stays while the titles do, so that designs can be compared click by click."""
        titles = [figure.title for figure in next(iter(figures.values()), ())]
        changed = titles != [self.page.itemText(k) for k in range(1, self.page.count())]
        self.figures = figures
        if changed:
            self.page.setCurrentIndex(0)
            while self.page.count() > 1:
                self.page.removeItem(1)
            self.page.addItems(titles)
        self.page.setVisible(bool(figures))
        self._show_page()

    def _show_page(self) -> None:
        page = self.page.currentIndex()
        self.overlay.setVisible(page > 0 and bool(self._study.state.marks))
        if not self._shown or self._shown[0] is None:
            self._pages.setCurrentWidget(self._hint)
        elif page == 0:
            self._pages.setCurrentWidget(self.values)
        else:
            figures = {id: each[page - 1] for id, each in self.figures.items() if len(each) >= page}
            self.figure.show_figures(figures, self._desk.frames.theme)
            self._pages.setCurrentWidget(self.figure)

    def _toggle_mark(self) -> None:
        if (chosen := self._study.state.chosen) is not None:
            self._study.toggle_mark(chosen)


def _is_ok(table: Table, id: int) -> bool:
    return table.variable("status").format(table["status"][id]) == OK
