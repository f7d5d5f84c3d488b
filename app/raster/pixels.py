"""Colours and images."""

import math

import numpy as np
from numpy.typing import NDArray

from ...engine.jit import kernel

Image = NDArray[np.uint32]
Colors = NDArray[np.uint32]
"""One opaque colour per design, or a single one for all."""
Sums = NDArray[np.float32]
"""Per pixel: the weight of what fell on it, and the weighted sums of red, green and blue."""

PAIR = 0x00FF00FF


def blank(width: int, height: int) -> Image:
    return np.zeros((height, width), np.uint32)


def solid(color: int) -> Colors:
    return np.array([color], np.uint32)


@kernel(inline="always")
def over(under: int, color: int, opacity: float) -> int:
    """An opaque colour laid over a pixel, two channels to a multiplication."""
    share = int(opacity * 256)
    under, color = int(under), int(color)
    even = ((color & PAIR) * share + (under & PAIR) * (256 - share)) >> 8
    odd = (color >> 8 & PAIR) * share + (under >> 8 & PAIR) * (256 - share)
    return (even & PAIR) | (odd & PAIR << 8)


@kernel(inline="always")
def darker(color: int, brightness: float) -> int:
    return over(0xFF000000, color, brightness)


@kernel(inline="always")
def add(sums: Sums, at: int, color: int) -> None:
    """Count a colour in the pixel `at` of flat sums."""
    start = np.uintp(4 * at)
    sums[start] += np.float32(1)
    sums[start + np.uintp(1)] += np.float32(color >> 16 & 255)
    sums[start + np.uintp(2)] += np.float32(color >> 8 & 255)
    sums[start + np.uintp(3)] += np.float32(color & 255)


@kernel
def shaded(sums: Sums, faintest: float) -> Image:
    """Each pixel's mean colour, from `faintest` opacity for one design to full for the most.

    Opacity follows the logarithm of the count, so that outliers and crowds both show.
    """
    height, width, _ = sums.shape
    most = np.float32(2)
    for y in range(height):
        for x in range(width):
            most = max(most, sums[y, x, 0])
    gain = (1 - faintest) / math.log(most)
    image = np.zeros((height, width), np.uint32)
    for y in range(height):
        for x in range(width):
            weight = sums[y, x, 0]
            if weight > 0.01:
                opacity = faintest * min(1.0, 1.5 * weight)
                if gain > 0 and weight > 1:
                    opacity += gain * math.log(weight)
                share = opacity / weight
                image[y, x] = (
                    int(255 * opacity + 0.5) << 24
                    | int(sums[y, x, 1] * share) << 16
                    | int(sums[y, x, 2] * share) << 8
                    | int(sums[y, x, 3] * share)
                )
    return image
