"""Evolving the one design that is most preferred."""

from dataclasses import dataclass

from ..engine.preference import Preferences, costs, scorer
from ..engine.sampler import Search
from ..engine.table import Table
from ..engine.variable import Ids
from .differential import DifferentialEvolution
from .evolution import Start
from .hybrid import INPUTS, Hybrid
from .local import continuous
from .pareto import FrontSearch
from .population import Breeder
from .ranking import Objectives


@dataclass
class WeightedSumSearch(FrontSearch):
    """Has the preference score as its one objective."""

    def aim(self, search: Search) -> object:
        return search.steering.preferences

    def objectives(self, search: Search) -> Objectives:
        return weighted(search.table, search.steering.preferences)


@dataclass
class Preference(DifferentialEvolution, WeightedSumSearch):
    """Evolves designs toward the best weighted sum of the preferred variables."""

    name = "preference"

    def start(self, search: Search, size: int) -> Start:
        self._hybrid = Hybrid(self.scorer, size, self.asynchronous)
        return super().start(search, size)

    def populate(self, search: Search, ids: Ids) -> Breeder:
        population = self.differential(search, ids)
        # A local search needs generations of its own size.
        if self.population or len(continuous(search.space)) not in INPUTS:
            return population
        return self._hybrid.around(population)


def weighted(table: Table, preferences: Preferences) -> Objectives:
    """The preference score as one cost, on this table's yardstick."""
    if len(preferences) == 1:
        # The same order as the score's, whose offset would round away a tiny variable.
        return lambda table, ids: costs(table, preferences, ids)
    score = scorer(table, preferences)
    return lambda table, ids: -score(table, ids)[:, None]
