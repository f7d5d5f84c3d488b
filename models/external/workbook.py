"""A workbook as a model: write the input cells, calculate, and read the output cells."""

import math
import threading
from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any

from ...engine.errors import TradespaceError
from ...engine.model import SourceFile
from .base import External, Failure
from .book import Book, Cell
from .calculations import calculations
from .declaration import VALUES, Entries, Input, declared_input, declared_output, is_number, text
from .folders import pack_files

DAY_ZERO = datetime(1899, 12, 30)
MOST_NAMED = 8


class WorkbookModel(External):
    def __init__(self, path: Path, document: Entries) -> None:
        self._file = text(document, "workbook")
        self._path = path.parent / self._file
        self._content = read_workbook(path.parent, self._file)
        book = Book(self._content, self._file)
        takes = [declared_input(n, e, more=["cell"]) for n, e in document["inputs"].items()]
        gives = [declared_output(n, e, VALUES, ["cell"]) for n, e in document["outputs"].items()]
        self._written, self._read = (
            tuple(book.cell(text(each.entries, "cell") or each.variable.name) for each in group)
            for group in (takes, gives)
        )
        if len(set(self._written)) < len(takes):
            twice = next(cell for cell in self._written if self._written.count(cell) > 1)
            raise TradespaceError(f"Two inputs have the cell {book.label(twice)}. Change one.")
        values = [book.engine.get_cell_value(*cell) for cell in self._written]
        super().__init__(path.stem, document, [*map(_defaulted, takes, values)], gives)
        self._examine(book)

    @property
    def revision_sources(self) -> dict[str, SourceFile]:
        """An output has the cells that it depends on, so no other cell can outdate a design."""
        inputs = tuple(zip((each.name for each in self.inputs), self._written, strict=True))
        outputs = tuple(zip(self._read, (each.has_levels for each in self.outputs), strict=True))
        found = _calculations(self._content, self._file, inputs, outputs)
        return {
            f"the calculation of '{each.name}'": SourceFile(own, "template", self._path, each.name)
            for each, own in zip(self.outputs, found, strict=True)
        }

    def results(self, design: dict[str, Any], stored: Sequence[float]) -> Mapping[str, Any]:
        book = _opened(self._content, self._file, self._written, threading.get_ident())
        engine = book.engine
        for cell, value in zip(self._written, design.values(), strict=True):
            if isinstance(value, datetime):
                value = (value - DAY_ZERO) / timedelta(1)
            if isinstance(value, bool):
                engine.update_cell_with_bool(*cell, value)
            elif is_number(value):
                engine.update_cell_with_number(*cell, value)
            else:  # a word stays a word, even if it starts with =
                engine.update_cell_with_text(*cell, str(value))
        book.calculate()
        results = {}
        for output, cell in zip(self.gives, self._read, strict=True):
            value, is_word = engine.get_cell_value(*cell), output.variable.has_levels
            if isinstance(value, str) and str(engine.get_cell_type(*cell)).endswith("ErrorValue"):
                raise Failure(f"{value} in '{output.name}'")
            if not is_word and (value is None or isinstance(value, str)):
                raise Failure(f"'{output.name}' is not a number: {(value or '')[:30]!r}")
            is_text = is_word and not isinstance(value, str)
            results[output.name] = engine.get_formatted_cell_value(*cell) if is_text else value
        return results

    def _examine(self, book: Book) -> None:
        """Refuse what cannot be calculated, and note what may surprise."""
        formulas, reach = book.formulas, book.reach(self._read)

        def listed(uses: Mapping[str, Cell]) -> str:
            named = [f"{what} (in {book.label(cell)})" for what, cell in uses.items()]
            return ", ".join(named[:MOST_NAMED]) + ", and more" * (len(named) > MOST_NAMED)

        if reach.unsupported:
            raise TradespaceError(
                f"The outputs of '{self._file}' need what cannot be calculated here: "
                f"{listed(reach.unsupported)}. Rewrite those cells without it."
            )
        if others := book.reach(formulas).unsupported:
            self.notes.append(f"Not supported, and not needed by any output: {listed(others)}.")
        for variable, cell in zip(self.inputs, self._written, strict=True):
            where = f"'{variable.name}' ({book.label(cell)})"
            if cell in formulas:
                self.notes.append(f"The input {where} takes the place of a formula.")
            if not (reach.indirect or any(area.holds(cell) for area in reach.areas)):
                self.notes.append(f"No output depends on the input {where}.")
        saved = [book.engine.get_cell_value(*cell) for cell in self._read]
        book.calculate()
        for output, cell, was in zip(self.gives, self._read, saved, strict=True):
            now, where = book.engine.get_cell_value(*cell), f"'{output.name}' ({book.label(cell)})"
            if now is None and cell not in formulas:
                raise TradespaceError(f"The cell of the output {where} is empty. Choose another.")
            # A workbook that a script wrote has 0, or nothing, for every result.
            if (
                is_number(was)
                and was
                and not (is_number(now) and math.isclose(now, was, rel_tol=1e-6))
            ):
                self.notes.append(f"The output {where} was saved as {was}, but here is {now}.")


def read_workbook(folder: Path, name: str) -> bytes:
    if not name.lower().endswith((".xlsx", ".xlsm")) or (folder / name).is_dir():
        raise TradespaceError(f"'{name}' is no .xlsx or .xlsm workbook. Save it as one.")
    return next(iter(pack_files(folder, [name]).values())).content


def _defaulted(given: Input, value: Any) -> Input:
    """Without a default of its own, an input has its cell's value, if that is one of its values."""
    name, entries = given.variable.name, given.entries
    if given.choices:
        value = next((each for each in given.choices if each == value), None)
    if "default" in entries or value is None:
        return given
    try:
        return declared_input(name, {**entries, "default": value}, more=["cell"])
    except TradespaceError:
        return given


@lru_cache(maxsize=2)
def _calculations(
    content: bytes,
    name: str,
    inputs: tuple[tuple[str, Cell], ...],
    outputs: tuple[tuple[Cell, bool], ...],
) -> list[bytes]:
    """An output that is a word is read in its cell's number format."""
    book = Book(content, name)
    found = calculations(book, dict(inputs), [cell for cell, _ in outputs])
    return [
        (own + book.engine.get_cell_style(*cell)["num_fmt"] * is_word).encode()
        for own, (cell, is_word) in zip(found, outputs, strict=True)
    ]


@lru_cache(maxsize=16)
def _opened(content: bytes, name: str, written: tuple[Cell, ...], thread: int) -> Book:
    """One for each thread and set of input cells, all of which every design writes."""
    return Book(content, name)
