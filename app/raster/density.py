"""How crowded it is around each design."""

import math

import numpy as np

from ...engine.jit import kernel
from ...engine.variable import Floats
from .scale import OUTSIDE, Positions

SIDE = 512
"""Distances are taken between the tiles of a square this many tiles wide."""


def reach_for(designs: int) -> float:
    """A share of the axes' lengths that holds enough designs for a smooth picture."""
    return 0.1 if designs < 1000 else 0.05 if designs < 10_000 else 0.02


@kernel
def neighbours(x: Positions, y: Positions, reach: float) -> Floats:
    """How many designs lie within `reach` of each, itself included. NaN for those outside."""
    counts = np.zeros((SIDE, SIDE), np.int32)
    for k in range(len(x)):
        counts[x[k] * SIDE >> 16, y[k] * SIDE >> 16] += x[k] != OUTSIDE and y[k] != OUTSIDE
    before = np.zeros((SIDE, SIDE + 1), np.int32)
    for i in range(SIDE):
        before[i, 1:] = np.cumsum(counts[i])
    radius = reach * SIDE
    chords = [int(math.sqrt(radius**2 - step**2)) for step in range(int(radius) + 1)]
    for cell in np.flatnonzero(counts):
        i, j = divmod(int(cell), SIDE)
        counts[i, j] = 0
        for near in range(max(0, i - int(radius)), min(SIDE, i + int(radius) + 1)):
            half = chords[abs(near - i)]
            counts[i, j] += before[near, min(SIDE, j + half + 1)] - before[near, max(0, j - half)]
    result = np.empty(len(x))
    for k in range(len(x)):
        inside = x[k] != OUTSIDE and y[k] != OUTSIDE
        result[k] = counts[x[k] * SIDE >> 16, y[k] * SIDE >> 16] if inside else np.nan
    return result
