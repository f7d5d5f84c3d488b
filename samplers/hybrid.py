"""Differential evolution and a local search, in turns."""

from collections.abc import Callable

import numpy as np

from ..engine.sampler import Search
from ..engine.variable import Floats, Ids
from .local import LocalSearch
from .ranking import Scorer
from .shade import Differential

INPUTS = range(2, 101)
"""The numbers of continuous inputs for which a local search is worth its time."""
FIRST_TURN = 10
"""Generations before the first local search. A short run has no more."""
SHRINKING = 200
"""The population shrinks over as many evaluations as this many full generations have."""
SMALLEST = 12


class Hybrid:
    """The population explores, and now and then waits while a local search starts from its best.

    The population is not told what that finds, which would draw it to the first local optimum.
    To make up for the lost evaluations, it shrinks toward the end of the run, as in L-SHADE.
    """

    def __init__(self, scorer: Callable[[Search], Scorer], size: int, asynchronous: bool) -> None:
        self._scorer, self._size, self._asynchronous = scorer, size, asynchronous
        self._local: LocalSearch | None = None
        self._spent, self._due, self._wait = 0, FIRST_TURN * size, 3

    def around(self, population: Differential) -> "Hybrid":
        """Go on with this population. A restart does not bring the next local search forward."""
        self._population = population
        return self

    @property
    def collapsed(self) -> bool:
        return not self._local and self._population.collapsed

    def breed(self, search: Search) -> Floats:
        values = self._breed_locally(search)
        if not len(values):
            if self._spent > FIRST_TURN * self._size:
                left = search.remaining / min(
                    self._spent + search.remaining, SHRINKING * self._size
                )
                self._population.shrink(max(SMALLEST, int(self._size * (0.2 + 0.8 * left**1.5))))
            values = self._population.breed(search)
        self._spent += len(values)
        return values

    def _breed_locally(self, search: Search) -> Floats:
        if not self._local and self._spent >= self._due and search.remaining >= self._size:
            self._local = LocalSearch(search, self._scorer(search), self._population.members)
        if self._local:
            most = min(search.remaining, search.wanted if self._asynchronous else search.remaining)
            if not self._local.collapsed and len(values := self._local.breed(search, most)):
                return values
            # Ever longer waits keep the slower local search a small part of a long run.
            self._local, self._due, self._wait = None, self._wait * self._spent, 2 * self._wait
        return np.empty((0, len(search.inputs)))

    def select(self, search: Search, ids: Ids) -> None:
        if self._local:
            self._local.select(search, ids)
        if self._asynchronous or not self._local:
            self._population.select(search, ids)
