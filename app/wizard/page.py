"""What the wizard's pages share."""

from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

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


def merged(entries: Document, changes: Document) -> Document:
    """With these changes, and without the keys that they leave empty."""
    return {key: v for key, v in (entries | changes).items() if v not in ("", [], None)}
