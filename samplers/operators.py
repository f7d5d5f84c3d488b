"""Making children from parents, in the unit cube."""

import numpy as np
from numba.extending import register_jitable

from ..engine.jit import kernel
from ..engine.sampling.space import Space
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
REBOUND = 0.05
"""A step out of the cube ends at this share of the parent's distance from the bound. So none is
clipped to it, yet an optimum on a bound, where designs often have theirs, is soon approached."""
EDGE = 1e-12
"""Nor do steps come closer than about this, where rounding would make all members alike."""
REACH = 0.05
"""The median length of a mutation."""


class Shade:
    """Differential evolution, current-to-pbest/1/bin, that learns its settings as SHADE does.

    child = parent + F (leader - parent + one - other), on each input with probability CR. A child
    draws F and CR near those of recent winners. Winners count by the length of their step, not by
    their gain, which has a unit and has no meaning with several objectives.
    """

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._rng, self._free = rng, space.free
        self._reach = np.array([max(REACH, 1 / axis.size) for axis in space.axes])
        self._memory = np.full((MEMORY, 2), 0.5)
        self._updates = 0

    def children(self, members: Floats, parents: Ids) -> tuple[Floats, Floats]:
        """A child of each of these rows, and its trial: its F, its CR and its weight as a lesson.

        The members are sorted, best first.
        """
        # Drawn here because numba takes seconds longer to compile a kernel with a generator.
        dice = self._rng.random((len(parents), 9))
        coins = self._rng.random((len(parents), members.shape[1]))
        return _children(members, parents, dice, coins, self._memory, self._free, self._reach)

    def learn(self, trials: Floats) -> None:
        """The children of these trials beat their parents."""
        f, cr, weight = trials.T
        if total := weight.sum():
            # The Lehmer mean leans to large F, against the pull of small and safe steps.
            update = weight @ f**2 / (weight @ f), weight @ cr / total
            self._memory[self._updates % MEMORY] = update
            self._updates += 1


@kernel
def _children(
    members: Floats,
    parents: Ids,
    dice: Floats,
    coins: Floats,
    memory: Floats,
    free: Ids,
    reach: Floats,
) -> tuple[Floats, Floats]:
    """`dice` and `coins` are uniform from 0 to 1: for each child's choices, and for each input."""
    count = len(members)
    children, trials = members[parents], np.zeros((len(parents), 3))
    for row in range(len(parents)):
        lot, for_input, for_step, for_slot, up, down, for_leader, for_one, for_other = dice[row]
        always = free[int(for_input * len(free))]
        if lot < MUTANTS:
            children[row, always] = mutated(children[row, always], reach[always], for_step)
            continue
        slot = int(for_slot * MEMORY)
        f = min(max(memory[slot, 0] + 0.1 * np.tan(np.pi * (for_step - 0.5)), 0.3), 1.0)
        cr = min(max(memory[slot, 1] + 0.25 * (up - down), 0.0), 1.0)
        if lot < MUTANTS + COUPLED:
            f, cr = 0.5 + 0.4 * for_step, 0.95
        elif lot < MUTANTS + COUPLED + SEPARATE:
            cr = 0.1
        leader, one = int(for_leader * max(2.0, LEADERS * count)), int(for_one * count)
        other = (one + 1 + int(for_other * (count - 1))) % count
        squares = 0.0
        for k in free:
            if k == always or coins[row, k] < cr:
                x = children[row, k]
                y = x + f * (members[leader, k] - x + members[one, k] - members[other, k])
                if y < EDGE:
                    y = REBOUND * x + EDGE * (1 + coins[row, k])
                elif y > 1 - EDGE:
                    y = 1 - REBOUND * (1 - x) - EDGE * (1 + coins[row, k])
                children[row, k] = y
                squares += (y - x) ** 2
        trials[row, 0], trials[row, 1], trials[row, 2] = f, cr, squares**0.25
    return children, trials


@register_jitable
def mutated(x: Floats, reach: Floats, share: Floats) -> Floats:
    """A Cauchy step, mostly short but now and then long, mirrored at the bounds."""
    return 1 - abs((x + reach * np.tan(np.pi * (share - 0.5))) % 2 - 1)
