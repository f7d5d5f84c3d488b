"""The start page: open a file, or try an example."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from ...models import MODELS, model_class
from ..api import recovery
from ..api.examples import TABLE, Example, examples, summary
from ..views.drawing.plaintext import for_menu, tip
from ..widgets.controls import ElidedLabel, label, styled
from ..widgets.files import recent_files
from ..widgets.theme import icon
from .unsaved import UnsavedList

ACROSS = 3
PRESETS_ACROSS = 4
A_TABLE = "A table", "Designs from a CSV file, like one of your own."
SMALL_MODELS = "Test problems", "Small models with known answers, for trying the samplers."


class StartPage(QScrollArea):
    browse = Signal()
    set_up_model = Signal()
    link_model = Signal()
    file_chosen = Signal(object)
    example_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self.cards: dict[str, QPushButton] = {}
        page = QWidget(maximumWidth=1240)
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
        column.addLayout(self._examples())
        column.addStretch(2)
        self.setWidget(page)
        self.setAlignment(Qt.AlignmentFlag.AlignHCenter)

    def _examples(self) -> QGridLayout:
        """A band for each model with presets, and one for all the others."""
        rich = [name for name in MODELS if model_class(name).presets()]
        bands = [(*A_TABLE, [TABLE]), *((name, summary(name), examples(name)) for name in rich)]
        bands.append((*SMALL_MODELS, [examples(name)[0] for name in MODELS if name not in rich]))
        grid = QGridLayout()
        grid.setHorizontalSpacing(16)
        grid.setVerticalSpacing(14)
        for row, (name, about, members) in enumerate(bands):
            title, words, cards = label(name), QVBoxLayout(), QGridLayout()
            title.setStyleSheet("font-weight: 600")
            words.setSpacing(0)
            words.addWidget(title)
            words.addWidget(label(about, "quiet", wrap=True))
            words.addStretch()
            cards.setSpacing(6)
            for k, example in enumerate(members):
                cards.addWidget(self._card(example), *divmod(k, PRESETS_ACROSS))
            for k in range(len(members), PRESETS_ACROSS):  # an empty column would have no gap
                cards.addWidget(QWidget(), 0, k)
            for k in range(PRESETS_ACROSS):
                cards.setColumnStretch(k, 1)
            grid.addLayout(words, row, 0)
            grid.addLayout(cards, row, 1, Qt.AlignmentFlag.AlignTop)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 3)
        return grid

    def _card(self, example: Example) -> QPushButton:
        card = self.cards[example.spec] = styled(QPushButton(), "card")
        card.setAccessibleName(example.title)
        card.setToolTip(tip(example.title, example.summary))
        card.setCursor(Qt.CursorShape.PointingHandCursor)
        card.setMinimumHeight(card.fontMetrics().height() + 18)
        card.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        card.clicked.connect(lambda: self.example_chosen.emit(example.spec))
        row = QHBoxLayout(card)
        row.setContentsMargins(10, 0, 6, 0)
        row.addWidget(ElidedLabel(example.title))
        return card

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
        self.buttons = [button]
        for title, signal in (
            ("Link your own model…", self.link_model),
            ("Set up a built-in model…", self.set_up_model),
        ):
            row.addWidget(other := QPushButton(title))
            self.buttons.append(other)
            other.clicked.connect(signal)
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
