"""Where a planet is and how it is tilted, in the frame of the J2000 ecliptic and equinox."""

import math

from ...engine.jit import kernel
from ...engine.variable import DAY, to_seconds
from .bodies import DEGREE, MU_SUN, Body, MeanElements
from .trig import sincos
from .vectors import Vector, combined

J2000 = to_seconds("2000-01-01 12:00")
CENTURY = 36_525 * DAY
FIRST_DATE, END_DATE = to_seconds("1800-01-01"), to_seconds("2051-01-01")
"""The mean elements hold from the first, up to the end."""
OBLIQUITY = 23.4392911 * DEGREE


@kernel(forceinline=True)
def planet_state(planet: Body, date: float) -> tuple[Vector, Vector]:
    """Position and velocity about the Sun, on the ellipse of the date's mean elements."""
    return mean_state(planet.orbit, planet.orbit_rate, date)


@kernel(forceinline=True)
def mean_state(orbit: MeanElements, rate: MeanElements, date: float) -> tuple[Vector, Vector]:
    t = (date - J2000) / CENTURY
    a = orbit.a + rate.a * t
    e = orbit.e + rate.e * t
    i = orbit.i + rate.i * t
    node = orbit.node + rate.node * t
    perihelion = orbit.perihelion + rate.perihelion * t
    longitude = orbit.longitude + rate.longitude * t

    p, q = perifocal_axes(i, node, perihelion - node)
    sin, cos = _eccentric_anomaly(longitude - perihelion, e)
    aspect = math.sqrt(1 - e * e)
    speed = math.sqrt(MU_SUN / a) / (1 - e * cos)
    position = combined(a * (cos - e), p, a * aspect * sin, q)
    return position, combined(-speed * sin, p, speed * aspect * cos, q)


@kernel(forceinline=True)
def perifocal_axes(i: float, node: float, argument: float) -> tuple[Vector, Vector]:
    """Unit vectors to an orbit's periapsis, and to a quarter turn past it."""
    sin_i, cos_i = sincos(i)
    sin_node, cos_node = sincos(node)
    sin, cos = sincos(argument)
    ascending, highest = (cos_node, sin_node, 0.0), (-sin_node * cos_i, cos_node * cos_i, sin_i)
    return combined(cos, ascending, sin, highest), combined(-sin, ascending, cos, highest)


@kernel(forceinline=True)
def equator(planet: Body, date: float) -> tuple[Vector, Vector]:
    """The x and z axes of the IAU's equatorial frame for a planet.

    z is the north pole, and x is where the planet's equator rises through Earth's of J2000.
    """
    pole, rate, t = planet.pole, planet.pole_rate, (date - J2000) / CENTURY
    sin, cos = sincos(pole.phase + rate.phase * t)
    sin_ra, cos_ra = sincos(
        pole.right_ascension + rate.right_ascension * t + planet.wobble[0] * sin
    )
    sin_dec, cos_dec = sincos(pole.declination + rate.declination * t + planet.wobble[1] * cos)
    north = (cos_dec * cos_ra, cos_dec * sin_ra, sin_dec)
    return _on_ecliptic((-sin_ra, cos_ra, 0.0)), _on_ecliptic(north)


@kernel(forceinline=True)
def _on_ecliptic(equatorial: Vector) -> Vector:
    x, y, z = equatorial
    sin, cos = math.sin(OBLIQUITY), math.cos(OBLIQUITY)
    return x, cos * y + sin * z, cos * z - sin * y


@kernel(forceinline=True)
def _eccentric_anomaly(mean: float, e: float) -> tuple[float, float]:
    """The sine and cosine of E in M = E - e sin E, by Halley's method, for e up to 0.3."""
    lead = 0.0
    for _ in range(3):
        sin, cos = sincos(mean + lead)
        miss, slope = e * sin - lead, 1 - e * cos
        step = miss * slope / (slope * slope + miss * e * sin / 2)
        lead += step
    # The last step is so small that its square is lost in rounding.
    return sin + step * cos, cos - step * sin
