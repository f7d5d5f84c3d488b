"""The wizard's steps, from a source to a saved model file."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialog,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from ...engine.errors import TradespaceError
from ...engine.files import replacing
from ...models.external.drafts import draft
from ...models.modelfile import (
    check_form,
    is_model_file,
    kind_of,
    own_file_text,
    read_model_file,
)
from ..widgets.controls import label, styled
from .declaring import DeclaringPage
from .page import Document, Page
from .source import SourcePage
from .trying import TryingPage


class Wizard(QDialog):
    saved = Signal(object)

    def __init__(self, parent: QWidget, start: Path | None = None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Link your own model")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(920, min(600, self.screen().availableSize().height() - 80))
        self.source, self.declaring, self.trying = SourcePage(), DeclaringPage(), TryingPage()
        self._document: Document = {}
        self._changing: Path | None = None
        self._declared: object = None
        """The source whose variables the second page holds, so that going back loses nothing."""
        self._visited: list[Page] = [self.source]
        self._heading, self._hint = label(), label(style="quiet")
        self._heading.setStyleSheet("font-size: 16px; font-weight: 600")
        self.error_label, self._stack = label(style="error", wrap=True), QStackedWidget()
        self.back, self.next = QPushButton("&Back"), styled(QPushButton(), "primary")
        cancel, buttons, column = QPushButton("Cancel"), QHBoxLayout(), QVBoxLayout(self)
        for page in (self.source, self.declaring, self.trying):
            self._stack.addWidget(page)
            page.error_reported.connect(self.error_label.setText)
        buttons.addWidget(self.error_label, 1)
        for button in (cancel, self.back, self.next):
            buttons.addWidget(button, 0, Qt.AlignmentFlag.AlignBottom)
        column.setContentsMargins(18, 14, 18, 14)
        column.addWidget(self._heading)
        column.addWidget(self._hint)
        column.addSpacing(6)
        column.addWidget(self._stack, 1)
        column.addLayout(buttons)
        self.next.setMinimumWidth(110)
        self.next.setDefault(True)
        self.next.clicked.connect(self._forward)
        self.back.clicked.connect(self._backward)
        cancel.clicked.connect(self.reject)
        self.finished.connect(self.trying.loader.shutdown)
        self.source.file_wanted.connect(self.start_from)
        self._show_page()
        if start:
            self.start_from(start)

    def start_from(self, path: Path) -> None:
        """A Python file, or the model file of a user's model."""
        path = path.resolve()
        try:
            document = read_model_file(path) if is_model_file(path) else {"python": f"{path.name}:"}
            if not kind_of(document):
                raise TradespaceError("It is of a built-in model. Change it in a text editor.")
            check_form(document)
            self.source.enter(path.parent, document)
        except TradespaceError as error:
            self.error_label.setText(f"Cannot use '{path.name}'. {error}")
        else:
            self._document, self._declared = document, None
            self._changing = path if is_model_file(path) else None

    def _forward(self) -> None:
        page = self._visited[-1]
        self.error_label.clear()
        try:
            self._document = page.edited(self._document)
            if page is self.trying:
                return self._save()
            following = self._declaring_page() if page is self.source else None
            if following is None:
                self.trying.file.setText(self.trying.file.text() or self._file_name())
                self.trying.enter(self.source.folder, self._document)
        except TradespaceError as error:
            return self.error_label.setText(str(error))
        self._visited.append(following or self.trying)
        return self._show_page()

    def _declaring_page(self) -> Page | None:
        """None for a function that declares its own variables."""
        folder, document = self.source.folder, self._document
        kind = kind_of(document)
        source = kind, folder, document.get(kind) if kind != "command" else ""
        if source == self._declared:
            return self.declaring
        if self._declared is not None:  # they were another model's
            theirs = "inputs", "outputs", "constraints"
            document = {k: v for k, v in document.items() if k not in theirs}
            self._document, self._changing = document, None
            self.trying.file.clear()
        inputs, outputs, decorated = draft(folder, document)
        if decorated and "inputs" not in document:
            return None
        self.declaring.enter(folder, {"inputs": inputs, "outputs": outputs} | document)
        self._declared = source
        return self.declaring

    def _file_name(self) -> str:
        if self._changing:
            return self._changing.name
        document, folder = self._document, self.source.folder
        stem = Path(document.get("workbook", "model")).stem
        stem = document["python"].rpartition(":")[2] if "python" in document else stem
        names = (f"{stem}{f'-{k}' * (k > 1)}.toml" for k in range(1, 10_000))
        return next(name for name in names if not (folder / name).exists())

    def _save(self) -> None:
        if (path := self.trying.path).exists() and path != self._changing:
            raise TradespaceError(f"There is already a file '{path.name}'. Give it another name.")
        with replacing(path) as file:
            file.write(own_file_text(self._document).encode())
        self.accept()
        self.saved.emit(path)

    def _backward(self) -> None:
        self._visited.pop()
        self.trying.loader.cancel()
        self.error_label.clear()
        self._show_page()

    def _show_page(self) -> None:
        page = self._visited[-1]
        self._stack.setCurrentWidget(page)
        edits = [edit for edit in page.findChildren(QLineEdit) if edit.isVisibleTo(page)]
        next((edit for edit in edits if not edit.text()), self.next).setFocus()
        self._heading.setText(f"{self._stack.currentIndex() + 1}. {page.title}")
        self._hint.setText(page.hint)
        self.back.setEnabled(page is not self.source)
        self.next.setText("&Save and open" if page is self.trying else "&Next")
