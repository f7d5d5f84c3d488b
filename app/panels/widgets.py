"""Small widgets that the panels share."""

from collections.abc import Callable
from typing import TypeVar

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QKeyEvent, QKeySequence, QPainter, QPaintEvent, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QToolButton,
    QWidget,
)

from ..window.theme import icon

W = TypeVar("W", bound=QWidget)


def styled(widget: W, style: str) -> W:
    """The widget under a rule of the application's style sheet."""
    widget.setObjectName(style)
    return widget


def label(text: str = "", style: str = "", wrap: bool = False) -> QLabel:
    """A label that never reads its text as markup."""
    return styled(QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap), style)


def narrow_button(text: str, hint: str) -> QPushButton:
    """It may shrink below the style's usual width, so that a row of them fits a side panel."""
    button = QPushButton(text)
    button.setToolTip(hint)
    button.setMinimumWidth(40)
    return button


def icon_button(name: str, hint: str, clicked: Callable[[], object]) -> QToolButton:
    button = styled(QToolButton(), "small")
    button.setIcon(icon(name))
    button.setToolTip(hint)
    button.setAccessibleName(hint)
    button.clicked.connect(lambda: clicked())
    return button


class ElidedLabel(QLabel):
    """Gives up the middle of its text rather than widen its panel."""

    def __init__(self, text: str) -> None:
        super().__init__(" ".join(text.split()), textFormat=Qt.TextFormat.PlainText)

    def minimumSizeHint(self) -> QSize:
        return QSize(30, super().minimumSizeHint().height())

    def paintEvent(self, event: QPaintEvent) -> None:
        words = self.fontMetrics().elidedText(
            self.text(), Qt.TextElideMode.ElideMiddle, self.contentsRect().width()
        )
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), Qt.AlignmentFlag.AlignVCenter, words)


class Choice(QComboBox):
    """A drop-down list that leaves the wheel to the panel that it scrolls with."""

    def __init__(self) -> None:
        super().__init__(minimumContentsLength=8)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class Entry(QLineEdit):
    """A line of text that leaves undo and redo to the study, unless it is being edited."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            keys = QKeySequence.StandardKey
            if not self.isModified() and (event.matches(keys.Undo) or event.matches(keys.Redo)):
                return False
        return super().event(event)


def scrolling(layout: QLayout) -> QScrollArea:
    area, page = QScrollArea(widgetResizable=True), QWidget()
    area.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    page.setLayout(layout)
    area.setWidget(page)
    return area


def clear(layout: QLayout) -> None:
    while layout.count() and (item := layout.takeAt(0)):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
