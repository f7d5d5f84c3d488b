"""Evolving designs toward a point."""

from dataclasses import dataclass

from ..engine.errors import TradespaceError
from ..engine.preference import distance_to
from ..engine.sampler import Search
from .differential import DifferentialEvolution
from .ranking import Objectives


@dataclass
class Attractor(DifferentialEvolution):
    """Evolves designs toward the attractor, a point on any inputs or outputs."""

    name = "attractor"
    follows = ("brushes", "attractor")

    def check(self, search: Search) -> None:
        if not search.steering.attractor:
            raise TradespaceError(
                "The attractor sampler needs an attractor. "
                "Place one, at the values of any inputs or outputs that you want."
            )

    def aim(self, search: Search) -> object:
        return search.steering.attractor

    def objectives(self, search: Search) -> Objectives:
        distance = distance_to(search.table, search.steering.attractor)
        return lambda table, ids: distance(table, ids)[:, None]
