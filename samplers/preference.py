"""Evolving the one design that is most preferred."""

from dataclasses import dataclass

from ..engine.preference import Preferences, costs, scorer
from ..engine.sampler import Search
from ..engine.table import Table
from .differential import DifferentialEvolution
from .pareto import FrontSearch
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


def weighted(table: Table, preferences: Preferences) -> Objectives:
    """The preference score as one cost, on this table's yardstick."""
    if len(preferences) == 1:
        # The same order as the score's, whose offset would round away a tiny variable.
        return lambda table, ids: costs(table, preferences, ids)
    score = scorer(table, preferences)
    return lambda table, ids: -score(table, ids)[:, None]
