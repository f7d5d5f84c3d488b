"""Lit triangles, through a z-buffer.

Points are in pixels: across and down from the image's top left corner, and outward from the screen.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.jit import kernel
from ...engine.variable import Floats
from .pixels import PAIR, Colors, Image, blank, darker, over

Depths = NDArray[np.float32]

LIGHT = (-0.35, 0.5, 0.79)
"""Toward the lamp: right, up and out of the screen."""
AMBIENT = 0.55


class Layer(NamedTuple):
    """An image, and how far outward each of its pixels lies: -inf where there is nothing."""

    image: Image
    depth: Depths


def empty(width: int, height: int) -> Layer:
    return Layer(blank(width, height), np.full((height, width), -np.inf, np.float32))


def mesh(
    width: int, height: int, vertices: Floats, triangles: NDArray[np.integer], colors: Colors
) -> Image:
    """Opaque triangles, lit on both sides: rows of three indices into the rows of `vertices`.

    There is a colour for each triangle, or one for all. Any that is not finite is left out.
    """
    points, faces = np.ascontiguousarray(vertices, float), np.ascontiguousarray(triangles, np.intp)
    samples = empty(2 * width, 2 * height)
    _opaque(samples, points, faces, colors)
    return _halved(samples.image)


def translucent(among: Layer, corners: Floats, colors: Colors, opacities: Floats) -> Image:
    """Translucent triangles, of three points each, to lay over a layer whose nearer parts show."""
    height, width = among.image.shape
    order = np.argsort(corners[:, :, 2].sum(axis=1), kind="stable")
    samples = blank(2 * width, 2 * height)
    _translucent(samples, among, corners[order], colors[order], opacities[order])
    return _halved(samples)


def ribbons(lines: Floats, width: float) -> Floats:
    """The corners of two triangles for each line of two points, `width` pixels wide."""
    start, end = lines[:, 0], lines[:, 1]
    side = np.cross(end - start, [0, 0, 1])
    side *= width / 2 / np.maximum(np.linalg.norm(side, axis=1, keepdims=True), 1e-9)
    corners = start - side, start + side, end + side, start - side, end + side, end - side
    return np.stack(corners, axis=1).reshape(-1, 3, 3)


Point = tuple[float, float, float]


@kernel
def _opaque(samples: Layer, points: Floats, faces: NDArray[np.intp], colors: Colors) -> None:
    image, depth = samples
    for k in range(len(faces)):
        a, b, c = _downward(points[faces[k, 0]], points[faces[k, 1]], points[faces[k, 2]])
        per_column, per_row = _slopes(a, b, c)
        if not math.isfinite(per_column + per_row):
            continue
        color = np.uint32(_lit(colors[min(k, len(colors) - 1)], per_column, per_row))
        for row in range(_first(a[1], len(image)), _first(c[1], len(image))):
            start, end = _span(a, b, c, row + 0.5, image.shape[1])
            base = a[2] + per_row * (row + 0.5 - a[1]) + per_column * (0.5 - a[0])
            for column in range(np.uintp(start), np.uintp(end)):
                outward = np.float32(base + per_column * column)
                if outward > depth[row, column]:
                    depth[row, column], image[row, column] = outward, color


@kernel
def _translucent(
    image: Image, among: Layer, corners: Floats, colors: Colors, opacities: Floats
) -> None:
    for k in range(len(corners)):
        a, b, c = _downward(corners[k, 0], corners[k, 1], corners[k, 2])
        per_column, per_row = _slopes(a, b, c)
        if not math.isfinite(per_column + per_row):
            continue
        color = _lit(colors[k], per_column, per_row)
        for row in range(_first(a[1], len(image)), _first(c[1], len(image))):
            start, end = _span(a, b, c, row + 0.5, image.shape[1])
            base = a[2] + per_row * (row + 0.5 - a[1]) + per_column * (0.5 - a[0])
            for column in range(start, end):
                opacity, pixel = opacities[k], (np.uintp(row >> 1), np.uintp(column >> 1))
                if base + per_column * column < 2 * among.depth[pixel]:
                    opacity *= 1 - (among.image[pixel] >> 24) / 255
                image[row, np.uintp(column)] = over(image[row, np.uintp(column)], color, opacity)


@kernel(inline="always")
def _downward(p: Floats, q: Floats, r: Floats) -> tuple[Point, Point, Point]:
    """A triangle's corners from the top down, in samples, of which a pixel has two by two."""
    a, b = (2 * p[0], 2 * p[1], 2 * p[2]), (2 * q[0], 2 * q[1], 2 * q[2])
    c = 2 * r[0], 2 * r[1], 2 * r[2]
    a, b = (b, a) if b[1] < a[1] else (a, b)
    b, c = (c, b) if c[1] < b[1] else (b, c)
    return (b, a, c) if b[1] < a[1] else (a, b, c)


@kernel
def _slopes(a: Point, b: Point, c: Point) -> tuple[float, float]:
    """How its plane comes outward, across and down. Not finite where it is seen edge on."""
    u, v = (b[0] - a[0], b[1] - a[1], b[2] - a[2]), (c[0] - a[0], c[1] - a[1], c[2] - a[2])
    area = u[0] * v[1] - u[1] * v[0]
    return (u[2] * v[1] - u[1] * v[2]) / area, (u[0] * v[2] - u[2] * v[0]) / area


@kernel
def _lit(color: int, per_column: float, per_row: float) -> int:
    facing = LIGHT[2] - per_column * LIGHT[0] + per_row * LIGHT[1]
    facing /= math.sqrt(1 + per_column**2 + per_row**2)
    return darker(color, AMBIENT + (1 - AMBIENT) * min(max(facing, 0.0), 1.0))


@kernel
def _first(edge: float, count: int) -> int:
    """The first sample whose centre is past an edge, so that neighbours share no sample."""
    return math.ceil(min(max(edge - 0.5, 0.0), count))


@kernel
def _span(a: Point, b: Point, c: Point, down: float, count: int) -> tuple[int, int]:
    top, bottom = (a, b) if down < b[1] else (b, c)
    one = a[0] + (c[0] - a[0]) * (down - a[1]) / (c[1] - a[1])
    other = top[0] + (bottom[0] - top[0]) * (down - top[1]) / (bottom[1] - top[1])
    return _first(min(one, other), count), _first(max(one, other), count)


@kernel
def _halved(samples: Image) -> Image:
    image = np.empty((samples.shape[0] // 2, samples.shape[1] // 2), np.uint32)
    for row in range(len(image)):
        upper, lower = samples[2 * row], samples[2 * row + 1]
        for k in range(image.shape[1]):
            a, b, c, d = upper[2 * k], upper[2 * k + 1], lower[2 * k], lower[2 * k + 1]
            even = (a & PAIR) + (b & PAIR) + (c & PAIR) + (d & PAIR)
            odd = (a >> 8 & PAIR) + (b >> 8 & PAIR) + (c >> 8 & PAIR) + (d >> 8 & PAIR)
            image[row, k] = (even >> 2 & PAIR) | (odd << 6 & PAIR << 8)
    return image
