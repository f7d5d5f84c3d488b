"""One Runge-Kutta step of every design in a block, in an angle s with dt/ds = r² / sqrt(p)."""

import math

from ...engine.jit import kernel
from ..astro.powers import exp, log
from .lanes import ARGP, CUT, MASS, RAAN, TIME, A, Block, E, F, G, H, I, K, L, P, Problem
from .law import effectivity, lanewise, steer

LEAST_WEIGHT = 1e-4
REACH = (0.5, 0.5, 1.0)
SHARES = (1 / 6, 1 / 3, 1 / 3, 1 / 6)


@kernel
def attempt(b: Block, lanes: int, problem: Problem) -> None:
    """Go from `state` by `span` to `trial`, and apply the law there.

    If the step is kept, that is the first stage of the next one.
    """
    for k in range(lanes):
        b.alignment[k] = 1
        for j in range(8):
            b.rate[j, k], b.change[j, k] = b.first_rate[j, k], 0.0
    for stage in range(4):
        _advance(b, lanes, stage)
        if stage == 0:
            _schedule(b, lanes, problem)
        steer(b, lanes, problem)
        _rates(b, lanes, problem)
    if _look_ahead(b, lanes, problem):
        effectivity(b, lanes)


@lanewise
def _advance(b: Block, lanes: int, stage: int) -> None:
    share, reach = SHARES[stage], REACH[min(stage, 2)]
    for k in range(lanes):
        span, throttle = b.span[k], b.throttle[k]
        for j in range(8):
            rate = b.rate[j, k] if j == TIME else throttle * b.rate[j, k]
            rate = rate + 1 if j == L else rate
            b.change[j, k] += share * rate
            b.trial[j, k] = b.state[j, k] + span * (b.change[j, k] if stage == 3 else reach * rate)


@lanewise
def _schedule(b: Block, lanes: int, problem: Problem) -> None:
    """What changes so slowly that its value in the middle of a step serves for all of it."""
    if problem.node_gap < math.inf:
        for k in range(lanes):
            x = min(b.trial[TIME, k] / problem.node_gap - b.segment[k], 1.0)
            for j in range(6):
                value = b.cubic[j, 2, k] + x * b.cubic[j, 3, k]
                value = b.cubic[j, 0, k] + x * (b.cubic[j, 1, k] + x * value)
                b.weight[j, k] = min(max(value, 0.0 if j == CUT else LEAST_WEIGHT), 1.0)
    else:
        for k in range(lanes):
            for j in range(6):
                b.weight[j, k] = b.cubic[j, 0, k]
    if not problem.simple:
        for k in range(lanes):
            # S_a = (1 + X)^(1/r), where X = |d_a / (m target)|^n.
            a = b.trial[P, k] / (1 - b.trial[F, k] ** 2 - b.trial[G, k] ** 2)
            x = exp(b.n[k] * log(abs(a / problem.target[A] - 1) / b.m[k]))
            b.weight[A, k] *= exp(log(1 + x) / b.r[k])
            b.stretch[k] = 2 + b.n[k] * x / (b.r[k] * (1 + x))


@lanewise
def _rates(b: Block, lanes: int, problem: Problem) -> None:
    """Gauss's equations for the modified equinoctial elements."""
    for k in range(lanes):
        p, f, g, cos, sin = b.trial[P, k], b.trial[F, k], b.trial[G, k], b.cos_l[k], b.sin_l[k]
        h, kk = b.trial[H, k], b.trial[K, k]
        y = 1 + f * cos + g * sin
        inverse, z = 1 / y, h * sin - kk * cos
        radius = p * inverse
        push = problem.thrust * radius * radius / b.trial[MASS, k]
        radial = push * b.heading[0, k]
        along, normal = push * inverse * b.heading[1, k], push * inverse * b.heading[2, k]
        tilt = (1 + h * h + kk * kk) * normal / 2
        b.rate[P, k] = 2 * p * along
        b.rate[F, k] = radial * sin + ((y + 1) * cos + f) * along - g * z * normal
        b.rate[G, k] = -radial * cos + ((y + 1) * sin + g) * along + f * z * normal
        b.rate[H, k], b.rate[K, k], b.rate[L, k] = tilt * cos, tilt * sin, z * normal
        b.rate[TIME, k] = radius * inverse * math.sqrt(p)
        b.rate[MASS, k] = -problem.mass_flow * b.rate[TIME, k]
        cosine = 0.0
        for j in range(3):
            cosine += b.heading[j, k] * b.first_heading[j, k]
        b.alignment[k] = min(b.alignment[k], cosine)


@lanewise
def _look_ahead(b: Block, lanes: int, problem: Problem) -> bool:
    """Estimate what is left to do, and say whether any design may want to coast."""
    target, wanted = problem.target, False
    node_lever = math.sin(target[I]) if problem.tolerance[RAAN] < math.inf else 0.0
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
