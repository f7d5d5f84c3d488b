"""Particle swarm optimisation."""

from dataclasses import dataclass

import numpy as np

from ..engine.sampler import Search
from ..engine.settings import setting
from ..engine.variable import Floats, Ids
from .population import Population
from .preference import WeightedSumSearch
from .ranking import Scorer, Scores, best

FASTEST = 0.2
"""The longest step on any input, as a share of the box."""


@dataclass
class Swarm(WeightedSumSearch):
    """Flies a swarm of particles toward the best weighted sum of the preferred variables."""

    name = "swarm"
    usual_size = 100

    inertia: float = setting(0.7, "The share of its velocity that a particle keeps", low=0, high=1)
    pull: float = setting(
        1.5, "How hard its own best design and the swarm's draw a particle", low=0, high=4
    )

    def populate(self, search: Search, ids: Ids) -> Population:
        return Particles(search, self.scorer(search), ids, self)


class Particles(Population):
    """The members are the best designs that each particle has visited."""

    def __init__(self, search: Search, scorer: Scorer, ids: Ids, settings: Swarm) -> None:
        super().__init__(search, scorer, ids)
        self._settings, self._positions = settings, self._unit
        self._velocities = (self._rng.permutation(self._unit) - self._unit) / 2

    def _propose(self) -> Floats:
        settings, rng, here = self._settings, self._rng, self._positions
        own, social = settings.pull * rng.random((2, *here.shape))
        steps = settings.inertia * self._velocities
        steps += own * (self._unit - here) + social * (self._unit[0] - here)
        steps.clip(-FASTEST, FASTEST, out=steps)
        return self._moves.inside(self._moves.with_discrete_mutations(here + steps), here)

    def _survivors(self, pool: Scores) -> tuple[Ids, bool]:
        size, born = len(self._unit), self._born
        old, new = pool.take(born), self._newborn(pool)
        wins, rows = new.covers(old), np.arange(size)
        rows[born[wins]] = size + np.flatnonzero(wins)
        order = best(pool.take(rows), size)
        self._velocities = (self._children - self._positions)[order]
        self._positions = self._children[order]
        return rows[order], not old.covers(new).all()
