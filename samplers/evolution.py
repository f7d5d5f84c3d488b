"""What the steered samplers share: starting a population, and starting it again."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ..engine.analysis.selection import NO_IDS
from ..engine.sampler import Sampler, Search
from ..engine.settings import setting
from ..engine.variable import Floats, Ids
from .population import FEWEST, Breeder
from .ranking import Objectives, Scorer, best, constraints
from .shifted import MANY


class Start(NamedTuple):
    """How a population begins. New designs fill the places that the founders leave."""

    founders: Ids = NO_IDS
    """Designs of the study."""
    wanted: Floats | None = None
    """The new designs to prefer to random ones."""
    takes_running: bool = False
    """Whether designs that are still being evaluated may join it."""


@dataclass
class Evolution(Sampler):
    """Evolves a population on the objectives that a subclass reads from the steering."""

    usual_size: ClassVar[int] = 0
    """The population where the budget allows, or 0 for one that suits differential evolution."""
    shifted: ClassVar[bool] = False
    """Whether a front of many objectives is thinned by shift-based density."""

    population: int | None = setting(
        None,
        "Designs in a generation: more search wider, fewer converge sooner",
        low=FEWEST,
        high=2000,
    )

    def __post_init__(self) -> None:
        self._last_aim: object = None
        self._population: Breeder | None = None
        self._initial_ids = NO_IDS
        self._budget = self._bred = 0

    @abstractmethod
    def aim(self, search: Search) -> object:
        """The part of the steering, besides brushes, whose change calls for a new population."""

    @abstractmethod
    def objectives(self, search: Search) -> Objectives: ...

    @abstractmethod
    def populate(self, search: Search, ids: Ids) -> Breeder:
        """These designs, under the sampler's method of search."""

    def start(self, search: Search, size: int) -> Start:
        return self.best_of(search, search.known(), size)

    def best_of(self, search: Search, ids: Ids, size: int) -> Start:
        """A population of the best of these designs, made up with random ones.

        A quarter were never evolved: the best alone may be one clump, left by an earlier run,
        whose differences are too small to take it anywhere else.
        """
        scores = self.scorer(search)(search.table, ids)
        usable = scores.informative
        chosen = best(scores, size - size // 4, self.shifted)
        chosen = chosen[usable[chosen]]
        usable[chosen] = False
        others = np.flatnonzero(usable & (search.table["generation"][ids] == 0))
        others = others[best(scores.take(others), size - len(chosen), self.shifted)]
        return Start(ids[np.concatenate([chosen, others])], takes_running=True)

    def restart(self, search: Search, size: int) -> Start:
        """As `start`, after a stall. The old best would only draw it back to where it ended."""
        return Start()

    def ask(self, search: Search) -> Floats:
        self._budget = self._budget or search.remaining
        course = (self.aim(search), search.space.axes, constraints(search), search.steering.derived)
        if course != self._last_aim:
            self._last_aim = course
            if len(newcomers := self._found(search, self.start(search, self._size(search)))):
                return newcomers
        if len(children := self._breed(search)):
            return children
        self.stalls += self._population is not None
        if len(newcomers := self._found(search, self.restart(search, self._size(search)))):
            return newcomers
        if len(children := self._breed(search)):
            return children
        return self._found(search, Start())

    def _found(self, search: Search, start: Start) -> Floats:
        """Begin a population: now, or once its newcomers have been evaluated."""
        self._initial_ids, self._population, self.generation = start.founders, None, 0
        count = min(self._size(search) - len(start.founders), search.remaining)
        newcomers = search.fill(count, start.wanted)
        if len(start.founders) and not len(newcomers):
            self._population = self.populate(search, start.founders)
        return newcomers

    def _breed(self, search: Search) -> Floats:
        if self._population is None or self._population.collapsed:
            return np.empty((0, len(search.inputs)))
        children = self._population.breed(search)
        self._bred += len(children) > 0
        self.generation = self._bred
        return children

    def tell(self, search: Search, ids: Ids) -> None:
        if self._population is None:
            members = np.concatenate([self._initial_ids, ids])
            self._population = self.populate(search, members)
        else:
            self._population.select(search, ids)

    def scorer(self, search: Search) -> Scorer:
        return Scorer(search, self.objectives)

    def _size(self, search: Search) -> int:
        if self.population:
            return self.population
        if self.usual_size:
            return min(self.usual_size, max(self._budget // 100, 20), max(self._budget // 10, 10))
        # A front keeps its members apart; a single objective needs numbers to do so.
        count = self.objectives(search)(search.table, NO_IDS).shape[1]
        usual = 40 if count > 1 else min(max(10 * len(search.space.free), 20), 100)
        if count >= MANY:
            usual = min(max(self._budget // 200, usual), 100)
        return min(usual, max(self._budget // 10, 10))  # a short run still gets ten generations
