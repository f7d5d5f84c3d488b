"""Evolving from designs that the user picked."""

from collections.abc import Set
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..engine.errors import TradespaceError
from ..engine.sampler import Search
from ..engine.settings import setting
from ..engine.study.idset import in_order
from ..engine.variable import Floats
from .evolution import Start
from .pareto import Pareto
from .ranking import best
from .suggestion import suggest

MARGIN = 0.25
"""A narrowed box reaches past the guides by this share of their extent."""
LONE_MARGIN = 0.05
"""Where the guides have no extent, it reaches past them by this share of the full box."""


@dataclass
class Guided(Pareto):
    """Evolves the Pareto front from the guides and a share of random designs."""

    name = "guided"
    follows = ("brushes", "preferences", "guides")

    random_share: float = setting(
        0.5, "The share of the population that is random, not guides", low=0, high=1
    )
    box: Literal["full", "narrowed"] = setting(
        "full", "Draw the random designs from all the bounds and brushes, or around the guides"
    )

    suggest: bool = setting(False, "Choose guides by itself: at each stall, and if none are given")

    def __post_init__(self) -> None:
        super().__post_init__()
        self._guides: Set[int] = frozenset()
        self._first_id: int | None = None

    def check(self, search: Search) -> None:
        super().check(search)
        if not self._given(search) and not self.suggest:
            raise TradespaceError(
                "The guided sampler needs guides. Mark some designs, or give them as guides."
            )

    def aim(self, search: Search) -> object:
        return super().aim(search), self._given(search)

    def start(self, search: Search, size: int) -> Start:
        given, table = self._given(search), search.table
        if given == self._guides and self._first_id is not None:
            # Only the goal changed, so keep what the guides led to.
            inside = search.known()
            ours = (inside >= self._first_id) | np.isin(inside, list(given | self.own_guides))
            return self.best_of(search, inside[ours], size)
        self._guides, self._first_id, self.own_guides = given, len(table), frozenset()
        return self._from_guides(search, given, size) if given else self.restart(search, size)

    def restart(self, search: Search, size: int) -> Start:
        if self.suggest:
            ids = search.known()
            violation = self.scorer(search)(search.table, ids).violation
            least = ids[(violation == violation.min(initial=np.inf)) & (violation < np.inf)]
            found = suggest(
                search.table, least, search.steering.preferences, search.terms, search.rng
            )
            self.own_guides = frozenset(found)
            if found:
                return self._from_guides(search, self.own_guides, size)
        return super().restart(search, size)

    def _from_guides(self, search: Search, ids: Set[int], size: int) -> Start:
        table, space, guides = search.table, search.space, in_order(ids)
        places = max(1, size - round(self.random_share * size))
        guides = guides[best(self.scorer(search)(table, guides), places, self.shifted)]
        unit = space.unit(table.matrix(space.names, guides))
        # A guide outside the box enters as a new design, with the offending inputs drawn afresh.
        # So does an outdated one, whose results must not steer.
        outside = np.isnan(unit).any(axis=1) | np.isin(guides, table.stale)
        unit = np.where(np.isnan(unit), search.rng.random(unit.shape), unit)
        # Too few guides are repeated to fill their places.
        founders = np.resize(guides, places)[~np.resize(outside, places)]
        count = size - len(founders)
        wanted = np.concatenate([space.values(unit[outside]), self._draw(search, unit, count)])
        return Start(founders, wanted)

    def _given(self, search: Search) -> Set[int]:
        """Guides only seed a population, so a run goes on when they are taken away."""
        return search.steering.guides or self._guides

    def _draw(self, search: Search, guides: Floats, count: int) -> Floats:
        if self.box == "full":
            return search.space.draw(search.rng, count)
        low, high = guides.min(axis=0), guides.max(axis=0)
        margin = np.where(high > low, MARGIN * (high - low), LONE_MARGIN)
        low, high = np.maximum(low - margin, 0), np.minimum(high + margin, 1)
        return search.space.values(search.rng.uniform(low, high, (count, len(low))))
