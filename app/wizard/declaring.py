"""The second page: the inputs and the outputs."""

from collections.abc import Iterable
from datetime import date
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout, QWidget

from ...engine.errors import TradespaceError
from ...engine.variable import Distribution
from ...models.external.declaration import (
    FIGURE,
    FILE,
    VALUES,
    declared_input,
    is_number,
    one_or_more,
)
from ...models.external.drafts import Declared
from ...models.modelfile import kind_of
from ..widgets.controls import Choice, ElidedLabel, icon_button, label, scrolling, styled
from .page import Document, Lines, Page, merged
from .typed import text_of, value_of, values_of

CONTINUOUS, INTEGER, CHOICES = "continuous", "integer", "choices"
OUTPUT_KINDS = {"python": (*VALUES, FILE, FIGURE), "command": (*VALUES, FILE)}
PREFER = {"": "no preference", "min": "minimise", "max": "maximise"}
PLACES = {
    "cell": ("Cell", "the cell of that name", "A cell's name, or an address such as Sheet1!B2"),
    "key": ("Label", "its name", "What it is called in the program's results"),
    "file": ("File", "the output file", "The file that it is read from, or that it is"),
}


class Row(QWidget):
    """One variable. It keeps the entries that it does not show."""

    def __init__(self, name: str, entries: Document) -> None:
        super().__init__()
        self.entries, self.columns = entries, list[tuple[str, int]]()
        self.places: dict[str, QLineEdit] = {}
        self.line = _line(self)
        self.name = QLineEdit(name)
        self.add("Name", self.name, 4)

    def add(self, title: str, editor: QWidget, share: int, help: str = "") -> None:
        editor.setAccessibleName(title)
        editor.setToolTip(help)
        _add_cell(self.line, editor, share)
        self.columns.append((title, share))

    def add_texts(self, places: Iterable[str]) -> None:
        self.places["unit"] = QLineEdit(str(self.entries.get("unit", "")))
        self.add("Unit", self.places["unit"], 2)
        for key in places:
            title, usual, help = PLACES[key]
            self.places[key] = QLineEdit(str(self.entries.get(key, "")), placeholderText=usual)
            self.add(title, self.places[key], 5, help)

    def edited(self) -> Document:
        return merged(self.entries, {key: e.text().strip() for key, e in self.places.items()})


class InputRow(Row):
    def __init__(self, name: str, entries: Document, model_kind: str) -> None:
        super().__init__(name, entries)
        kind = CHOICES if "levels" in entries else entries.get("kind")
        self.kind = _choice({each: each for each in (CONTINUOUS, INTEGER, CHOICES)}, kind)
        bounds = [text_of(end) for end in _listed(entries.get("bounds"))] + [""] * 2
        self.low = QLineEdit(bounds[0], placeholderText="from")
        self.high = QLineEdit(bounds[1], placeholderText="to")
        self.step = QLineEdit(text_of(entries["step"]) if "step" in entries else "")
        self.levels = QLineEdit(text_of(*_listed(entries.get("levels"))))
        self.levels.setPlaceholderText("such as: al, ti")
        self.default = QLineEdit(text_of(entries["default"]) if "default" in entries else "")
        self.distribution = _choice(
            {d.value: d.value for d in Distribution}, entries.get("distribution")
        )
        line = _line(values := QWidget())
        for edit, title in ((self.low, "From"), (self.high, "To"), (self.levels, "Choices")):
            edit.setAccessibleName(title)
            line.addWidget(edit)
        self.add("Kind", self.kind, 4)
        self.add("Values", values, 6, "Bounds are numbers, or dates such as 2030-01-31")
        self.add("Step", self.step, 2, "Samplers go in steps from the lower bound; days for a date")
        self.add("Default", self.default, 3, "What the trial starts with")
        self.add("Distribution", self.distribution, 4, "Normal and triangular peak at the default")
        self.add_texts(["cell"] * (model_kind == "workbook"))
        self.kind.currentIndexChanged.connect(self._show_kind)
        self._show_kind()

    def edited(self) -> Document:
        name, kind = self.name.text().strip(), self.kind.currentData()
        own: Document = dict.fromkeys(("bounds", "levels", "kind", "step", "distribution"))
        if kind == CHOICES:
            own["levels"] = values_of(self.levels.text())
            if not own["levels"]:
                raise TradespaceError(f"Give '{name}' its choices, with commas between them.")
        else:
            own["bounds"] = ends = [value_of(edit.text()) for edit in (self.low, self.high)]
            if not (all(map(is_number, ends)) or all(isinstance(end, date) for end in ends)):
                comma = "," in self.low.text() + self.high.text()
                remedy = " Use a decimal point, and no commas." * comma
                raise TradespaceError(f"Give '{name}' two bounds, such as 0.1 and 0.5.{remedy}")
            own["kind"] = INTEGER if kind == INTEGER else None
            own["step"] = value_of(self.step.text())
            own["distribution"] = (
                self.distribution.currentData() if self.distribution.currentIndex() else None
            )
        entries = merged(super().edited(), own | {"default": value_of(self.default.text())})
        declared_input(name, entries, more=["cell"])
        return entries

    def _show_kind(self) -> None:
        listed = self.kind.currentData() == CHOICES
        for edit in (self.low, self.high, self.levels):
            edit.setVisible(listed == (edit is self.levels))
        self.distribution.setEnabled(not listed)
        self.step.setEnabled(not listed)
        self.step.setPlaceholderText("" if listed else "any")
        self.default.setPlaceholderText("the first" if listed else "middle")


class OutputRow(Row):
    def __init__(self, name: str, entries: Document, model_kind: str) -> None:
        super().__init__(name, entries)
        self.kind = _choice(
            {each: each for each in OUTPUT_KINDS.get(model_kind, VALUES)}, entries.get("kind")
        )
        self.prefer = _choice(PREFER, entries.get("prefer"))
        self.add("Kind", self.kind, 4)
        self.add("Preference", self.prefer, 5, "Samplers and the Pareto front follow it")
        self.add_texts({"workbook": ["cell"], "command": ["key", "file"]}.get(model_kind, []))

    def edited(self) -> Document:
        kind = self.kind.currentData() if self.kind.currentIndex() else None
        return merged(super().edited(), {"kind": kind, "prefer": self.prefer.currentData()})


class Rows(QWidget):
    """The inputs or the outputs, under their titles."""

    def __init__(
        self, what: str, kind: type[InputRow | OutputRow], model: str, given: Declared
    ) -> None:
        super().__init__()
        self._what, self._make = what, lambda name, entries: kind(name, entries, model)
        self.rows: list[InputRow | OutputRow] = []
        self.add_button = QPushButton(f"Add an {what}", autoDefault=False)
        self.add_button.clicked.connect(lambda: self._add("", {}).name.setFocus())
        self._column = column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 4, 8)
        column.setSpacing(3)
        column.addWidget(label(f"{what.capitalize()}s", "heading"))
        header = _line(titles := QWidget())
        column.addWidget(titles)
        column.addWidget(self.add_button, 0, Qt.AlignmentFlag.AlignLeft)
        for name, entries in given.items() or [("", {})]:
            self._add(name, entries)
        for title, share in self.rows[0].columns:
            _add_cell(header, styled(ElidedLabel(title), "quiet"), share)
        header.addSpacing(self._remover(self.rows[0]).sizeHint().width() + header.spacing())

    def edited(self) -> Declared:
        names = [row.name.text().strip() for row in self.rows]
        if not names or not all(names):
            raise TradespaceError(f"Name each {self._what}. The model needs at least one.")
        if twice := [name for name in names if names.count(name) > 1]:
            raise TradespaceError(f"Two {self._what}s are called '{twice[0]}'. Rename one.")
        return {name: row.edited() for name, row in zip(names, self.rows, strict=True)}

    def _add(self, name: str, entries: Document) -> Row:
        self.rows.append(row := self._make(name, entries))
        row.line.addWidget(self._remover(row))
        self._column.insertWidget(self._column.count() - 1, row)
        return row

    def _remover(self, row: InputRow | OutputRow) -> QWidget:
        def remove() -> None:
            self.rows.remove(row)
            row.deleteLater()

        return icon_button("remove", f"Remove this {self._what}", remove)


class DeclaringPage(Page):
    title, hint = (
        "Inputs and outputs",
        "Say what may vary, and what you care about. An input that you remove keeps its own value.",
    )

    def __init__(self) -> None:
        super().__init__()
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._area: QWidget | None = None

    def enter(self, folder: Path, document: Document) -> None:
        kind, column = kind_of(document), QVBoxLayout()
        self.inputs = Rows("input", InputRow, kind, document["inputs"])
        self.outputs = Rows("output", OutputRow, kind, document["outputs"])
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.inputs)
        column.addWidget(self.outputs)
        example = "One to a line, such as: stress <= 250"
        self.constraints = Lines(example, one_or_more(document, "constraints"))
        self.constraints.setAccessibleName("Constraints")
        self.constraints.setToolTip("A new study starts with these rules as brushes")
        column.addWidget(label("Constraints", "heading"))
        column.addWidget(self.constraints)
        column.addStretch()
        if self._area:
            self._area.hide()
            self._area.deleteLater()
        self._area = scrolling(column)
        self._column.addWidget(self._area)

    def edited(self, document: Document) -> Document:
        declared = {"inputs": self.inputs.edited(), "outputs": self.outputs.edited()}
        return merged(document, {"constraints": self.constraints.texts()}) | declared


def _line(widget: QWidget) -> QHBoxLayout:
    line = QHBoxLayout(widget)
    line.setContentsMargins(0, 0, 0, 0)
    line.setSpacing(4)
    return line


def _add_cell(line: QHBoxLayout, widget: QWidget, share: int) -> None:
    """Its width is its share alone, so that columns line up."""
    widget.setSizePolicy(widget.sizePolicy().Policy.Ignored, widget.sizePolicy().Policy.Fixed)
    line.addWidget(widget, share)


def _choice(titles: dict[str, str], chosen: object) -> Choice:
    choice = Choice()
    for key, title in titles.items():
        choice.addItem(title, key)
    choice.setCurrentIndex(max(choice.findData(chosen), 0))
    return choice


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else []
