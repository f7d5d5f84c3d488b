"""Colours and images."""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from ...engine.jit import kernel

Image = NDArray[np.uint32]
Colors = NDArray[np.uint32]
"""One opaque colour per design, or a single one for all."""
Tallies = NDArray[np.uint32]
"""Per pixel, the sums of the blue, green, red and alpha of the colours that fell on it."""
Sums = NDArray[np.float32]
"""Tallies that have been spread over their neighbours."""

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


@intrinsic
def add(_: Any, tallies: Any, at: Any, color: Any) -> Any:
    """`tallies[4 * at : 4 * at + 4] += the colour's bytes`, as one vector sum.

    It is the inner loop of every dense view, and numba would make four sums of it.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        lanes = ir.VectorType(ir.IntType(32), 4)
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        pixel = builder.gep(builder.bitcast(data, lanes.as_pointer()), [arguments[1]])
        channels = builder.bitcast(arguments[2], ir.VectorType(ir.IntType(8), 4))
        total = builder.add(builder.load(pixel, align=4), builder.zext(channels, lanes))
        builder.store(total, pixel, align=4)

    return types.void(tallies, types.intp, types.uint32), build


@kernel
def shaded(sums: Sums, faintest: float) -> Image:
    """Each pixel's mean colour, from `faintest` opacity for one design to full for the most.

    Opacity follows a root of the count, so that outliers and crowds both show.
    """
    height, width, _ = sums.shape
    most = np.float32(2 * 255)
    for y in range(height):
        for x in range(width):
            most = max(most, sums[y, x, 3])
    gain = (1 - faintest) / (_root(float(most) / 255) - 1)
    image = np.zeros((height, width), np.uint32)
    for y in range(height):
        for x in range(width):
            weight = sums[y, x, 3] / np.float32(255)
            if weight > 0.01:
                opacity = faintest * min(1.0, 1.5 * weight)
                if gain > 0 and weight > 1:
                    opacity += gain * (_root(weight) - 1)
                share = opacity / weight
                image[y, x] = (
                    int(255 * opacity + 0.5) << 24
                    | int(sums[y, x, 2] * share) << 16
                    | int(sums[y, x, 1] * share) << 8
                    | int(sums[y, x, 0] * share)
                )
    return image


@kernel(inline="always")
def _root(count: float) -> float:
    """The power 3/8, from square roots, which cost far less than a power."""
    fourth = math.sqrt(math.sqrt(count))
    return fourth * math.sqrt(fourth)
