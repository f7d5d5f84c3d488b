"""What each output of a workbook is calculated from, as a text that an edit changes."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .book import AREA, QUOTED, WORD, Book, Cell

UNTRACED = re.compile(r"[:\[]|\s#(?!\w)|\b(SUMIF|AVERAGEIF|ANCHORARRAY|CELL)\(", re.IGNORECASE)
"""What may read cells that the formula does not name, such as `first:last`."""
SKIPS_HIDDEN = re.compile(r"\b(SUBTOTAL|AGGREGATE)\(", re.IGNORECASE)
DIGITS = ".15g"
"""Spreadsheet programs keep no more when they save."""


def calculations(book: Book, inputs: Mapping[str, Cell], outputs: Iterable[Cell]) -> list[str]:
    """Each is a template, so that a constant may become an input with that default."""
    for cell in inputs.values():
        book.engine.update_cell_with_number(*cell, 1)
    if spills := book.spills:  # whose saved values came from the saved inputs
        book.calculate()
    formulas = book.formulas
    contents = {cell: formulas.get(cell) or _constant(book, cell) for cell in book.cells()}
    contents |= {cell: f"{{{{{name}:{DIGITS}}}}}" for name, cell in inputs.items()}
    cells = sorted(cell for cell, content in contents.items() if content)
    places, found = np.array(cells, int).reshape(-1, 3), []
    for output in outputs:
        reach = book.reach([output, *(Cell(*spill[:3]) for spill in spills)])
        ranges = [area for area in reach.areas if area[1:3] != area[3:]]
        used = {Cell(*area[:3]) for area in reach.areas}
        for area in ranges:
            inside = (places >= area[:3]) & (places <= (area.sheet, *area[3:]))
            used.update(map(Cell._make, places[inside.all(axis=1)].tolist()))
        code = " ".join(_bare(formulas[cell]) for cell in used if cell in formulas)
        whole = reach.indirect or bool(UNTRACED.search(code))
        listed = cells if whole else sorted(cell for cell in used if contents.get(cell))
        lines = [book.label(output), *_names(book, None if whole else code)]
        lines += [f"{book.label(cell)} {contents[cell]}" for cell in listed]
        if SKIPS_HIDDEN.search(code):
            lines += [book.label(cell) for cell in listed if book.engine.is_row_hidden(*cell[:2])]
        found.append("\0".join(lines))
    return found


def _constant(book: Book, cell: Cell) -> str:
    value: Any = book.engine.get_cell_value(*cell)
    if isinstance(value, str):  # which must not pass for a number or a formula
        return f"'{value}" if re.match(r"$|[-\d='{]|True|False", value) else value
    return "" if value is None else str(value) if isinstance(value, bool) else format(value, DIGITS)


def _bare(formula: str) -> str:
    """Without its texts and its addresses."""
    return QUOTED.sub("", AREA.sub(" ", QUOTED.sub(lambda found: found[1] or "", formula)))


def _names(book: Book, code: str | None) -> list[str]:
    """The definitions of the names that some formulas use, or of all."""
    found, left = set[str](), [each for each in book.names if not each["name"].startswith("_xl")]
    while True:
        words = {word.lower() for word, _ in WORD.findall(code or "")}
        if not (new := [each for each in left if code is None or each["name"].lower() in words]):
            return sorted(found)
        found |= {f"{each['name']} {each['scope']} {each['formula']}" for each in new}
        left, code = [e for e in left if e not in new], " ".join(e["formula"] for e in new)
