"""Vectors as tuples of three floats, which stay in registers."""

import math

from ...engine.jit import kernel
from .trig import atan2

Vector = tuple[float, float, float]

UNDEFINED = (math.nan, math.nan, math.nan)


@kernel
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def norm(a: Vector) -> float:
    return math.sqrt(dot(a, a))


@kernel
def scaled(k: float, a: Vector) -> Vector:
    return k * a[0], k * a[1], k * a[2]


@kernel
def combined(j: float, a: Vector, k: float, b: Vector) -> Vector:
    """j a + k b."""
    return j * a[0] + k * b[0], j * a[1] + k * b[1], j * a[2] + k * b[2]


@kernel
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@kernel(forceinline=True)
def angle(a: Vector, b: Vector) -> float:
    """From 0 to pi, and NaN if a vector is zero."""
    return atan2(norm(cross(a, b)), dot(a, b))
