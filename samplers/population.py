"""A population under differential evolution, with one objective or several."""

import numpy as np

from ..engine.sampler import Search
from ..engine.variable import Floats, Ids
from .operators import Shade
from .ranking import Judge, best

FEWEST = 4
PATIENCE = 25
"""Generations in which no child beats its parent."""
LONG_PATIENCE = 100
"""Generations in which the best design of a single objective stays the best."""
NARROWEST = 1e-10
"""Of the box."""
RETRIES = 3


class Population:
    """Designs inside the box, kept best first."""

    def __init__(self, search: Search, judge: Judge, ids: Ids) -> None:
        self._judge, self._shade = judge, Shade(search.space, search.rng)
        scores = judge(search.table, ids)
        order = best(scores, len(ids))
        self._unit = search.space.unit(search.table.matrix(search.space.names, ids[order]))
        self._scores = scores.take(order)
        self._age = self._idle = self._reign = 0

    @property
    def collapsed(self) -> bool:
        """Whether it has stopped improving or shrunk to a point. It may well start as one."""
        unit, due = self._unit, self._age % PATIENCE == PATIENCE - 1
        if len(unit) < FEWEST or self._idle >= PATIENCE or self._reign >= LONG_PATIENCE:
            return True
        return due and abs(unit - unit[0]).max() < NARROWEST

    def breed(self, search: Search) -> Floats:
        """Claim a child for each member. One that was evaluated before mutates until it is new."""
        self._children = children = self._shade.children(self._unit)
        values = search.space.values(children)
        self._parents = search.claim(values)
        for _ in range(RETRIES):
            if not (room := min(len(children), search.remaining) - len(self._parents)):
                break
            repeats = np.delete(np.arange(len(children)), self._parents)
            self._shade.mutate(children, repeats)
            values[repeats] = search.space.values(children[repeats])
            self._parents = np.append(self._parents, repeats[search.claim(values[repeats], room)])
        return values[self._parents]

    def select(self, search: Search, ids: Ids) -> None:
        """A child replaces a parent that it matches or beats, and is dropped if it is beaten.

        Where each is better in some way both stay, and the worst of all make room, as in GDE3.
        With one objective that never happens, and this is plain differential evolution.
        """
        size, parents = len(self._unit), self._parents
        old, new = self._scores.take(parents), self._judge(search.table, ids)
        wins, loses = new.covers(old), old.covers(new)
        winners = parents[wins & ~loses]
        self._shade.learn(winners)
        self._age += 1
        self._idle = 0 if len(winners) else self._idle + 1

        alive = np.ones(size + len(ids), bool)
        alive[parents], alive[size:] = ~wins, wins | ~loses
        rows, scores = alive.nonzero()[0], self._scores.joined(new)
        rows = rows[best(scores.take(rows), size)]
        self._unit = np.concatenate([self._unit, self._children[parents]])[rows]
        unbeaten = self._scores.take(np.arange(1)).covers(scores.take(rows[:1]))[0]
        self._reign = self._reign + 1 if unbeaten and scores.costs.shape[1] == 1 else 0
        self._scores = scores.take(rows)
