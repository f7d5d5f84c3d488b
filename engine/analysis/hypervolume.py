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

Singles = NDArray[np.float32]

MARGIN = 0.1
"""Beyond the worst values, as a share of the front's width, so that its ends count too."""
STEEPEST_TRADE = 100
MOST_COMPARED = 2000
FEWEST_RAYS, MOST_RAYS = 256, 8192
WORK = 1 << 28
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
        depths.append(depth[inside].clip(max=1).astype(np.float32))
    depth = np.ascontiguousarray(np.concatenate(depths))
    rays = np.clip(WORK // max(depth.size, 1), FEWEST_RAYS, MOST_RAYS)
    ends = np.searchsorted(np.concatenate(rows), counts)
    return _swept(depth, _inverse_rays(len(preferences), 1 << int(np.log2(rays))), ends)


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


@lru_cache(16)
def _inverse_rays(objectives: int, count: int) -> Singles:
    """One over each coordinate of the rays' ends, which are on the faces where one of them is 1."""
    each, free = -(-count // objectives), objectives - 1
    root = 2.0
    for _ in range(50):  # the golden ratio's kin, whose powers are steps that fill a cube evenly
        root = (1 + root) ** (1 / max(free, 2))
    steps = np.append(1 / each, root ** -np.arange(1.0, free))[:free]
    face = np.maximum((np.arange(each)[:, None] + 0.5) * steps % 1, 1e-9)
    ends = np.vstack([np.insert(face, k, 1, axis=1) for k in range(objectives)])
    return np.ascontiguousarray(1 / ends.T, np.float32)


@kernel(fastmath={"nnan", "nsz", "reassoc"})
def _swept(depths: Singles, inverse_rays: Singles, ends: Ids) -> Floats:
    """The hypervolume of the first `ends` rows. Depths are 0 at the reference, 1 at the ideal."""
    objectives, rays = inverse_rays.shape
    reach, own = np.zeros(rays, np.float32), np.empty(rays, np.float32)
    result, powers, start, total = np.empty(len(ends)), np.empty(rays), 0, 0.0
    for k in range(len(ends)):
        for row in range(start, ends[k]):
            own[:] = 1
            for cost in range(objectives):
                depth, inverse = depths[row, cost], inverse_rays[cost]
                for ray in range(rays):
                    own[ray] = min(own[ray], depth * inverse[ray])
            for ray in range(rays):
                reach[ray] = max(reach[ray], own[ray])
        if ends[k] > start:
            powers[:], total, start = 1, 0.0, ends[k]
            for _ in range(objectives):
                for ray in range(rays):
                    powers[ray] *= reach[ray]
            for ray in range(rays):
                total += powers[ray]
        result[k] = total / rays
    return result
