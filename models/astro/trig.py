"""Trigonometry without calls or branches, good to a few units in the last place.

A call to the C library stops the compiler from running a loop on several designs at once (SIMD).
These do not, which makes such a loop several times faster.
"""

import math

import numpy as np

from ...engine.jit import kernel
from .series import polynomial

LARGEST_ANGLE = 1e6
"""Radians. Up to here, a whole number of quarter turns is taken off exactly."""

# pi/2 as a head of 32 bits and the rest; cos(math.pi / 2) is what rounding took from it.
_HEAD = round(math.pi / 2 * 2**31) / 2**31
_TAIL = math.pi / 2 - _HEAD + math.cos(math.pi / 2)

# Taylor's coefficients in x².
_SIN = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(8))
_COS = tuple((-1) ** k / math.factorial(2 * k) for k in range(9))
_ATAN = tuple((-1) ** k / (2 * k + 1) for k in range(19))


@kernel(forceinline=True)
def sincos(angle: float) -> tuple[float, float]:
    """The sine and the cosine; NaN beyond LARGEST_ANGLE."""
    quarters = np.rint(angle * (2 / math.pi))
    x = angle - quarters * _HEAD - quarters * _TAIL if abs(angle) <= LARGEST_ANGLE else math.nan
    sin, cos = polynomial(x * x, _SIN), polynomial(x * x, _COS)
    # Turn back by -2 to 2 quarters, whose own sine and cosine are 0, 1 or -1.
    quarters -= 4 * np.rint(quarters / 4)
    turn_sin, turn_cos = quarters * (2 - abs(quarters)), 1 - abs(quarters)
    return x * sin * turn_cos + cos * turn_sin, cos * turn_cos - x * sin * turn_sin


@kernel(forceinline=True)
def atan2(y: float, x: float) -> float:
    """From -pi to pi; NaN at the origin, which has no direction."""
    steep = abs(y) > abs(x)
    small, large = (abs(x), abs(y)) if steep else (abs(y), abs(x))
    # Measure from the nearer of 0 and 45°, where the series converges fast.
    far = small > math.tan(math.pi / 8) * large
    t = (small - large if far else small) / (small + large if far else large)
    angle = t * polynomial(t * t, _ATAN) + (math.pi / 4 if far else 0.0)
    angle = math.pi / 2 - angle if steep else angle
    return math.copysign(math.pi - angle if x < 0 else angle, y)
