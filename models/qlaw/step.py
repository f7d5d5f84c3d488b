"""One Runge-Kutta step of every design in a block, in an angle s with dt/ds = r² / sqrt(p)."""

import math
from typing import Any

import numpy as np

from ...engine.jit import kernel
from ..astro.trig import sincos
from . import law
from .effectivity import effectivity
from .lanes import ARGP, CUT, MASS, RAAN, TIME, A, Block, E, F, G, H, I, K, L, P, Problem, lanewise

LEAST_WEIGHT = 1e-4
NO: Any = np.False_
YES: Any = np.True_
"""For Python's own, numba would compile the function that takes them once for each value."""
STAGES = np.array([(1 / 6, 0.5, 0), (1 / 3, 0.5, 0), (1 / 3, 1, 0), (1 / 6, 1 / 6, 1)])
"""A rate's share in the step, its share in the next trial, and that of the earlier rates there."""


@kernel
def attempt(b: Block, lanes: int, problem: Problem) -> None:
    """Go from `state` by `span` to `trial`, and apply the law there.

    If the step is kept, that is the first stage of the next one.
    """
    _schedule(b, lanes, problem)
    for k in range(lanes):
        b.alignment[k] = 1
        for j in range(8):
            b.rate[j, k], b.change[j, k] = b.first_rate[j, k], 0.0
    for stage in range(min(4, 4 * lanes)):  # a plain 4 is unrolled, and takes long to compile
        if problem.simple:
            _stage(b, lanes, problem, stage, YES, NO)
        elif problem.plain:
            _stage(b, lanes, problem, stage, NO, YES)
        else:
            _stage(b, lanes, problem, stage, NO, NO)
    if _look_ahead(b, lanes, problem):
        effectivity(b, lanes)


@lanewise
def _schedule(b: Block, lanes: int, problem: Problem) -> None:
    """What changes so slowly that its value in the middle of a step serves for all of it."""
    splines = problem.node_gap < math.inf
    for k in range(lanes):
        middle = _midway(b, k, TIME)
        x = min(middle / problem.node_gap - b.segment[k], 1.0)
        for j in range(6):
            value = first = b.cubic[j, 0, k]
            if splines:
                value += x * (b.cubic[j, 1, k] + x * (b.cubic[j, 2, k] + x * b.cubic[j, 3, k]))
            least = 0.0 if j == CUT else LEAST_WEIGHT
            b.weight[j, k] = min(max(value, least), 1.0) if splines else first
    for k in range(0 if problem.simple else lanes):
        a = _midway(b, k, P) / (1 - _midway(b, k, F) ** 2 - _midway(b, k, G) ** 2)
        b.scale[k], b.stretch[k] = law.scaling(a / problem.target[A], b.m[k], b.n[k], b.r[k])


@lanewise
def _midway(b: Block, k: int, j: int) -> float:
    share = b.span[k] / 2 * (1.0 if j == TIME else b.throttle[k])
    return b.state[j, k] + share * b.first_rate[j, k]


@lanewise
def _stage(b: Block, lanes: int, problem: Problem, stage: int, simple: bool, plain: bool) -> None:
    """Move to the next trial state, and find the heading and the rates there."""
    share, reach, end = STAGES[stage, 0], STAGES[stage, 1], STAGES[stage, 2]
    for k in range(lanes):
        span, throttle = b.span[k], b.throttle[k]
        for j in range(8):
            rate = b.rate[j, k] if j == TIME else throttle * b.rate[j, k]
            rate = rate + 1 if j == L else rate
            b.trial[j, k] = b.state[j, k] + span * end * b.change[j, k] + span * reach * rate
            b.change[j, k] += share * rate
        at, w = b.trial, b.weight
        sin, cos = sincos(at[L, k])
        elements, longitude = (
            (at[P, k], at[F, k], at[G, k], at[H, k], at[K, k]),
            law.Angle(sin, cos),
        )
        orbit = law.classical(elements, longitude, problem, plain)
        w_a = w[A, k] if simple else w[A, k] * b.scale[k]
        weights = w_a, w[E, k], w[I, k], w[RAAN, k], w[ARGP, k]
        gains = law.Gains(weights, b.stretch[k], b.w_p[k], b.k[k], b.rp_min[k])
        if simple:
            slope = law.simple_slope(orbit, gains, problem)
        else:
            slope = law.q_slope(orbit, gains, problem, plain)
        pull = law.pull_of(orbit, slope)
        _thrust(b, k, problem, longitude, law.ascent(pull, orbit.anomaly))
        _note(b, k, orbit, pull)


@lanewise
def _thrust(
    b: Block, k: int, problem: Problem, longitude: law.Angle, ascent: tuple[float, float, float]
) -> None:
    """Gauss's equations for the modified equinoctial elements, with thrust down the ascent."""
    p, f, g, h, kk = b.trial[P, k], b.trial[F, k], b.trial[G, k], b.trial[H, k], b.trial[K, k]
    sin, cos = longitude
    y, z = 1 + f * cos + g * sin, h * sin - kk * cos
    per_y = 1 / y
    push = problem.thrust * (p * per_y) ** 2 / b.trial[MASS, k]
    radial, along, normal = ascent
    unit = -1 / math.sqrt(radial * radial + along * along + normal * normal + 1e-300)
    b.heading[0, k], b.heading[1, k], b.heading[2, k] = radial * unit, along * unit, normal * unit
    first = b.first_heading
    cosine = (radial * first[0, k] + along * first[1, k] + normal * first[2, k]) * unit
    b.alignment[k] = min(b.alignment[k], cosine)
    # `unit` takes longest to find, so it comes in last.
    radial, along, normal = push * radial, push * per_y * along, push * per_y * normal
    tilt = (1 + h * h + kk * kk) * normal / 2
    b.rate[P, k] = 2 * p * along * unit
    b.rate[F, k] = (radial * sin + ((y + 1) * cos + f) * along - g * z * normal) * unit
    b.rate[G, k] = (-radial * cos + ((y + 1) * sin + g) * along + f * z * normal) * unit
    b.rate[H, k], b.rate[K, k] = tilt * cos * unit, tilt * sin * unit
    b.rate[L, k] = z * normal * unit
    b.rate[TIME, k] = p * math.sqrt(p) * per_y * per_y
    b.rate[MASS, k] = -problem.mass_flow * b.rate[TIME, k]


@lanewise
def _note(b: Block, k: int, orbit: law.Orbit, pull: law.Pull) -> None:
    b.a[k], b.e[k] = orbit.a, orbit.e
    b.anomaly[0, k], b.anomaly[1, k] = orbit.anomaly
    to = b.error
    to[A, k], to[E, k], to[I, k], to[RAAN, k], to[ARGP, k] = orbit.error
    to = b.pull
    to[0, k], to[1, k], to[2, k], to[3, k], to[4, k], to[5, k] = pull


@lanewise
def _look_ahead(b: Block, lanes: int, problem: Problem) -> bool:
    """Estimate what is left to do, and say whether any design may want to coast."""
    target, wanted = problem.target, False
    node_lever = sincos(target[I])[0]
    for k in range(lanes):
        a = b.a[k]
        gap = (b.error[A, k] / (2 * a)) ** 2 + (b.error[E, k] / 2) ** 2 + b.error[I, k] ** 2
        gap += (b.error[RAAN, k] * node_lever) ** 2 + (b.error[ARGP, k] * target[E] / 2) ** 2
        b.gap[k] = gap = gap / b.trial[P, k]
        # Near: less than half a period of thrust.
        near = gap * b.trial[MASS, k] ** 2 < (problem.thrust * math.pi) ** 2 * a * a * a
        b.near[k] = near & problem.endgame
        wanted |= b.near[k] + b.may_coast[k] > 0
    return wanted
