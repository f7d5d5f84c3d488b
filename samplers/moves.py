"""Moves in the unit cube that respect its bounds, its integers and its categories."""

import numpy as np

from ..engine.sampling.space import Space
from ..engine.variable import Floats, Ids, Mask
from .operators import EDGE, REACH, REBOUND, mutated


class Moves:
    """Arrays have one row per design and one column per input."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._rng, self.free = rng, space.free
        self.unordered = np.array([bool(axis.codes) for axis in space.axes])
        self._cells = np.array([bool(axis.gap) / axis.size for axis in space.axes])

    def some(self, count: int, chance: float | Floats) -> Mask:
        """Free inputs, each with this chance, and at least one for each design."""
        chosen = np.zeros((count, len(self._cells)), bool)
        chosen[:, self.free] = self._rng.random((count, len(self.free))) < chance
        none = np.flatnonzero(~chosen.any(axis=1))
        chosen[none, self._rng.choice(self.free, len(none))] = True
        return chosen

    def shifted(self, unit: Floats, steps: Floats, chosen: Mask) -> Floats:
        """Step on the chosen inputs: an integer by a cell at least, a category to any level."""
        moved = unit + np.copysign(np.maximum(abs(steps), self._cells), steps)
        moved[:, self.unordered] = self._rng.random((len(unit), self.unordered.sum()))
        return np.where(chosen, moved, unit)

    def with_discrete_mutations(self, unit: Floats) -> Floats:
        """Now and then change an integer or a category, on which a population soon agrees."""
        if not self._cells.any():
            return unit
        chosen = self._rng.random(unit.shape) < (self._cells > 0) * 0.2 / len(self.free)
        return self.shifted(unit, REACH * self._rng.standard_normal(unit.shape), chosen)

    def inside(self, unit: Floats, origins: Floats) -> Floats:
        """End each step that left the cube just inside it."""
        margin = EDGE * (1 + self._rng.random(unit.shape))
        unit = np.where(unit < EDGE, REBOUND * origins + margin, unit)
        return np.where(unit > 1 - EDGE, 1 - REBOUND * (1 - origins) - margin, unit)

    def mutate(self, unit: Floats, rows: Ids) -> None:
        """Change one input of each of these designs, in place."""
        picks, steps = self._rng.random((2, len(rows)))
        k = self.free[(picks * len(self.free)).astype(np.intp)]
        unit[rows, k] = mutated(unit[rows, k], np.maximum(REACH, self._cells[k]), steps)
