"""Brushes: rules that say which designs are acceptable, now and as more arrive."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .errors import TradespaceError
from .table import Table
from .variable import Floats, Mask, Variable


@dataclass(frozen=True)
class Range:
    """Keeps values from `low` to `high`, both included, and missing ones if `missing`."""

    name: str
    low: float = -math.inf
    high: float = math.inf
    missing: bool = False

    def keeps(self, variable: Variable, values: Floats) -> Mask:
        if self.missing:
            return ~((values < self.low) | (values > self.high))
        return (values >= self.low) & (values <= self.high)

    def excess(self, variable: Variable, values: Floats) -> Floats:
        """How far each value lies outside, in the variable's unit; infinite if it is missing."""
        with np.errstate(invalid="ignore"):
            outside = np.fmax(self.low - values, values - self.high)
        return np.where(self.keeps(variable, values), 0.0, np.fmin(outside, np.inf))


@dataclass(frozen=True)
class Levels:
    """Keeps the named levels of a category or, if `excluded`, all others, later ones too."""

    name: str
    levels: frozenset[str]
    excluded: bool = False
    missing: bool = False

    def allows(self, level: str) -> bool:
        return (level in self.levels) != self.excluded

    def keeps(self, variable: Variable, values: Floats) -> Mask:
        kept = np.array([*map(self.allows, variable.levels), self.missing])
        return kept[np.fmin(values, len(variable.levels)).astype(np.intp)]

    def excess(self, variable: Variable, values: Floats) -> Floats:
        return np.where(self.keeps(variable, values), 0.0, 1.0)


Brush = Range | Levels


def passing(table: Table, brushes: Iterable[Brush], start: int = 0) -> Mask:
    """Which designs, from row `start` on, every brush keeps."""
    mask = np.ones(len(table) - start, bool)
    for brush in brushes:
        mask &= brush.keeps(table.variable(brush.name), table[brush.name][start:])
    return mask


def both(variable: Variable, a: Brush | None, b: Brush) -> Brush:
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
