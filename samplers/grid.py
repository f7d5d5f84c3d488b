"""Regular grids, and the pace at which designs that need no feedback are proposed."""

import math
from collections.abc import Iterator

import numpy as np

from ..engine.sampler import LARGEST_BATCH, Search
from ..engine.sampling.space import Space
from ..engine.variable import Floats

FIRST_BATCH = 1024


def batch_sizes() -> Iterator[int]:
    """Small at first, so that a change is soon followed; then large, for speed. Never timed."""
    size = FIRST_BATCH
    while True:
        yield size
        size = min(2 * size, LARGEST_BATCH)


class Grid:
    """The finest grid over a space, bounds included, that has at most `budget` designs."""

    def __init__(self, space: Space, budget: int) -> None:
        self.space = space
        self.shape = [1] * len(space.axes)
        # Inputs with few values go first, and leave what they cannot use to the others.
        order = sorted(space.free, key=lambda k: space.axes[k].size)
        for done, k in enumerate(order):
            self.shape[k] = min(space.axes[k].size, _root(budget, len(order) - done))
            budget //= self.shape[k]
        self._ticks = [axis.ticks(n) for axis, n in zip(space.axes, self.shape, strict=True)]
        self._next = 0

    def __len__(self) -> int:
        return math.prod(self.shape)

    def take(self, search: Search, count: int) -> Floats:
        """Claim some more of the grid's designs; none once all have been evaluated."""
        while True:
            numbers = np.arange(self._next, min(self._next + count, len(self)))
            self._next += len(numbers)
            values = np.empty((len(numbers), len(self.shape)))
            for k in reversed(range(len(self.shape))):
                numbers, tick = np.divmod(numbers, self.shape[k])
                values[:, k] = self._ticks[k][tick]
            new = search.claim(values)
            if len(new) or self._next == len(self):
                return values[new]


def _root(number: int, degree: int) -> int:
    """The root, rounded down without the error of floating point."""
    root = round(number ** (1 / degree))
    return root - (root**degree > number)
