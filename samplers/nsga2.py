"""NSGA-II: Deb, Pratap, Agarwal and Meyarivan's genetic algorithm for several objectives."""

from dataclasses import dataclass

import numpy as np

from ..engine.errors import unknown
from ..engine.sampler import Search
from ..engine.settings import InputNames, setting
from ..engine.variable import Floats, Ids, Mask
from .evolution import Start
from .pareto import FrontSearch
from .population import Population
from .ranking import Scorer, Scores, ranked
from .spreading import elites, spread_ranked

CROSSED = 0.9
"""The share of couples whose children are not plain copies before mutation."""


@dataclass
class Nsga2(FrontSearch):
    """Evolves the Pareto front with the genetic algorithm NSGA-II."""

    name = "nsga2"
    usual_size = 100

    crossover_index: float = setting(
        15.0, "The higher, the closer children lie to their parents", low=0, high=1000
    )
    mutation_index: float = setting(20.0, "The higher, the shorter a mutation", low=0, high=1000)
    spread: InputNames | None = setting(
        None,
        "Inputs at each of whose values the best designs are sought. auto is the model's choice",
    )
    elitism: bool = setting(True, "In spreading, always keep the best designs at each value")

    def check(self, search: Search) -> None:
        super().check(search)
        self._spread(search)

    def start(self, search: Search, size: int) -> Start:
        """The best of a study may all have one value, so the best at each value come first."""
        founders = super().start(search, size).founders
        if (names := self._spread(search)) and len(founders):
            ids = search.known()
            scores = self.scorer(search)(search.table, ids)
            ids, costs = ids[scores.violation == 0], scores.costs[scores.violation == 0]
            first = ids[
                elites(costs[:, _outputs_first(search)], search.table.matrix(names, ids), size)
            ]
            founders = np.append(first, founders[~np.isin(founders, first)])[: len(founders)]
        return Start(founders)

    def populate(self, search: Search, ids: Ids) -> Population:
        if names := self._spread(search):
            return Spreading(search, self.scorer(search), ids, self, names)
        return Genetic(search, self.scorer(search), ids, self)

    def _size(self, search: Search) -> int:
        """Spreading wants a few designs at each value."""
        axes = dict(zip(search.space.names, search.space.axes, strict=True))
        values = max((axes[name].size for name in self._spread(search)), default=0)
        wanted = min(4 * values, self.usual_size, self._budget // 10)
        return self.population or max(super()._size(search), wanted)

    def _spread(self, search: Search) -> list[str]:
        known, given = search.space.names, self.spread
        if given is None:
            return list(search.spread)
        names = [given] if given in known else [*filter(None, map(str.strip, given.split(",")))]
        if names == ["none"] and "none" not in known:
            return []
        for name in names:
            if name not in known:
                raise unknown("input", name, known)
        return list(dict.fromkeys(names))


class Genetic(Population):
    """Parents and children compete as one pool, which is the default `_survivors`."""

    def __init__(self, search: Search, scorer: Scorer, ids: Ids, settings: Nsga2) -> None:
        super().__init__(search, scorer, ids)
        self._crossover, self._mutation = settings.crossover_index, settings.mutation_index

    def _propose(self) -> Floats:
        moves, rng, size = self._moves, self._rng, len(self._unit)
        # Binary tournaments, in which each member takes part twice.
        places = rng.permuted(np.tile(np.arange(size), (2, 1)), axis=1).min(axis=0)
        winners = self._unit[self._ranked()[np.resize(places, size + size % 2)]]
        mothers, fathers = np.split(winners, 2)
        children = crossed(mothers, fathers, moves.unordered, self._crossover, rng)[:size]
        chosen = rng.random(children.shape) < min(0.5, 1 / len(moves.free))
        steps = polynomial_steps(children, self._mutation, rng)
        return moves.inside(moves.shifted(children, steps, chosen), children)

    def _ranked(self) -> Ids:
        return ranked(self._scores)


class Spreading(Genetic):
    """Vavrina's parametric spreading: being alone in some inputs counts as one more objective."""

    def __init__(
        self, search: Search, scorer: Scorer, ids: Ids, settings: Nsga2, names: list[str]
    ) -> None:
        super().__init__(search, scorer, ids, settings)
        self._space, self._columns = search.space, [search.space.names.index(n) for n in names]
        self._order, self._elitism = _outputs_first(search), settings.elitism

    def _ranked(self) -> Ids:
        return self._rank(self._scores, self._unit)

    def _survivors(self, pool: Scores) -> tuple[Ids, bool]:
        size = len(self._unit)
        rows = self._rank(pool, np.concatenate([self._unit, self._children[self._born]]))[:size]
        return rows, int(rows.max()) >= size

    def _rank(self, scores: Scores, unit: Floats) -> Ids:
        order, space = ranked(scores), self._space
        rows = order[scores.violation[order] == 0]
        # Through the values, so that designs at one level are at one place.
        places = space.unit(space.values(unit[rows]))[:, self._columns]
        costs = scores.costs[rows][:, self._order]
        kept = elites(costs, places, len(self._unit) * self._elitism)
        return np.append(rows[spread_ranked(costs, places, kept)], order[len(rows) :])


def _outputs_first(search: Search) -> Ids:
    """The objectives' order for elitism: the best of a preferred input is no discovery."""
    is_input = [name in search.space.names for name in search.steering.preferences]
    return np.argsort(is_input, kind="stable")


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
