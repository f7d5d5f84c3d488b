"""What the samplers that use differential evolution share: a form that never waits."""

from dataclasses import dataclass

import numpy as np

from ..engine.sampler import Search
from ..engine.settings import setting
from ..engine.variable import Floats, Ids
from .evolution import Evolution, Start
from .population import FEWEST, Breeder, keys, keys_of
from .shade import Differential, SteadyState


@dataclass
class DifferentialEvolution(Evolution):
    """Evolves by generations, or asynchronously.

    Asynchronously, it proposes random designs until half of a population has results. It then
    breeds from those, and the others join as they end.
    """

    shifted = True

    asynchronous: bool = setting(
        False, "Propose a design whenever a worker is free, and never wait for a whole generation"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        self._steady: SteadyState | None = None
        self._wanted: Floats | None = None
        self._awaited: set[bytes] = set()
        self._places = self._unfilled = 0
        self._generations = 0.0

    @property
    def is_asynchronous(self) -> bool:
        return self.asynchronous

    def populate(self, search: Search, ids: Ids) -> Breeder:
        return self.differential(search, ids)

    def differential(self, search: Search, ids: Ids) -> Differential:
        if not self.asynchronous:
            return Differential(search, self.scorer(search), ids)
        self._steady = SteadyState(search, self.scorer(search), ids, self._places)
        return self._steady

    def _found(self, search: Search, start: Start) -> Floats:
        if not self.asynchronous:
            return super()._found(search, start)
        self._initial_ids, self._wanted = start.founders, start.wanted
        self._population = self._steady = None
        running = search.pending[: len(search.pending) * start.takes_running]
        self._awaited = set(keys(running[~np.isnan(search.space.unit(running)).any(axis=1)]))
        self._places = self._size(search)
        self._unfilled = self._places - len(start.founders)
        return self._newcomers(search)

    def _newcomers(self, search: Search) -> Floats:
        """Claim designs for the first population, if it needs more before it can breed."""
        count = min(search.wanted, search.remaining)
        if self._population is None:
            if self._unfilled > 0 or len(self._initial_ids) < max(FEWEST, self._places // 2):
                wanted = None
                if self._wanted is not None and len(self._wanted):
                    wanted, self._wanted = self._wanted[:count], self._wanted[count:]
                values = search.fill(count, wanted)
                self._awaited.update(keys(values))
                self._unfilled, self.generation = self._unfilled - count, 0
                return values
            self._population = self.populate(search, self._initial_ids)
        return np.empty((0, len(search.inputs)))

    def _breed(self, search: Search) -> Floats:
        if not self.asynchronous:
            return super()._breed(search)
        values = self._newcomers(search)
        if self._population is None or self._population.collapsed:
            return values
        values = self._population.breed(search)
        self.generation = 1 + int(self._generations + 1e-9)
        self._generations += len(values) / self._places
        return values

    def tell(self, search: Search, ids: Ids) -> None:
        if not self.asynchronous:
            return super().tell(search, ids)
        ended = keys_of(search, ids)
        newcomers = ids[[key in self._awaited for key in ended]]
        self._awaited.difference_update(ended)
        if self._population is None:
            self._initial_ids = np.append(self._initial_ids, newcomers)
            return None
        if self._steady and len(newcomers):
            self._steady.admit(search, self.scorer(search), newcomers)
        return self._population.select(search, ids)
