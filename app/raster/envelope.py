"""The least value at each place of a plot, as a smooth field that can be contoured.

The least design of each tile stands for it, where it really lies. Those are triangulated, and
triangles much longer than the usual ones are left out: they span places without designs.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.jit import kernel
from ...engine.variable import Floats, Ids
from .scale import STEPS, Layout, Positions

NODES = 257
EDGE = 0.4
LONGEST = 2.0
"""A triangle is kept up to this many times the usual length."""


class Field(NamedTuple):
    """On NODES by NODES places from 0 to 1, indexed by y and then x."""

    values: Floats
    cover: Floats
    """Above EDGE where there are designs. The values reach a little farther."""


def tiles_for(designs: int) -> int:
    """Tiles along a side. With more designs they grow finer, and each also holds more."""
    return int(min(max(5.5 * designs**0.25, 16), 110))


@kernel
def least_rows(
    x: Positions, y: Positions, values: Floats, x_layout: Layout, y_layout: Layout, tiles: int
) -> tuple[Ids, int]:
    """The row of the least finite value in each tile, slots aside, and that of all rows or -1."""
    x_low, x_high = int(x_layout.start * STEPS), int(x_layout.end * STEPS)
    y_low, y_high = int(y_layout.start * STEPS), int(y_layout.end * STEPS)
    rows, least = np.full(tiles * tiles, -1, np.intp), np.full(tiles * tiles, np.inf)
    best, lowest = -1, np.inf
    for k in range(len(x)):
        if -np.inf < values[k] < lowest:
            best, lowest = k, values[k]
        if x_low <= x[k] <= x_high and y_low <= y[k] <= y_high:
            tile = (x[k] * tiles >> 16) * tiles + (y[k] * tiles >> 16)
            if -np.inf < values[k] < least[tile]:
                rows[tile], least[tile] = k, values[k]
    return rows[rows >= 0], best


def field(x: Positions, y: Positions, values: Floats, tiles: int) -> Field | None:
    """Through one design a tile. None if they span no area."""
    from scipy.ndimage import gaussian_filter
    from scipy.spatial import Delaunay, QhullError

    points = np.column_stack([x, y]).astype(float) * ((NODES - 1) / STEPS)
    try:
        triangles = Delaunay(points).simplices
    except (QhullError, ValueError):
        return None
    corners = points[triangles]
    lengths = np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2).max(axis=1)
    usual = np.quantile(lengths, 0.75)
    rough = _interpolated(points, values, triangles[lengths <= LONGEST * usual])
    known, blur = np.isfinite(rough), max(1.2, 0.3 * NODES / tiles)
    weight = gaussian_filter(known.astype(float), blur, mode="constant")
    with np.errstate(invalid="ignore"):
        smooth = gaussian_filter(np.where(known, rough, 0), blur, mode="constant") / weight
    cover = gaussian_filter(weight, 1.5 * blur, mode="constant")
    return Field(smooth, cover) if cover.max() > EDGE else None


@kernel
def _interpolated(points: Floats, values: Floats, triangles: NDArray[np.int32]) -> Floats:
    """Linear in each triangle, and NaN outside them. SciPy's takes many times as long."""
    result = np.full((NODES, NODES), np.nan)
    for a, b, c in triangles:
        (xa, ya), (xb, yb), (xc, yc) = points[a], points[b], points[c]
        area = (xb - xa) * (yc - ya) - (xc - xa) * (yb - ya)
        for y in range(math.ceil(min(ya, yb, yc)), int(max(ya, yb, yc)) + 1):
            for x in range(math.ceil(min(xa, xb, xc)), int(max(xa, xb, xc)) + 1):
                u = ((x - xa) * (yc - ya) - (xc - xa) * (y - ya)) / area
                v = ((xb - xa) * (y - ya) - (x - xa) * (yb - ya)) / area
                if u > -1e-9 and v > -1e-9 and u + v < 1 + 1e-9:
                    result[y, x] = values[a] * (1 - u - v) + values[b] * u + values[c] * v
    return result
