"""The feedback laws: where to point, and how well thrust pays here.

The Q-law (Petropoulos 2004) descends an estimate of the squared time to go,

    Q = (1 + W_p P) sum_j W_j S_j (d_j / R_j)²

where d_j is an element's error, R_j its greatest rate anywhere on the orbit, S_a keeps the orbit
from growing for ever, and P is a penalty on a low periapsis. The simple law descends
sum_j W_j d_j², with d_a relative to the target.

Each function is a few loops over a block's first `lanes` designs, at their trial states.
"""

import math

import numpy as np

from ...engine.jit import kernel
from ..astro.powers import exp, log
from ..astro.trig import atan2, sincos
from .lanes import ARGP, RAAN, SCAN, A, Block, E, F, G, H, I, K, L, P, Problem

TINY = 1e-9
"""The least e and sin i that the law sees, since it divides by both."""
SCAN_SIN, SCAN_COS = (f(np.arange(SCAN + 2) * math.tau / SCAN) for f in (np.sin, np.cos))

lanewise = kernel(forceinline=True)


@kernel
def steer(b: Block, lanes: int, problem: Problem) -> None:
    """Find the errors, the gradient and the heading."""
    _classical(b, lanes, problem)
    if problem.simple:
        _simple_gradient(b, lanes, problem)
    else:
        _q_gradient(b, lanes, problem)
    _heading(b, lanes)


@lanewise
def _classical(b: Block, lanes: int, problem: Problem) -> None:
    """An equatorial orbit has its node on the x axis, and a circular one its apse at the node."""
    target, tolerance = problem.target, problem.tolerance
    for k in range(lanes):
        f, g, h, kk = b.trial[F, k], b.trial[G, k], b.trial[H, k], b.trial[K, k]
        e2, tilt2 = f * f + g * g, h * h + kk * kk
        e, tilt, secant = math.sqrt(e2), math.sqrt(tilt2), 1 / (1 + tilt2)
        cos_node, sin_node = (h / tilt, kk / tilt) if tilt > 0 else (1.0, 0.0)
        cos_apse, sin_apse = (f / e, g / e) if e > 0 else (cos_node, sin_node)
        sin_l, cos_l = sincos(b.trial[L, k])
        b.a[k], b.e[k] = b.trial[P, k] / (1 - e2), max(e, TINY)
        b.cos_i[k], b.sin_i[k] = (1 - tilt2) * secant, max(2 * tilt * secant, TINY)
        b.cos_raan[k], b.sin_raan[k], b.cos_l[k], b.sin_l[k] = cos_node, sin_node, cos_l, sin_l
        b.sin_argp[k], b.cos_argp[k] = _less(sin_apse, cos_apse, sin_node, cos_node)
        b.sin_anomaly[k], b.cos_anomaly[k] = _less(sin_l, cos_l, sin_apse, cos_apse)
        b.error[A, k] = b.a[k] - target[A] if tolerance[A] < math.inf else 0.0
        b.error[E, k] = e - target[E] if tolerance[E] < math.inf else 0.0
        b.error[I, k] = tilt if tolerance[I] < math.inf else 0.0
    if tolerance[I] < math.inf:
        for k in range(lanes):
            b.error[I, k] = 2 * atan2(b.error[I, k], 1.0) - target[I]
    if tolerance[RAAN] < math.inf:
        sin, cos = sincos(target[RAAN])
        for k in range(lanes):
            sine, cosine = _less(b.sin_raan[k], b.cos_raan[k], sin, cos)
            b.error[RAAN, k] = _wrapped(sine, cosine)
    if tolerance[ARGP] < math.inf:
        sin, cos = sincos(target[ARGP])
        for k in range(lanes):
            sine, cosine = _less(b.sin_argp[k], b.cos_argp[k], sin, cos)
            b.error[ARGP, k] = _wrapped(sine, cosine)


@lanewise
def _less(sin: float, cos: float, other_sin: float, other_cos: float) -> tuple[float, float]:
    """The sine and cosine of one angle less another."""
    return sin * other_cos - cos * other_sin, cos * other_cos + sin * other_sin


@lanewise
def _wrapped(sin: float, cos: float) -> float:
    """From -pi up to pi. Half a turn is always -pi, whichever way its sine was rounded."""
    angle = atan2(sin, cos)
    return -math.pi if angle > math.pi - 1e-12 else angle


@lanewise
def _simple_gradient(b: Block, lanes: int, problem: Problem) -> None:
    for j in range(5):
        scale = 2 / problem.target[A] ** 2 if j == A else 2.0
        for k in range(lanes):
            b.gradient[j, k] = scale * b.weight[j, k] * b.error[j, k]


@lanewise
def _q_gradient(b: Block, lanes: int, problem: Problem) -> None:
    """The weight of a already holds S_a."""
    for k in range(lanes):
        a, e, p = b.a[k], b.e[k], b.trial[P, k]
        b.q[k] = 0
        for j in range(5):
            b.gradient[j, k] = 0
        # R_a = 2 sqrt(a³ (1 + e) / (1 - e)), and R_e = 2 sqrt(p).
        _add(b, k, problem, A, (1 - e) / (4 * a * a * a * (1 + e)), 1.5, a / p, 0.0, 0.0)
        _add(b, k, problem, E, 0.25 / p, 0.5, -e * a / p, 0.0, 0.0)
    if problem.tolerance[I] < math.inf:
        for k in range(lanes):
            # R_i = sqrt(p) / D(e, argp).
            a, e, p = b.a[k], b.e[k], b.trial[P, k]
            d, by_e, by_argp = _lever(e, b.sin_argp[k], b.cos_argp[k])
            _add(b, k, problem, I, d * d / p, 0.5, -e * a / p - by_e, 0.0, -by_argp)
    if problem.tolerance[RAAN] < math.inf:
        for k in range(lanes):
            # R_raan = sqrt(p) / (sin i D(e, argp + 90°)).
            a, e, p, sin_i = b.a[k], b.e[k], b.trial[P, k], b.sin_i[k]
            d, by_e, by_argp = _lever(e, b.cos_argp[k], -b.sin_argp[k])
            slow, by_i = (sin_i * d) ** 2 / p, -b.cos_i[k] / sin_i
            _add(b, k, problem, RAAN, slow, 0.5, -e * a / p - by_e, by_i, -by_argp)
    if problem.tolerance[ARGP] < math.inf:
        for k in range(lanes):
            _add_argp(b, k, problem)
    penalised = False
    for k in range(lanes):
        penalised |= b.w_p[k] != 0
    if penalised:
        for k in range(lanes):
            a, e, steepness = b.a[k], b.e[k], b.k[k] / b.rp_min[k]
            penalty = b.w_p[k] * exp(min(b.k[k] - steepness * a * (1 - e), 100.0))
            for j in range(5):
                b.gradient[j, k] *= 1 + penalty
            b.gradient[A, k] -= b.q[k] * penalty * steepness * (1 - e)
            b.gradient[E, k] += b.q[k] * penalty * steepness * a
            b.q[k] *= 1 + penalty


@lanewise
def _add(
    b: Block,
    k: int,
    problem: Problem,
    j: int,
    slowness: float,
    power_of_a: float,
    by_e: float,
    by_i: float,
    by_argp: float,
) -> None:
    """Add an element's term to Q and its gradient, given 1 / R² and the derivatives of ln R."""
    slope = b.weight[j, k] * b.error[j, k] * slowness
    term = slope * b.error[j, k]
    b.q[k] += term
    b.gradient[j, k] += slope * (b.stretch[k] if j == A else 2.0)
    b.gradient[A, k] -= 2 * term * power_of_a / b.a[k] if problem.through_a else 0.0
    b.gradient[E, k] -= 2 * term * by_e if problem.through_rest else 0.0
    b.gradient[I, k] -= 2 * term * by_i if problem.through_rest else 0.0
    b.gradient[ARGP, k] -= 2 * term * by_argp if problem.through_rest else 0.0


@lanewise
def _lever(e: float, sin: float, cos: float) -> tuple[float, float, float]:
    """D = sqrt(1 - e² sin²) - e |cos|, and the derivatives of ln D by e and by the angle."""
    root = math.sqrt(1 - e * e * sin * sin)
    d = root - e * abs(cos)
    both = 1 / (root * d)
    by_angle = e * sin / root
    return d, -(e * sin * sin + abs(cos) * root) * both, by_angle if cos >= 0 else -by_angle


@lanewise
def _add_argp(b: Block, k: int, problem: Problem) -> None:
    """R_argp = (R_in + b R_raan |cos i|) / (1 + b), where R_in = sqrt(p) G / e.

    The best anomaly has the cosine c, from the root Y of Y³ + e² Y = 1 - e². This form of it
    keeps its digits at small e, where the published one loses them all.
    """
    e, p, sin_i, cos_i = b.e[k], b.trial[P, k], b.sin_i[k], b.cos_i[k]
    half = (1 - e * e) / 2
    u = exp(log(half + math.sqrt(half * half + (e * e) ** 3 / 27)) / 3)
    y = u - e * e / (3 * u)
    c, reach = -e * (1 + y) / (y * y + y + 1), 1 + 1 / y
    g2 = c * c + reach * reach * (1 - c * c)
    inside, inside_by_e = math.sqrt(g2) / e, -1 / e - reach * c * (1 - c * c) / (y * y * g2)
    d, by_e, by_argp = _lever(e, b.cos_argp[k], -b.sin_argp[k])
    node = problem.blend / (sin_i * d)
    outside = node * abs(cos_i)
    share = 1 / (inside + outside)
    by_e = (inside * inside_by_e - outside * by_e) * share - e * b.a[k] / p
    by_i = -math.copysign(node, cos_i) / sin_i * share
    slow = ((1 + problem.blend) * share) ** 2 / p
    _add(b, k, problem, ARGP, slow, 0.5, by_e, by_i, -outside * by_argp * share)


@lanewise
def _heading(b: Block, lanes: int) -> None:
    for k in range(lanes):
        a, e, cos, sin = b.a[k], b.e[k], b.cos_argp[k], b.sin_argp[k]
        node = (b.gradient[RAAN, k] - b.cos_i[k] * b.gradient[ARGP, k]) / b.sin_i[k]
        b.pull[0, k] = 2 * a * a / b.trial[P, k] * b.gradient[A, k]
        b.pull[1, k], b.pull[2, k] = b.gradient[E, k], b.gradient[ARGP, k] / e
        b.pull[4, k], b.pull[3, k] = _less(node, b.gradient[I, k], sin, cos)
        radial, along, normal, _ = pull_at(b, k, b.sin_anomaly[k], b.cos_anomaly[k])
        scale = -1 / math.sqrt(radial * radial + along * along + normal * normal + 1e-300)
        b.heading[0, k], b.heading[1, k] = radial * scale, along * scale
        b.heading[2, k] = normal * scale


@lanewise
def pull_at(b: Block, k: int, sin: float, cos: float) -> tuple[float, float, float, float]:
    """Gauss's matrix times the gradient at a true anomaly: a numerator, and y = 1 + e cos.

    `b.pull` holds what does not depend on the anomaly: the parts from a, e and argp, and the
    cosine's and the sine's factors out of the plane.
    """
    by_a, by_e, by_argp, e = b.pull[0, k], b.pull[1, k], b.pull[2, k], b.e[k]
    y = 1 + e * cos
    radial = y * ((by_a * e + by_e) * sin - by_argp * cos)
    along = by_a * y * y + (y + 1) * (by_e * cos + by_argp * sin) + by_e * e
    return radial, along, b.pull[3, k] * cos + b.pull[4, k] * sin, y


@lanewise
def _strength(b: Block, k: int, sin: float, cos: float) -> float:
    """The square of the steepest rate of Q at a true anomaly, but for a constant factor."""
    radial, along, normal, y = pull_at(b, k, sin, cos)
    return (radial * radial + along * along + normal * normal) / (y * y)


@kernel
def effectivity(b: Block, lanes: int) -> None:
    """Find eta: the steepest rate of Q here, as a share of the steepest on the orbit.

    That comes from a scan of the anomaly, and a parabola through each of its two highest peaks.
    """
    for at in range(SCAN + 2):
        sin, cos = SCAN_SIN[at], SCAN_COS[at]
        for k in range(lanes):
            b.scan[at, k] = _strength(b, k, sin, cos)
    for k in range(lanes):
        b.peak[0, k] = b.peak[1, k] = b.peak_at[0, k] = b.peak_at[1, k] = 0
    for at in range(1, SCAN + 1):
        for k in range(lanes):
            before, here, after = b.scan[at - 1, k], b.scan[at, k], b.scan[at + 1, k]
            height = here if (here > before) & (here >= after) else 0.0
            place = at + (after - before) / (2 * (2 * here - before - after))
            first, second = b.peak[0, k], b.peak[1, k]
            first_at, second_at = b.peak_at[0, k], b.peak_at[1, k]
            b.peak[0, k], b.peak[1, k] = max(height, first), max(min(height, first), second)
            b.peak_at[0, k] = place if height > first else first_at
            b.peak_at[1, k] = (
                first_at if height > first else place if height > second else second_at
            )
    for j in range(2):
        for k in range(lanes):
            sin, cos = sincos(b.peak_at[j, k] * (math.tau / SCAN))
            b.peak[j, k] = max(b.peak[j, k], _strength(b, k, sin, cos))
    for k in range(lanes):
        here = _strength(b, k, b.sin_anomaly[k], b.cos_anomaly[k]) + 1e-300
        b.eta[k] = math.sqrt(here / max(here, b.peak[0, k], b.peak[1, k]))
