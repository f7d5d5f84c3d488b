"""Monotonic basin hopping (Vavrina's Algorithm 1), with fresh Lambert guesses among the hops."""

import math
from itertools import pairwise

import numpy as np

from ...engine.variable import Floats
from .guess import guess
from .plan import BURNS, TOF, Plan
from .planning import period, resampled
from .solver import FINE, ROUGH, Point, judged, restore, solve

FRESH = 0.5
"""The share of hops that start from a new guess. All do until one is feasible."""
HOP_SIZE = 0.3
"""The median change of a variable, in its unit."""
TIME_HOP = 0.1
"""The chance that a flight time moves by a synodic period."""
MOST_POOR_HOPS, POOR_RATIO = 3, 20
"""The search is given up if so many hops end at under 1/HOPELESS of the least mass."""


def best_trajectory(
    coarse: Plan, fine: Plan, hops: int, min_mass: float, rng: np.random.Generator
) -> Point:
    """The best point of `fine`, searched for in `coarse`, which may have fewer segments."""
    best = Point(coarse.low, -math.inf, math.inf)
    least = math.log(min_mass / POOR_RATIO) if min_mass else -math.inf
    for hop in range(hops):
        if hop == MOST_POOR_HOPS and best.log_mass < least:
            break
        if not best.feasible or rng.random() < FRESH:
            start, promise = _fresh(coarse, rng)
        else:
            start, promise = _hopped(coarse, best.x, rng), best.log_mass
        if promise > least - math.log(POOR_RATIO):
            best = min(best, solve(coarse, start, ROUGH, 150), key=Point.rank)
        elif not best.feasible:
            best = min(best, Point(start, promise, 1.0), key=Point.rank)
    if not best.feasible:
        return best
    start = resampled(best.x, coarse, fine) if len(fine.low) > len(coarse.low) else best.x
    return judged(fine, restore(fine, solve(fine, start, FINE, 500).x, 0.0))


def _fresh(plan: Plan, rng: np.random.Generator) -> tuple[Floats, float]:
    """Impulses foretell a chemical mission well, so its dates are worth a longer search."""
    chemical = plan.engine.flow[0] == math.inf
    x, promise = guess(
        plan, int(rng.uniform(0.3, 1) * len(plan.stops) * (50 if chemical else 5)), rng
    )
    for stop in plan.stops[:-1] if chemical else ():
        x[stop["first"] + BURNS :: 4][: stop["burns"]] = rng.random(stop["burns"])
    return x, promise


def _hopped(plan: Plan, x: Floats, rng: np.random.Generator) -> Floats:
    x = x + HOP_SIZE * plan.scale * rng.standard_cauchy(len(x))
    for here, there in pairwise(plan.stops):
        if rng.random() < TIME_HOP:
            one, other = (1 / period(stop, plan.epoch) for stop in (here, there))
            x[here["first"] + TOF] += rng.choice([-1, 1]) / (abs(one - other) or one)
    return x.clip(plan.low, plan.high)
