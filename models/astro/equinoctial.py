"""Equinoctial elements (Broucke and Cefola), which have no singularity short of i = 180°.

Lengths and times are in units that make the central body's mu 1.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ...engine.variable import Floats


class Equinoctial(NamedTuple):
    """h, k = e (sin, cos)(argp + raan) and p, q = tan(i/2) (sin, cos) raan: numbers or arrays."""

    a: Any
    h: Any
    k: Any
    p: Any
    q: Any

    @classmethod
    def of_classical(cls, a: float, e: float, i: float, raan: float, argp: float) -> "Equinoctial":
        """Angles are in degrees."""
        apse, node, tilt = (
            math.radians(argp + raan),
            math.radians(raan),
            math.tan(math.radians(i) / 2),
        )
        return cls(
            a, e * math.sin(apse), e * math.cos(apse), tilt * math.sin(node), tilt * math.cos(node)
        )

    @classmethod
    def of_state(cls, r: Floats, v: Floats) -> "Equinoctial":
        """`r` and `v` have one column per orbit."""
        radius, momentum = np.sqrt((r * r).sum(axis=0)), _cross(r, v)
        p, q = np.array([momentum[0], -momentum[1]]) / (
            np.sqrt((momentum**2).sum(axis=0)) + momentum[2]
        )
        f, g = _plane(p, q)
        eccentricity = _cross(v, momentum) - r / radius
        a = 1 / (2 / radius - (v * v).sum(axis=0))
        return cls(a, (eccentricity * g).sum(axis=0), (eccentricity * f).sum(axis=0), p, q)

    def classical(self) -> dict[str, Floats]:
        """Angles are in degrees."""
        _, h, k, p, q = self
        node, apse = np.degrees(np.arctan2(p, q)), np.degrees(np.arctan2(h, k))
        raan, argp = (angle + 360.0 * (angle < 0) for angle in (node, apse - node))
        i = 2 * np.degrees(np.arctan(np.sqrt(p * p + q * q)))
        return {"a": self.a, "e": np.sqrt(h * h + k * k), "i": i, "raan": raan, "argp": argp}

    def state(self, longitude: Any) -> Floats:
        """Position and velocity at a mean longitude. It is analytic, so it takes complex values."""
        a, h, k, p, q = self
        eccentric = longitude + 0 * h
        # Newton's method on Kepler's equation, in steps short enough to be safe.
        for _ in range(60):
            sin, cos = np.sin(eccentric), np.cos(eccentric)
            step = (eccentric + h * cos - k * sin - longitude) / (1 - h * sin - k * cos)
            eccentric = eccentric - step / np.maximum(1, 2 * abs(np.real(step)))
        beta = 1 / (1 + np.sqrt(1 - h * h - k * k))
        along, cross, aside = 1 - h * h * beta, h * k * beta, 1 - k * k * beta
        speed, (f, g) = 1 / (np.sqrt(a) * (1 - h * sin - k * cos)), _plane(p, q)
        r = np.multiply.outer(f, along * cos + cross * sin - k) + np.multiply.outer(
            g, aside * sin + cross * cos - h
        )
        v = np.multiply.outer(f, cross * cos - along * sin) + np.multiply.outer(
            g, aside * cos - cross * sin
        )
        return np.concatenate([a * r, speed * v])

    def state_at(self, true_longitude: Floats) -> tuple[Floats, Floats]:
        """Positions and velocities, one column for each longitude."""
        a, h, k, p, q = self
        sin, cos, semilatus = (
            np.sin(true_longitude),
            np.cos(true_longitude),
            a * (1 - h * h - k * k),
        )
        f, g = (axis.reshape(3, -1) for axis in _plane(p, q))
        radius = semilatus / (1 + k * cos + h * sin)
        return radius * (f * cos + g * sin), (g * (cos + k) - f * (sin + h)) / np.sqrt(semilatus)

    def jacobian(self, longitude: float) -> Floats:
        """d(a, h, k, p, q, mean longitude) / d(r, v), exact to rounding by complex steps."""
        nudged = np.array([*self, longitude]) + 1e-30j * np.eye(6)
        columns = [Equinoctial(*each[:5]).state(each[5]).imag * 1e30 for each in nudged]
        return np.linalg.inv(np.transpose(columns))


def mean_anomaly(true_anomaly: float, e: float) -> float:
    """Both in radians."""
    eccentric = math.atan2(
        math.sqrt(1 - e * e) * math.sin(true_anomaly), e + math.cos(true_anomaly)
    )
    return eccentric - e * math.sin(eccentric)


def _plane(p: Any, q: Any) -> tuple[Floats, Floats]:
    """The two axes of the orbit's plane from which longitudes are counted."""
    size = 1 + p * p + q * q
    f = np.array([1 - p * p + q * q, 2 * p * q, -2 * p])
    return f / size, np.array([2 * p * q, 1 + p * p - q * q, 2 * q]) / size


def _cross(a: Floats, b: Floats) -> Floats:
    """Of columns. `np.cross` takes longer than all the rest on a small batch."""
    return np.array([a[k - 2] * b[k - 1] - a[k - 1] * b[k - 2] for k in range(3)])
