"""Colours and images."""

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
"""Per pixel, the sums of the blue, green, red and alpha of the colours that fell on it.

With a single colour, there is only the alpha.
"""
Sums = NDArray[np.float32]
"""A row of tallies that have been spread over their neighbours."""

BLOCK = 2048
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
def _add(_: Any, tallies: Any, at: Any, color: Any) -> Any:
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
def tally(
    tallies: Tallies, cells: NDArray[np.uint32], colors: Colors, first: int, sign: int
) -> None:
    """Count the designs from `first` on into these cells of flat tallies.

    The cells are worked out beforehand, a block at a time, since that part can be vectorised.
    With a single colour, a `sign` of -1 takes designs out again.
    """
    if len(colors) > 1:
        own = colors[first:]
        for k in range(len(cells)):
            _add(tallies, cells[k], own[k])
    else:
        for k in range(len(cells)):
            tallies[cells[k]] += np.uint32(255 * sign)


@kernel(inline="always")
def depth_for(colors: Colors) -> int:
    """The numbers that a pixel's tally has. With a single colour, a count is enough."""
    return 4 if len(colors) > 1 else 1


@kernel(fastmath={"contract", "arcp", "afn", "nsz"})
def shade(row: Image, sums: Sums, colors: Colors, faintest: float, most: float) -> None:
    """Give pixels their mean colour, from `faintest` opacity for one design to full for `most`.

    Opacity follows a root of the count, so that outliers and crowds both show.
    """
    one, floor = np.float32(1), np.float32(faintest)
    gain = (one - floor) / (_root(np.float32(max(most, 2))) - one)
    if len(sums) == len(row):
        red, green = np.float32(colors[0] >> 16 & 255), np.float32(colors[0] >> 8 & 255)
        blue = np.float32(colors[0] & 255)
        for k in range(len(row)):
            opacity = _opacity(sums[k] * np.float32(1 / 255), floor, gain)
            row[k] = _pixel(opacity, red * opacity, green * opacity, blue * opacity)
        return
    for k in range(len(row)):
        weight = max(sums[4 * k + 3] * np.float32(1 / 255), np.float32(1e-6))
        opacity = _opacity(weight, floor, gain)
        share = opacity / weight
        row[k] = _pixel(
            opacity, sums[4 * k + 2] * share, sums[4 * k + 1] * share, sums[4 * k] * share
        )


@kernel(inline="always")
def _opacity(weight: np.float32, floor: np.float32, gain: np.float32) -> np.float32:
    one = np.float32(1)
    crowd = gain * (_root(max(weight, one)) - one)
    return min(floor * min(one, np.float32(1.5) * weight) + crowd, one)


@kernel(inline="always")
def _pixel(opacity: np.float32, red: np.float32, green: np.float32, blue: np.float32) -> np.int32:
    alpha = np.int32(np.float32(255) * opacity + np.float32(0.5))
    return alpha << 24 | np.int32(red) << 16 | np.int32(green) << 8 | np.int32(blue)


@kernel(inline="always")
def _root(count: np.float32) -> np.float32:
    """The power 3/8, from square roots, which vectorise."""
    fourth = np.sqrt(np.sqrt(count))
    return fourth * np.sqrt(fourth)
