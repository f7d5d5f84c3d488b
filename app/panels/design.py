"""The chosen design: its values, and the model's pictures of it."""

from collections.abc import Sequence
from concurrent.futures import Future

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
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
from ...engine.table import OK
from ..plaintext import tip
from ..window.desk import Desk
from .figure import FigureWidget
from .widgets import Choice, label


class DesignPanel(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__(minimumWidth=220)
        self._desk, self._study = desk, desk.study
        self._shown: tuple[object, ...] = ()
        self.figures: Sequence[Figure] = ()
        self.mark = QPushButton("Mark")
        self.mark.clicked.connect(self._toggle_mark)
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
        header.addStretch()
        header.addWidget(self.mark)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 6, 4)
        column.setSpacing(3)
        column.addLayout(header)
        column.addWidget(self._pages, 1)
        desk.frames.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        state, model = self._study.state, self._study.model
        chosen = state.chosen
        self.mark.setText("Unmark" if chosen in state.marks else "Mark")
        shown = chosen, self._desk.frames.theme
        if shown == self._shown:
            return None
        self._shown = shown
        self.mark.setVisible(chosen is not None)
        self.setWindowTitle("Design" if chosen is None else f"Design {chosen}")
        if chosen is None:
            return self._set_figures(())
        table = self._study.table
        design = table.design(chosen)
        self._list(design)
        if model is None or table.variable("status").format(design["status"]) != OK:
            return self._set_figures(())

        def arrived(future: Future[Sequence[Figure]]) -> None:
            if self._shown is shown and self._desk.succeeded(future):
                self._set_figures(future.result())

        self._show_page()
        return self._desk.errands.call(lambda: model.details(design), arrived)

    def _list(self, design: dict[str, float]) -> None:
        for k, (name, variable) in enumerate(self._study.table.variables.items()):
            item = self.values.topLevelItem(k) or QTreeWidgetItem(self.values)
            item.setText(0, variable.label)
            item.setText(1, variable.format(design[name], 8))
            item.setToolTip(0, tip(variable.label, variable.description))
            item.setToolTip(1, tip(variable.format(design[name], None)))

        # A value that is cut short is a wrong value, so names give way first.
        self.values.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Fixed)
        self.values.setColumnWidth(1, min(self.values.sizeHintForColumn(1), self.width() * 3 // 5))

    def _set_figures(self, figures: Sequence[Figure]) -> None:
        """The page stays while the titles do, so that designs can be compared click by click."""
        titles = [figure.title for figure in figures]
        changed = titles != [figure.title for figure in self.figures]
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
        if self._study.state.chosen is None:
            self._pages.setCurrentWidget(self._hint)
        elif page == 0:
            self._pages.setCurrentWidget(self.values)
        else:
            self.figure.show_figure(self.figures[page - 1], self._desk.frames.theme)
            self._pages.setCurrentWidget(self.figure)

    def _toggle_mark(self) -> None:
        if (chosen := self._study.state.chosen) is not None:
            self._study.toggle_mark(chosen)
