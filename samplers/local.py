"""A local search that follows a narrow valley down: CMA-ES, helped by a fitted quadratic."""

from collections import deque

import numpy as np

from ..engine.analysis.blas import one_thread
from ..engine.sampler import Search
from ..engine.sampling.space import Space
from ..engine.variable import Floats, Ids
from .cma import Gaussian
from .moves import Moves
from .operators import EDGE, REACH
from .population import keys, keys_of
from .quadratic import coefficients, fit_bowl
from .ranking import Scorer, Scores, best, constraints

FEWEST_VALUES = 1000
"""An input with more values than this counts as continuous."""
MOST_FITTED = 40
"""Inputs. The time for a fit grows with the sixth power of their number."""
MARGIN = 0.02
"""Of the box. This near a bound, steps toward it are slowed."""
LONGEST = 0.15
"""Of the box. A bowl stretches no axis further, or the points would be folded out of the valley."""
NARROWEST, WIDEST = 1e-11, 10
"""Of the box. Beyond these, the Gaussian has converged or is lost."""
SETTLED = 8
"""Generations that it goes on for, at least, after an integer or a category has changed."""

Standing = tuple[float, float]
"""A design's violation and its cost. Less is better."""
WORST: Standing = np.inf, np.inf


class LocalSearch:
    """Searches from the best members of a population, until it has `collapsed`.

    The Gaussian moves the continuous inputs. The others stay as in the best member, until a
    variant of a generation's best design, with one of them changed, proves better.
    Results may come in any order.
    """

    def __init__(self, search: Search, scorer: Scorer, members: Floats) -> None:
        """`members` are in the unit cube, best first."""
        self._scorer, self._moves = scorer, Moves(search.space, search.rng)
        self._continuous = continuous(search.space)
        self._discrete = np.setdiff1d(search.space.free, self._continuous)
        # The best member alone may lie far along the valley, where that meets a bound.
        points = unfolded(members[: max(4, len(members) // 4), self._continuous])
        self._gaussian = Gaussian(points.mean(axis=0), np.maximum(points.std(axis=0) / 2, 1e-6))
        inputs = len(self._continuous)
        # A small generation shrinks too soon against a constraint, and then creeps along it.
        self._size = int((3 if constraints(search) else 1.5) * (4 + 3 * np.log(inputs)))
        self._patience = 10 * self._size + 30 * inputs
        self._leader, self._to_beat = members[0].copy(), WORST
        self._running: dict[bytes, Floats] = {}
        self._ended: dict[int, Floats] = {}
        self._refused: list[Floats] = []
        self._variants: dict[bytes, Floats] = {}
        self._recent: deque[tuple[Floats, float]] = deque(maxlen=2 * coefficients(inputs) + 10)
        self._guess, self._guess_is_new = self._gaussian.mean, False
        self._best = self._best_median = WORST
        self._idle = self._unfitted = self._variants_due = 0
        self._settled = SETTLED
        """Generations since a variant won."""
        self.collapsed = False

    def breed(self, search: Search, most: int) -> Floats:
        """Claim a generation, or `most` designs if that is fewer."""
        found = [self._vary(search, most)]
        lacking = min(self._size, most - len(found[0]))
        for tries in 1, 4, 32:  # a brush on the inputs may refuse most of them
            if not lacking:
                break
            z = search.rng.standard_normal((lacking * tries, len(self._continuous)))
            points = self._gaussian.points(z)
            if self._guess_is_new:
                points[0], self._guess_is_new = self._guess, False
            unit = np.tile(self._leader, (len(points), 1))
            unit[:, self._continuous] = folded(points)
            values = search.space.values(unit)
            new = search.claim(values, lacking)
            self._running.update(zip(keys(values[new]), points[new], strict=True))
            if tries == 1 and len(new) < lacking:
                self._refused.extend(np.delete(points, new, axis=0))
            found.append(values[new])
            lacking -= len(new)
        self.collapsed |= lacking > 0
        return np.concatenate(found)

    def _vary(self, search: Search, most: int) -> Floats:
        if not (count := min(self._variants_due, most)):
            return np.empty((0, len(self._leader)))
        self._variants_due -= count
        unit = np.tile(self._leader, (count, 1))
        chosen = search.rng.choice(self._discrete, (count, 1)) == np.arange(len(self._leader))
        steps = REACH * search.rng.standard_normal(unit.shape)
        unit = self._moves.shifted(unit, steps, chosen).clip(0, 1)
        values = search.space.values(unit)
        new = search.claim(values, count)
        self._variants.update(zip(keys(values[new]), unit[new], strict=True))
        return values[new]

    def select(self, search: Search, ids: Ids) -> None:
        """Designs that it did not breed are ignored."""
        for id, key in zip(ids, keys_of(search, ids), strict=True):
            if key in self._running:
                self._ended[id] = self._running.pop(key)
            elif key in self._variants:
                unit = self._variants.pop(key)
                standing = _standing(self._scorer(search.table, np.array([id])), 0)
                if standing < self._to_beat:
                    self._leader, self._to_beat, self._settled = unit, standing, 0
        # With many workers a generation grows, so that no result is more than two behind.
        if len(self._ended) >= max(self._size, len(self._running)):
            ended, self._ended = self._ended, {}
            scores = self._scorer(search.table, np.array([*ended]))
            order = best(scores, len(ended))
            with one_thread():
                self._learn(np.array([*ended.values()])[order], scores.take(order))

    def _learn(self, points: Floats, scores: Scores) -> None:
        """From a generation, best first. Points that a brush on the inputs refused rank last."""
        count, costs = len(points), np.where(scores.violation == 0, scores.costs[:, 0], np.nan)
        points, self._refused = np.vstack([points, *self._refused[:count]]), []
        self._gaussian.update(points)
        if (points[0] == self._guess).all():
            self._gaussian.mean = self._guess
        top, median = _standing(scores, 0), _standing(scores, count // 2)
        if not self._settled:  # these costs no longer hold
            self._recent.clear()
        else:
            self._leader[self._continuous], self._to_beat = folded(points[0]), top
            if len(self._continuous) <= MOST_FITTED:
                self._fit(points, np.append(costs, np.full(len(points) - count, np.nan)))
        self._variants_due = min(len(self._discrete), self._size)
        gained = top < self._best or median < self._best_median
        self._idle = 0 if gained else self._idle + 1
        self._best, self._best_median = min(top, self._best), min(median, self._best_median)
        self._settled += 1
        self.collapsed |= self._settled > SETTLED and (
            self._idle * self._size > self._patience
            or (top[0] == median[0] and median[1] - top[1] <= 1e-13 * abs(top[1]))
            or not NARROWEST < self._gaussian.deviations.max() < WIDEST
        )

    def _fit(self, points: Floats, costs: Floats) -> None:
        """Now and then, bend the Gaussian toward the shape of a bowl, and try the bowl's bottom."""
        recent, gaussian = self._recent, self._gaussian
        recent.extend(zip(points, costs, strict=True))
        self._unfitted += len(points)
        if len(recent) != recent.maxlen or self._unfitted < len(recent) // 8:
            return
        self._unfitted = 0
        points, costs = map(np.array, zip(*recent, strict=True))
        # Against a constraint, the Gaussian must keep the shape that it has learnt from that.
        if (feasible := ~np.isnan(costs)).mean() < 0.75:
            return
        # Folding spoils a quadratic, except at a bound, where it makes one from a slope.
        points = np.where(abs(gaussian.mean - 0.5) < 0.5 - MARGIN, folded(points), points)
        if bowl := fit_bowl(gaussian.whitened(points[feasible]), costs[feasible]):
            self._guess, self._guess_is_new = gaussian.points(bowl.bottom), True
            logs = -0.35 * np.log(bowl.curvatures)  # -0.5 would trust the fit entirely
            factors = np.exp(np.clip(logs - logs.mean(), -1, 1))
            lengths = np.linalg.norm(gaussian.points(bowl.axes.T) - gaussian.mean, axis=1)
            gaussian.stretch(
                bowl.axes, factors.clip(max=LONGEST / lengths.clip(NARROWEST, LONGEST))
            )


def continuous(space: Space) -> Ids:
    return np.flatnonzero([not axis.codes and axis.size > FEWEST_VALUES for axis in space.axes])


def folded(points: Floats) -> Floats:
    """Mirror points into the unit cube. A parabola rounds each fold, so that it has no kink."""
    width = 1 + 2 * MARGIN
    x = width - abs((points + MARGIN) % (2 * width) - width)
    gap = np.minimum(x, width - x)
    gap = np.where(gap < 2 * MARGIN, gap**2 / (4 * MARGIN), gap - MARGIN)
    return np.where(x < width / 2, gap, 1 - gap).clip(EDGE, 1 - EDGE)


def unfolded(unit: Floats) -> Floats:
    gap = np.minimum(unit, 1 - unit)
    gap = np.where(gap < MARGIN, np.sqrt(4 * MARGIN * gap) - MARGIN, gap)
    return np.where(unit < 0.5, gap, 1 - gap)


def _standing(scores: Scores, row: int) -> Standing:
    return float(scores.violation[row]), float(scores.costs[row, 0])
