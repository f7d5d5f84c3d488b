"""Thinning a front of many objectives, by Li, Yang and Liu's shift-based density estimation.

With many objectives nearly every design is on the front, and the least crowded are those that lie
furthest behind it. So a neighbour's distance counts only the objectives in which it is worse: a
design is then crowded if another comes close to dominating it.
"""

import numpy as np

from ..engine.jit import kernel
from ..engine.variable import Floats, Mask

MANY = 4
"""From this number of objectives, the crowding distance no longer leads toward the front."""


def uncrowded_when_shifted(front: Floats, count: int) -> Mask:
    """Drop the most crowded design, one at a time, until `count` are left."""
    if not count:
        return np.zeros(len(front), bool)
    widths = np.ptp(front, axis=0)
    scaled = (front - front.min(axis=0)) / np.where(widths, widths, 1)
    return _thinned(np.ascontiguousarray(scaled), count)


@kernel
def _thinned(costs: Floats, count: int) -> Mask:
    rows, objectives = costs.shape
    gaps = np.empty((rows, rows))
    for row in range(rows):
        gaps[row, row] = np.inf
        for other in range(row):
            ahead = behind = 0.0
            for k in range(objectives):
                gap = costs[other, k] - costs[row, k]
                ahead += max(gap, 0.0) ** 2
                behind += min(gap, 0.0) ** 2
            gaps[row, other], gaps[other, row] = ahead, behind
    kept, nearest, room = np.ones(rows, np.bool_), np.empty(rows, np.intp), np.empty(rows)
    for row in range(rows):
        nearest[row] = gaps[row].argmin()
        room[row] = gaps[row, nearest[row]]
    for _ in range(rows - count):
        crowded = room.argmin()
        kept[crowded], room[crowded], gaps[:, crowded] = False, np.inf, np.inf
        for row in range(rows):
            if kept[row] and nearest[row] == crowded:
                nearest[row] = gaps[row].argmin()
                room[row] = gaps[row, nearest[row]]
    return kept
