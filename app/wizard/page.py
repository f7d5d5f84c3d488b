"""What the wizard's pages share."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPlainTextEdit, QWidget

Document = dict[str, Any]


class Page(QWidget):
    """It shows a part of a model file, and gives that part back as the user has changed it."""

    title = hint = ""
    error_reported = Signal(str)

    def enter(self, folder: Path, document: Document) -> None:
        raise NotImplementedError

    def edited(self, document: Document) -> Document:
        """It raises a `TradespaceError` if the user has more to do here."""
        raise NotImplementedError


class Lines(QPlainTextEdit):
    """A list of texts that may hold commas, one to a line."""

    def __init__(self, example: str, texts: Sequence[str] = ()) -> None:
        super().__init__(placeholderText=example, tabChangesFocus=True)
        self.setFixedHeight(3 * self.fontMetrics().lineSpacing() + 14)
        self.set_texts(texts)

    def set_texts(self, texts: Sequence[str]) -> None:
        self._given = list(texts)
        self.setPlainText("\n".join(texts))
        self._shown = self.toPlainText()

    def texts(self) -> list[str]:
        if self.toPlainText() == self._shown:  # a text may have had several lines
            return self._given
        return [line for line in self.toPlainText().splitlines() if line.strip()]


def merged(entries: Document, changes: Document) -> Document:
    """With these changes, and without the keys that they leave empty."""
    return {key: v for key, v in (entries | changes).items() if v not in ("", [], None)}
