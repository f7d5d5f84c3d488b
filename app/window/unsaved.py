"""The start page's offer of work that was never saved."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QLocale, Signal
from PySide6.QtWidgets import QGridLayout, QMessageBox, QPushButton, QWidget

from ..api import recovery
from ..widgets.controls import clear, label

MOST_SHOWN = 3


class UnsavedList(QWidget):
    chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.buttons: list[tuple[QPushButton, QPushButton]] = []
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 10)
        self._grid.setColumnStretch(3, 1)
        self._list()

    def _list(self) -> None:
        clear(self._grid)
        found, self.buttons = recovery.unsaved(), []
        more = f"the latest {MOST_SHOWN} of {len(found)}, " * (len(found) > MOST_SHOWN)
        size = QLocale().formattedDataSize(sum(each.size for each in found), 0)
        self._grid.addWidget(label(f"Unsaved work ({more}{size} in all)", "heading"), 0, 0, 1, 4)
        if len(found) > 1:
            every = QPushButton("Discard all…")
            every.clicked.connect(partial(self._discard, [each.path for each in found]))
            self._grid.addWidget(every, MOST_SHOWN + 1, 2)
        for row, (path, title, changed, _) in enumerate(found[:MOST_SHOWN], 1):
            recover, discard = QPushButton("Recover"), QPushButton("Discard…")
            recover.clicked.connect(lambda _=False, path=path: self.chosen.emit(path))
            discard.clicked.connect(partial(self._discard, [path]))
            for column, widget in enumerate(
                (label(f"{title}, {changed:%Y-%m-%d %H:%M}"), recover, discard)
            ):
                self._grid.addWidget(widget, row, column)
            self.buttons.append((recover, discard))
        if not found:
            self.hide()

    def _discard(self, paths: list[Path], *_: object) -> None:
        answer = QMessageBox.question(self, "Discard", "Delete this unsaved work for good?")
        if answer == QMessageBox.StandardButton.Yes:
            for path in paths:
                recovery.discard(path)
            self._list()
