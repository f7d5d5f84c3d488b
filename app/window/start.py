"""The start page: open a file, or try an example."""

import inspect
from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ...models import MODELS, model_class
from .. import recovery
from ..panels.widgets import label, styled
from ..plaintext import for_menu, tip
from .files import recent_files
from .theme import icon
from .unsaved import UnsavedList

ACROSS = 3


def examples() -> Iterator[tuple[str, str, str]]:
    """The name, the title and the summary of each preset, and of each model that has none."""
    for name in MODELS:
        kind = model_class(name)
        for preset, (title, summary, _) in kind.presets().items():
            yield f"{name}:{preset}", title, summary
        if not kind.presets():
            yield name, name, (inspect.getdoc(kind) or "").partition("\n")[0]


class StartPage(QScrollArea):
    browse = Signal()
    set_up_model = Signal()
    file_chosen = Signal(object)
    example_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.cards: dict[str, QPushButton] = {}
        page = QWidget(maximumWidth=1040)
        column = QVBoxLayout(page)
        column.setContentsMargins(32, 20, 32, 20)
        column.setSpacing(10)
        column.addStretch(1)
        column.addLayout(self._banner())
        column.addSpacing(10)
        column.addLayout(self._files())
        column.addSpacing(10)
        self.unsaved = UnsavedList()
        self.unsaved.chosen.connect(self.file_chosen)
        column.addWidget(self.unsaved)
        column.addWidget(label("Examples", "heading"))
        grid = QGridLayout()
        for k, (spec, title, summary) in enumerate(examples()):
            self.cards[spec] = _card(title, summary, partial(self.example_chosen.emit, spec))
            grid.addWidget(self.cards[spec], k // ACROSS, k % ACROSS)
        column.addLayout(grid)
        column.addStretch(2)
        self.setWidget(page)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)

    def _banner(self) -> QHBoxLayout:
        logo, name = QLabel(), label("Tradespace")
        logo.setPixmap(icon("app").pixmap(56, 56))
        name.setStyleSheet("font-size: 26px; font-weight: 600")
        words = QVBoxLayout()
        words.setSpacing(0)
        words.addWidget(name)
        words.addWidget(
            label("See every design, brush away the unacceptable, steer toward the best.", "quiet")
        )
        row = QHBoxLayout()
        row.addWidget(logo)
        row.addLayout(words, 1)
        return row

    def _files(self) -> QVBoxLayout:
        button = styled(QPushButton("Open a table or study…"), "primary")
        button.clicked.connect(self.browse)
        row = QHBoxLayout()
        row.addWidget(button)
        model = QPushButton("Set up a model…")
        model.clicked.connect(self.set_up_model)
        row.addWidget(model)
        row.addWidget(label("or drop a file on this window", "quiet"), 1)
        column = QVBoxLayout()
        column.addLayout(row)
        if recent := [
            path for path in recent_files() if path.exists() and not recovery.holds(path)
        ]:
            column.addSpacing(10)
            column.addWidget(label("Recent", "heading"))
            grid = QGridLayout()
            for k, path in enumerate(recent):
                link = styled(QPushButton(for_menu(path.name)), "card")
                link.setToolTip(tip(str(path)))
                link.setStyleSheet("text-align: left; padding: 7px 14px")
                link.clicked.connect(lambda _=False, path=path: self.file_chosen.emit(path))
                grid.addWidget(link, k // ACROSS, k % ACROSS)
            for k in range(ACROSS):
                grid.setColumnStretch(k, 1)
            column.addLayout(grid)
        return column


def _card(title: str, summary: str, chosen: Callable[[], None]) -> QPushButton:
    card = styled(QPushButton(), "card")
    card.setAccessibleName(title)
    card.setCursor(Qt.CursorShape.PointingHandCursor)
    card.setMinimumHeight(4 * card.fontMetrics().height() + 24)
    card.clicked.connect(lambda: chosen())
    name = label(title)
    name.setStyleSheet("font-weight: 600")
    column = QVBoxLayout(card)
    column.setContentsMargins(14, 10, 14, 8)
    column.setSpacing(3)
    column.addWidget(name)
    column.addWidget(label(summary, "quiet", wrap=True))
    column.addStretch()
    return card
