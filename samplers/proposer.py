"""The work of the `surrogate` sampler: fit, and then find the most promising designs."""

import numpy as np

from ..engine.analysis.selection import NO_IDS
from ..engine.analysis.surrogate import Encoding, Surrogate, one_thread, spread_out
from ..engine.analysis.verification import find_verified_copies
from ..engine.preference import costs, distance_to
from ..engine.sampler import Search
from ..engine.table import thinned
from ..engine.variable import Floats, Ids
from .acquisition import Acquisition
from .ascent import ascend
from .goals import Aim, Goal, Limit, goal_of, limits_of
from .preference import weighted
from .ranking import Objectives, Scorer, Scores, best, constraints

MOST_FITTED, FEWER = 300, 240
FEWEST_WORKING = 3
LARGEST = 1e100
WORKS = object()
MOST_FIRST = 10
CANDIDATES, STARTS, STEPS = 300, 6, 20
LAST, LAST_BOLDNESS = 10, 0.3
POWER = 2.0


class Proposer:
    def __init__(self, search: Search, aim: Aim) -> None:
        self._aim = aim
        own = [each.bounds for each in search.inputs]
        ends = np.array([(axis.low, axis.high) for axis in search.space.axes])
        self._encoding = Encoding(search.inputs, *np.where(np.isfinite(own), own, ends).T)
        self._surrogate, self._steering = Surrogate(self._encoding), search.steering
        self._ids, self._seen = NO_IDS, 0
        self._reached = np.empty((0, len(search.inputs)))

    def __call__(self, search: Search, count: int) -> tuple[Floats, bool]:
        """Claimed designs, and whether the results so far have led to them."""
        ids, scores = self._training_set(search)
        x, free = self._encoding.of(search.table, ids), len(search.space.free)
        with one_thread():
            is_ready = free and len(ids) >= min(free + 3, MOST_FIRST)
            if not (is_ready and (acquisition := self._acquisition(search, ids, x, scores))):
                return self._far_from(search, x, count), False
            found, latest = [], search.pending
            leaders = x[best(scores, max(5, len(ids) // 3))]
            for _ in range(count):
                if len(latest):
                    acquisition.expect(self._encoding(latest))
                found.append(latest := self._most_promising(search, acquisition, leaders))
        return np.concatenate(found), True

    def _objectives(self, search: Search) -> Objectives:
        steering = search.steering
        if self._aim == "attractor":
            distance = distance_to(search.table, steering.attractor)
            return lambda table, ids: distance(table, ids)[:, None]
        if self._aim == "preference":
            return weighted(search.table, steering.preferences)
        return lambda table, ids: costs(table, steering.preferences, ids)

    def _training_set(self, search: Search) -> tuple[Ids, Scores]:
        """All designs or, of too many, the best ones, the latest ones and others far from these."""
        table = search.table
        if search.steering != self._steering:
            self._steering, self._ids, self._seen = search.steering, NO_IDS, 0
        new = find_verified_copies(table).without_replaced(np.arange(self._seen, len(table)))
        new = new[np.isfinite(self._encoding.of(table, new)).all(axis=1)]
        ids, self._seen = np.append(self._ids, new), len(table)
        scores = Scorer(search, self._objectives)(table, ids)
        outside = np.ones(len(ids), bool)
        outside[search.space.inside(table.take(ids, search.space.names))] = False
        scores.violation[outside] += 1
        if len(ids) > MOST_FITTED:
            chosen = np.union1d(best(scores, FEWER // 2), np.arange(len(ids))[-FEWER // 8 :])
            rows = np.union1d(chosen, thinned(np.arange(len(ids)), 4 * MOST_FITTED))
            x, kinds = self._encoding.of(table, ids[rows]), self._encoding.categories
            rows = np.sort(rows[spread_out(x, kinds, rows.searchsorted(chosen), FEWER)])
            ids, scores = ids[rows], scores.take(rows)
        self._ids = ids
        return ids, scores

    def _far_from(self, search: Search, x: Floats, count: int) -> Floats:
        """Designs that fill the gaps between the earlier ones."""
        taken = np.vstack([x, self._encoding(search.pending)])
        drawn = search.space.draw(search.rng, 4 * count + 4)
        both = np.vstack([taken, self._encoding(drawn)])
        rows = spread_out(both, self._encoding.categories, np.arange(len(taken)), len(both))
        return search.fill(count, drawn[rows[len(taken) :] - len(taken)])

    def _acquisition(
        self, search: Search, ids: Ids, x: Floats, scores: Scores
    ) -> Acquisition | None:
        """None while too few designs have results to learn from."""
        table = search.table
        goal = goal_of(self._aim, search.steering, table, ids)
        works = scores.violation < np.inf
        for values in goal.quantities.values():
            works &= abs(values) < LARGEST
        feasible = works & (scores.violation == 0)
        limits = [
            limit._replace(values=np.where(works, limit.values.clip(-LARGEST, LARGEST), np.nan))
            for brush in constraints(search)
            for limit in limits_of(brush, table, ids)
        ]
        if works.sum() < FEWEST_WORKING:
            miss = np.where(works, 0, table[search.miss][ids] if search.miss else np.nan)
            works = feasible = abs(miss) < LARGEST
            goal, limits = Goal({search.miss: miss}), []
        if works.sum() < FEWEST_WORKING:
            return None
        quantities = {key: np.where(works, v, np.nan) for key, v in goal.quantities.items()}
        goal = goal._replace(quantities=quantities)
        if not works.all():
            limits.append(Limit(WORKS, 1.0 * works, power=POWER))
        boldness = 1 if search.remaining > LAST else LAST_BOLDNESS
        return Acquisition(self._surrogate, x, len(table), goal, limits, feasible, boldness)

    def _most_promising(self, search: Search, acquisition: Acquisition, leaders: Floats) -> Floats:
        space, encode = search.space, self._encoding
        ends = encode(np.array([(axis.low, axis.high) for axis in space.axes]).T)
        low = np.where(encode.categories, -np.inf, ends[0])
        high = np.where(encode.categories, np.inf, ends[1])
        x = self._candidates(search, leaders, low, high)
        promise = acquisition(x)
        order = np.argsort(-promise, kind="stable")
        half = STARTS // 2
        starts = spread_out(x[order[:40]], encode.categories, np.arange(half), STARTS)
        free = ~encode.categories & (low < high)
        reached, _ = ascend(acquisition.with_gradient, x[order[starts]], low, high, free, STEPS)
        whole = np.array([axis.gap > 0 and axis.size < 1000 for axis in space.axes]) & free
        reached = self._snapped(search, reached)
        if whole.any() and (free & ~whole).any():
            reached = ascend(
                acquisition.with_gradient, reached, low, high, free & ~whole, STEPS // 2
            )[0]
        self._reached = reached
        x, promise = np.vstack([reached, x]), np.append(acquisition(reached), promise)
        return search.fill(1, self._values(search, x[np.argsort(-promise, kind="stable")]))

    def _values(self, search: Search, x: Floats) -> Floats:
        """The nearest designs in the box."""
        values = self._encoding.values(x)
        for column, axis in zip(values.T, search.space.axes, strict=True):
            if axis.codes:
                column[~axis.holds(column)] = axis.codes[0]
            else:
                column[:] = axis.rounded(column).clip(axis.low, axis.high)
        return values

    def _snapped(self, search: Search, x: Floats) -> Floats:
        return self._encoding(self._values(search, x))

    def _candidates(self, search: Search, leaders: Floats, low: Floats, high: Floats) -> Floats:
        """Random designs, leaders with some inputs changed, and designs between two leaders."""
        rng, count, size = search.rng, CANDIDATES, leaders.shape[1]
        drawn = self._encoding(search.space.values(rng.random((count, size))))
        one, other = leaders[rng.integers(len(leaders), size=(2, count))]
        kind = rng.random((count, 1))
        changed = rng.random((count, size)) < rng.uniform(0.5 / size, min(1, 6 / size), (count, 1))
        nudged = one + changed * rng.normal(size=one.shape) * 10 ** rng.uniform(
            -2.5, -0.3, (count, 1)
        )
        between = one + (other - one) * rng.uniform(-0.3, 0.7, (count, 1))
        x = np.select(
            [kind < 0.2, kind < 0.35, kind < 0.75],
            [drawn, np.where(changed, drawn, one), nudged],
            between,
        )
        kinds = self._encoding.categories
        x[:, kinds] = np.where((kind < 0.2) | (changed & (kind < 0.5)), drawn, one)[:, kinds]
        return self._snapped(search, np.vstack([x, self._reached]).clip(low, high))
