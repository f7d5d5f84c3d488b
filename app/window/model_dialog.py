"""Choosing a model and its settings, for a new study or a model file."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from ...engine.errors import TradespaceError
from ...engine.files import replacing
from ...engine.model import Model
from ...engine.settings import settings_of
from ...models import MODELS, load_model
from ...models.modelfile import is_model_file, model_file_text
from ..api.examples import examples
from ..api.study import Study
from ..widgets.controls import Choice, clear, label, scrolling
from ..widgets.files import ask_where_to_save, remember
from ..widgets.form import SettingsForm

Buttons = QDialogButtonBox.StandardButton
MANY_SETTINGS = 15


class ModelDialog(QDialog):
    made = Signal(object)

    def __init__(self, parent: QWidget, current: Model | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("New study of a model")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(620, min(680, self.screen().availableSize().height() - 80))
        self.example = Choice()
        self.example.setMaxVisibleItems(30)
        self.example.setAccessibleName("Example")
        for name in MODELS:
            for spec, title, _ in examples(name):
                self.example.addItem(title if spec == name else f"{name}: {title}", spec)
        self.form: SettingsForm
        self.search = QLineEdit(placeholderText="Find a setting", clearButtonEnabled=True)
        self.search.textChanged.connect(lambda words: self.form.show_matching(words))
        self._page = QVBoxLayout()
        self.error_label = label(style="error", wrap=True)
        buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel)
        self.save_button = buttons.addButton("Save as a file…", buttons.ButtonRole.ResetRole)
        self.save_button.setToolTip("A model file, to open here or to give to any command")
        self.save_button.clicked.connect(self._save)
        buttons.accepted.connect(self._make)
        buttons.rejected.connect(self.reject)
        column = QVBoxLayout(self)
        for widget in (self.example, self.search, scrolling(self._page), self.error_label, buttons):
            column.addWidget(widget)
        name = current.name if current else ""
        same = [each.spec for each in examples(name)] if name in MODELS else []
        if same:
            exact = next((spec for spec in same if load_model(spec) == current), same[0])
            self.example.setCurrentIndex(self.example.findData(exact))
        self._show(current if same else None)
        self.example.currentIndexChanged.connect(lambda: self._show(None))

    def _show(self, model: Model | None) -> None:
        settings = settings_of(model or load_model(self.example.currentData()))
        clear(self._page)
        self.form = SettingsForm(settings, title_letters=30)
        self._page.addWidget(self.form if settings else label("It has no settings.", "quiet"))
        self._page.addStretch()
        self.search.clear()
        self.search.setVisible(len(settings) > MANY_SETTINGS)
        self.error_label.clear()

    def _make(self) -> None:
        try:
            study = Study.from_model(self.example.currentData(), **self.form.values())
        except TradespaceError as error:
            self.error_label.setText(str(error))
        else:
            self.accept()
            self.made.emit(study)

    def _save(self) -> None:
        spec = self.example.currentData()
        self.error_label.clear()
        try:
            text = model_file_text(spec, load_model(spec, self.form.values()))
            stem = Path(spec.replace(":", "-"))
            if path := ask_where_to_save(self, "Save the model", stem, {"Model file": ".toml"}):
                if not is_model_file(path):
                    raise TradespaceError(f"Cannot write '{path.name}'. End its name in .toml.")
                with replacing(path) as file:
                    file.write(text.encode())
                remember(path)
        except TradespaceError as error:
            self.error_label.setText(str(error))
