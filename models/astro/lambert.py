"""Lambert's problem: the conic that joins two positions in a given time.

The method and the symbols are those of Izzo, "Revisiting Lambert's problem" (2015). `lam` fixes the
geometry, T is the time without dimensions, and x picks the conic: an ellipse below 1, a hyperbola
above. The iterations of `lambert` are also kept inside a bracket, so that they cannot run away.
"""

import math
from enum import IntEnum
from typing import NamedTuple

from ...engine.jit import kernel
from .trig import atan2
from .vectors import UNDEFINED, Vector, combined, cross, dot, minus, norm, scaled

_Curve = tuple[float, float, float, float]
"""T(x) and its first three derivatives."""

IN_LINE = 1e-12
"""The sine of an angle too small to fix a plane."""
MOST_STEPS = 100
TOLERANCE = 1e-5
"""On the last step, which is still taken: the error that it leaves is about its fourth power."""


class Outcome(IntEnum):
    SOLVED = 0
    ILL_POSED = 1
    """A radius, the time or mu is not above zero, or is not finite."""
    COLLINEAR = 2
    """The positions are in line with the centre, so they fix no plane."""
    TOO_SHORT = 3
    """The time does not allow so many revolutions."""
    DIVERGED = 4


class Route(NamedTuple):
    """Which of the solutions is wanted. Prograde is anticlockwise as seen from +z."""

    prograde: bool = True
    revolutions: int = 0
    long_period: bool = False
    """With whole revolutions two ellipses fit; this takes the larger."""


class _Geometry(NamedTuple):
    lam: float
    time: float
    gamma: float
    rho: float
    sigma: float
    sine: float
    """Of the transfer angle, without its sign."""
    normal: Vector


@kernel
def lambert(
    mu: float, r1: Vector, r2: Vector, seconds: float, route: Route
) -> tuple[Outcome, Vector, Vector]:
    """The outcome and the velocities at both ends, which are NaN unless it is SOLVED."""
    geometry = _geometry(mu, r1, r2, seconds, route)
    if not 0 < geometry.time < math.inf or math.isnan(geometry.sine) or route.revolutions < 0:
        return Outcome.ILL_POSED, UNDEFINED, UNDEFINED
    if geometry.sine < IN_LINE:
        return Outcome.COLLINEAR, UNDEFINED, UNDEFINED
    outcome, x = _find_x(geometry.lam, geometry.time, route)
    v1, v2 = _velocities(geometry, r1, r2, x)
    return outcome, v1, v2


@kernel(forceinline=True)
def quick_lambert(
    mu: float, r1: Vector, r2: Vector, seconds: float, route: Route
) -> tuple[Vector, Vector]:
    """The velocities of the usual case, an ellipse of less than a revolution, in three steps.

    A loop over this can be vectorised. Where it gives NaN, ask `lambert`.
    """
    geometry = _geometry(mu, r1, r2, seconds, route)
    lam, time = geometry.lam, geometry.time
    # `_first_guess` with no power or logarithm; 5/8 stands for 2/3.
    root = math.sqrt(1 - lam * lam)
    t0, t1 = atan2(root, lam) + lam * root, 2 / 3 * (1 - lam**3)
    half = math.sqrt(t0 / time)
    x = half * math.sqrt(math.sqrt(half)) - 1 if time > t0 else (t0 / time - 1) * t1 / (t0 - t1)
    for _ in range(3):
        y, u = _y(x, lam), 1 - x * x
        psi = atan2((y - lam * x) * math.sqrt(u), x * y + lam * u)
        t = (psi / math.sqrt(u) - x + lam * y) / u
        step, last = _householder(x, time, _derivatives(x, lam, t))
        x -= step
    usual = route.revolutions == 0 and geometry.sine >= IN_LINE and abs(x) < 0.99
    return _velocities(geometry, r1, r2, x if usual and last else math.nan)


@kernel(forceinline=True)
def _geometry(mu: float, r1: Vector, r2: Vector, seconds: float, route: Route) -> _Geometry:
    radius1, radius2, chord = norm(r1), norm(r2), norm(minus(r2, r1))
    s = (radius1 + radius2 + chord) / 2
    out1, out2 = scaled(1 / radius1, r1), scaled(1 / radius2, r2)
    normal = cross(out1, out2)
    way = 1.0 if (normal[2] >= 0) == route.prograde else -1.0
    # From the half angle, as sqrt(1 - c/s) and sqrt(1 - rho²) lose their digits near 180° and 0°.
    mean_radius = math.sqrt(radius1 * radius2)
    return _Geometry(
        lam=way * mean_radius * norm(combined(1.0, out1, 1.0, out2)) / (2 * s),
        time=math.sqrt(2 * mu / (s * s * s)) * seconds,
        gamma=math.sqrt(mu * s / 2),
        rho=(radius1 - radius2) / chord,
        sigma=mean_radius * norm(minus(out1, out2)) / chord,
        sine=norm(normal),
        normal=scaled(way / norm(normal), normal),
    )


@kernel(forceinline=True)
def _velocities(geometry: _Geometry, r1: Vector, r2: Vector, x: float) -> tuple[Vector, Vector]:
    lam, _, gamma, rho, sigma, _, normal = geometry
    y = _y(x, lam)
    # Each is a radius times a radial or a transverse speed.
    radial1 = gamma * (lam * y - x - rho * (lam * y + x))
    radial2 = -gamma * (lam * y - x + rho * (lam * y + x))
    momentum = gamma * sigma * (y + lam * x)
    v1 = scaled(1 / dot(r1, r1), combined(radial1, r1, momentum, cross(normal, r1)))
    return v1, scaled(1 / dot(r2, r2), combined(radial2, r2, momentum, cross(normal, r2)))


@kernel
def _find_x(lam: float, time: float, route: Route) -> tuple[Outcome, float]:
    """The root of T(x) = time, by Householder's method."""
    laps = route.revolutions * math.pi
    # T is too long on the `slow` side of the root, and too short on the `fast` side.
    if laps == 0:
        slow, fast, x = -1.0, math.inf, _first_guess(lam, time)
    else:
        fast = _quickest_x(lam, laps)
        if time < _time(fast, lam, laps)[0]:
            return Outcome.TOO_SHORT, math.nan
        slow = 1.0 if route.long_period else -1.0
        ratio = 8 * time / laps if route.long_period else (laps + math.pi) / (8 * time)
        x = 1 - 2 / (ratio ** (2 / 3) + 1)
    for _ in range(MOST_STEPS):
        if not min(slow, fast) < x < max(slow, fast):
            x = (slow + fast) / 2 if fast < math.inf else 2 * abs(slow) + 1
        curve = _time(x, lam, laps)
        step, last = _householder(x, time, curve)
        if last:
            return Outcome.SOLVED, x - step
        slow, fast = (x, fast) if curve[0] > time else (slow, x)
        x -= step
    return Outcome.DIVERGED, math.nan


@kernel(forceinline=True)
def _householder(x: float, time: float, curve: _Curve) -> tuple[float, bool]:
    """What to take from x, and whether that is the last step needed."""
    t, d1, d2, d3 = curve
    miss = t - time
    step = miss * (d1 * d1 - miss * d2 / 2) / (d1 * (d1 * d1 - miss * d2) + d3 * miss * miss / 6)
    return step, abs(miss) < TOLERANCE * time and abs(step) < TOLERANCE * (1 + abs(x))


@kernel
def _first_guess(lam: float, time: float) -> float:
    """For less than a revolution, from the times at x = 0 and at the parabola, x = 1."""
    t0 = math.acos(lam) + lam * math.sqrt(1 - lam * lam)
    t1 = 2 / 3 * (1 - lam**3)
    if time < t1:
        return 2.5 * t1 * (t1 - time) / (time * (1 - lam**5)) + 1
    # Between the two, the guess as printed in the paper does not reach 1 at T1. This one does.
    power = -2 / 3 if time >= t0 else math.log(2) / math.log(t1 / t0)
    return (time / t0) ** power - 1


@kernel
def _quickest_x(lam: float, laps: float) -> float:
    """Where T is least, which parts the two solutions, by Halley's method."""
    low, high, x = 0.0, 1.0, 0.1
    for _ in range(MOST_STEPS):
        _t, d1, d2, d3 = _time(x, lam, laps)
        step = d1 * d2 / (d2 * d2 - d1 * d3 / 2)
        if abs(d1) < 1e-9 * d2:
            break
        low, high = (x, high) if d1 < 0 else (low, x)
        x = x - step if low < x - step < high else (low + high) / 2
    return x


@kernel(forceinline=True)
def _y(x: float, lam: float) -> float:
    return math.sqrt(1 - lam * lam * (1 - x * x))


@kernel
def _time(x: float, lam: float, laps: float) -> _Curve:
    """`laps` is pi times the whole revolutions."""
    y, u = _y(x, lam), 1 - x * x
    eta, root = y - lam * x, math.sqrt(abs(u))
    cos_psi = x * eta + lam
    if laps == 0 and abs(1 - cos_psi) < 0.02:
        # Lancaster's form below cancels here, so sum Battin's hypergeometric series.
        series = 1.0
        for k in range(8, 0, -1):
            series = 1 + series * (1 - cos_psi) * (k + 2) / (2 * k + 3)
        t = 2 / 3 * eta**3 * series + 2 * lam * eta
    else:
        psi = math.acos(max(-1.0, min(cos_psi, 1.0))) if u > 0 else math.log(cos_psi + eta * root)
        t = ((psi + laps) / root - x + lam * y) / u

    if laps == 0 and abs(u) < 1e-4:
        # At the parabola the derivatives are 0/0: take their limits.
        d1 = 0.4 * (lam**5 - 1)
        d2 = (6 * (1 - lam * lam) * lam**5 - 8 * d1) / 7
        return t, d1 + d2 * (x - 1), d2, 0.0
    return _derivatives(x, lam, t)


@kernel(forceinline=True)
def _derivatives(x: float, lam: float, t: float) -> _Curve:
    slant, per_u = lam / _y(x, lam), 1 / (1 - x * x)
    d1 = (3 * t * x - 2 + 2 * lam * lam * slant * x) * per_u
    d2 = (3 * t + 5 * x * d1 + 2 * (1 - lam * lam) * slant**3) * per_u
    d3 = (7 * x * d2 + 8 * d1 - 6 * (1 - lam * lam) * slant**5 * x) * per_u
    return t, d1, d2, d3
