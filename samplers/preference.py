"""Evolving the one design that is most preferred."""

from dataclasses import dataclass

from ..engine.preference import scorer
from ..engine.sampler import Search
from .pareto import Pareto
from .ranking import Objectives


@dataclass
class Preference(Pareto):
    """Evolves designs toward the best weighted sum of the preferred variables."""

    name = "preference"
    follows = ("brushes", "preferences")

    def aim(self, search: Search) -> object:
        return search.steering.preferences

    def objectives(self, search: Search) -> Objectives:
        if len(search.steering.preferences) == 1:
            # The same order as the score's, whose offset would round away a tiny variable.
            return super().objectives(search)
        score = scorer(search.table, search.steering.preferences)
        return lambda table, ids: -score(table, ids)[:, None]
