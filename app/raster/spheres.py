"""3D glyphs without OpenGL: lit solids, through a z-buffer."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...engine.jit import kernel
from ...engine.variable import Ids
from .mesh import AMBIENT, LIGHT, Depths, Layer, empty
from .pixels import Colors, Image, darker, over
from .scale import OUTSIDE, Positions

Singles = NDArray[np.float32]

LONG, THIN = 1.8, 0.55
"""A needle's half length and half width, in radii of the sphere whose area it has."""
SMALLEST_LIT = 2.0
GLOSS, SHARPNESS = 0.35, 24
CROWD = 20_000


class Solids(NamedTuple):
    """Spheres and needles, in the pixels of an image: down from its top, and outward from it."""

    across: Singles
    down: Singles
    depth: Depths
    colors: Colors
    radii: Singles
    tilts: Singles
    """A needle's angle on the screen, anticlockwise from lying flat. NaN makes a sphere."""

    @classmethod
    def of(cls, *given: ArrayLike) -> "Solids":
        """From its fields, of which all but the first may be one value for all."""
        shape = np.shape(given[0])
        fields = [np.empty(shape, np.uint32 if name == "colors" else "f") for name in cls._fields]
        for field, values in zip(fields, given, strict=True):
            field[:] = values
        return cls(*fields)

    @property
    def are_dots(self) -> bool:
        """Whether they are too small to be lit."""
        return bool(self.radii.max(initial=0) < SMALLEST_LIT and np.isnan(self.tilts).all())

    def at(self, across: float, down: float, reach: float) -> int | None:
        """The foremost that covers a point, or else the nearest within `reach` of it."""
        gaps = np.hypot(self.across - across, self.down - down)
        near = np.flatnonzero(gaps <= np.maximum(LONG * self.radii, reach))
        needle, tilts = ~np.isnan(self.tilts[near]), np.nan_to_num(self.tilts[near])
        offsets = (across - self.across[near] + 1j * (self.down[near] - down)) / np.exp(1j * tilts)
        shrunk = np.where(needle, offsets.real / LONG + 1j * offsets.imag / THIN, offsets)
        if len(covering := near[abs(shrunk) <= self.radii[near]]):
            return int(covering[self.depth[covering].argmax()])
        near = near[gaps[near] <= reach]
        order = np.lexsort((-self.depth[near], gaps[near].round()))
        return int(near[order[0]]) if len(near) else None


@kernel
def foremost(width: int, height: int, x: Positions, y: Positions, depth: Positions) -> Ids:
    """The points in view. Of a crowd, just the nearest in each pixel: that bounds later work."""
    if len(x) <= CROWD:
        return np.flatnonzero((x != OUTSIDE) & (y != OUTSIDE))
    front = np.zeros(height * width, np.int64)
    for k in range(len(x)):
        if x[k] != OUTSIDE and y[k] != OUTSIDE:
            at = np.uintp((height - 1 - (y[k] * height >> 16)) * width + (x[k] * width >> 16))
            front[at] = max(front[at], (np.int64(depth[k]) + 1) << 32 | k)
    count = 0
    for entry in front:
        front[count] = entry & 0xFFFFFFFF
        count += int(entry > 0)
    return front[:count].copy()


def spheres(width: int, height: int, solids: Solids) -> Layer:
    """Lit spheres and needles, the nearer hiding the farther."""
    layer = empty(width, height)
    if not solids.are_dots:
        _light(*layer, solids, np.argsort(solids.depth, kind="stable"))
    elif len(solids.depth):
        _dot(*layer, solids)
        _emboss(*layer, max(float(np.ptp(solids.depth)), 1.0))
    return layer


@kernel
def _light(image: Image, depth: Depths, solids: Solids, far_to_near: Ids) -> None:
    """In order, so that soft edges blend with what is really behind them."""
    height, width = image.shape
    for k in far_to_near:
        across, down = solids.across[k], solids.down[k]
        radius, tilt = np.float64(solids.radii[k]), np.float64(solids.tilts[k])
        long, thin, cos, sin = radius, radius, 1.0, 0.0
        if not np.isnan(tilt):
            long, thin, cos, sin = LONG * radius, THIN * radius, math.cos(tilt), math.sin(tilt)
        wide, tall = math.hypot(long * cos, thin * sin), math.hypot(long * sin, thin * cos)
        for row in range(max(0, int(down - tall)), min(height, int(down + tall) + 1)):
            for column in range(max(0, int(across - wide)), min(width, int(across + wide) + 1)):
                dx, dy = column + 0.5 - across, down - row - 0.5
                # On the unit sphere, of which the solid is a stretched copy.
                u, v = (dx * cos + dy * sin) / long, (dy * cos - dx * sin) / thin
                out = math.sqrt(u * u + v * v) + 1e-6
                inside = (1 - out) * out / math.sqrt((u / long) ** 2 + (v / thin) ** 2 + 1e-15)
                if inside <= -0.5:
                    continue
                facing = (u * cos - v * sin) * LIGHT[0] + (u * sin + v * cos) * LIGHT[1]
                facing = min(max(facing + math.sqrt(max(0.0, 1 - out * out)) * LIGHT[2], 0.0), 1.0)
                lit = darker(solids.colors[k], AMBIENT + (1 - AMBIENT) * facing)
                lit = over(lit, 0xFFFFFFFF, GLOSS * facing**SHARPNESS)
                image[row, column] = over(image[row, column], lit, min(1.0, inside + 0.5))
                if inside > 0 or depth[row, column] == -np.inf:
                    depth[row, column] = solids.depth[k]


@kernel
def _dot(image: Image, depth: Depths, solids: Solids) -> None:
    """In any order: there can be one for each pixel, which is too many to sort."""
    height, width = image.shape
    for k in range(len(solids.depth)):
        across, down, outward = solids.across[k], solids.down[k], solids.depth[k]
        color, radius = solids.colors[k], solids.radii[k]
        for row in range(max(0, int(down - radius)), min(height, int(down + radius) + 1)):
            for column in range(max(0, int(across - radius)), min(width, int(across + radius) + 1)):
                at = np.uintp(row), np.uintp(column)
                pixel, hidden = int(image[at]), outward < depth[at]
                if hidden and pixel >> 24 >= 250:
                    continue
                gap = math.sqrt((column + 0.5 - across) ** 2 + (row + 0.5 - down) ** 2)
                cover = min(max(radius + 0.5 - gap, 0.0), 1.0)
                if hidden:  # it shows through the soft edge of the nearer one
                    image[at] = pixel + over(0, color, cover * (255 - (pixel >> 24)) / 256)
                else:
                    image[at] = over(pixel, color, cover)
                    depth[at] = outward if cover > 0.5 else depth[at]


@kernel
def _emboss(image: Image, depth: Depths, deepest: float) -> None:
    """Darken what lies behind its neighbours: points too small to light need a cue to depth."""
    height, width = image.shape
    for row in range(2, height):
        for column in range(2, width):
            here, pixel = depth[row, column], int(image[row, column])
            if here > -np.inf:
                rise = max(depth[row - 2, column], depth[row, column - 2], here) - here
                shadow = min(0.25, 3 * rise / deepest)
                image[row, column] = over(pixel & 0xFF000000, pixel, 1 - shadow)
