"""The functions that a formula may call."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np

from ..jit import kernel
from ..variable import Floats, Mask

OF_ONE = "abs sqrt exp log log10 sin cos tan asin acos atan degrees radians floor ceil round sign"
FUNCTIONS: dict[str, tuple[Callable[..., Any], int | None]] = {
    **{name: (getattr(np, name), 1) for name in OF_ONE.split()},
    "atan2": (np.atan2, 2),
    "hypot": (lambda *values: reduce(np.hypot, values, 0.0), None),
    "min": (lambda *values: reduce(np.minimum, values), None),
    "max": (lambda *values: reduce(np.maximum, values), None),
    "where": (lambda test, then, otherwise: np.where(abs(test) > 0, then, otherwise), 3),
}
"""Each with the number of values that it takes, or None for any."""


def inside(x: Floats, y: Floats, corners: Floats) -> Mask:
    """Which points lie in a polygon, by the even-odd rule."""
    x, y = (np.array(each, ndmin=1) for each in np.broadcast_arrays(x, y))
    return _inside(x, y, corners) if len(corners) else np.zeros(len(x), bool)


@kernel
def _inside(x: Floats, y: Floats, corners: Floats) -> Mask:
    """Edge by edge over a block of points, so that the inner loop vectorises."""
    crossings = np.zeros(len(x), np.bool_)
    for start in range(0, len(x), 2048):
        xs, ys, odd = (
            x[start : start + 2048],
            y[start : start + 2048],
            crossings[start : start + 2048],
        )
        for k in range(len(corners)):
            x0, y0, x1, y1 = corners[k - 1, 0], corners[k - 1, 1], corners[k, 0], corners[k, 1]
            slope = (x1 - x0) / (y1 - y0)
            for row in range(len(xs)):
                odd[row] ^= ((y0 > ys[row]) != (y1 > ys[row])) & (
                    xs[row] < x0 + slope * (ys[row] - y0)
                )
    return crossings
