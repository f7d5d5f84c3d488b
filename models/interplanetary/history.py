"""A solved trajectory as a list of events, and as a time history."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...engine.variable import Floats
from ..astro.bodies import AU
from ..astro.kepler import propagate
from ..astro.vectors import angle
from .plan import BURN, FLYBY, INTERCEPT, SPEED, TIME, Plan, body_state
from .transcription import transcribe

SAMPLE_ANGLE = math.radians(3)


class Event(NamedTuple):
    """Something instant, or a stretch spent at a body. Units are the plan's."""

    name: str
    body: str
    time: float
    position: Floats
    velocities: tuple[Floats, Floats]
    """Before and after."""
    masses: tuple[float, float]
    vinf: float = math.nan
    altitude: float = math.nan
    """km."""
    duration: float = 0.0
    """Of a segment, the event is in its middle; of anything else, at its start."""
    exhaust: float = math.nan

    @property
    def dv(self) -> float:
        before, after = self.masses
        return self.exhaust * math.log(before / after) if before != after else 0.0


def events_of(plan: Plan, x: Floats, bodies: Sequence[tuple[str, float]]) -> list[Event]:
    """`bodies` has the name and the radius of each stop."""
    rows, events = iter(transcribe(plan, x, 0.0).events), []
    low_thrust = plan.engine.flow[0] < math.inf
    arrival = None
    for k, (here, there) in enumerate(pairwise(plan.stops)):
        departure = next(rows)
        if arrival is None:
            launch = _at_body("launch", bodies[0][0], departure, plan)
            events.append(launch._replace(velocities=(launch.velocities[0],) * 2))
        elif here["kind"] == FLYBY:
            events.append(_flyby(*bodies[k], here["mu"], arrival, departure))
        else:
            events += _visit(plan, here, bodies[k][0], arrival, departure)
        burns, arrival = [next(rows) for _ in range(here["burns"])], next(rows)
        span = arrival[0] - departure[0] - here["coast_after"] - there["coast_before"]
        for time, *state, before, after in burns:
            r, v, change = np.reshape(state, (3, 3))
            burn = Event("burn", "", time, r, (v, v + change), (before, after))
            burn = burn._replace(exhaust=engine_at(plan, r)[0])
            events.append(
                burn._replace(name="thrust", duration=span / len(burns)) if low_thrust else burn
            )
    assert arrival is not None
    return events + _visit(plan, plan.stops[-1], bodies[-1][0], arrival, None)


def engine_at(plan: Plan, position: Floats) -> tuple[float, float]:
    """The exhaust speed and the flow."""
    distance, *curves = plan.engine
    exhaust, flow = (float(np.interp(np.linalg.norm(position), distance, c)) for c in curves)
    return exhaust, flow


def _at_body(name: str, body: str, row: Floats, plan: Plan) -> Event:
    """From the velocity of the arc, to that of the body."""
    r, v, vinf = row[1:10].reshape(3, 3)
    speed, exhaust = float(np.linalg.norm(vinf)), engine_at(plan, r)[0]
    return Event(name, body, row[0], r, (v + vinf, v), (row[10], row[11]), speed, exhaust=exhaust)


def _flyby(body: str, radius: float, mu: float, arrival: Floats, departure: Floats) -> Event:
    (r, v, arriving), leaving = arrival[1:10].reshape(3, 3), departure[7:10]
    speed, half = float(np.linalg.norm(arriving)), angle(tuple(arriving), tuple(leaving)) / 2
    altitude = mu / speed**2 * (1 / math.sin(half) - 1) * AU - radius if half > 0 else math.inf
    velocities, masses = (v + arriving, v + leaving), (arrival[11], arrival[11])
    return Event("flyby", body, arrival[0], r, velocities, masses, speed, altitude)


def _visit(
    plan: Plan, stop: Any, body: str, arrival: Floats, departure: Floats | None
) -> list[Event]:
    """The arrival at a journey's end and, if another follows, the stay and the departure."""
    name = "insertion" if stop["kind"] == BURN and stop["escape"] else "arrival"
    first = _at_body(name, body, arrival, plan)
    if stop["kind"] == INTERCEPT:
        return [first._replace(velocities=(first.velocities[0],) * 2)]
    events, free = [first], first.time

    def during(name: str, time: float, duration: float, masses: tuple[float, float]) -> Event:
        r, v = map(np.array, body_state(stop, plan.epoch, time))
        return Event(name, body, time, r, (v, v), masses, duration=duration)

    def spiral(end: Event, inward: bool) -> Event:
        duration = (end.masses[0] - end.masses[1]) / engine_at(plan, end.position)[1]
        name, time = ("spiral in", end.time) if inward else ("spiral out", end.time - duration)
        return during(name, time, duration, end.masses)._replace(exhaust=end.exhaust)

    if stop["spiral"]:
        events = [first._replace(masses=(first.masses[0],) * 2), spiral(first, True)]
        free += events[-1].duration
    if departure is None:
        return events
    last = _at_body("departure", body, departure, plan)
    leaving = [last._replace(velocities=last.velocities[::-1])]
    if stop["spiral"]:
        leaving = [spiral(last, False), leaving[0]._replace(masses=(last.masses[1],) * 2)]
    return [*events, during("stay", free, leaving[0].time - free, (first.masses[1],) * 2), *leaving]


class Row(NamedTuple):
    time: float
    position: Any
    velocity: Any
    mass: float
    event: str


def rows_of(
    plan: Plan, events: Sequence[Event], stops: dict[str, Any], also: Sequence[float] = ()
) -> Iterator[Row]:
    """Two rows for whatever changes the velocity at once, and a row every few degrees between.

    The times in `also` get a row too, if they fall in a coast.
    """
    for event, following in zip(events, [*events[1:], None], strict=True):
        label = f"{event.name} {event.body}".strip()
        if event.body and event.name in ("stay", "spiral in", "spiral out"):
            for share in np.linspace(0, 1, 2 + int(10 * event.duration)).tolist():
                time = event.time + share * event.duration
                mass = event.masses[0] + share * (event.masses[1] - event.masses[0])
                yield Row(time, *body_state(stops[event.body], plan.epoch, time), mass, label)
            continue
        for side in (1,) if event.name == "launch" else (0, 1):
            yield Row(event.time, event.position, event.velocities[side], event.masses[side], label)
        time, r, v = event.time, tuple(event.position), tuple(event.velocities[1])
        if following is None or event.name in ("arrival", "insertion"):
            continue
        start = r, v
        while True:
            step = SAMPLE_ANGLE * math.hypot(*r) / max(math.hypot(*v), math.hypot(*r) ** -0.5)
            time = min([time + step, *(each for each in also if each > time)])
            if time >= following.time:
                break
            r, v = propagate(1.0, *start, time - event.time)
            yield Row(time, r, v, event.masses[1], "coast")


def columns_of(rows: Sequence[Row]) -> dict[str, Any]:
    time, position, velocity, mass, event = zip(*rows, strict=True)
    state = *np.transpose(position) * AU, *np.transpose(velocity) * SPEED
    return {
        "t_s": (np.array(time) - time[0]) * TIME,
        **dict(zip(("x", "y", "z", "vx", "vy", "vz"), state, strict=True)),
        "mass": np.array(mass),
        "event": list(event),
    }
