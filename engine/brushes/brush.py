"""Brushes: rules that say which designs are acceptable, now and as more arrive."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import reduce

import numpy as np

from ..errors import TradespaceError
from ..table import CHUNK, Rows, Table
from ..variable import Floats, Ids, Kind, Mask, Variable
from .ids import true_rows

Violation = Callable[[Table, Ids], Floats]
"""How far each design is from being kept; 0 if it is."""


@dataclass(frozen=True)
class Brush(ABC):
    inverted: bool = field(default=False, kw_only=True)
    """It keeps all the designs that its rule does not, those with missing values too."""
    on: bool = field(default=True, kw_only=True)

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """The variables that it looks at."""

    @abstractmethod
    def holds(self, table: Table, rows: Rows) -> Mask:
        """The rule itself."""

    def keeps(self, table: Table, rows: Rows) -> Mask:
        return ~self.holds(table, rows) if self.inverted else self.holds(table, rows)

    def violation(self, table: Table) -> Violation:
        """On this table's yardstick."""
        return lambda table, ids: np.where(self.keeps(table, ids), 0.0, 1.0)


@dataclass(frozen=True)
class Single(Brush):
    """A brush on one variable, which a study holds under that variable's name."""

    name: str

    @property
    def names(self) -> tuple[str, ...]:
        return (self.name,)

    def holds(self, table: Table, rows: Rows) -> Mask:
        return self.admits(table.variable(self.name), table[self.name][rows])

    @abstractmethod
    def admits(self, variable: Variable, values: Floats) -> Mask: ...


@dataclass(frozen=True)
class Range(Single):
    """Keeps values from `low` to `high`, both included, and missing ones if `missing`."""

    low: float = -math.inf
    high: float = math.inf
    missing: bool = False

    def admits(self, variable: Variable, values: Floats) -> Mask:
        if self.missing:
            return ~((values < self.low) | (values > self.high))
        if self.low == -math.inf:
            return values <= self.high
        return (values >= self.low) & (values <= self.high)

    def violation(self, table: Table) -> Violation:
        width = table.spread(self.name)[1]

        def violation(table: Table, ids: Ids) -> Floats:
            values = table[self.name][ids]
            with np.errstate(invalid="ignore"):
                outside = np.fmax(self.low - values, values - self.high) / width
            return np.where(self.keeps(table, ids), 0.0, np.fmin(outside, np.inf))

        return violation


@dataclass(frozen=True)
class Ranges(Single):
    """Keeps what any of several ranges keeps."""

    parts: tuple[Range, ...]

    def admits(self, variable: Variable, values: Floats) -> Mask:
        return np.logical_or.reduce([part.admits(variable, values) for part in self.parts])


@dataclass(frozen=True)
class Levels(Single):
    """Keeps the named levels of a category or, if `excluded`, all others, later ones too."""

    levels: frozenset[str]
    excluded: bool = False
    missing: bool = False

    def allows(self, level: str) -> bool:
        return (level in self.levels) != self.excluded

    def admits(self, variable: Variable, values: Floats) -> Mask:
        kept = np.array([*map(self.allows, variable.levels), self.missing])
        return kept[np.fmin(values, len(variable.levels)).astype(np.intp)]


def passing(table: Table, brushes: Iterable[Brush], rows: Rows = slice(None)) -> Ids:
    """The designs among these rows that every brush that is on keeps."""
    brushes = [brush for brush in brushes if brush.on]
    ids = range(len(table))[rows] if isinstance(rows, slice) else rows
    if len(ids) <= 4 * CHUNK:
        return _passing(table, brushes, ids)
    kept, count = np.empty(len(ids), np.intp), 0
    for start in range(0, len(ids), CHUNK):
        found = _passing(table, brushes, ids[start : start + CHUNK])
        kept[count : count + len(found)] = found
        count += len(found)
    kept.resize(count, refcheck=False)
    return kept


def _passing(table: Table, brushes: list[Brush], ids: range | Ids) -> Ids:
    rows = slice(ids.start, ids.stop) if isinstance(ids, range) else ids
    masks = [brush.keeps(table, rows) for brush in brushes]
    mask = reduce(np.logical_and, masks) if masks else np.ones(len(ids), bool)
    if not isinstance(ids, range):
        return ids[mask]
    return true_rows(mask) + ids.start if ids.start else true_rows(mask)


def both(variable: Variable, a: Brush | None, b: Single) -> Single:
    """The brush that keeps what two brushes on one variable both keep."""
    if isinstance(a, Levels) and isinstance(b, Levels):
        missing = a.missing and b.missing
        if a.excluded and b.excluded:
            return Levels(b.name, a.levels | b.levels, True, missing)
        kept = frozenset(x for x in a.levels | b.levels if a.allows(x) and b.allows(x))
        return Levels(b.name, kept, False, missing)
    if isinstance(a, Range) and isinstance(b, Range):
        b = Range(b.name, max(a.low, b.low), min(a.high, b.high), a.missing and b.missing)
    if isinstance(b, Range) and b.low > b.high:
        raise TradespaceError(
            f"The limits on '{b.name}' are crossed: nothing is both at least "
            f"{variable.format(b.low)} and at most {variable.format(b.high)}. "
            "Swap them, or remove one."
        )
    return b


def around(variable: Variable, values: Floats) -> Single:
    """A brush on an input that keeps these values, with a little room and round limits."""
    values = values[np.isfinite(values)]
    if not len(values):
        return (
            Levels(variable.name, frozenset(), True)
            if variable.has_levels
            else Range(variable.name)
        )
    if variable.has_levels:
        return Levels(variable.name, frozenset(map(variable.format, values)))
    low, high = float(values.min()), float(values.max())
    whole = variable.bounds[1] - variable.bounds[0]
    room = (high - low) / 10 or (whole / 20 if math.isfinite(whole) else abs(low) / 20)
    if not room:
        return Range(variable.name, low, high)
    digits = 1 - math.floor(math.log10(room)) if variable.kind is Kind.REAL else 0
    return Range(variable.name, round(low - room, digits), round(high + room, digits))
