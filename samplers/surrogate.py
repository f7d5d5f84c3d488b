"""Bayesian optimisation, for models of which only tens or hundreds of designs can be afforded."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from ..engine.errors import TradespaceError
from ..engine.sampler import Sampler, Search
from ..engine.settings import setting
from ..engine.variable import Floats

if TYPE_CHECKING:
    from .proposer import Proposer


@dataclass
class Surrogate(Sampler):
    """Learns the model from every design so far, and evaluates the most promising one next."""

    name = "surrogate"
    follows = ("brushes", "preferences", "attractor")
    ask_seconds = 0.01

    aim: Literal["front", "preference", "attractor"] = setting(
        "front",
        "The whole Pareto front, the best weighted sum of the preferences, or the attractor",
    )

    def __post_init__(self) -> None:
        self._proposer: Proposer | None = None
        self._informed = 0

    @property
    def is_asynchronous(self) -> bool:
        return True

    def check(self, search: Search) -> None:
        if self.aim == "attractor" and not search.steering.attractor:
            raise TradespaceError(
                "The surrogate sampler has no attractor to aim at. "
                "Place one, at the values of any inputs or outputs that you want."
            )
        if self.aim != "attractor" and not search.steering.preferences:
            raise TradespaceError(
                "The surrogate sampler needs a preference. "
                "Say which columns to minimise or maximise."
            )

    def ask(self, search: Search) -> Floats:
        if self._proposer is None:
            from .proposer import Proposer  # SciPy's linear algebra would slow every launch

            self._proposer = Proposer(search, self.aim)
        values, is_informed = self._proposer(search, min(search.wanted, search.remaining))
        self._informed += is_informed
        self.generation = self._informed * is_informed
        return values
