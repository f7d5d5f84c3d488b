"""Finding the best trajectory near a first guess."""

import math
import warnings
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ...engine.variable import Floats
from .plan import SPEED, Plan
from .planning import FASTEST, SPEED_UNIT
from .transcription import Program, transcribe

FEASIBLE = 1e-7
"""The most by which a constraint may be missed: 15 km, 3 mm/s or half a second."""
PROMISING = 0.03
"""A guess that cannot be brought this close to feasible is not worth optimising."""
ROUGH, FINE = 0.01 / SPEED, 2e-4 / SPEED
"""Burns below these are rounded off. The solver needs far fewer steps with the first."""


class Point(NamedTuple):
    x: Floats
    log_mass: float
    violation: float

    @property
    def feasible(self) -> bool:
        return self.violation <= FEASIBLE

    def rank(self) -> tuple[float, float]:
        """Less is better: any feasible point beats every other."""
        return 0.0 if self.feasible else self.violation, -self.log_mass


def judged(plan: Plan, x: Floats, floor: float = 0.0) -> Point:
    """The distance from the Sun is only checked here: the optimiser is not held to it."""
    program = transcribe(plan, x, floor)
    violation = float(abs(_misses(program)).max())
    if not math.isfinite(violation + program.log_mass[0]):
        return Point(x, -math.inf, math.inf)
    too_close = plan.min_sun_distance - _closest(plan, program.events)
    return Point(x, program.log_mass[0], max(violation, min(too_close, PROMISING)))


def _closest(plan: Plan, events: Floats) -> float:
    """The least distance from the Sun: at an event, or at a perihelion on the arc after one."""
    r, v = events[:-1, 1:4], events[:-1, 4:7] + events[:-1, 7:10]
    span = np.diff(events[:, 0])
    span[np.cumsum(plan.stops["burns"][:-2] + 2) - 1] = 0  # from an arrival to a departure
    radius, climb = np.linalg.norm(r, axis=1), (r * v).sum(axis=1)
    alpha = 2 / radius - (v * v).sum(axis=1)
    cosine, sine = 1 - radius * alpha, climb * np.sqrt(abs(alpha))
    e = np.sqrt(cosine**2 + np.sign(alpha) * sine**2)
    with np.errstate(all="ignore"):
        ellipse, hyperbola = (
            (sine - np.arctan2(sine, cosine)) % math.tau,
            np.arcsinh(sine / e) - sine,
        )
        until = np.where(alpha > 0, ellipse, hyperbola) / abs(alpha) ** 1.5
        perihelia = ((1 - e) / alpha)[(until >= 0) & (until < span)]
    return min([*perihelia, *np.linalg.norm(events[:, 1:4], axis=1)])


def _misses(program: Program) -> Floats:
    return np.append(program.zero[:, 0], np.minimum(program.spare[:, 0], 0))


def restore(plan: Plan, x: Floats, floor: float, steps: int = 60) -> Floats:
    """A feasible point nearby, or the closest to one, by Levenberg and Marquardt's method.

    It takes a small part of the optimiser's time, which it saves wherever there is none.
    """
    free, damping, program = plan.column > 0, 1e-3, transcribe(plan, x, floor)
    for _ in range(steps):
        misses = _misses(program)
        if not 1e-11 < abs(misses).max() < math.inf or damping > 1e3:
            break
        slopes = np.concatenate([program.zero, program.spare])[:, 1:]
        sizes = np.linalg.norm(slopes, axis=1) + 1e-9
        # Limits that are only just met are held too, or each step would break those of the last.
        held = np.append(np.ones(len(program.zero), bool), program.spare[:, 0] < FEASIBLE)
        misses, slopes = (misses / sizes)[held], (slopes / sizes[:, None])[held]
        descent = -misses @ slopes
        slopes[:, np.where(descent > 0, x[free] >= plan.high[free], x[free] <= plan.low[free])] = 0
        trial, square = x.copy(), slopes @ slopes.T + damping * np.eye(len(misses))
        trial[free] -= plan.scale[free] * (np.linalg.solve(square, misses) @ slopes)
        tried = transcribe(plan, trial := trial.clip(plan.low, plan.high), floor)
        if np.linalg.norm(_misses(tried) / sizes) < np.linalg.norm(misses):
            x, program, damping = trial, tried, max(damping / 8, 1e-12)
        else:
            damping *= 10
    return x


def optimise(plan: Plan, x: Floats, floor: float, iterations: int) -> Floats:
    """SciPy's SLSQP, on the free variables in their units. It may well end infeasible."""
    free = plan.column > 0
    scale, weight = plan.scale[free], -plan.engine.exhaust.max() / SPEED_UNIT
    latest: dict[bytes, Program] = {}

    def whole(z: Floats) -> Floats:
        point = x.copy()
        point[free] = z * scale
        return point.clip(plan.low, plan.high)

    def program(z: Floats) -> Program:
        if (key := z.tobytes()) not in latest:
            latest.clear()
            latest[key] = transcribe(plan, whole(z), floor)
        return latest[key]

    def constraint(kind: str, part: str) -> dict[str, object]:
        return {
            "type": kind,
            "fun": lambda z: getattr(program(z), part)[:, 0],
            "jac": lambda z: getattr(program(z), part)[:, 1:],
        }

    # SLSQP makes a dense row of every bound, so it is spared those that only stop a runaway.
    bounds = np.array([plan.low[free], plan.high[free]]).T
    bounds[abs(bounds) == FASTEST] *= math.inf
    with warnings.catch_warnings(action="ignore"):
        found = minimize(
            lambda z: weight * program(z).log_mass[0],
            x[free] / scale,
            method="SLSQP",
            jac=lambda z: weight * program(z).log_mass[1:],
            bounds=bounds / scale[:, None],
            constraints=[constraint("eq", "zero"), constraint("ineq", "spare")],
            options={"maxiter": iterations, "ftol": 1e-3 * floor * SPEED},
        )
    return whole(found.x) if np.isfinite(found.x).all() else x


def solve(plan: Plan, x: Floats, floor: float, iterations: int) -> Point:
    start = judged(plan, restore(plan, x, floor), floor)
    if start.violation > PROMISING:
        return start
    end = judged(plan, restore(plan, optimise(plan, start.x, floor, iterations), floor), floor)
    return min(start, end, key=Point.rank)
