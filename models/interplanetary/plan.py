"""One design as the kernels take it. Units make 1 AU and the Sun's mu 1; masses are in kg."""

import math
from typing import Any, NamedTuple

import numpy as np

from ...engine.jit import kernel
from ...engine.variable import DAY, Floats, Ids
from ..astro.bodies import AU, MU_SUN, MeanElements
from ..astro.ephemeris import OBLIQUITY, mean_state
from ..astro.kepler import propagate
from ..astro.vectors import Vector, scaled

TIME = math.sqrt(AU**3 / MU_SUN)
"""Seconds in the unit of time."""
DAYS, SPEED = TIME / DAY, AU / TIME
POLE = (0.0, math.sin(OBLIQUITY), math.cos(OBLIQUITY))
"""The Earth's, from which a launch's declination counts."""

FLYBY, BURN, SPIRAL, INTERCEPT = range(4)
"""What happens at a stop. After a burn or a spiral, the spacecraft leaves the way it came."""
STOP = np.dtype(
    [
        ("orbit", float, 6),  # a planet's mean elements, or another body's state
        ("rate", float, 6),
        ("state_date", float),  # NaN for a planet
        ("kind", int),
        ("mu", float),
        ("floor", float),  # the least radius of a flyby
        ("escape", float),  # speeds at the periapsis of the orbit that a burn enters
        ("periapsis_speed", float),
        ("spiral", float),  # its delta-v
        ("max_vinf", float),  # at a launch or an intercept
        ("min_stay", float),
        ("max_stay", float),
        ("coast_before", float),
        ("coast_after", float),
        # Of the phase that starts here.
        ("first", int),  # the index of its first variable
        ("burns", int),
    ]
)
Stop = Any

LAUNCH, LOAD, FIRST_PHASE = 0, 1, 2
"""The variables: the launch's time, the log of the share of its mass that is used, and phases."""
WAIT, TOF, OUT, IN, BURNS = 0, 1, 2, 5, 8
"""A phase's variables: the time before it starts, its length, v-infinity at both ends, and burns.
A burn has four: the share of the time left for burns that passes first, and its delta-v."""


class Engine(NamedTuple):
    """What it gives at distances from the Sun."""

    distance: Floats
    exhaust: Floats
    flow: Floats
    """With the duty cycle. Infinite for a chemical engine."""


class Plan(NamedTuple):
    stops: Any
    epoch: float
    """The date of time zero."""
    launcher: Floats
    """The mass at launch, by powers of C3."""
    max_sine: float
    """Of the launch's declination."""
    engine: Engine
    max_time: float
    exact: bool
    """Whether the flight must take all of that time."""
    min_sun_distance: float
    low: Floats
    high: Floats
    scale: Floats
    """The bounds of the variables, and the change in each that the solver takes for a unit."""
    column: Ids
    """Each variable's place in a dual, or 0 if its bounds pin it."""


@kernel
def body_state(stop: Stop, epoch: float, time: float) -> tuple[Vector, Vector]:
    at, by, date = stop.orbit, stop.rate, epoch + time * TIME
    if math.isnan(stop.state_date):
        orbit = MeanElements(at[0], at[1], at[2], at[3], at[4], at[5])
        r, v = mean_state(orbit, MeanElements(by[0], by[1], by[2], by[3], by[4], by[5]), date)
    else:
        r, v = (at[0], at[1], at[2]), (at[3], at[4], at[5])
        r, v = propagate(MU_SUN, r, v, date - stop.state_date)
    return scaled(1 / AU, r), scaled(1 / SPEED, v)


@kernel
def launch_mass(launcher: Floats, c3: float) -> tuple[float, float]:
    """The mass, and its derivative."""
    mass = slope = 0.0
    for k in range(len(launcher) - 1, -1, -1):
        mass, slope = mass * c3 + launcher[k], slope * c3 + mass
    return mass, slope
