"""Making children from parents, in the unit cube."""

import numpy as np
from numpy.random import Generator

from ..engine.jit import kernel
from ..engine.space import Space
from ..engine.variable import Floats, Ids

MEMORY = 4
LEADERS = 0.2
"""The best share of a population, toward which the others move."""
MUTANTS = 0.1
"""The share of children that differ from the parent by a mutation, which restores lost variety."""
COUPLED = 0.08
"""The share that move nearly all inputs at once, whatever was learnt, as a narrow valley needs."""
SEPARATE = 0.05
"""The share that move few inputs, whatever was learnt, as independent inputs reward."""
REBOUND = 0.1
"""A step out of the cube ends at this share of the parent's distance from the bound. None pile up
there, yet an optimum on a bound, where designs often have theirs, is soon reached."""
REACH = 0.05
"""The median length of a mutation."""


class Shade:
    """Differential evolution, current-to-pbest/1/bin, that learns its settings as SHADE does.

    child = parent + F (leader - parent + one - other), on each input with probability CR. A child
    draws F and CR near those of recent winners. Winners count by the length of their step, not by
    their gain, which has a unit and has no meaning with several objectives.
    """

    def __init__(self, space: Space, rng: Generator) -> None:
        self._rng, self._free = rng, space.free
        self._reach = np.array([max(REACH, 1 / axis.size) for axis in space.axes])
        self._memory = np.full((MEMORY, 2), 0.5)
        self._lessons = 0

    def children(self, parents: Floats) -> Floats:
        """One for each parent. The parents are sorted, best first."""
        children, self._trials = _children(
            self._rng, parents, self._memory, self._free, self._reach
        )
        return children

    def mutate(self, children: Floats, rows: Ids) -> None:
        """Change one input of each of these children, in place."""
        self._trials[rows] = 0
        _mutate_rows(self._rng, children, rows, self._free, self._reach)

    def learn(self, winners: Ids) -> None:
        """These children beat their parents."""
        f, cr, weight = self._trials[winners].T
        if total := weight.sum():
            # The Lehmer mean leans to large F, against the pull of small and safe steps.
            lesson = weight @ f**2 / (weight @ f), weight @ cr / total
            self._memory[self._lessons % MEMORY] = lesson
            self._lessons += 1


@kernel
def _children(
    rng: Generator, parents: Floats, memory: Floats, free: Ids, reach: Floats
) -> tuple[Floats, Floats]:
    """The children, and for each its F, its CR and its weight as a lesson."""
    count = len(parents)
    children, trials = parents.copy(), np.zeros((count, 3))
    for row in range(count):
        lot = rng.random()
        if lot < MUTANTS:
            _mutate(rng, children[row], free, reach)
            continue
        slot = _below(rng, MEMORY)
        f = min(max(memory[slot, 0] + 0.1 * _cauchy(rng), 0.3), 1.0)
        cr = min(max(memory[slot, 1] + 0.25 * (rng.random() - rng.random()), 0.0), 1.0)
        if lot < MUTANTS + COUPLED:
            f, cr = 0.5 + 0.4 * rng.random(), 0.95
        elif lot < MUTANTS + COUPLED + SEPARATE:
            cr = 0.1
        leader, one = _below(rng, max(2, int(LEADERS * count))), _below(rng, count)
        other = (one + 1 + _below(rng, count - 1)) % count
        always, squares = free[_below(rng, len(free))], 0.0
        for k in free:
            if k == always or rng.random() < cr:
                x = parents[row, k]
                y = x + f * (parents[leader, k] - x + parents[one, k] - parents[other, k])
                y = REBOUND * x if y < 0 else 1 - REBOUND * (1 - x) if y > 1 else y
                children[row, k] = y
                squares += (y - x) ** 2
        trials[row, 0], trials[row, 1], trials[row, 2] = f, cr, squares**0.25
    return children, trials


@kernel
def _mutate_rows(rng: Generator, unit: Floats, rows: Ids, free: Ids, reach: Floats) -> None:
    for row in rows:
        _mutate(rng, unit[row], free, reach)


@kernel
def _mutate(rng: Generator, design: Floats, free: Ids, reach: Floats) -> None:
    """One input takes a step, mostly short but now and then long, mirrored at the bounds."""
    k = free[_below(rng, len(free))]
    design[k] = 1 - abs((design[k] + reach[k] * _cauchy(rng)) % 2 - 1)


# numba takes seconds to compile the generator's own integers and Cauchy draws.
@kernel(inline="always")
def _below(rng: Generator, count: int) -> int:
    return int(rng.random() * count)


@kernel(inline="always")
def _cauchy(rng: Generator) -> float:
    return np.tan(np.pi * (rng.random() - 0.5))
