"""Launchers and thrusters, and what a solar-electric engine gives at each distance from the Sun."""

import math
import tomllib
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from ... import resources
from ...engine.variable import Floats
from ..astro.bodies import G0
from .plan import SPEED, TIME, Engine

RAMP = 0.05
"""Of a thruster's greatest power: that over which a jump from nothing to its best is spread."""


class Launcher(NamedTuple):
    max_c3: float
    mass: tuple[float, ...]
    """kg, by powers of C3."""


class Thruster(NamedTuple):
    min_kw: float
    max_kw: float
    thrust: tuple[float, ...]
    """mN, by powers of kW."""
    flow: tuple[float, ...]
    """mg/s."""


@cache
def catalogue(kind: str) -> dict[str, dict[str, object]]:
    return tomllib.loads(files(resources).joinpath("hardware.toml").read_text("utf-8"))[kind]


def steady(isp: float, newtons: float = math.inf) -> Engine:
    exhaust = isp * G0
    flow = newtons * 1e-3 / exhaust * TIME
    return Engine(np.array([0.0, 1.0]), np.full(2, exhaust / SPEED), np.full(2, flow))


def solar(thruster: Thruster, engines: int, power_kw: float, bus_kw: float, duty: float) -> Engine:
    """The array's power falls with the square of the distance, and the bus takes its share first.

    The fewest thrusters that can use the rest share it equally. Each switch is a jump, which the
    solver could not cross, so it is made a ramp. Ramps only ever lower the flow and the exhaust
    speed, so whatever flies under them flies on the real engine.
    """
    switches = np.append(thruster.min_kw, thruster.max_kw * np.arange(1, engines + 1))
    power = np.union1d(
        np.linspace(thruster.min_kw / 2, 1.1 * switches[-1], 600 * engines), switches
    )
    sides = np.array([_fired(thruster, engines, power * (1 + side)) for side in (-1e-9, 1e-9)])
    flow, exhaust = (
        _ramped(power, values, values.max() / (RAMP * thruster.max_kw))
        for values in sides.min(axis=0)
    )
    distance, flow = np.sqrt(power_kw / (power + bus_kw)), duty * flow * 1e-6 * TIME
    return Engine(*(each[::-1].copy() for each in (distance, exhaust / SPEED, flow)))


def _fired(thruster: Thruster, engines: int, power: Floats) -> tuple[Floats, Floats]:
    """The flow in mg/s, and the exhaust speed."""
    count = np.minimum(np.ceil(power / thruster.max_kw), engines)
    count -= (power / count < thruster.min_kw) & (count > 1)
    each = (power / count).clip(thruster.min_kw, thruster.max_kw)
    flow = polyval(each, thruster.flow)
    return count * flow * (power >= thruster.min_kw), polyval(each, thruster.thrust) / flow


def _ramped(x: Floats, y: Floats, slope: float) -> Floats:
    """The highest curve below y that is nowhere steeper than `slope`."""
    rising = np.minimum.accumulate(y - slope * x) + slope * x
    falling = np.minimum.accumulate((y + slope * x)[::-1])[::-1] - slope * x
    return np.minimum(rising, falling).clip(0, None)
