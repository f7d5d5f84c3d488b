"""Two-body motion on any conic, by universal variables."""

import math

from ...engine.jit import kernel
from .vectors import UNDEFINED, Vector, combined, dot, norm


@kernel
def propagate(mu: float, r0: Vector, v0: Vector, seconds: float) -> tuple[Vector, Vector]:
    """Position and velocity after a time of either sign; NaN for a zero radius or a NaN.

    Solves sqrt(mu) t = r0 U1 + sigma U2 + U3 for the universal anomaly chi. The terms
    cancel on a hyperbola that comes from afar and grazes the centre, which costs digits.
    """
    if seconds == 0:
        return r0, v0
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
            return combined(f, r0, g, v0), combined(f_dot, r0, g_dot, v0)
        if math.isinf(far):
            chi += math.copysign(min(abs(step), abs(chi)), chi)
        else:
            chi = chi + step if abs(2 * step) < abs(far - near) else (near + far) / 2
    return UNDEFINED, UNDEFINED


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
        c = s = 1.0
        for k in range(18, 2, -2):
            c, s = 1 - z * c / (k * (k - 1)), 1 - z * s / (k * (k + 1))
        c, s = c / 2, s / 6
    return 1 - z * c, chi * (1 - z * s), chi * chi * c, chi * chi * chi * s
