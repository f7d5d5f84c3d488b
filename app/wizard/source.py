"""The first page: the kind of model, and where it is."""

import os
import shlex
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import (
    QButtonGroup,
    QCheckBox,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QRadioButton,
    QVBoxLayout,
    QWidget,
)

from ...engine.errors import TradespaceError
from ...models.external.declaration import one_or_more, text, texts
from ...models.external.drafts import functions_in, python_file
from ...models.external.examples import copy_example
from ...models.modelfile import BY_HAND, KINDS, kind_of
from ..widgets.controls import Choice, label
from ..widgets.form import add_row, form_layout
from .page import Document, Lines, Page, merged
from .typed import text_of, value_of, values_of

TITLES = {
    "python": "A Python &function",
    "command": "A &program",
    "workbook": "An Excel &workbook",
    BY_HAND: "Evaluated by &hand",
}
HINTS = {
    "python": "It takes the inputs by name, and returns a dict of outputs.",
    "command": "Each design runs it in a folder of its own, with no shell. Write {{name}} for an "
    "input's value in the command or in a template, or name an input file.",
    "workbook": "Each design writes the input cells and reads the output cells. Excel itself is "
    "not needed, and the file is not changed.",
    BY_HAND: "For a laboratory or a batch queue. Tradespace proposes designs, and you enter their "
    "results when you have them.",
}
OF_SOME_KIND = {key for kind, (_, keys) in KINDS.items() for key in (kind, *keys)}


class SourcePage(Page):
    title, hint = "The model", "Say what it is, and where."
    file_wanted = Signal(object)
    """A model file to go on from."""

    def __init__(self) -> None:
        super().__init__()
        self.kinds = {kind: QRadioButton(title) for kind, title in TITLES.items()}
        self._group, self._about = QButtonGroup(self), label(style="quiet", wrap=True)
        self.script, self.function = QLineEdit(), Choice()
        self.vectorized = QCheckBox("It takes and returns arrays")
        self.home, self.command = QLineEdit(), QLineEdit(placeholderText="solver case.inp")
        self.templates = QLineEdit(placeholderText="none")
        self.stdin = QLineEdit(placeholderText="none; or a file with what you would type")
        self.fail_if = Lines("One to a line, such as: Convergence failed")
        self.input_file = QLineEdit(placeholderText="none; or inputs.json, inputs.csv")
        self.output_file = QLineEdit(placeholderText="what it prints")
        self.workbook, self.time_limit = QLineEdit(), QLineEdit(placeholderText="none")
        self.example = QPushButton("Start from an &example…")
        self.existing = QPushButton("Change a model file…")
        self._form = form_layout(fields := QWidget())
        self._rows: dict[str, list[QWidget]] = {kind: [] for kind in TITLES}
        for kind, title, editor, help in (
            ("python", "File", self._browsed(self.script, "Python files (*.py)"), ""),
            ("python", "Function", self.function, ""),
            ("python", "Vectorized", self.vectorized, "One element a design: much faster"),
            ("command", "Folder", self._browsed(self.home), "Where the model's files are"),
            ("command", "Command", self.command, "Put quotes around a word that has spaces"),
            ("command", "Templates", self.templates, "Files with {{name}}, between commas"),
            ("command", "Standard input", self.stdin, "A template that the program reads as typed"),
            ("command", "Input file", self.input_file, "All the inputs are written to it"),
            ("command", "Output file", self.output_file, "JSON, CSV, or lines like 'mass = 12'"),
            ("command", "Fail if it prints", self.fail_if, "Regular expressions"),
            ("workbook", "Workbook", self._browsed(self.workbook, "Excel (*.xlsx *.xlsm)"), ""),
        ):
            add_row(self._form, title, editor, help)
            self._rows[kind].append(editor)
        self._rows[BY_HAND] = self._rows["command"][:1]
        add_row(self._form, "Time limit (s)", self.time_limit, "A design that takes longer fails")
        kinds, shortcuts, column = QHBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        for button in self.kinds.values():
            self._group.addButton(button)
            kinds.addWidget(button)
        for each in (self.example, self.existing):
            shortcuts.addWidget(each)
        for row in (kinds, shortcuts):
            row.setSpacing(16)
            row.addStretch()
        column.setContentsMargins(0, 0, 0, 0)
        column.addLayout(kinds)
        column.addWidget(self._about)
        column.addWidget(fields)
        column.addStretch()
        column.addLayout(shortcuts)
        self._group.buttonToggled.connect(self._show_kind)
        self.script.textChanged.connect(self._list_functions)
        self.example.clicked.connect(self._copy_example)
        self.existing.clicked.connect(self._choose_existing)
        self.kinds["python"].setChecked(True)
        self._home: Path | None = None
        self._module = ""
        """Such as `pkg.module`, if the model file names one in place of a file."""

    @property
    def kind(self) -> str:
        return next(kind for kind, button in self.kinds.items() if button.isChecked())

    @property
    def folder(self) -> Path:
        """That of the model file: the one that is being changed, or else the source's."""
        if self.kind in ("command", BY_HAND):
            return _path(self.home)
        return self._home or _path(self.script if self.kind == "python" else self.workbook).parent

    @property
    def _is_module(self) -> bool:
        return bool(self._module) and self.script.text().strip() == self._module

    @property
    def _script(self) -> Path:
        return python_file(self.folder, self._module) if self._is_module else _path(self.script)

    def enter(self, folder: Path, document: Document) -> None:
        self.kinds[kind_of(document)].setChecked(True)
        file, _, name = text(document, "python").rpartition(":")
        self._module = "" if file.lower().endswith(".py") else file
        self._home = folder if name or "inputs" in document else None
        self.script.setText(self._module or (file and str(folder / file)))
        self._list_functions()
        if name and self.function.findText(name) < 0:  # the file may import it
            self.function.addItem(name)
        self.function.setCurrentText(name)
        self.vectorized.setChecked(bool(document.get("vectorized")))
        self.home.setText(str(folder))
        self.command.setText(" ".join(map(_quoted, texts(document, "command"))))
        self.templates.setText(text_of(*texts(document, "templates")))
        self.stdin.setText(text(document, "stdin"))
        self.fail_if.set_texts(one_or_more(document, "fail_if"))
        self.input_file.setText(text(document, "input_file"))
        self.output_file.setText(text(document, "output_file"))
        self.workbook.setText((book := text(document, "workbook")) and str(folder / book))
        self.time_limit.setText(str(document.get("time_limit", "")))

    def edited(self, document: Document) -> Document:
        own: Document
        has_home = self.home.text().strip() and _path(self.home).is_dir()
        if self.kind == BY_HAND:
            if not has_home:
                raise TradespaceError("Choose the folder in which to save the model file.")
            own = {}
        elif self.kind == "command":
            if not has_home:
                raise TradespaceError("Choose the folder that has the program's files.")
            own = {
                "command": self._words(),
                "templates": list(map(str, values_of(self.templates.text()))),
                "stdin": self.stdin.text().strip(),
                "fail_if": self.fail_if.texts(),
                "input_file": self.input_file.text().strip(),
                "output_file": self.output_file.text().strip(),
            }
        elif self.kind == "workbook":
            own = {"workbook": self._relative(self.workbook, "workbook")}
        else:
            file = self._module if self._is_module else self._relative(self.script, "Python file")
            if not self.function.currentText():
                functions_in(self._script)  # which says why, if it is not valid Python
                raise TradespaceError(f"'{file}' has no function. Write the model as one.")
            own = {"python": f"{file}:{self.function.currentText()}"}
            own["vectorized"] = self.vectorized.isChecked() or None
        others = OF_SOME_KIND - {*KINDS[self.kind][1]}
        kept = {key: value for key, value in document.items() if key not in others}
        return merged(own | kept, own | {"time_limit": value_of(self.time_limit.text())})

    def _words(self) -> list[str]:
        reader = shlex.shlex(self.command.text(), posix=True)
        reader.whitespace_split, reader.commenters, reader.escape = True, "", ""  # for C:\paths
        try:
            words = list(reader)
        except ValueError:
            raise TradespaceError("A quote in the command is never closed. Close it.") from None
        if not words:
            raise TradespaceError("Type the command that runs the program.")
        return words

    def _relative(self, edit: QLineEdit, what: str) -> str:
        if not os.path.isfile(path := _path(edit)):  # noqa: PTH113 (never raises)
            missing = f"There is no file '{path}'. " if edit.text().strip() else ""
            raise TradespaceError(f"{missing}Choose the {what}.")
        return (
            path.relative_to(self.folder) if path.is_relative_to(self.folder) else path
        ).as_posix()

    def _browsed(self, edit: QLineEdit, files: str = "") -> QWidget:
        def browse() -> None:
            if files:
                name, _ = QFileDialog.getOpenFileName(self, "Choose the file", edit.text(), files)
            else:
                name = QFileDialog.getExistingDirectory(self, "Choose the folder", edit.text())
            edit.setText(name or edit.text())

        both, button = QWidget(), QPushButton("Browse…", autoDefault=False)
        button.clicked.connect(browse)
        row = QHBoxLayout(both)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(edit, 1)
        row.addWidget(button)
        return both

    def _show_kind(self) -> None:
        if self._group.checkedButton():
            self._about.setText(HINTS[self.kind])
            self.time_limit.setPlaceholderText("3600" if self.kind == "command" else "none")
            for editors in self._rows.values():
                for editor in editors:
                    self._form.setRowVisible(editor, editor in self._rows[self.kind])
            self._form.setRowVisible(self.time_limit, self.kind != BY_HAND)
            self.example.setEnabled(self.kind != BY_HAND)
            self.error_reported.emit("")

    def _list_functions(self) -> None:
        self.function.clear()
        if (path := self._script).suffix.lower() == ".py" and os.path.isfile(path):  # noqa: PTH113
            self._attempt(lambda: self.function.addItems(list(functions_in(path))))

    def _copy_example(self) -> None:
        title = "Choose where to put the example's folder"
        if parent := QFileDialog.getExistingDirectory(self, title, str(Path.home())):
            self._attempt(lambda: self.file_wanted.emit(copy_example(self.kind, Path(parent))))

    def _choose_existing(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Choose the file", "", "Model files (*.toml)")
        if name:
            self.file_wanted.emit(Path(name))

    def _attempt(self, work: Callable[[], object]) -> None:
        self.error_reported.emit("")
        try:
            work()
        except TradespaceError as error:
            self.error_reported.emit(str(error))


def _path(edit: QLineEdit) -> Path:
    return Path(os.path.abspath(os.path.expanduser(edit.text().strip())))  # noqa: PTH100, PTH111


def _quoted(word: str) -> str:
    return shlex.quote(word) if not word or set(word) & set(" \t'\"") else word
