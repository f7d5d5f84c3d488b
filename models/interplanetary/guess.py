"""First guesses: the dates at which Lambert arcs come closest to making the whole mission."""

import math

import numpy as np

from ...engine.jit import kernel
from ...engine.variable import Floats
from ..astro.lambert import Outcome, Route, lambert
from ..astro.vectors import Vector, angle, dot, minus, norm
from .plan import (
    BURN,
    FLYBY,
    IN,
    INTERCEPT,
    LAUNCH,
    OUT,
    POLE,
    SPIRAL,
    TOF,
    WAIT,
    Plan,
    Stop,
    body_state,
    launch_mass,
)

POPULATION = 40
ROUTES = np.array([0, 0, 0, 2, 3, 2, 3, 4, 5])
"""Twice the revolutions, plus 1 for the longer period. A gene picks one."""
USABLE_THRUST = 0.5
"""The share of a phase's thrust that can stand in for impulses at its ends."""
SHORTFALL_PENALTY = 3.0
"""What a delta-v costs that the engine cannot give, against one that it can."""


def guess(plan: Plan, generations: int, rng: np.random.Generator) -> tuple[Floats, float]:
    """Variables with no burns, and about the log of their final mass. By differential evolution."""
    shape = POPULATION, 3 * len(plan.stops) - 2
    genes, middle = rng.random(shape), (plan.low + plan.high) / 2
    points = np.tile(middle, (POPULATION, 1))
    scores = _scored(plan, genes, points)
    for _ in range(generations):
        base, one, other = genes[rng.integers(POPULATION, size=(3, POPULATION))]
        mutants = base + rng.uniform(0.2, 0.9, (POPULATION, 1)) * (one - other)
        trials = np.where(rng.random(shape) < 0.8, mutants.clip(0, 1), genes)
        new = _scored(plan, trials, points)
        better = new > scores
        genes[better], scores[better] = trials[better], new[better]
    _scored(plan, genes, points)
    return points[scores.argmax()].clip(plan.low, plan.high), scores.max()


@kernel
def _scored(plan: Plan, genes: Floats, points: Floats) -> Floats:
    scores = np.empty(len(genes))
    for k in range(len(genes)):
        scores[k] = _score(plan, genes[k], points[k])
    return scores


@kernel
def _score(plan: Plan, genes: Floats, x: Floats) -> float:
    """The genes are the launch's time and, for each phase, its wait, its length and its route."""
    stops, low, high, engine = plan.stops, plan.low, plan.high, plan.engine
    x[LAUNCH] = time = low[LAUNCH] + genes[0] * (high[LAUNCH] - low[LAUNCH])
    log_mass, arriving, needed = 0.0, (0.0, 0.0, 0.0), 0.0
    for phase in range(len(stops) - 1):
        needed += low[stops[phase].first + WAIT] + low[stops[phase].first + TOF]
    for phase in range(len(stops) - 1):
        here, there = stops[phase], stops[phase + 1]
        for k in (here.first + WAIT, here.first + TOF):
            needed -= low[k]
            most = max(min(high[k], x[LAUNCH] + plan.max_time - time - needed), low[k])
            gene = genes[1 + 3 * phase + k - here.first]
            x[k] = most if plan.exact and needed < 1e-9 else low[k] + gene * (most - low[k])
            time += x[k]
        tof = x[here.first + TOF]
        r1, planet1 = body_state(here, plan.epoch, time - tof)
        r2, planet2 = body_state(there, plan.epoch, time)
        route = ROUTES[min(int(genes[3 + 3 * phase] * len(ROUTES)), len(ROUTES) - 1)]
        outcome, v1, v2 = lambert(1.0, r1, r2, tof, Route(True, route // 2, route % 2 == 1))
        if outcome == Outcome.TOO_SHORT:
            outcome, v1, v2 = lambert(1.0, r1, r2, tof, Route(True, route * 0, route < 0))
        if outcome != Outcome.SOLVED:
            return -math.inf
        leaving = minus(v1, planet1)
        if phase == 0:
            speed, dv = _launched(plan, leaving)
            log_mass = math.log(launch_mass(plan.launcher, speed**2)[0])
        else:
            dv = _mismatch(here, arriving, leaving) if here.kind == FLYBY else _burn(here, leaving)
        arriving = minus(v2, planet2)
        dv += _burn(there, arriving)
        for axis in range(3):
            x[here.first + OUT + axis], x[here.first + IN + axis] = leaving[axis], arriving[axis]
        node = int(np.searchsorted(engine.distance[:-1], (norm(r1) + norm(r2)) / 2))
        can = USABLE_THRUST * engine.flow[node] * tof / math.exp(log_mass)
        cost = dv / engine.exhaust[node]
        if cost > can:  # or else fly lighter
            log_mass -= min(SHORTFALL_PENALTY, math.log(cost / (can + 1e-300)))
        log_mass -= cost + (here.spiral + there.spiral) / engine.exhaust[node]
    return log_mass


@kernel
def _launched(plan: Plan, vinf: Vector) -> tuple[float, float]:
    """The speed that the launcher gives, and the delta-v that is left to the spacecraft."""
    wanted = norm(vinf)
    steep = math.asin(min(abs(dot(vinf, POLE)) / wanted, 1.0)) - math.asin(plan.max_sine)
    speed = min(wanted, plan.stops[0].max_vinf)
    return speed, _between(speed, wanted, steep)


@kernel
def _mismatch(stop: Stop, arriving: Vector, leaving: Vector) -> float:
    """The delta-v, just after a flyby, that makes up what the flyby cannot do."""
    speed = norm(arriving)
    most = 2 * math.asin(1 / (1 + stop.floor * speed**2 / stop.mu))
    return _between(speed, norm(leaving), angle(arriving, leaving) - most)


@kernel
def _between(one: float, other: float, turn: float) -> float:
    return math.sqrt((one - other) ** 2 + 4 * one * other * math.sin(max(turn, 0.0) / 2) ** 2)


@kernel
def _burn(stop: Stop, vinf: Vector) -> float:
    if stop.kind == BURN:
        return math.sqrt(dot(vinf, vinf) + stop.escape**2) - stop.periapsis_speed
    if stop.kind == INTERCEPT:
        return max(norm(vinf) - stop.max_vinf, 0.0)
    return norm(vinf) if stop.kind == SPIRAL else 0.0
