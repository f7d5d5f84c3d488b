"""Choosing a model and its settings, for a new study."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QVBoxLayout, QWidget

from ...engine.errors import TradespaceError
from ...engine.model import Model
from ...engine.settings import settings_of
from ...models import load_model
from ..api import Study
from ..panels.form import SettingsForm
from ..panels.widgets import Choice, clear, label, scrolling
from .start import examples

Buttons = QDialogButtonBox.StandardButton


class ModelDialog(QDialog):
    made = Signal(object)

    def __init__(self, parent: QWidget, current: Model | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("New study of a model")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(420, 520)
        self.example = Choice()
        for spec, title, _ in examples():
            self.example.addItem(title, spec)
        self._page = QVBoxLayout()
        self.trouble = label(style="trouble", wrap=True)
        buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel)
        buttons.accepted.connect(self._make)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (self.example, scrolling(self._page), self.trouble, buttons):
            column.addWidget(widget)
        specs = [spec for spec, _, _ in examples()]
        same = [spec for spec in specs if current and spec.partition(":")[0] == current.name]
        if same:
            exact = next((spec for spec in same if load_model(spec) == current), same[0])
            self.example.setCurrentIndex(specs.index(exact))
        self._show(current if same else None)
        self.example.currentIndexChanged.connect(lambda: self._show(None))

    def _show(self, model: Model | None) -> None:
        settings = settings_of(model or load_model(self.example.currentData()))
        clear(self._page)
        self.form = SettingsForm(settings, title_letters=26)
        self._page.addWidget(self.form if settings else label("It has no settings.", "quiet"))
        self._page.addStretch()

    def _make(self) -> None:
        try:
            study = Study.from_model(self.example.currentData(), **self.form.values())
        except TradespaceError as error:
            self.trouble.setText(str(error))
        else:
            self.accept()
            self.made.emit(study)
