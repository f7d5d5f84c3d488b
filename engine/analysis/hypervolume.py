"""The hypervolume of the front as designs arrive: the share of a box that they dominate.

The box reaches from the best values of the present front to a little beyond its worst. Rays run
from its worst corner to points spread evenly over the opposite faces. If the designs dominate the
share t of a ray's length, then with m objectives the hypervolume is the mean of t^m. Each ray's t
is a running maximum over the designs, so one pass gives the whole curve, for any m.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from ..preference import Preferences, costs
from ..table import CHUNK, Table, thinned
from ..variable import Floats, Ids
from .pareto import nondominated

Logs = NDArray[np.int32]
"""Logarithms to base 2, in steps of 1 / UNIT: numba vectorises the least of integers only."""
UNIT = 1 << 24

MARGIN = 0.1
"""Beyond the worst values, as a share of the front's width, so that its ends count too."""
STEEPEST_TRADE = 100
MOST_COMPARED = 2000
FEWEST_RAYS, MOST_RAYS = 256, 8192
WORK = 1 << 27
"""Designs times objectives times rays, beyond which there are fewer rays."""


class Box(NamedTuple):
    """In costs, where less is better."""

    ideal: Floats
    reference: Floats


def hypervolumes(
    table: Table, preferences: Preferences, ids: Ids, counts: Ids, front: Ids | None = None
) -> Floats:
    """The hypervolume of those of the designs `ids` that are among the first `counts` rows.

    Both are in order. Failed designs do not count. `front` is that of `ids`, if it is known.
    """
    ids = table.succeeded(ids)
    best = None if front is None else costs(table, preferences, table.succeeded(front))
    if front is None or best is None or len(best) < len(front) or not np.isfinite(best).all():
        best = _finite(costs(table, preferences, ids))
        best = best[nondominated(best)]
    if not len(best):
        return np.zeros(len(counts))
    box = front_box(best, _finite(costs(table, preferences, thinned(ids))))
    rows, depths = [], []
    for part in np.array_split(ids, len(ids) // CHUNK + 1):
        with np.errstate(over="ignore"):
            depth = (box.reference - costs(table, preferences, part)) / (box.reference - box.ideal)
        inside = ((depth > 0) & (depth < np.inf)).all(axis=1)
        rows.append(part[inside])
        depths.append(_logs(depth[inside].clip(max=1)))
    logs = np.concatenate(depths)
    rays = np.clip(WORK // max(logs.size, 1), FEWEST_RAYS, MOST_RAYS)
    ends = np.searchsorted(np.concatenate(rows), counts)
    return _swept(logs, _rays(len(preferences), 1 << int(np.log2(rays))), ends)


def front_box(front: Floats, others: Floats) -> Box:
    """The box around a front. Only where that has no width do other designs give it one.

    A box around all designs would be so large that any front seemed to fill it. So would one
    around a design that is on the front by a hair in one cost, and far off in another.
    """
    ideal = front.min(axis=0)
    usual = _gaps(thinned(front), ideal, 0.5)
    sample = np.vstack([thinned(front, MOST_COMPARED), front[front.argmax(axis=0)]])
    scaled = (sample - ideal) / usual
    # Dominance with bounded trade-offs: each cost takes on a little of all the others.
    kept = sample[nondominated(scaled + scaled.sum(axis=1, keepdims=True) / STEEPEST_TRADE)]
    width = kept.max(axis=0, initial=-np.inf) - ideal
    width = np.where(width > 0, width, _gaps(others, ideal, 0.25))
    return Box(ideal, np.maximum(ideal + (1 + MARGIN) * width, np.nextafter(ideal, np.inf)))


def _gaps(values: Floats, ideal: Floats, share: float) -> Floats:
    """A quantile of how far each cost lies above the ideal, where it does."""
    above = (gaps[gaps > 0] for gaps in (values - ideal).T)
    return np.array([np.quantile(g, share, method="lower") if len(g) else 1.0 for g in above])


def _finite(values: Floats) -> Floats:
    return values[np.isfinite(values).all(axis=1)]


def _logs(values: Floats) -> Logs:
    return (UNIT * np.log2(values.clip(min=2.0**-60))).astype(np.int32, order="C")


@lru_cache(16)
def _rays(objectives: int, count: int) -> Logs:
    """A column for each ray's end, on one of the faces of the unit cube where a coordinate is 1."""
    each, free = -(-count // objectives), objectives - 1
    root = 2.0
    for _ in range(50):  # the golden ratio's kin, whose powers are steps that fill a cube evenly
        root = (1 + root) ** (1 / max(free, 2))
    steps = np.append(1 / each, root ** -np.arange(1.0, free))[:free]
    face = (np.arange(each)[:, None] + 0.5) * steps % 1
    ends = np.vstack([np.insert(face, k, 1, axis=1) for k in range(objectives)])
    return _logs(ends.T)


@kernel
def _swept(depths: Logs, rays: Logs, ends: Ids) -> Floats:
    """The hypervolume of the first `ends` rows. Depths are 0 at the reference, 1 at the ideal."""
    objectives, count = rays.shape
    reach, own = np.full(count, -64 * UNIT, np.int32), np.empty(count, np.int32)
    counted, powers = np.full(count, -64 * UNIT, np.int32), np.zeros(count)
    result, total = np.empty(len(ends)), 0.0
    for k in range(len(ends)):
        for row in range(ends[k - 1] if k else 0, ends[k]):
            for ray in range(count):
                own[ray] = 0
            for cost in range(objectives):
                depth, along = depths[row, cost], rays[cost]
                for ray in range(count):
                    own[ray] = min(own[ray], np.int32(depth - along[ray]))
            for ray in range(count):
                reach[ray] = max(reach[ray], own[ray])
        for ray in range(count):
            if reach[ray] > counted[ray]:
                power = 2.0 ** (objectives * (reach[ray] / UNIT))
                total += power - powers[ray]
                counted[ray], powers[ray] = reach[ray], power
        result[k] = total / count
    return result
