"""From a mission and one choice off its menus to the plan that the kernels work on."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...engine.variable import Floats
from ..astro.bodies import AU, MU_SUN, body
from . import hardware
from .mission import PLANETS, Journey, Mission
from .plan import (
    BURN,
    BURNS,
    DAYS,
    FIRST_PHASE,
    FLYBY,
    INTERCEPT,
    SPEED,
    SPIRAL,
    STOP,
    Engine,
    Plan,
    Stop,
    body_state,
)

FEWEST_SEGMENTS = 4
LEAST_LOAD = 0.05
"""Of what the launcher can lift. A weak engine may do better with less."""
FASTEST = 50 / SPEED
SPEED_UNIT, TIME_UNIT = 1 / SPEED, 20 / DAYS


class Choice(NamedTuple):
    """What a design's inputs mean. Designs that mean the same are solved alike."""

    opens: float
    max_days: float
    flybys: tuple[tuple[str, ...], ...]
    """For each journey."""
    power_kw: float = 0.0
    thruster: str = ""
    engines: int = 1


def route(mission: Mission, choice: Choice) -> list[tuple[str, Journey | None]]:
    """Each body in turn, with the journey that ends there."""
    stops: list[tuple[str, Journey | None]] = [(mission.launch.body, None)]
    for journey, flybys in zip(mission.journeys, choice.flybys, strict=True):
        stops += [*((name, None) for name in flybys), (journey.to, journey)]
    return stops


def plan_of(mission: Mission, choice: Choice, burns: int) -> Plan:
    """`burns` is for each phase with a chemical engine, and for each journey with a low thrust."""
    engine, visits = _engine(mission, choice), route(mission, choice)
    low_thrust = engine.flow[0] < math.inf
    stops = np.zeros(len(visits), STOP).view(np.recarray)
    for stop, (name, journey) in zip(stops, visits, strict=True):
        _describe(stop, mission, name, journey, low_thrust)
    stops[0].max_vinf = math.sqrt(mission.launcher.max_c3) / SPEED
    stops[0].coast_after = mission.flight.coast_after_departure / DAYS
    phases = [len(flybys) + 1 for flybys in choice.flybys]
    shared = [max(-(-burns // count), min(FEWEST_SEGMENTS, burns)) for count in phases]
    stops.burns[:-1] = np.repeat(shared, phases) if low_thrust else burns
    sizes = BURNS + 4 * stops.burns
    stops.first = FIRST_PHASE + np.cumsum(sizes) - sizes

    launcher = np.array(mission.launcher.mass) * SPEED ** (
        2 * np.arange(len(mission.launcher.mass))
    )
    masses = max(mission.spacecraft.min_mass, LEAST_LOAD * launcher[0]), launcher[0]
    variables = [
        (0.0, mission.launch.period_days / DAYS, TIME_UNIT),
        (math.log(LEAST_LOAD) if low_thrust and mission.launch.vehicle else 0.0, 0.0, 0.1),
    ]
    for k, (here, there) in enumerate(pairwise(stops)):
        speeds = here.max_vinf if k == 0 else _fastest(here), _fastest(there)
        variables += [
            _wait(here, choice, engine, masses),
            _flight_time(here, there, choice),
            *((-speed, speed, SPEED_UNIT) for speed in speeds for _ in range(3)),
            *_burns(here.burns, low_thrust),
        ]
    low, high, scale = np.array(variables).T.copy()
    return Plan(
        stops=stops.view(STOP, np.ndarray),
        epoch=choice.opens,
        launcher=launcher,
        max_sine=math.sin(math.radians(mission.launch.max_declination)),
        engine=engine,
        max_time=choice.max_days / DAYS,
        exact=mission.flight.exact,
        min_sun_distance=mission.flight.min_sun_distance,
        low=low,
        high=high,
        scale=scale,
        column=np.cumsum(low < high) * (low < high),
    )


def period(stop: Stop, epoch: float) -> float:
    """Of the circle at its distance, if it is on no ellipse."""
    r, v = map(np.linalg.norm, body_state(stop, epoch, 0.0))
    return math.tau * float(max(1 / (2 / r - v * v), r / 2)) ** 1.5


def _engine(mission: Mission, choice: Choice) -> Engine:
    craft = mission.spacecraft
    if craft.isp:
        return hardware.steady(craft.isp, (craft.thrust or math.inf) * craft.duty_cycle)
    thruster = mission.thrusters[choice.thruster]
    return hardware.solar(thruster, choice.engines, choice.power_kw, craft.bus_kw, craft.duty_cycle)


def _describe(
    stop: Stop, mission: Mission, name: Any, journey: Journey | None, low_thrust: bool
) -> None:
    place, flight = mission.bodies.get(name), mission.flight
    if name in PLANETS:
        planet = body(name)
        lowest = place.lowest_flyby if place else None
        stop.orbit, stop.rate, stop.state_date = planet.orbit, planet.orbit_rate, math.nan
        stop.mu = planet.mu / MU_SUN
        stop.floor = (planet.radius + (planet.lowest_flyby if lowest is None else lowest)) / AU
    elif place:
        stop.orbit, stop.state_date = (*place.position, *place.velocity), place.date
    if journey is None:
        stop.kind = FLYBY
        stop.coast_before = flight.coast_before_flyby / DAYS
        stop.coast_after = flight.coast_after_flyby / DAYS
        return
    stop.kind = INTERCEPT if journey.arrival == "intercept" else SPIRAL if low_thrust else BURN
    stop.coast_before = flight.coast_before_arrival / DAYS
    stop.coast_after = flight.coast_after_departure / DAYS
    stop.max_vinf, stop.min_stay = journey.max_vinf / SPEED, journey.min_stay_days / DAYS
    stop.max_stay = max(stop.min_stay, (journey.max_stay_days or 0) / DAYS)
    a, e = (journey.orbit_a or 0) / AU, journey.orbit_e
    if journey.arrival == "insertion":
        stop.escape = math.sqrt(2 * stop.mu / (a * (1 - e)))
        stop.periapsis_speed = stop.escape * math.sqrt((1 + e) / 2)
    elif journey.arrival == "spiral":  # Edelbaum's, from the sphere of influence
        edge = body(name).sphere_of_influence / AU
        stop.spiral = math.sqrt(stop.mu / a) - math.sqrt(stop.mu / edge)


Bounds = tuple[float, float, float]
"""The least, the most and the unit."""


def _fastest(stop: Stop) -> float:
    return 0.0 if stop.kind == SPIRAL else FASTEST


def _wait(stop: Stop, choice: Choice, engine: Engine, masses: Sequence[float]) -> Bounds:
    """With spirals it is loose, and constraints hold the stay itself."""
    if not stop.spiral:
        return stop.min_stay, stop.max_stay, TIME_UNIT
    distance = (period(stop, choice.opens) / math.tau) ** (2 / 3) * np.linspace(0.85, 1.15, 31)
    thrust = np.interp(distance, engine.distance, engine.flow * engine.exhaust) + 1e-9
    quickest, slowest = 2 * stop.spiral * np.array(masses) / (thrust.max(), np.median(thrust))
    longest = choice.max_days / DAYS
    return stop.min_stay + min(quickest, longest), stop.max_stay + min(slowest, longest), TIME_UNIT


def _flight_time(here: Stop, there: Stop, choice: Choice) -> Bounds:
    short, long = sorted(period(stop, choice.opens) for stop in (here, there))
    again = np.array_equal(here.orbit, there.orbit)
    least = max(0.4 * short if again else 0.1 * short, here.coast_after + there.coast_before + 0.02)
    most = choice.max_days / DAYS if here.burns > 1 else min(choice.max_days / DAYS, 3.2 * long)
    return least, max(most, least), TIME_UNIT * math.sqrt(long / math.tau)


def _burns(count: int, low_thrust: bool) -> list[Bounds]:
    variables = []
    for k in range(count):
        middle = 1 / (count - k + 0.5) if k else 0.5 / count
        variables.append((middle, middle, 1.0) if low_thrust else (0.0, 1.0, 0.1))
        variables += [(-FASTEST, FASTEST, SPEED_UNIT * (0.3 if low_thrust else 1))] * 3
    return variables


def resampled(x: Floats, plan: Plan, finer: Plan) -> Floats:
    """The same trajectory, with its thrust spread over another plan's segments."""
    result = (finer.low + finer.high) / 2
    result[:FIRST_PHASE] = x[:FIRST_PHASE]
    for old, new in zip(plan.stops[:-1], finer.stops[:-1], strict=True):
        given, taken = x[old["first"] :], result[new["first"] :]
        taken[:BURNS] = given[:BURNS]
        edges = (np.linspace(0, 1, stop["burns"] + 1) for stop in (new, old))
        fine, coarse = edges
        for axis in range(BURNS + 1, BURNS + 4):
            total = np.cumsum([0, *given[axis::4][: old["burns"]]])
            taken[axis::4][: new["burns"]] = np.diff(np.interp(fine, coarse, total))
    return result
