"""A form made from declared settings."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from PySide6.QtCore import QSignalBlocker, Signal
from PySide6.QtGui import QFontDatabase
from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from ...engine.settings import AUTO, Document, InputName, InputNames, InputValues, Setting
from ...engine.variable import Variable
from ..views.drawing.plaintext import tip
from .controls import Choice, ElidedLabel

TITLE_LETTERS = 17


class SettingsForm(QWidget):
    """It gives values as typed; the settings themselves parse and check them."""

    edited = Signal(str)
    """The name of a setting that has changed, other than by `set_values`."""

    def __init__(
        self,
        settings: Sequence[Setting],
        inputs: Sequence[Variable] = (),
        title_letters: int = TITLE_LETTERS,
    ) -> None:
        super().__init__()
        self.editors: dict[str, QWidget] = {}
        self.input_editors: dict[str, QLineEdit] = {}
        self._readers: dict[str, Callable[[], Any]] = {}
        self._about = {each.name: f"{each.name} {each.help}".lower() for each in settings}
        self._form = form_layout(self)
        for setting in settings:
            if setting.type is InputValues:
                self._add_inputs(setting, inputs)
            elif setting.type is Document:
                self.editors[setting.name] = editor = self._editor(setting, inputs)
                editor.setAccessibleName(setting.help)
                self._form.addRow(editor)
            else:
                self.editors[setting.name] = self._editor(setting, inputs)
                unit = f" ({setting.unit})" if setting.unit else ""
                title = setting.name.replace("_", " ").capitalize() + unit
                add_row(self._form, title, self.editors[setting.name], setting.help, title_letters)
        for name, editor in self.editors.items():
            self._watch(name, editor)

    def values(self) -> dict[str, Any]:
        return {name: read() for name, read in self._readers.items()}

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Show values as `values` gives them. What the form has no place for is left out."""
        with QSignalBlocker(self):
            for name in values.keys() & self._readers.keys():
                value, editor = values[name], self.editors.get(name)
                if value == self._readers[name]():
                    continue
                if isinstance(editor, QCheckBox):
                    editor.setChecked(bool(value))
                elif isinstance(editor, Choice) and editor.isEditable():
                    editor.setCurrentText(str(value))
                elif isinstance(editor, Choice) and editor.findData(value) >= 0:
                    editor.setCurrentIndex(editor.findData(value))
                elif isinstance(editor, QLineEdit):
                    editor.setText(str(value))
                elif isinstance(editor, QPlainTextEdit):
                    editor.setPlainText(str(value))
                elif editor is None and isinstance(value, Mapping):
                    self.fill({key: str(text) for key, text in value.items()})

    def show_matching(self, words: str) -> None:
        """Show only the settings that have all these words in their names or their help."""
        for name, editor in self.editors.items():
            about = self._about[name]
            self._form.setRowVisible(editor, all(word in about for word in words.lower().split()))

    def fill(self, values: Mapping[str, str]) -> None:
        """Put texts into the boxes of the model's inputs."""
        for name, editor in self.input_editors.items():
            editor.setText(values.get(name, ""))
            editor.setCursorPosition(0)

    def _watch(self, name: str, editor: QWidget) -> None:
        if isinstance(editor, QCheckBox):
            changed = editor.toggled
        elif isinstance(editor, Choice):
            changed = editor.currentTextChanged
        else:
            changed = cast(QLineEdit, editor).textChanged
        changed.connect(lambda *_: self.edited.emit(name))

    def _editor(self, setting: Setting, inputs: Sequence[Variable]) -> QWidget:
        if setting.type is bool:
            box = QCheckBox()
            box.setChecked(setting.value)
            self._readers[setting.name] = box.isChecked
            return box
        if setting.type is Document:
            page = QPlainTextEdit(setting.value, tabChangesFocus=True)
            page.setMinimumHeight(470)
            page.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
            self._readers[setting.name] = page.toPlainText
            return page
        if setting.type is InputNames:
            names = Choice()
            names.addItems([AUTO, "none", *(variable.name for variable in inputs)])
            names.setEditable(True)
            names.setCurrentText(setting.text)
            self._readers[setting.name] = names.currentText
            return names
        if setting.choices or setting.type is InputName:
            choice = Choice()
            for word in setting.choices or ("", *(variable.name for variable in inputs)):
                choice.addItem(word or "none", word)
            choice.setCurrentIndex(choice.findData(setting.value))
            self._readers[setting.name] = choice.currentData
            return choice
        edit = QLineEdit("" if setting.value is None else setting.text)
        edit.setPlaceholderText(AUTO if setting.optional else setting.text)
        self._readers[setting.name] = lambda: edit.text().strip() or edit.placeholderText()
        return edit

    def _add_inputs(self, setting: Setting, inputs: Sequence[Variable]) -> None:
        editors = self.input_editors
        for variable in inputs:
            editors[variable.name] = QLineEdit(placeholderText=variable.format(variable.default))
            self._watch(setting.name, editors[variable.name])
            add_row(
                self._form,
                variable.label,
                editors[variable.name],
                variable.description or setting.help,
            )
        self._readers[setting.name] = lambda: {
            name: edit.text().strip() for name, edit in editors.items() if edit.text().strip()
        }


def form_layout(parent: QWidget) -> QFormLayout:
    form = QFormLayout(parent)
    form.setContentsMargins(0, 0, 0, 0)
    form.setVerticalSpacing(4)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    return form


def add_row(
    form: QFormLayout, title: str, editor: QWidget, help: str, letters: int = TITLE_LETTERS
) -> None:
    """Titles have one width, so that forms line up above one another."""
    name = ElidedLabel(title)
    name.setFixedWidth(letters * name.fontMetrics().averageCharWidth())
    for widget in (name, editor):
        widget.setToolTip(tip(title, help))
    editor.setAccessibleName(title)
    form.addRow(name, editor)
