"""Evolving the whole trade-off between the preferred variables."""

from dataclasses import dataclass
from typing import ClassVar

from ..engine.errors import TradespaceError
from ..engine.preference import costs
from ..engine.sampler import Search
from .differential import DifferentialEvolution
from .evolution import Evolution
from .ranking import Objectives


@dataclass
class FrontSearch(Evolution):
    """Has each preferred variable as an objective."""

    follows: ClassVar[tuple[str, ...]] = ("brushes", "preferences")

    def check(self, search: Search) -> None:
        if not search.steering.preferences:
            raise TradespaceError(
                f"The {self.name} sampler needs a preference. "
                "Say which columns to minimise or maximise."
            )

    def aim(self, search: Search) -> object:
        return {name: weight > 0 for name, weight in search.steering.preferences.items()}

    def objectives(self, search: Search) -> Objectives:
        preferences = search.steering.preferences
        return lambda table, ids: costs(table, preferences, ids)


@dataclass
class Pareto(DifferentialEvolution, FrontSearch):
    """Evolves designs along the Pareto front of the preferred variables."""

    name = "pareto"
