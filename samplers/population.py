"""A population: what every search method shares."""

from abc import ABC, abstractmethod
from typing import Protocol

import numpy as np

from ..engine.sampler import Search
from ..engine.variable import Floats, Ids
from .moves import Moves
from .ranking import Scorer, Scores, best

FEWEST = 4
STALL_GENERATIONS = 25
"""Generations in which no child earns a place."""
BEST_STALL_GENERATIONS = 100
"""Generations in which the best design of a single objective stays the best."""
NARROWEST = 1e-10
"""Of the box."""
RETRIES = 3
FIRST = np.arange(1)


class Breeder(Protocol):
    """What a sampler needs of a population."""

    @property
    def collapsed(self) -> bool: ...

    def breed(self, search: Search) -> Floats: ...

    def select(self, search: Search, ids: Ids) -> None: ...


class Population(ABC):
    """Designs inside the box, kept best first. A subclass says how they breed and who survives."""

    def __init__(self, search: Search, scorer: Scorer, ids: Ids) -> None:
        self._scorer, self._rng, self._moves = scorer, search.rng, Moves(search.space, search.rng)
        scores = scorer(search.table, ids)
        order = best(scores, len(ids))
        self._unit = search.space.unit(search.table.matrix(search.space.names, ids[order]))
        self._scores = scores.take(order)
        self._age = self._idle = self._best_unchanged = 0

    @abstractmethod
    def _propose(self) -> Floats:
        """As many children as there are members, in the unit cube."""

    def _survivors(self, pool: Scores) -> tuple[Ids, bool]:
        """Who stays, best first, of the members and then the children; and whether that is a gain.

        The children are the rows `_born` of `_children`.
        """
        rows = best(pool, len(self._unit))
        return rows, int(rows.max()) >= len(self._unit)

    def _mutate(self, rows: Ids) -> None:
        self._moves.mutate(self._children, rows)

    @property
    def members(self) -> Floats:
        """In the unit cube, best first."""
        return self._unit

    @property
    def collapsed(self) -> bool:
        """Whether it has stopped improving or shrunk to a point. It may well start as one."""
        unit, due = self._unit, self._age % STALL_GENERATIONS == STALL_GENERATIONS - 1
        if (
            len(unit) < FEWEST
            or self._idle >= STALL_GENERATIONS
            or self._best_unchanged >= BEST_STALL_GENERATIONS
        ):
            return True
        return due and abs(unit - unit[0]).max() < NARROWEST

    def breed(self, search: Search) -> Floats:
        """Claim a child for each member. One that was evaluated before mutates until it is new."""
        if not len(search.space.free):
            return self._unit[:0]
        self._children: Floats = self._propose()
        children = self._children
        values = search.space.values(children)
        self._born = search.claim(values)
        for _ in range(RETRIES):
            if not (room := min(len(children), search.remaining) - len(self._born)):
                break
            repeats = np.delete(np.arange(len(children)), self._born)
            self._mutate(repeats)
            values[repeats] = search.space.values(children[repeats])
            self._born = np.append(self._born, repeats[search.claim(values[repeats], room)])
        return values[self._born]

    def select(self, search: Search, ids: Ids) -> None:
        pool = self._scores.joined(self._scorer(search.table, ids))
        rows, gained = self._survivors(pool)
        former_best = self._scores.take(FIRST)
        self._unit = np.concatenate([self._unit, self._children[self._born]])[rows]
        self._scores = pool.take(rows)
        self._end_generation(gained, former_best)

    def _end_generation(self, gained: bool, former_best: Scores) -> None:
        self._age += 1
        self._idle = 0 if gained else self._idle + 1
        unbeaten = (
            former_best.costs.shape[1] == 1 and former_best.covers(self._scores.take(FIRST))[0]
        )
        self._best_unchanged = self._best_unchanged + 1 if unbeaten else 0

    def _newborn(self, pool: Scores) -> Scores:
        return pool.take(np.arange(len(self._unit), len(pool.costs)))


def keys(values: Floats) -> list[bytes]:
    """By which designs are recognised when their results arrive in any order."""
    return [row.tobytes() for row in values + 0.0]  # which turns -0.0 into 0.0


def keys_of(search: Search, ids: Ids) -> list[bytes]:
    return keys(search.table.matrix(search.space.names, ids))
