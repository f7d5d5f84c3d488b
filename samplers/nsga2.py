"""NSGA-II: Deb, Pratap, Agarwal and Meyarivan's genetic algorithm for several objectives."""

from dataclasses import dataclass

import numpy as np

from ..engine.sampler import Search
from ..engine.settings import setting
from ..engine.variable import Floats, Ids, Mask
from .pareto import Pareto
from .population import Population
from .ranking import Judge, standing

CROSSED = 0.9
"""The share of couples whose children are not plain copies before mutation."""


@dataclass
class Nsga2(Pareto):
    """Evolves the Pareto front with the genetic algorithm NSGA-II."""

    name = "nsga2"
    usual_size = 100

    crossover_index: float = setting(
        15.0, "The higher, the closer children lie to their parents", low=0, high=1000
    )
    mutation_index: float = setting(20.0, "The higher, the shorter a mutation", low=0, high=1000)

    def populate(self, search: Search, ids: Ids) -> Population:
        return Genetic(search, self.judge(search), ids, self)


class Genetic(Population):
    """Parents and children compete as one pool, which is the default `_survivors`."""

    def __init__(self, search: Search, judge: Judge, ids: Ids, settings: Nsga2) -> None:
        super().__init__(search, judge, ids)
        self._crossover, self._mutation = settings.crossover_index, settings.mutation_index

    def _propose(self) -> Floats:
        moves, rng, size = self._moves, self._rng, len(self._unit)
        # Binary tournaments, in which each member takes part twice.
        places = rng.permuted(np.tile(np.arange(size), (2, 1)), axis=1).min(axis=0)
        winners = self._unit[standing(self._scores)[np.resize(places, size + size % 2)]]
        mothers, fathers = np.split(winners, 2)
        children = crossed(mothers, fathers, moves.unordered, self._crossover, rng)[:size]
        chosen = rng.random(children.shape) < min(0.5, 1 / len(moves.free))
        steps = polynomial_steps(children, self._mutation, rng)
        return moves.inside(moves.shifted(children, steps, chosen), children)


def crossed(
    mothers: Floats, fathers: Floats, unordered: Mask, index: float, rng: np.random.Generator
) -> Floats:
    """Two children of each couple by simulated binary crossover, truncated to the cube.

    A category has nothing between its levels, so the children only swap it.
    """
    low, high = np.minimum(mothers, fathers), np.maximum(mothers, fathers)
    share, takes_part, swaps = rng.random((3, *low.shape))
    gap = high - low
    room = np.stack([low, 1 - high])
    reach = share * (2 - (gap / np.maximum(gap + 2 * room, 1e-300)) ** (index + 1))
    spread = np.where(reach <= 1, reach, 1 / (2 - reach)) ** (1 / (index + 1))
    beyond = np.where(unordered, 0, (spread - 1) * gap / 2)
    children = np.stack([low - beyond[0], high + beyond[1]])
    children = np.where(swaps < 0.5, children, children[::-1])
    active = (takes_part < 0.5) & (rng.random((len(low), 1)) < CROSSED)
    return np.concatenate([*np.where(active, children, [mothers, fathers])]).clip(0, 1)


def polynomial_steps(unit: Floats, index: float, rng: np.random.Generator) -> Floats:
    """Steps of polynomial mutation, as likely up as down, that stay in the cube."""
    share = rng.uniform(-1, 1, unit.shape)
    behind = np.where(share < 0, 1 - unit, unit) ** (index + 1)
    return np.sign(share) * (1 - (1 - abs(share) * (1 - behind)) ** (1 / (index + 1)))
