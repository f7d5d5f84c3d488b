"""The feedback laws: which way to point, at any place on an orbit.

The Q-law (Petropoulos 2004) descends an estimate of the squared time to go,

    Q = (1 + W_p P) sum_j W_j S_j (d_j / R_j)²

where d_j is an element's error, R_j its greatest rate anywhere on the orbit, S_a keeps the orbit
from growing for ever, and P is a penalty on a low periapsis. The simple law descends
sum_j W_j d_j², with d_a relative to the target.

In a loop over lanes both sides of a branch are worked out. So `plain`, which promises that there
is no penalty and that raan and argp are free, is given as a constant, and removes their code.
"""

import math
from typing import NamedTuple

from ..astro.powers import exp, log
from ..astro.trig import atan2, sincos
from .lanes import ARGP, RAAN, A, E, Five, I, Problem, lanewise

TINY = 1e-9
"""The least e and sin i that the law sees, since it divides by both."""


class Angle(NamedTuple):
    sin: float
    cos: float


class Orbit(NamedTuple):
    p: float
    a: float
    e: float
    i: Angle
    argp: Angle
    anomaly: Angle
    error: Five
    """0 for an element that is free."""


class Gains(NamedTuple):
    weight: Five
    """That of a includes S_a."""
    stretch: float
    """dln(S_a d_a²) / dln(d_a)."""
    w_p: float
    k: float
    rp_min: float


class Slope(NamedTuple):
    """A function's value and its gradient in the classical elements."""

    value: float
    a: float
    e: float
    i: float
    raan: float
    argp: float


class Pull(NamedTuple):
    """What the product of Gauss's matrix and a gradient needs, besides the anomaly."""

    e: float
    by_a: float
    by_e: float
    by_argp: float
    normal_sin: float
    normal_cos: float


@lanewise
def classical(elements: Five, longitude: Angle, problem: Problem, plain: bool) -> Orbit:
    """An equatorial orbit has its node on the x axis, and a circular one its apse at the node."""
    p, f, g, h, k = elements
    target, tolerance = problem.target, problem.tolerance
    e2, tilt2 = f * f + g * g, h * h + k * k
    a, e, tilt, secant = p / (1 - e2), math.sqrt(e2), math.sqrt(tilt2), 1 / (1 + tilt2)
    node = Angle(k / tilt, h / tilt) if tilt > 0 else Angle(0.0, 1.0)
    apse = Angle(g / e, f / e) if e > 0 else node
    argp = less(apse, node)
    error = (
        a - target[A],
        e - target[E] if tolerance[E] < math.inf else 0.0,
        2 * atan2(tilt, 1.0) - target[I] if tolerance[I] < math.inf else 0.0,
        _off(node, target[RAAN]) if not plain and tolerance[RAAN] < math.inf else 0.0,
        _off(argp, target[ARGP]) if not plain and tolerance[ARGP] < math.inf else 0.0,
    )
    i = Angle(max(2 * tilt * secant, TINY), (1 - tilt2) * secant)
    return Orbit(p, a, max(e, TINY), i, argp, less(longitude, apse), error)


@lanewise
def less(one: Angle, other: Angle) -> Angle:
    sin, cos = one
    return Angle(sin * other.cos - cos * other.sin, cos * other.cos + sin * other.sin)


@lanewise
def _off(angle: Angle, target: float) -> float:
    """From -pi up to pi. Half a turn is always -pi, whichever way its sine was rounded."""
    sin, cos = sincos(target)
    sin, cos = less(angle, Angle(sin, cos))
    off = atan2(sin, cos)
    return -math.pi if off > math.pi - 1e-12 else off


@lanewise
def scaling(ratio: float, m: float, n: float, r: float) -> tuple[float, float]:
    """S_a = (1 + X)^(1/r) with X = |(ratio - 1) / m|^n, and the `stretch` that goes with it."""
    x = exp(n * log(abs(ratio - 1) / m))
    return exp(log(1 + x) / r), 2 + n * x / (r * (1 + x))


@lanewise
def simple_slope(orbit: Orbit, gains: Gains, problem: Problem) -> Slope:
    """Its value is not needed."""
    w, d = gains.weight, orbit.error
    by_a = w[A] * d[A] / problem.target[A] ** 2
    return Slope(0.0, by_a, w[E] * d[E], w[I] * d[I], w[RAAN] * d[RAAN], w[ARGP] * d[ARGP])


@lanewise
def q_slope(orbit: Orbit, gains: Gains, problem: Problem, plain: bool) -> Slope:
    """Each term is W d² / R², and its gradient is that of d² less 2 term dln(R)."""
    p, a, e, i, argp, _, d = orbit
    w, per_p = gains.weight, 1 / p
    lever, lever_by_e, lever_by_argp = _lever(e, argp)
    # R_a = 2 sqrt(a³ (1 + e) / (1 - e)), R_e = 2 sqrt(p), and R_i = sqrt(p) / D(argp).
    own_a = w[A] * d[A] * (1 - e) / (4 * a * a * a * (1 + e))
    own_e, own_i = w[E] * d[E] * per_p / 4, w[I] * d[I] * lever * lever * per_p
    term_a, term_i = own_a * d[A], own_i * d[I]
    others = own_e * d[E] + term_i
    by_e, by_i, by_argp = -term_i * lever_by_e, 0.0, -term_i * lever_by_argp
    own_raan = own_argp = 0.0
    if not plain:
        # R_raan = sqrt(p) / (sin i D(argp + 90°)).
        lever, lever_by_e, lever_by_argp = _lever(e, Angle(argp.cos, -argp.sin))
        own_raan = w[RAAN] * d[RAAN] * (i.sin * lever) ** 2 * per_p
        # R_argp = (R_in + b R_raan |cos i|) / (1 + b).
        inside, inside_by_e = _apse_rate(e)
        node = problem.blend / (i.sin * lever)
        share = 1 / (inside + node * abs(i.cos))
        own_argp = w[ARGP] * d[ARGP] * ((1 + problem.blend) * share) ** 2 * per_p
        term_raan, term_argp = own_raan * d[RAAN], own_argp * d[ARGP]
        others += term_raan + term_argp
        through_node = term_raan + term_argp * node * abs(i.cos) * share
        by_e += term_argp * inside * share * inside_by_e - through_node * lever_by_e
        by_i -= (term_raan * i.cos + term_argp * math.copysign(node, i.cos) * share) / i.sin
        by_argp -= through_node * lever_by_argp
    by_e += (term_a - e * others) * a * per_p
    if not problem.through_rest:
        by_e = by_i = by_argp = 0.0
    q = Slope(
        term_a + others,
        gains.stretch * own_a - ((3 * term_a + others) / a if problem.through_a else 0.0),
        2 * (own_e - by_e),
        2 * (own_i - by_i),
        2 * own_raan,
        2 * (own_argp - by_argp),
    )
    return q if plain else _penalised(q, a, e, gains)


@lanewise
def _penalised(q: Slope, a: float, e: float, gains: Gains) -> Slope:
    """Times 1 + W_p P, where P = exp(k (1 - periapsis / rp_min))."""
    steepness = gains.k / gains.rp_min
    penalty = gains.w_p * exp(min(gains.k - steepness * a * (1 - e), 100.0))
    factor, push = 1 + penalty, q.value * penalty * steepness
    return Slope(
        factor * q.value,
        factor * q.a - push * (1 - e),
        factor * q.e + push * a,
        factor * q.i,
        factor * q.raan,
        factor * q.argp,
    )


@lanewise
def _lever(e: float, angle: Angle) -> tuple[float, float, float]:
    """D = sqrt(1 - e² sin²) - e |cos|, and the derivatives of ln D by e and by the angle."""
    sin, cos = angle
    root = math.sqrt(1 - e * e * sin * sin)
    d = root - e * abs(cos)
    both = 1 / (root * d)
    by_angle = e * sin * d * both
    return d, -(e * sin * sin + abs(cos) * root) * both, by_angle if cos >= 0 else -by_angle


@lanewise
def _apse_rate(e: float) -> tuple[float, float]:
    """R_in / sqrt(p), for thrust in the plane, and the derivative of its logarithm by e.

    The best anomaly has the cosine c, from the root Y of Y³ + e² Y = 1 - e². This form of it
    keeps its digits at small e, where the published one loses them all.
    """
    half = (1 - e * e) / 2
    u = exp(log(half + math.sqrt(half * half + (e * e) ** 3 / 27)) / 3)
    y = u - e * e / (3 * u)
    c, reach = -e * (1 + y) / (y * y + y + 1), 1 + 1 / y
    square = c * c + reach * reach * (1 - c * c)
    return math.sqrt(square) / e, -1 / e - reach * c * (1 - c * c) / (y * y * square)


@lanewise
def pull_of(orbit: Orbit, slope: Slope) -> Pull:
    p, a, e, i, argp, _, _ = orbit
    normal = less(Angle((slope.raan - i.cos * slope.argp) * (1 / i.sin), slope.i), argp)
    return Pull(e, 2 * a * a / p * slope.a, slope.e, slope.argp * (1 / e), normal.sin, normal.cos)


@lanewise
def ascent(pull: Pull, anomaly: Angle) -> tuple[float, float, float]:
    """The radial, transverse and normal rates of the law's function, times 1 + e cos."""
    e, by_a, by_e, by_argp, normal_sin, normal_cos = pull
    sin, cos = anomaly
    y = 1 + e * cos
    return (
        y * ((by_a * e + by_e) * sin - by_argp * cos),
        by_a * y * y + (y + 1) * (by_e * cos + by_argp * sin) + by_e * e,
        normal_sin * sin + normal_cos * cos,
    )
