"""Lambert's problem: the conic that joins two positions in a given time.

The method and the symbols are those of Izzo, "Revisiting Lambert's problem" (2015). `lam` fixes the
geometry, T is the time without dimensions, and x picks the conic: an ellipse below 1, a hyperbola
above. Every iteration here is also kept inside a bracket, so that it cannot run away.
"""

import math
from enum import IntEnum
from typing import NamedTuple

from ...engine.jit import kernel
from .vectors import UNDEFINED, Vector, combined, cross, minus, norm, scaled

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


@kernel
def lambert(
    mu: float, r1: Vector, r2: Vector, seconds: float, route: Route
) -> tuple[Outcome, Vector, Vector]:
    """The outcome and the velocities at both ends, which are NaN unless it is SOLVED."""
    radius1, radius2, chord = norm(r1), norm(r2), norm(minus(r2, r1))
    s = (radius1 + radius2 + chord) / 2
    time = math.sqrt(2 * mu / (s * s * s)) * seconds
    if not (0 < time < math.inf and radius1 > 0 and radius2 > 0 and route.revolutions >= 0):
        return Outcome.ILL_POSED, UNDEFINED, UNDEFINED
    out1, out2 = scaled(1 / radius1, r1), scaled(1 / radius2, r2)
    normal = cross(out1, out2)
    sine = norm(normal)
    if sine < 1e-12:
        return Outcome.COLLINEAR, UNDEFINED, UNDEFINED
    way = 1.0 if (normal[2] >= 0) == route.prograde else -1.0
    normal = scaled(way / sine, normal)

    # From the half angle, as sqrt(1 - c/s) and sqrt(1 - rho²) lose their digits near 180° and 0°.
    mean_radius = math.sqrt(radius1 * radius2)
    lam = way * mean_radius * norm(combined(1.0, out1, 1.0, out2)) / (2 * s)
    sigma = mean_radius * norm(minus(out1, out2)) / chord
    rho = (radius1 - radius2) / chord

    outcome, x = _find_x(lam, time, route)
    y = _y(x, lam)
    gamma = math.sqrt(mu * s / 2)
    radial1 = gamma * (lam * y - x - rho * (lam * y + x)) / radius1
    radial2 = -gamma * (lam * y - x + rho * (lam * y + x)) / radius2
    momentum = gamma * sigma * (y + lam * x)
    v1 = combined(radial1, out1, momentum / radius1, cross(normal, out1))
    v2 = combined(radial2, out2, momentum / radius2, cross(normal, out2))
    return outcome, v1, v2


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
        t, d1, d2, d3 = _time(x, lam, laps)
        miss = t - time
        step = miss * (d1 * d1 - miss * d2 / 2) / (d1 * (d1 * d1 - miss * d2) + d3 * miss**2 / 6)
        if abs(miss) < TOLERANCE * time and abs(step) < TOLERANCE * (1 + abs(x)):
            return Outcome.SOLVED, x - step
        slow, fast = (x, fast) if miss > 0 else (slow, x)
        x -= step
    return Outcome.DIVERGED, math.nan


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


@kernel
def _y(x: float, lam: float) -> float:
    return math.sqrt(1 - lam * lam * (1 - x * x))


@kernel
def _time(x: float, lam: float, laps: float) -> tuple[float, float, float, float]:
    """T(x) and its first three derivatives. `laps` is pi times the whole revolutions."""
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
    k, per_u = lam / y, 1 / u
    d1 = (3 * t * x - 2 + 2 * lam * lam * k * x) * per_u
    d2 = (3 * t + 5 * x * d1 + 2 * (1 - lam * lam) * k**3) * per_u
    d3 = (7 * x * d2 + 8 * d1 - 6 * (1 - lam * lam) * k**5 * x) * per_u
    return t, d1, d2, d3
