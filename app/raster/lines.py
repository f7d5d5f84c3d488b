"""The lines between two parallel axes: one by one while they are few, and binned when many."""

import math

import numpy as np

from ...engine.jit import kernel
from .pixels import BLOCK, Colors, Image, Tallies, blank, depth_for, over, shade, tally
from .scale import OUTSIDE, Positions

MOST_SINGLE = 1500
BINS = 160


def lines(
    size: tuple[int, int],
    ratio: float,
    left: Positions,
    right: Positions,
    colors: Colors,
    weight: float = 1.0,
) -> Image:
    """An image to stretch over `size` device pixels. `weight` makes single lines bolder."""
    width, height = size
    if len(left) > MOST_SINGLE:
        return swept(paired(colors, left, right), colors, width / ratio)
    image, crowd = blank(width, height), max(len(left), 1)
    thickness = ratio * max(1.0, weight * min(1.6, 3.5 / crowd**0.25))
    _singly(image, left, right, colors, thickness, min(0.9, weight * 4.2 / crowd**0.38))
    return image


def paired(
    colors: Colors, left: Positions, right: Positions, into: Tallies | None = None, sign: int = 1
) -> Tallies:
    """Lines by rise and then by left bin, so that parallel ones lie side by side.

    The last row is for those that are outside.
    """
    into = np.zeros((2 * BINS, BINS * depth_for(colors)), np.uint32) if into is None else into
    _pairs(into.ravel(), left, right, colors, sign)
    return into


def swept(pairs: Tallies, colors: Colors, width: float) -> Image:
    faintest = 0.16 if len(colors) == 1 else 0.4
    return _sweep(pairs[:-1], colors, max(2, round(width)), faintest).T[::-1].copy()


@kernel
def _singly(
    image: Image,
    left: Positions,
    right: Positions,
    colors: Colors,
    thickness: float,
    opacity: float,
) -> None:
    height, width = image.shape
    for k in range(len(left)):
        if left[k] == OUTSIDE or right[k] == OUTSIDE:
            continue
        color = colors[min(k, len(colors) - 1)]
        start = (1 - left[k] / OUTSIDE) * height
        slope = ((1 - right[k] / OUTSIDE) * height - start) / width
        cosine = 1 / math.sqrt(1 + slope * slope)
        edge = thickness / 2 + 0.5
        for column in range(width):
            middle = start + slope * (column + 0.5) - 0.5
            top, bottom = math.ceil(middle - edge / cosine), int(middle + edge / cosine)
            for row in range(max(0, top), min(height, bottom + 1)):
                cover = min(1.0, max(0.0, edge - abs(row - middle) * cosine))
                image[row, column] = over(image[row, column], color, cover * opacity)


@kernel
def _pairs(tallies: Tallies, left: Positions, right: Positions, colors: Colors, sign: int) -> None:
    size, cells = (2 * BINS - 1) * BINS, np.empty(BLOCK, np.uint32)
    for first in range(0, len(left), BLOCK):
        starts, ends = left[first : first + BLOCK], right[first : first + BLOCK]
        for k in range(len(starts)):
            start, end = starts[k] * BINS >> 16, ends[k] * BINS >> 16
            cell = np.uint32((end - start + BINS - 1) * BINS + start)
            cells[k] = np.uint32(size) if max(starts[k], ends[k]) == OUTSIDE else cell
        tally(tallies, cells[: len(starts)], colors, first, sign)


@kernel(fastmath={"contract", "reassoc", "arcp", "nsz"})
def _sweep(pairs: Tallies, colors: Colors, width: int, faintest: float) -> Image:
    """Pixels by column and bin. The lines of one rise join a column as one shifted vector."""
    depth = depth_for(colors)
    sums, padded = np.zeros(width * BINS * depth, np.float32), np.zeros(BINS * 4 + 8, np.float32)
    for index in range(len(pairs)):
        first, last = 0, BINS
        while first < last and pairs[index, depth * (first + 1) - 1] == 0:
            first += 1
        while first < last and pairs[index, depth * last - 1] == 0:
            last -= 1
        count = depth * (last - first)
        padded[depth + count : 2 * depth + count] = 0
        for k in range(count):
            padded[depth + k] = pairs[index, depth * first + k]
        for column in range(width if count else 0):
            shift = (index - BINS + 1) * ((column + 0.5) / width)
            whole = math.floor(shift)
            part, start = np.float32(shift - whole), depth * (column * BINS + first + whole)
            # Unsigned, so that no index is checked for counting from the end.
            at, ahead = np.uintp(start), np.uintp(depth)
            for k in range(np.uintp(min(count + depth, len(sums) - start))):
                sums[at + k] += padded[k + ahead] + part * (padded[k] - padded[k + ahead])
    image = np.empty((width, BINS), np.uint32)
    # Many designs on one line, as between two slots, must not wash out the rest.
    most = roots = np.float32(0)
    filled = 0
    for k in range(width * BINS):
        weight = sums[depth * k + depth - 1] / np.float32(255)
        most, roots, filled = max(most, weight), roots + np.sqrt(weight), filled + (weight > 0)
    usual = float(roots / max(1, filled)) ** 2
    shade(image.ravel(), sums, colors, faintest, min(float(most), 8 * usual))
    return image
