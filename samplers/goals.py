"""What the `surrogate` sampler minimises and what limits it, as quantities that can be learnt."""

import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from ..engine.brushes.brush import Brush, Range
from ..engine.brushes.conditions import Condition
from ..engine.sampler import Search, Steering
from ..engine.table import Table
from ..engine.variable import Floats, Ids, Mask
from .ranking import Scores, constraints

FEWEST_WORKING = 3
LARGEST = 1e100
WORKS = object()
"""The key of the label that says whether the model gave results."""

Aim = Literal["front", "preference", "attractor"]
Combine = Callable[[Floats, Floats], tuple[Floats, Floats]]


class Goal(NamedTuple):
    """Each of the quantities is minimised, or else one cost that is made from them all."""

    quantities: Mapping[Hashable, Floats]
    combine: Combine | None = None
    """From their values and deviations, one row each, to those of the cost."""


class Limit(NamedTuple):
    """A quantity that must lie in a range or, without one, a label that must be 1 and not 0."""

    key: Hashable
    values: Floats
    ends: tuple[float, float] | None = None


class Evidence(NamedTuple):
    """What the designs so far say. Each array has one value for each of them."""

    goal: Goal
    limits: Sequence[Limit]
    works: Mask
    feasible: Mask

    def without(self, hidden: Mask, tag: Hashable) -> "Evidence | None":
        """As if these designs had no objectives, which are then other quantities, with this tag."""
        if (self.works & ~hidden).sum() < FEWEST_WORKING:
            return None
        rest: dict[Hashable, Floats] = {
            (k, tag): np.where(hidden, np.nan, v) for k, v in self.goal.quantities.items()
        }
        goal = self.goal._replace(quantities=rest)
        return self._replace(goal=goal, feasible=self.feasible & ~hidden)


def evidence_of(aim: Aim, search: Search, ids: Ids, scores: Scores) -> Evidence | None:
    """None while too few designs have results to learn from."""
    table = search.table
    goal = goal_of(aim, search.steering, table, ids)
    works = scores.violation < np.inf
    for values in goal.quantities.values():
        works &= abs(values) < LARGEST
    feasible = works & (scores.violation == 0)
    limits = [
        limit._replace(values=np.where(works, limit.values.clip(-LARGEST, LARGEST), np.nan))
        for brush in constraints(search)
        for limit in limits_of(brush, table, ids)
    ]
    if works.sum() < FEWEST_WORKING:  # a model may say how near its failures came
        miss = np.where(works, 0, table[search.miss][ids] if search.miss else np.nan)
        works = feasible = abs(miss) < LARGEST
        goal, limits = Goal({search.miss: miss}), []
    if works.sum() < FEWEST_WORKING:
        return None
    quantities = {key: np.where(works, v, np.nan) for key, v in goal.quantities.items()}
    limits += [Limit(WORKS, works.astype(float))] * (not works.all())
    return Evidence(goal._replace(quantities=quantities), limits, works, feasible)


def goal_of(aim: Aim, steering: Steering, table: Table, ids: Ids) -> Goal:
    """Each variable is learnt by itself, since it is smoother than a score or a distance."""
    if aim == "attractor":
        return _distance(steering.attractor, table, ids)
    weights = steering.preferences
    quantities: dict[Hashable, Floats] = {
        name if weight < 0 else (name, "negated"): -np.sign(weight) * table[name][ids]
        for name, weight in weights.items()
    }
    if aim == "front" or len(weights) == 1:
        return Goal(quantities)
    shares = np.array([abs(weight) / table.spread(name)[1] for name, weight in weights.items()])
    return Goal(quantities, lambda values, sd: (shares @ values, np.sqrt(shares**2 @ sd**2)))


def _distance(point: Mapping[str, float], table: Table, ids: Ids) -> Goal:
    quantities: dict[Hashable, Floats] = {}
    for name, target in point.items():
        gap = table[name][ids] - target
        is_word = table.variable(name).has_levels
        quantities[name, target] = abs(np.sign(gap)) if is_word else gap / table.spread(name)[1]

    def combine(gaps: Floats, deviations: Floats) -> tuple[Floats, Floats]:
        """The distance has the right mean square, and about the right variance."""
        squares = (gaps**2 + deviations**2).sum(axis=0) + 1e-300
        variance = (deviations**2 * (gaps**2 + deviations**2 / 3)).sum(axis=0) / squares
        return np.sqrt(abs(squares - variance)), np.sqrt(variance)

    return Goal(quantities, combine)


def limits_of(brush: Brush, table: Table, ids: Ids) -> list[Limit]:
    """Distances from a brush's edges say more than a label, so they are used where it has any."""
    if isinstance(brush, Range) and not brush.missing and brush.low < brush.high:
        return [Limit(brush.name, table[brush.name][ids], (brush.low, brush.high))]
    with np.errstate(all="ignore"):
        gaps = [
            np.broadcast_to(gap(table, ids), len(ids))
            for gap in (brush.expression.gaps if isinstance(brush, Condition) else ())
        ]
    limits = [Limit((brush, k), gap, (-math.inf, 0.0)) for k, gap in enumerate(gaps)]
    keeps, explained = brush.keeps(table, ids), np.zeros(len(ids), bool)
    for gap in gaps:
        explained |= gap >= 0
    if not (keeps | explained).all():
        limits.append(Limit(brush, np.where(explained, np.nan, keeps)))
    return limits
