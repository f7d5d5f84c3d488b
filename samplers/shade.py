"""The populations of differential evolution: by generations, or one design at a time."""

from typing import NamedTuple

import numpy as np

from ..engine.sampler import Search
from ..engine.variable import Floats, Ids, Mask
from .operators import Shade
from .population import FIRST, Population, keys, keys_of
from .ranking import Scorer, Scores, best
from .shifted import MANY

REDRAWN = 0.1
"""With many objectives, the share of children that have one input drawn afresh. A population has
few members for each objective, and short steps seldom win back a side of the front that it lost."""


class Differential(Population):
    """Differential evolution, with one objective or several."""

    def __init__(self, search: Search, scorer: Scorer, ids: Ids) -> None:
        super().__init__(search, scorer, ids)
        self._shade = Shade(search.space, search.rng)
        self._parents = np.arange(len(ids))
        self._size = len(ids)

    def shrink(self, size: int) -> None:
        """Keep no more members than this, from the next selection."""
        self._size = min(self._size, size)

    def _propose(self) -> Floats:
        children, self._trials = self._shade.children(self._unit, self._parents)
        if self._scores.costs.shape[1] >= MANY:
            rows = np.flatnonzero(self._rng.random(len(children)) < REDRAWN)
            columns = self._rng.choice(self._moves.free, len(rows))
            children[rows, columns], self._trials[rows] = self._rng.random(len(rows)), 0
        return children

    def _mutate(self, rows: Ids) -> None:
        self._trials[rows] = 0  # changed afterwards, they teach nothing
        super()._mutate(rows)

    def _survivors(self, pool: Scores) -> tuple[Ids, bool]:
        rows, better = contest(pool, self._born, self._size)
        self._parents = np.arange(len(rows))
        self._shade.learn(self._trials[self._born[better]])
        return rows, bool(better.any())


class Child(NamedTuple):
    unit: Floats
    trial: Floats
    line: int
    """Its parent's line of descent."""


class SteadyState(Differential):
    """Breeds whenever it is asked, and takes in each result as it comes.

    A parent may be replaced while its child is evaluated. The child then meets the successor, so
    each member has the number of its line of descent.
    """

    def __init__(self, search: Search, scorer: Scorer, ids: Ids, size: int) -> None:
        super().__init__(search, scorer, ids)
        self._size, self._ids = size, ids[best(scorer(search.table, ids), len(ids))]
        self._lines = self._ids.copy()
        self._turns = np.zeros(len(ids), np.intp)
        """When each member's line last had a child."""
        self._running: dict[bytes, Child] = {}
        self._lessons: list[Floats] = []
        self._clock = self._results = 0
        self._former_best = self._scores.take(FIRST)

    def breed(self, search: Search) -> Floats:
        """Claim `search.wanted` children, of the members that have waited longest."""
        found, lacking = [self._unit[:0]], min(search.wanted, search.remaining)
        barren = 0 if len(search.space.free) else self._size
        while lacking and barren < self._size:
            self._parents = self._turns.argsort(kind="stable")[np.arange(lacking) % len(self._ids)]
            self._turns[self._parents] = self._clock = self._clock + 1
            found.append(values := super().breed(search))
            for key, row in zip(keys(values), self._born, strict=True):
                line = self._lines[self._parents[row]]
                self._running[key] = Child(self._children[row], self._trials[row], line)
            barren += lacking - len(values)
            lacking -= len(values)
        return np.concatenate(found)

    def admit(self, search: Search, scorer: Scorer, ids: Ids) -> None:
        """Take in late members of the first population, and the yardstick that they improve."""
        self._scorer = scorer
        unit = search.space.unit(search.table.matrix(search.space.names, ids))
        pool = scorer(search.table, np.append(self._ids, ids))
        self._keep(pool, best(pool, self._size, shifted=True), unit, ids, ids, np.zeros_like(ids))
        self._former_best = self._scores.take(FIRST)

    def select(self, search: Search, ids: Ids) -> None:
        """Designs that it did not breed are ignored."""
        scores = self._scorer(search.table, ids)
        for row, key in enumerate(keys_of(search, ids)):
            if child := self._running.pop(key, None):
                self._meet(child, int(ids[row]), scores.take(FIRST + row))

    def _meet(self, child: Child, id: int, score: Scores) -> None:
        pool, parent = self._scores.joined(score), np.flatnonzero(self._lines == child.line)[:1]
        line, turn = id, self._clock
        if len(parent):
            rows, better = contest(pool, parent, self._size)
            self._lessons += [child.trial] * int(better[0])
            line, turn = id if parent[0] in rows else child.line, self._turns[parent[0]]
        else:
            rows = best(pool, self._size, shifted=True)
        self._keep(pool, rows, child.unit[None], id, line, turn)
        self._results += 1
        if not self._results % self._size:
            self._shade.learn(np.reshape(self._lessons, (-1, 3)))
            self._end_generation(bool(self._lessons), self._former_best)
            self._lessons, self._former_best = [], self._scores.take(FIRST)

    def _keep(
        self,
        pool: Scores,
        rows: Ids,
        unit: Floats,
        ids: Ids | int,
        lines: Ids | int,
        turns: Ids | int,
    ) -> None:
        """Keep these rows of the members followed by the new designs."""
        self._scores, self._unit = pool.take(rows), np.concatenate([self._unit, unit])[rows]
        self._ids = np.append(self._ids, ids)[rows]
        self._lines = np.append(self._lines, lines)[rows]
        self._turns = np.append(self._turns, turns)[rows]


def contest(pool: Scores, parents: Ids, size: int) -> tuple[Ids, Mask]:
    """The rows that stay, best first, and which children beat their parents.

    The pool ends with a child of each parent. A child replaces a parent that it matches or beats,
    and is dropped if it is beaten. Where each is better in some way both stay, and the worst of all
    make room, as in GDE3. With one objective that never happens.
    """
    alive = np.ones(len(pool.costs), bool)
    children = np.arange(len(alive) - len(parents), len(alive))
    old, new = pool.take(parents), pool.take(children)
    wins, loses = new.covers(old), old.covers(new)
    alive[parents], alive[children] = ~wins, wins | ~loses
    rows = alive.nonzero()[0]
    return rows[best(pool.take(rows), size, shifted=True)], wins & ~loses
