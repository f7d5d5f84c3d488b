"""The exponential and the logarithm without calls or branches, for loops that should use SIMD."""

import math

import numpy as np

from ...engine.jit import kernel
from .series import polynomial

LN2 = math.log(2)
ONE = 1023 << 52
"""The bits of 1.0. Those from the 52nd up are a number's exponent."""
ROOT_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))

_EXP = tuple(1 / math.factorial(k) for k in range(12))
_ATANH = tuple(2 / (2 * k + 1) for k in range(9))


@kernel(forceinline=True)
def exp(x: float) -> float:
    """Good to 1e-13. It levels off beyond ±700, so it never overflows."""
    x = min(max(x, -700.0), 700.0)
    doublings = np.rint(x * (1 / LN2))
    series = polynomial(x - doublings * LN2, _EXP)
    return series * np.int64(ONE + (np.int64(doublings) << 52)).view(np.float64)


@kernel(forceinline=True)
def log(x: float) -> float:
    """Of a positive number, good to 1e-15. That of zero is -709."""
    bits = np.float64(x).view(np.int64)
    doublings = (bits - ROOT_HALF) >> 52
    rest = np.int64(bits - (doublings << 52)).view(np.float64)
    t = (rest - 1) / (rest + 1)
    return float(doublings) * LN2 + t * polynomial(t * t, _ATANH)
