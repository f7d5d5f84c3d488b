"""One reader for every text table: encoding, separator, header and types, in that order."""

import os
import re
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import zip_longest
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from ..errors import TradespaceError
from ..evaluation import usable_cores
from ..variable import Kind
from .cells import read_cells
from .columns import Column, Reading, assemble, distinct_names, words
from .dates import read_dates
from .decoding import as_utf8, read_bytes
from .formulas import unguarded
from .layout import Layout, find_layout
from .notes import listed
from .numbers import read_numbers

SUMMARY = re.compile(r"(grand )?(totals?|sum|average|mean):?", re.I)


def read_table(path: str | os.PathLike[str]) -> Reading:
    """The table in a text file, read as a person would, with a note for each guess and repair."""
    notes: list[str] = []
    try:
        if Path(path).suffix.lower() == ".nsgaii":  # its 1e100 would pass for a result
            raise TradespaceError("EMTG's population layout is not read. Save its table as CSV.")
        data = as_utf8(read_bytes(Path(path).expanduser()), notes)
        layout = find_layout(data, notes)
        cells = read_cells(data, layout, notes)
    except TradespaceError as error:
        raise TradespaceError(f"Cannot read '{path}'. {error}") from None
    except pa.ArrowInvalid as error:
        raise TradespaceError(f"Cannot read '{path}'. {error}. Save it as plain CSV.") from None
    del data
    written = unguarded(pa.array(layout.names[: len(cells)], pa.string())).to_pylist()
    names = distinct_names(written, notes)
    with ThreadPoolExecutor(usable_cores()) as threads:
        typed = list(threads.map(lambda column: _typed(column, layout), cells))
    columns, names_by_note = [], defaultdict(list)
    for name, (column, found), unit in zip_longest(names, typed, layout.units[: len(names)]):
        columns.append(column._replace(unit=_bare_unit(unit or "") or column.unit))
        for note in found:
            names_by_note[note].append(name)
    notes += [f"{listed(names)}: {note}." for note, names in names_by_note.items()]
    if len(cells[0]) > 1 and SUMMARY.fullmatch(last := str(cells[0][-1].as_py())):
        notes.append(f"Kept the last row, '{last}', as a design. If it is a summary, remove it.")
    return Reading(assemble(names, columns), notes)


def _typed(column: pa.ChunkedArray, layout: Layout) -> tuple[Column, list[str]]:
    """A column as numbers, or else dates, or else words, and the notes on it."""
    if column.type == pa.float64():
        return Column(Kind.REAL, column.to_numpy()), []
    notes: list[str] = []
    written = column.combine_chunks()
    trimmed = pc.utf8_trim_whitespace(written)
    cells = pc.if_else(pc.equal(trimmed, ""), None, trimmed)
    kind = None
    if numbers := read_numbers(cells, layout.decimal, notes):
        kind, values, unit = numbers
        if kind is not Kind.TEXT:
            return Column(kind, values, unit=unit), notes
    elif (seconds := read_dates(cells, notes)) is not None:
        return Column(Kind.DATE, seconds), notes
    if not trimmed.equals(written):
        notes.append("trimmed the spaces around its text")
    if not (texts := unguarded(cells)).equals(cells):
        notes.append("took off the apostrophe that keeps a spreadsheet from seeing a formula")
    return words(texts, kind), notes


def _bare_unit(cell: str) -> str:
    unit = cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()") else cell
    return "" if unit == "-" else unit
