"""Two-body motion on any conic, by universal variables."""

import math

from ...engine.jit import kernel
from ...engine.variable import Floats
from .vectors import UNDEFINED, Vector, combined, dot, minus, norm


@kernel
def propagate(mu: float, r0: Vector, v0: Vector, seconds: float) -> tuple[Vector, Vector]:
    """Position and velocity after a time of either sign; NaN for a zero radius or a NaN."""
    return _solve(mu, r0, v0, seconds)[:2]


@kernel
def transition(r0: Vector, v0: Vector, time: float, matrix: Floats) -> tuple[Vector, Vector]:
    """As `propagate` with mu = 1. It fills `matrix` with d(r, v) / d(r0, v0): Battin's 9.7."""
    r, v, chi = _solve(1.0, r0, v0, time)
    start, end = norm(r0), norm(r)
    alpha = 2 / start - dot(v0, v0)
    z = alpha * chi * chi
    _, u1, u2, u3 = _universal_functions(chi, alpha)
    if abs(z) > 1:
        u4, u5 = (chi**2 / 2 - u2) / alpha, (chi**3 / 6 - u3) / alpha
    else:
        u4, u5 = chi**4 / 24 * _series(z, 4), chi**5 / 120 * _series(z, 5)
    secular = 3 * u5 - chi * u4 - time * u2
    f, g, f_dot, g_dot = 1 - u2 / start, time - u3, -u1 / (end * start), 1 - u2 / end
    dr, dv = minus(r, r0), minus(v, v0)
    turning = combined(dot(r, v) / end, r, -end, v)
    for i in range(3):
        for j in range(3):
            same, both = 1.0 * (i == j), dv[i] * dv[j]
            matrix[i, j] = end * both + (u2 * r[i] + secular * v[i]) * r0[j] / start**3 + f * same
            matrix[i, 3 + j] = (
                u2 * (dr[i] * v0[j] - dv[i] * r0[j]) + secular * v[i] * v0[j] + g * same
            )
            matrix[3 + i, j] = (
                f_dot * (same - r[i] * r[j] / end**2 + turning[i] * dv[j])
                - dv[i] * r0[j] / start**2
                - r[i] * (dv[j] / end**2 + secular * r0[j] / (end * start) ** 3)
            )
            matrix[3 + i, 3 + j] = (
                start * both + r[i] * (u2 * r0[j] - secular * v0[j]) / end**3 + g_dot * same
            )
    return r, v


@kernel
def _solve(mu: float, r0: Vector, v0: Vector, seconds: float) -> tuple[Vector, Vector, float]:
    """The state, and the universal anomaly chi, from sqrt(mu) t = r0 U1 + sigma U2 + U3.

    The terms cancel on a hyperbola that comes from afar and grazes the centre, which costs digits.
    """
    if seconds == 0:
        return r0, v0, 0.0
    root_mu, start = math.sqrt(mu), norm(r0)
    sigma = dot(r0, v0) / root_mu
    alpha = 2 / start - dot(v0, v0) / mu
    goal = root_mu * seconds
    # The time grows with |chi|, so the root stays between `near` and `far`.
    near, far, chi = 0.0, math.inf, goal * max(alpha, 0.5 / start)
    for _ in range(200):
        u0, u1, u2, u3 = _universal_functions(chi, alpha)
        time = start * u1 + sigma * u2 + u3
        radius = start * u0 + sigma * u1 + u2
        if 0 <= time / goal < 1:
            near = chi
        else:
            far = chi
        # Newton's method on log(time), since on a hyperbola the time is exponential in chi.
        step = math.log(goal / time) * time / radius
        if min(abs(far - near), abs(step)) <= 1e-14 * abs(chi) and math.isfinite(radius):
            f, g = 1 - u2 / start, (start * u1 + sigma * u2) / root_mu
            f_dot, g_dot = -root_mu * u1 / (radius * start), 1 - u2 / radius
            return combined(f, r0, g, v0), combined(f_dot, r0, g_dot, v0), chi
        if math.isinf(far):
            chi += math.copysign(min(abs(step), abs(chi)), chi)
        else:
            chi = chi + step if abs(2 * step) < abs(far - near) else (near + far) / 2
    return UNDEFINED, UNDEFINED, math.nan


@kernel
def _universal_functions(chi: float, alpha: float) -> tuple[float, float, float, float]:
    """U0 to U3, from Stumpff's functions C and S of z = alpha chi²."""
    z = alpha * chi * chi
    root = math.sqrt(abs(z))
    if z > 1:
        c, s = (1 - math.cos(root)) / z, (root - math.sin(root)) / (z * root)
    elif z < -1:
        c, s = (1 - math.cosh(root)) / z, (root - math.sinh(root)) / (z * root)
    else:
        # Near the parabola the closed forms cancel, and their series converge fast.
        c, s = _series(z, 2) / 2, _series(z, 3) / 6
    return 1 - z * c, chi * (1 - z * s), chi * chi * c, chi * chi * chi * s


@kernel
def _series(z: float, order: int) -> float:
    """Stumpff's function of an order, times the order's factorial, for |z| up to 1."""
    total = 1.0
    for k in range(order + 16, order, -2):
        total = 1 - z * total / (k * (k - 1))
    return total
