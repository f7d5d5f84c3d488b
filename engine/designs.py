"""The append-only store of a study's designs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .table import Table
from .variable import Floats, Variable


class Labels(NamedTuple):
    """A column of words, without a Python object for each design.

    Args:
        codes: For each design, an index into `levels`. -1 is a missing value.
        levels: The words.
    """

    codes: ArrayLike
    levels: Sequence[str]


def labels(words: Sequence[str | None]) -> Labels:
    """Levels come in the order of first use, which is the same however designs are batched."""
    known: dict[str, int] = {}
    codes = [-1 if each is None else known.setdefault(each, len(known)) for each in words]
    return Labels(np.array(codes, np.intp), list(known))


Columns = Mapping[str, ArrayLike | Labels]


@dataclass(slots=True)
class _Held:
    """Finished designs that wait for an earlier one."""

    rows: int
    columns: Callable[[Table], Columns]
    first_id: float = inf
    """Set just before they are appended, so that any table shows whether it has them."""

    def waits(self, table: Table) -> bool:
        return self.rows > 0 and self.first_id >= len(table)


class Designs:
    """Columns that only grow. One thread appends; any thread may read `table`.

    A published table never changes: new rows go past its end, or into larger arrays.
    """

    def __init__(self, table: Table) -> None:
        self.constants: dict[str, float | Labels] = {}
        """What columns hold where new designs do not say."""
        self._held: dict[int, _Held] = {}
        self.restart(table)

    def restart(self, table: Table) -> None:
        """Go on from a table that has the present designs, and more designs or more columns."""
        self.table = table
        self._buffers = {name: table[name] for name in table.variables}
        self._capacity = len(table)
        self._codes: dict[str, dict[str, int]] = {}

    def snapshot(self) -> tuple[Table, Table | None]:
        """The table and, at the same moment, any finished designs that wait for an earlier one.

        Those are as they would be appended now: with all columns, the next ids, and levels that
        start with the table's.
        """
        held, table = self._held.copy(), self.table  # in this order, none can be missed
        if not (waiting := [held[place] for place in sorted(held) if held[place].waits(table)]):
            return table, None
        tail = Designs(table.take(slice(0)))
        tail.constants = self.constants
        for each in waiting:
            ids = len(table) + len(tail.table) + np.arange(each.rows)
            tail.append(each.rows, {**each.columns(tail.table), "id": ids})
        return table, tail.table

    @property
    def finished(self) -> int:
        """How many designs there are, with those that wait."""
        held, table = self._held.copy(), self.table
        return len(table) + sum(each.rows for each in held.values() if each.waits(table))

    def hold(self, place: int, rows: int, columns: Callable[[Table], Columns]) -> None:
        """Keep designs that wait, in the order of `place`. `columns` gets the table they follow."""
        if replaced := self._held.get(place):
            replaced.first_id = -inf  # for a snapshot that is being taken
        self._held[place] = _Held(rows, columns)

    def release(self, place: int) -> None:
        """Append the designs that were held in this place."""
        if (held := self._held[place]).waits(self.table):
            held.first_id = len(self.table)
            self.append(held.rows, held.columns(self.table))
        del self._held[place]

    def release_all(self) -> None:
        for place in sorted(self._held):
            self.release(place)

    def append(self, rows: int, columns: Columns) -> None:
        """Add designs. A single value fills its column, and an absent column is missing."""
        old = self.table
        start, end = len(old), len(old) + rows
        if end > self._capacity:
            self.reserve(max(rows, start))
        variables = dict(old.variables)
        for name, buffer in self._buffers.items():
            values = columns.get(name, self.constants.get(name, np.nan))
            if isinstance(values, Labels):
                variables[name], values = self._coded(variables[name], values)
            buffer[start:end] = values
        self.table = Table(variables.values(), self._buffers, end, extends=old)

    def _coded(self, variable: Variable, words: Labels) -> tuple[Variable, Floats]:
        """The variable with any new levels, of which there may be one for every design."""
        known, code_of = variable.levels, self._codes.get(variable.name)
        if code_of is None or len(code_of) != len(known):  # an append that failed may have added
            code_of = self._codes[variable.name] = {level: k for k, level in enumerate(known)}
        if new := [level for level in dict.fromkeys(words.levels) if level not in code_of]:
            code_of.update(zip(new, count(len(known))))
            variable = replace(variable, levels=known + tuple(new))
        # The extra entry makes a code of -1 a missing value.
        codes = np.array([*(code_of[level] for level in words.levels), np.nan])
        return variable, codes[np.asarray(words.codes, np.intp)]

    def reserve(self, rows: int) -> None:
        """Make room for so many more designs, to save copying as they arrive."""
        table = self.table
        if len(table) + rows > self._capacity:
            capacity = max(len(table) + rows, len(table) * 3 // 2)
            buffers = {name: np.empty(capacity) for name in table.variables}
            for name, buffer in buffers.items():
                buffer[: len(table)] = table[name]
            self._buffers, self._capacity = buffers, capacity
