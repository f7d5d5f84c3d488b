"""Which designs are better: less violation first, then dominance, then less crowding."""

from collections.abc import Callable
from typing import NamedTuple

import moocore
import numpy as np

from ..engine.analysis.pareto import nondominated
from ..engine.brushes.brush import Brush
from ..engine.jit import kernel
from ..engine.sampler import Search
from ..engine.table import OK, Table, thinned
from ..engine.variable import Floats, Ids, Mask
from .shifted import MANY, uncrowded_when_shifted

Objectives = Callable[[Table, Ids], Floats]
"""One row per design and one column per objective; less is better."""

LARGEST = 1e300
"""Stands for an infinite cost, which moocore keeps for itself and which has no differences."""
MOST_SORTED = 1024
MOST_PEELED = 4


class Scores(NamedTuple):
    """`violation` is 0 for a feasible design, and infinite for one that failed or lacks a cost.

    Such a design's costs all hold its miss, or `LARGEST` if it has none.
    """

    costs: Floats
    violation: Floats

    @property
    def informative(self) -> Mask:
        """The designs that a search can learn from: they work, or say by how much they do not."""
        return (self.violation < np.inf) | (self.costs[:, 0] < LARGEST)

    def take(self, rows: Ids) -> "Scores":
        return Scores(self.costs[rows], self.violation[rows])

    def put(self, rows: Ids | Mask, other: "Scores") -> None:
        self.costs[rows], self.violation[rows] = other

    def joined(self, other: "Scores") -> "Scores":
        return Scores(*map(np.concatenate, zip(self, other, strict=True)))

    def covers(self, other: "Scores") -> Mask:
        """Row by row, whether these designs are at least as good in every way."""
        tied = self.violation == other.violation
        return (self.violation < other.violation) | (tied & (self.costs <= other.costs).all(axis=1))


def constraints(search: Search) -> list[Brush]:
    """The brushes that are not the sides of the box."""
    return [
        brush for key, brush in search.steering.brushes.items() if key not in search.space.names
    ]


class Scorer:
    """Scores designs on one fixed yardstick, so that generations can be compared.

    Failed designs give no yardstick, so it is taken when the first design that works is scored.
    """

    def __init__(self, search: Search, objectives: Callable[[Search], Objectives]) -> None:
        self._search, self._measure, self._miss = search, objectives, search.miss
        self._fixed = False

    def __call__(self, table: Table, ids: Ids) -> Scores:
        failed = table["status"][ids] != table.variable("status").levels.index(OK)
        if not self._fixed:
            self._objectives = self._measure(self._search)
            self._violations = [brush.violation(table) for brush in constraints(self._search)]
            self._fixed = not failed.all()
        costs = self._objectives(table, ids).clip(-LARGEST, LARGEST)
        violation = np.zeros(len(ids))
        for each in self._violations:
            violation += each(table, ids)
        useless = failed | (violation == np.inf)
        for cost in costs.T:
            useless |= np.isnan(cost)
        if useless.any():
            costs[useless], violation[useless] = LARGEST, np.inf
            if self._miss:
                costs[failed] = np.fmin(table[self._miss][ids[failed]], LARGEST)[:, None]
        return Scores(costs, violation)


def best(scores: Scores, count: int, shifted: bool = False) -> Ids:
    """The `count` best rows, best first: whole fronts, and the least crowded of the last one.

    With `shifted`, crowding among many objectives is by shift-based density.
    """
    feasible = scores.violation == 0
    if feasible.all():
        return _cheapest(scores.costs, count, shifted)
    works = scores.violation < np.inf
    rows, others, failed = map(np.flatnonzero, (feasible, works & ~feasible, ~works))
    rows = rows[_cheapest(scores.costs[rows], count, shifted)]
    rows = np.append(rows, others[_least(scores.violation[others], count - len(rows))])
    return np.append(rows, failed[_least(scores.costs[failed, 0], count - len(rows))])


def ranked(scores: Scores) -> Ids:
    """All rows, best first, and within each front the least crowded first."""
    order = best(scores, len(scores.costs))
    rows = order[scores.violation[order] == 0]
    if scores.costs.shape[1] == 1 or not len(rows):
        return order
    ranks = moocore.pareto_rank(costs := scores.costs[rows])
    return np.append(
        rows[np.lexsort((-crowding_distance(costs, ranks), ranks))], order[len(rows) :]
    )


def crowding_distance(values: Floats, fronts: Ids) -> Floats:
    """The crowding distance: the gaps between each row's neighbours on its front, summed.

    Of a group that is tied at an end, only the outermost row has infinite room.
    """
    rows, total = len(values), np.zeros(len(values))
    for column in values.T:
        along = np.lexsort((column, fronts))
        line, own, ordered = column[along], fronts[along], np.sort(column)
        width = ordered[-1 - rows // 20] - ordered[rows // 20]
        gaps = np.full(rows, np.inf)
        with np.errstate(over="ignore"):
            between = (line[2:] - line[:-2]) / (width or np.inf)
        gaps[1:-1] = np.where(own[2:] == own[:-2], between, np.inf)
        total[along] += gaps
    return total


def _cheapest(costs: Floats, count: int, shifted: bool) -> Ids:
    if costs.shape[1] == 1 or not len(costs):
        return _least(costs[:, 0], count)
    if len(costs) <= MOST_SORTED:
        return _by_front(costs, count, shifted)
    rows = _shortlist(costs, count)
    return rows[_by_front(costs[rows], count, shifted)]


def _least(values: Floats, count: int) -> Ids:
    """Ties go to the earlier row, whichever way this processor's partition happens to work."""
    rows = np.arange(len(values))
    if count < len(values):
        rows = rows[values <= np.partition(values, count)[count]]
    return rows[np.argsort(values[rows], kind="stable")[:count]]


def _shortlist(costs: Floats, count: int) -> Ids:
    """Few enough rows to sort: the leading fronts with their ends, and a sample of the rest."""
    rest, most = np.arange(len(costs)), max(MOST_SORTED, 2 * count)
    listed: list[Ids] = []
    while len(rest) > most and len(listed) < MOST_PEELED:
        front = nondominated(costs)
        listed.append(rest[np.union1d(thinned(front, most), front[costs[front].argmin(axis=0)])])
        if sum(map(len, listed)) >= count:
            return np.concatenate(listed)
        rest, costs = np.delete(rest, front), np.delete(costs, front, axis=0)
    if len(rest) > most:  # the fronts are tiny, so the objectives agree and one can speak for all
        rest = rest[_least(costs[:, 0], most)]
    return np.concatenate([*listed, rest])


def _by_front(costs: Floats, count: int, shifted: bool) -> Ids:
    ranks = moocore.pareto_rank(costs)
    order = ranks.argsort(kind="stable")
    if count >= len(order):
        return order
    ranks = ranks[order]
    whole, last = order[ranks < ranks[count]], order[ranks == ranks[count]]
    front, places = costs[last], count - len(whole)
    if shifted and costs.shape[1] >= MANY:
        kept = uncrowded_when_shifted(front, places)
    else:
        kept = _uncrowded(front, front.argsort(axis=0, kind="stable"), places)
    return np.concatenate([whole, last[kept]])


@kernel
def _uncrowded(costs: Floats, order: Ids, count: int) -> Mask:
    """Drop the most crowded design, one at a time, until `count` are left.

    A design's room is the sum, over the objectives, of the gap between its two neighbours. Gaps
    are in widths of the front's middle 90%, so that units and outliers do not decide.
    """
    rows, objectives = costs.shape
    before, after = np.empty((rows, objectives), np.intp), np.empty((rows, objectives), np.intp)
    widths = np.empty(objectives)
    for k in range(objectives):
        widths[k] = costs[order[-1 - rows // 20, k], k] - costs[order[rows // 20, k], k]
        for at in range(rows):
            before[order[at, k], k] = order[at - 1, k] if at > 0 else -1
            after[order[at, k], k] = order[at + 1, k] if at < rows - 1 else -1
    kept = np.ones(rows, np.bool_)
    for _ in range(rows - count):
        crowded, least = -1, np.inf
        for row in range(rows):
            if kept[row]:
                crowding_distance = 0.0
                for k in range(objectives):
                    if before[row, k] < 0 or after[row, k] < 0:
                        crowding_distance = np.inf
                    elif widths[k] > 0:
                        crowding_distance += (
                            costs[after[row, k], k] - costs[before[row, k], k]
                        ) / widths[k]
                if crowding_distance <= least:
                    crowded, least = row, crowding_distance
        kept[crowded] = False
        for k in range(objectives):
            left, right = before[crowded, k], after[crowded, k]
            if left >= 0:
                after[left, k] = right
            if right >= 0:
                before[right, k] = left
    return kept
