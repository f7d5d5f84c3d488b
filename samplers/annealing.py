"""Simulated annealing with many chains, which each take one step in a generation."""

from dataclasses import dataclass

import numpy as np

from ..engine.analysis.pareto import nondominated
from ..engine.errors import TradespaceError
from ..engine.preference import costs
from ..engine.sampler import Search
from ..engine.settings import setting
from ..engine.variable import Floats, Ids, Mask
from .population import NARROWEST, Population
from .preference import WeightedSumSearch, weighted
from .ranking import LARGEST, Objectives, Scorer, Scores

RECALLED = 0.3
"""The share of chains that go on, each generation, from one of the best designs found."""
DOWNHILL = 0.2
"""The share of steps that should lead downhill. A chain's step grows or shrinks until they do."""
PENALTY = 10.0
"""For passing a target, with both objectives in extents of the front."""
ENDS = 0.05
"""About this share of a ladder's chains pushes each end of the front outward."""


@dataclass
class Annealing(WeightedSumSearch):
    """Anneals many chains toward the best weighted sum, or along the front with a ladder."""

    name = "annealing"
    usual_size = 100

    temperature: float = setting(
        0.5, "At the start, as a share of a typical uphill step; it falls to 0", low=0, high=100
    )
    ladder: str = setting(
        "", "A preferred variable on which each chain gets its own target, to trace the front"
    )

    def check(self, search: Search) -> None:
        super().check(search)
        preferred = search.steering.preferences
        if self.ladder and (self.ladder not in preferred or len(preferred) < 2):
            raise TradespaceError(
                f"A ladder on '{self.ladder}' needs a preference on it and on another column, "
                f"but the preferred are: {', '.join(preferred)}. "
                "Change the preferences or the ladder."
            )

    def objectives(self, search: Search) -> Objectives:
        if not self.ladder:
            return super().objectives(search)
        others = dict(search.steering.preferences)
        rung = {self.ladder: others.pop(self.ladder)}
        rest = weighted(search.table, others)
        return lambda table, ids: np.hstack([costs(table, rung, ids), rest(table, ids)])

    def populate(self, search: Search, ids: Ids) -> Population:
        kind = Ladder if self.ladder else Chains
        return kind(search, self.scorer(search), ids, self.temperature)


class Chains(Population):
    """The members are the best designs found. The chains wander apart from them."""

    def __init__(self, search: Search, scorer: Scorer, ids: Ids, temperature: float) -> None:
        super().__init__(search, scorer, ids)
        self._here, self._here_scores = self._unit.copy(), self._scores.take(np.arange(len(ids)))
        self._temperature, self._lifetime = temperature, max(1, search.remaining / len(ids))
        # For a step on a few inputs, and for one along the line between two members.
        self._lengths = np.tile([0.2, 0.5], (len(ids), 1))

    def _restart_points(self) -> Ids:
        """The member to which each chain would be recalled: half of them to the best 6%."""
        size = len(self._unit)
        return (size * self._rng.random(size) ** 4).astype(np.intp)

    def _energy(self, costs: Floats, chains: Ids) -> Floats:
        return costs[:, 0]

    def _propose(self) -> Floats:
        moves, rng, here, size = self._moves, self._rng, self._here, len(self._unit)
        recalled = rng.random(size) < RECALLED
        restart_points = self._restart_points()[recalled]
        here[recalled] = self._unit[restart_points]
        self._here_scores.put(recalled, self._scores.take(restart_points))
        self._kinds = rng.integers(2, size=size)
        lengths = self._lengths[np.arange(size), self._kinds][:, None]
        chosen = moves.some(size, min(0.5, 2 / len(moves.free)))
        across = moves.shifted(here, lengths * rng.standard_cauchy(here.shape) / 2, chosen)
        along = here + lengths * (rng.permutation(self._unit) - rng.permutation(self._unit))
        return moves.inside(np.where(self._kinds[:, None], along, across), here)

    def _survivors(self, pool: Scores) -> tuple[Ids, bool]:
        born, new = self._born, self._newborn(pool)
        old = self._here_scores.take(born)
        cold = max(0.0, 1 - self._age / self._lifetime) ** 2
        accepted, downhill = metropolis(
            self._levels(old), self._levels(new), self._temperature * cold, self._rng
        )
        self._here[born[accepted]] = self._children[born[accepted]]
        self._here_scores.put(born[accepted], new.take(np.flatnonzero(accepted)))
        self._lengths[born, self._kinds[born]] *= np.exp(downhill - DOWNHILL)
        self._lengths.clip([NARROWEST, 0.2], [0.5, 1], out=self._lengths)
        return super()._survivors(pool)

    def _levels(self, scores: Scores) -> tuple[Ids, Floats]:
        """Each design's class (feasible, infeasible or failed) and its energy within the class."""
        classes = (scores.violation > 0).astype(np.intp) + (scores.violation == np.inf)
        energies = self._energy(scores.costs, self._born), scores.violation, scores.costs[:, 0]
        return classes, np.choose(classes, energies)


class Ladder(Chains):
    """Each chain lessens the second objective while it keeps the first below its own target."""

    def _restart_points(self) -> Ids:
        """Also spaces the targets evenly along the front found so far, gaps included."""
        size, scores = len(self._unit), self._scores
        self._targets, self._extents = np.zeros(size), np.ones(2)
        rows = np.flatnonzero((scores.violation == 0) & (abs(scores.costs) < LARGEST).all(axis=1))
        if not len(rows):
            return super()._restart_points()
        front = rows[nondominated(scores.costs[rows])]
        front = front[scores.costs[front, 0].argsort(kind="stable")]
        points = scores.costs[front]
        for extents in abs(points[0]), np.ptp(scores.costs[rows], axis=0), np.ptp(points, axis=0):
            self._extents = np.where(extents > 0, extents, self._extents)
        path = abs(points - points[0]) @ (0.5 / self._extents)
        shares = np.linspace(-ENDS, 1 + ENDS, size)
        self._targets = np.interp(shares, path, points[:, 0])
        restart_points = front[np.maximum(points[:, 0].searchsorted(self._targets, "right") - 1, 0)]
        self._targets += self._extents[0] * ((shares > 1) * 1.0 - (shares < 0))
        return restart_points

    def _energy(self, costs: Floats, chains: Ids) -> Floats:
        with np.errstate(over="ignore", invalid="ignore"):
            excess = np.maximum(costs[:, 0] - self._targets[chains], 0) / self._extents[0]
            energy = costs[:, 1] / self._extents[1] + PENALTY * excess
        return np.fmax(np.fmin(energy, LARGEST), -LARGEST)


def metropolis(
    old: tuple[Ids, Floats], new: tuple[Ids, Floats], temperature: float, rng: np.random.Generator
) -> tuple[Mask, Mask]:
    """Which steps between classes and energies are accepted, and which lead downhill.

    A step to a worse class never is. The temperature is in median uphill steps of the class.
    """
    classes, rise = old[0], new[1] - old[1]
    level, typical = new[0] == classes, np.zeros(len(rise))
    for each in np.unique(classes):
        if len(uphill := rise[level & (classes == each) & (rise > 0) & (rise < LARGEST / 2)]):
            typical[classes == each] = np.median(uphill)
    allowed = temperature * typical * rng.standard_exponential(len(rise))
    promoted = new[0] < classes
    return promoted | (level & (rise <= allowed)), promoted | (level & (rise < 0))
