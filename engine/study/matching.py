"""Recognising designs by their inputs, which a spreadsheet or a person may have rounded."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..variable import DAY, Floats, Ids, Kind, Mask, Variable

COARSEST, FINEST = 0.025, 1e-6
"""The most and the least that rounding is taken to move a number, as shares of its range."""
MOST_ROUNDED, MOST_COMPARED = 100_000, 5_000_000
"""With more given rows or more near pairs than these, only equal inputs are recognised."""


class Pairs(NamedTuple):
    """Rows of two arrays that may be the same design."""

    given: Ids
    known: Ids
    distance: Floats

    def take(self, rows: Ids | Mask) -> "Pairs":
        return Pairs(self.given[rows], self.known[rows], self.distance[rows])

    def joined(self, other: "Pairs") -> "Pairs":
        return Pairs._make(map(np.concatenate, zip(self, other, strict=True)))

    def nearest(self, rows: int) -> Ids:
        """For each given row its known one, or -1. None is used twice, and the closest go first."""
        found, used = [-1] * rows, set()
        order = np.argsort(self.distance, kind="stable")
        for row, known in zip(self.given[order].tolist(), self.known[order].tolist(), strict=True):
            if found[row] < 0 and known not in used:
                found[row] = known
                used.add(known)
        return np.array(found, np.intp)


def match(inputs: Sequence[Variable], given: Floats, known: Floats) -> Ids:
    """For each given design, the row of the known one that it is, or -1."""
    return alike(inputs, given, known).nearest(len(given))


def alike(inputs: Sequence[Variable], given: Floats, known: Floats) -> Pairs:
    """Every pair in which the given design is the known one, exactly or after rounding."""
    if not (len(given) and len(known)):
        return Pairs(np.empty(0, np.intp), np.empty(0, np.intp), np.empty(0))
    if len(given) <= MOST_ROUNDED:
        slack = np.column_stack([_slack(v, given[:, k]) for k, v in enumerate(inputs)])
        # The input that tells designs apart best leaves few pairs to compare in full.
        spans = (_spans(given[:, k], slack[:, k], known[:, k]) for k in range(len(inputs)))
        order, starts, counts = min(spans, key=lambda each: each[2].sum())
        if counts.sum() <= MOST_COMPARED:
            pairs = _pairs(order, starts, counts)
            for k, variable in enumerate(inputs):
                gaps = abs(given[pairs.given, k] - known[pairs.known, k])
                pairs = pairs._replace(distance=pairs.distance + gaps / _range(variable))
                pairs = pairs.take(gaps <= slack[pairs.given, k])
            return pairs
    both = np.ascontiguousarray(np.vstack([given, known]) + 0.0)  # which turns -0.0 into 0.0
    keys = np.unique(both.view((np.void, 8 * len(inputs))).ravel(), return_inverse=True)[1]
    return _pairs(*_spans(keys[: len(given)], 0, keys[len(given) :]))


def _spans(given: np.ndarray, slack: Floats | int, known: np.ndarray) -> tuple[Ids, Ids, Ids]:
    """The known values' order, and the start and the length of the part near each given one."""
    order = np.argsort(known, kind="stable")
    ranked = known[order]
    starts = ranked.searchsorted(given - slack)
    return order, starts, ranked.searchsorted(given + slack, "right") - starts


def _pairs(order: Ids, starts: Ids, counts: Ids) -> Pairs:
    rows = np.repeat(np.arange(len(counts)), counts)
    places = np.arange(len(rows)) + (starts + counts - counts.cumsum())[rows]
    return Pairs(rows, order[places], np.zeros(len(rows)))


def _slack(variable: Variable, values: Floats) -> Floats:
    """How far each value may be from the one that it was rounded from."""
    if variable.has_levels or variable.kind is Kind.INTEGER:
        return np.zeros(len(values))
    if variable.kind is Kind.DATE:  # a spreadsheet cuts off the seconds, or the whole time
        slack = np.select([values % DAY == 0, values % 60 == 0], [DAY, 60.0], 1.0)
    else:
        width = _range(variable)
        slack = np.minimum(_last_digit(values) / 2, COARSEST * width) + FINEST * width
    return np.minimum(slack, 0.49 * variable.step) if variable.step else slack


def _range(variable: Variable) -> float:
    width = variable.bounds[1] - variable.bounds[0]
    return next(each for each in (width, abs(variable.default), 1.0) if 0 < each < np.inf)


def _last_digit(values: Floats) -> Floats:
    """The worth of the last digit that is not zero: 0.01 for 3.14, and 100 for 1200."""
    found = np.where(values == 0, np.inf, 0.0)
    with np.errstate(all="ignore"):
        first = 10 ** np.floor(np.log10(abs(values)))
        for digits in reversed(range(12)):
            counts = values / (unit := first / 10**digits)
            found = np.where(abs(counts - np.rint(counts)) <= 1e-14 * abs(counts), unit, found)
    return found
