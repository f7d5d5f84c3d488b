"""Batches of designs as bytes, and a table from them again.

A batch has the words of its own categories and texts, so it needs no other batch.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..table import Table
from ..variable import Floats, Kind, Variable

MOST_CELLS = 1 << 18
PARTS = 32
"""One damaged byte costs a batch, so a batch is at most this part of the study."""


def spans(table: Table, start: int) -> list[range]:
    """The batches for the rows from `start` on."""
    step = max(1, min(len(table) // PARTS, MOST_CELLS // max(1, len(table.variables))))
    return [range(k, min(k + step, len(table))) for k in range(start, len(table), step)]


def level_counts(table: Table) -> dict[str, int]:
    return {name: len(v.levels) for name, v in table.variables.items() if v.has_levels}


def unused_levels(table: Table, start: int, saved: Mapping[str, int]) -> dict[str, list[int]]:
    """The codes past those that are `saved` which no row from `start` on has."""
    found = {}
    for name, count in level_counts(table).items():
        if (first := saved[name]) < count:
            values, unused = table[name][start:], np.ones(count - first, bool)
            unused[values[values >= first].astype(np.intp) - first] = False
            found[name] = (first + np.flatnonzero(unused)).tolist()
    return found


def encode(
    table: Table, rows: range, first_id: int, unused: Mapping[str, list[int]]
) -> list[bytes | memoryview]:
    """A line of JSON, and then each column. It also carries the `unused` levels."""
    columns, words = [], {}
    for name, variable in table.variables.items():
        columns.append(column := _compact(variable, table[name][rows.start : rows.stop]))
        if variable.has_levels:
            codes = _codes(column) + unused.get(name, [])
            words[name] = codes, [variable.levels[code] for code in codes]
    types = [column.dtype.str[1:] for column in columns]
    head = {"first_id": first_id, "rows": len(rows), "types": types, "words": words}
    line = json.dumps(head, separators=(",", ":")).encode()
    return [len(line).to_bytes(4, "little"), line, *(each.data.cast("B") for each in columns)]


def _compact(variable: Variable, values: Floats) -> NDArray[Any]:
    """In the smallest type that is exact, since writing is what saving costs."""
    if variable.kind is not Kind.REAL and 0 <= values.min() <= (most := values.max()) < 2**32:
        whole = values.astype(np.min_scalar_type(int(most)).newbyteorder("<"))
        if (whole == values).all():
            return whole
    return np.ascontiguousarray(values, "<f8")


def _codes(column: NDArray[Any]) -> list[int]:
    if column.dtype.kind == "f":
        column = column[~np.isnan(column)]
    elif (high := int(column.max())) - (low := int(column.min())) < 8:  # quicker than sorting
        return [*range(low, high + 1)]
    return np.unique(column).astype(np.intp).tolist()


class Assembly:
    """A table that grows by batches. As with `Designs`, one that was handed out never changes."""

    def __init__(self, variables: Sequence[Variable]) -> None:
        self.rows = 0
        self.gaps: list[range] = []
        """The designs whose batches never came. All their values are missing."""
        self._variables = {variable.name: variable for variable in variables}
        self._levels = {v.name: list(v.levels) for v in variables if v.has_levels}
        self._buffers = {name: np.empty(0) for name in self._variables}
        self._capacity = 0
        self._table: Table | None = None

    def reserve(self, rows: int) -> None:
        if rows > self._capacity:
            self._capacity = max(rows, self._capacity * 3 // 2)
            old, self._buffers = self._buffers, {n: np.empty(self._capacity) for n in self._buffers}
            for name, buffer in self._buffers.items():
                buffer[: self.rows] = old[name][: self.rows]

    def add(self, batch: memoryview) -> None:
        at = 4 + int.from_bytes(batch[:4], "little")
        head = json.loads(bytes(batch[4:at]))
        first, rows = head["first_id"], head["rows"]
        if first < self.rows:
            raise ValueError(f"design {first} is there twice")
        self.reserve(first + rows)
        if first > self.rows:
            self.gaps.append(range(self.rows, first))
            for buffer in self._buffers.values():
                buffer[self.rows : first] = np.nan
        for buffer, kind in zip(self._buffers.values(), head["types"], strict=True):
            buffer[first : first + rows] = values = np.frombuffer(batch, "<" + kind, rows, at)
            at += values.nbytes
        for name, (codes, words) in head["words"].items():
            levels = self._levels[name]
            for code, word in zip(codes, words, strict=True):
                if code == len(levels):
                    levels.append(word)
                    continue
                levels += (f"(lost {k})" for k in range(len(levels), code + 1))
                levels[code] = word
        self.rows = first + rows

    def table(self) -> Table:
        for name, levels in self._levels.items():
            if len(levels) != len(self._variables[name].levels):
                self._variables[name] = replace(self._variables[name], levels=tuple(levels))
        self._table = Table(self._variables.values(), self._buffers, self.rows, self._table)
        return self._table
