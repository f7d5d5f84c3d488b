"""Points: anti-aliased markers while they are few, and a shaded density as they grow many."""

import math
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ...engine.jit import kernel
from .pixels import BLOCK, Colors, Image, Tallies, blank, darker, depth_for, over, shade, tally
from .scale import OUTSIDE, Positions

LARGEST_RADIUS = 4.2
SMALLEST_MARKER = 1.6


class Shape(IntEnum):
    DISC = 0
    DIAMOND = 1
    FRAME = 2
    RING = 3
    CROSS = 4
    TRIANGLE_UP = 5
    TRIANGLE_DOWN = 6


def radius_for(count: int, area: float) -> float:
    """A marker's radius, in the unit of `area`'s side: finer as points grow many."""
    return min(LARGEST_RADIUS, area**0.25 / 4.4, 0.92 * (area / max(count, 1)) ** 0.25)


def device_radius(count: int, size: tuple[int, int], ratio: float) -> float:
    return radius_for(count, size[0] * size[1] / ratio**2) * ratio


def points(
    size: tuple[int, int],
    ratio: float,
    x: Positions,
    y: Positions,
    colors: Colors,
    sizes: Positions | None = None,
) -> Image:
    """An image of `size` device pixels, `ratio` of them to a logical one."""
    width, height = size
    if (radius := device_radius(len(x), size, ratio)) < SMALLEST_MARKER:
        return crowd(tallied(size, colors, x, y), colors, radius)
    image = blank(width, height)
    opacity = 0.9 if len(colors) > 1 else min(0.8, radius / ratio / 5)
    markers(image, x, y, colors, radii(radius, sizes), Shape.DISC.value, opacity, 0)
    return image


def tallied(
    size: tuple[int, int],
    colors: Colors,
    x: Positions,
    y: Positions,
    into: Tallies | None = None,
    sign: int = 1,
) -> Tallies:
    """By pixel, with an empty one all round, and a last row for points that are outside."""
    if into is None:
        into = np.zeros((size[1] + 3, (size[0] + 2) * depth_for(colors)), np.uint32)
    _tally(into.ravel(), *size, x, y, colors, sign)
    return into


def crowd(tallies: Tallies, colors: Colors, radius: float) -> Image:
    """Density would dim a colour scale, so it shows only where colour has no other job."""
    return _spread(tallies[:-1], colors, max(0.25, radius - 0.45), 1.0 if len(colors) > 1 else 0.45)


def radii(radius: float, sizes: Positions | None) -> NDArray[np.float32]:
    """One radius for all, or one each so that area follows the position on the size scale."""
    if sizes is None:
        return np.array([radius], np.float32)
    return (radius * np.sqrt(0.15 + 3.85 / OUTSIDE * (sizes % OUTSIDE))).astype(np.float32)


@kernel
def markers(
    image: Image,
    x: Positions,
    y: Positions,
    colors: Colors,
    radii: NDArray[np.float32],
    shape: int,
    opacity: float,
    halo: int,
) -> None:
    """Draw markers in order. They have a halo of the colour `halo`, or else a darker rim."""
    height, width = image.shape
    for k in range(len(x)):
        if x[k] == OUTSIDE or y[k] == OUTSIDE:
            continue
        color, radius = colors[min(k, len(colors) - 1)], radii[min(k, len(radii) - 1)]
        rim = darker(color, 1 - min(0.3, max(0.0, radius - 2) * 0.2))
        across, down = x[k] * width / OUTSIDE, (1 - y[k] / OUTSIDE) * height
        reach = radius + (2.0 if halo else 0.0)
        for row in range(max(0, int(down - reach)), min(height, int(down + reach) + 1)):
            for column in range(max(0, int(across - reach)), min(width, int(across + reach) + 1)):
                depth = _depth(shape, column + 0.5 - across, row + 0.5 - down, radius)
                pixel = int(image[row, column])
                if halo and depth > -1.3:
                    pixel = over(pixel, halo, min(1.0, depth + 1.3) * 0.7)
                if depth > -0.5:
                    fill = color if halo else over(rim, color, min(1.0, max(0.0, depth - 0.5)))
                    pixel = over(pixel, fill, min(1.0, depth + 0.5) * opacity)
                image[row, column] = pixel


@kernel(inline="always")
def _depth(shape: int, dx: float, dy: float, radius: float) -> float:
    """How far inside a shape's outline a point lies, in pixels."""
    if shape == Shape.DIAMOND.value:
        return (radius - abs(dx) - abs(dy)) * math.sqrt(0.5)
    if shape == Shape.FRAME.value:
        return radius * 0.16 - abs(max(abs(dx), abs(dy)) - radius * 0.84)
    if shape >= Shape.TRIANGLE_UP.value:
        down = dy if shape == Shape.TRIANGLE_UP.value else -dy
        inside = radius / 2 - max(down, abs(dx) * math.sqrt(0.75) - down / 2)
        return radius * 0.11 - abs(inside - radius * 0.07)
    distance = math.sqrt(dx * dx + dy * dy)
    if shape == Shape.CROSS.value:
        return min(radius * 0.16 - abs(abs(dx) - abs(dy)) * math.sqrt(0.5), radius - distance)
    if shape == Shape.RING.value:
        return radius * 0.11 - abs(distance - radius * 0.89)
    return radius - distance


@kernel
def _tally(
    tallies: Tallies, width: int, height: int, x: Positions, y: Positions, colors: Colors, sign: int
) -> None:
    size, cells = (height + 2) * (width + 2), np.empty(BLOCK, np.uint32)
    across, up = np.uint32(width), np.uint32(height)
    for first in range(0, len(x), BLOCK):
        xs, ys = x[first : first + BLOCK], y[first : first + BLOCK]
        for k in range(len(xs)):
            row, column = np.uint32(ys[k] * up) >> 16, np.uint32(xs[k] * across) >> 16
            cell = np.uint32((height - row) * (width + 2) + column + 1)
            cells[k] = np.uint32(size) if max(xs[k], ys[k]) == OUTSIDE else cell
        tally(tallies, cells[: len(xs)], colors, first, sign)


@kernel(fastmath={"contract"})
def _spread(tallies: Tallies, colors: Colors, edge: float, faintest: float) -> Image:
    """Widen each pixel to a small square, with weights (edge, 1, edge) along both axes."""
    depth, peak = depth_for(colors), np.uint32(0)
    image = np.empty((len(tallies) - 2, tallies.shape[1] // depth - 2), np.uint32)
    flat = tallies.ravel()
    for k in range(len(flat) if faintest < 1 else 0):
        peak = max(peak, flat[k])  # no channel's sum passes the alpha's
    tall, wide = (
        np.empty(tallies.shape[1], np.float32),
        np.empty(depth * image.shape[1], np.float32),
    )
    side, middle, right = np.float32(edge), tall[depth:], tall[2 * depth :]
    for y in range(len(image)):
        above, here, below = tallies[y], tallies[y + 1], tallies[y + 2]
        for k in range(len(tall)):
            tall[k] = np.float32(here[k]) + side * (np.float32(above[k]) + np.float32(below[k]))
        for k in range(len(wide)):
            wide[k] = middle[k] + side * (tall[k] + right[k])
        shade(image[y], wide, colors, faintest, peak / 255 * (1 + 2 * edge))
    return image
