"""A trajectory's pictures, and its table of events."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ...engine.model import Curve, Detail, Figure, Listing
from ...engine.variable import Floats, to_datetime
from .history import Event, engine_at, rows_of
from .plan import DAYS, SPEED, TIME, Plan, body_state
from .planning import period

LEAST_BURN = 1e-3 / SPEED
LEAST_THROTTLE = 0.05
"""Less than these is what the solver leaves of nothing."""
COLUMNS = "Date", "Event", "Δv (km/s)", "v∞ (km/s)", "Altitude (km)", "Days", "Mass (kg)"
INNER = 2.8
"""AU. Flybys this close get a picture of their own, if the path leads four times as far."""


def figures(plan: Plan, events: Sequence[Event], stops: dict[str, Any]) -> list[Detail]:
    segments = [event for event in events if event.name == "thrust"]
    edges = [edge for each in segments for edge in _ends(each)]
    rows = list(rows_of(plan, events, stops, edges))
    time, path = np.array([row.time for row in rows]), np.array([row.position for row in rows]).T
    days, distance = (time - time[0]) * DAYS, np.linalg.norm(path, axis=0)
    curves = [*_orbits(plan, stops), *_arcs(plan, events, time, path), *_marks(events)]
    flat = [curve._replace(z=None) for curve in curves]
    found: list[Detail] = [
        Figure("Path", "x (AU)", "y (AU)", flat, spatial=True),
        Listing("Events", COLUMNS, list(_listed(plan, events))),
        Figure("Path in 3D", "x (AU)", "y (AU)", curves, spatial=True),
        Figure("Distance from the Sun", "days", "AU", [Curve("", days, distance)]),
        Figure("Mass", "days", "kg", [Curve("", days, [row.mass for row in rows])]),
    ]
    if segments:
        steps = [
            (edge, _throttle(plan, each) if each.name == "thrust" else np.nan)
            for each in events
            for edge in _ends(each)
        ]
        at, shares = (np.transpose(steps) - [[time[0]], [0]]) * [[DAYS], [1]]
        found.append(Figure("Throttle", "days", "of the thrust available", [Curve("", at, shares)]))
    inner = any(each.name == "flyby" and math.hypot(*each.position) < INNER for each in events)
    if inner and distance.max() > 4 * INNER:
        near = [_within(curve, 2 * INNER) for curve in flat]
        found.insert(1, Figure("Path near the Sun", "x (AU)", "y (AU)", near, spatial=True))
    return found


def _ends(event: Event) -> tuple[float, float]:
    start = event.time - event.duration / 2 * (event.name == "thrust")
    return start, start + event.duration


def _throttle(plan: Plan, segment: Event) -> float:
    can = engine_at(plan, segment.position)[1] * segment.duration
    return (segment.masses[0] - segment.masses[1]) / can if can > 1e-6 else 0.0


def _orbits(plan: Plan, stops: dict[str, Any]) -> Iterator[Curve]:
    for stop in stops.values():
        times = np.linspace(0, period(stop, plan.epoch), 181)
        x, y, z = np.array([body_state(stop, plan.epoch, time)[0] for time in times]).T
        yield Curve("", x, y, z, "guide")


def _arcs(plan: Plan, events: Sequence[Event], time: Floats, path: Floats) -> Iterator[Curve]:
    middles = (time[:-1] + time[1:]) / 2
    kinds = np.full(len(middles), "coast", object)
    for event in events:
        if event.duration and (event.body or _throttle(plan, event) > LEAST_THROTTLE):
            start, end = _ends(event)
            kinds[(start <= middles) & (middles <= end)] = "in orbit" if event.body else "thrust"
    # Each step is its two ends and a gap, so that arcs of one kind need not join.
    steps = np.stack([path[:, :-1], path[:, 1:], np.full((3, len(middles)), np.nan)], axis=2)
    for kind in ("coast", "thrust", "in orbit"):
        if (own := kinds == kind).any():
            x, y, z = steps[:, own].reshape(3, -1)
            yield Curve(kind, x, y, z)


def _marks(events: Sequence[Event]) -> Iterator[Curve]:
    places: dict[str, list[Any]] = {"Sun": [(0.0, 0.0, 0.0)]}
    for event in events:
        if event.body and not event.duration:
            places.setdefault(_title(event.body), []).append(event.position)
        elif event.name == "burn" and event.dv > LEAST_BURN:
            places.setdefault("burn", []).append(event.position)
    for label, points in places.items():
        x, y, z = np.transpose(points)
        yield Curve(label, x, y, z, "points")


def _within(curve: Curve, reach: float) -> Curve:
    x, y = np.asarray(curve.x), np.asarray(curve.y)
    far = np.hypot(x, y) > reach
    if curve.style == "points":
        return curve._replace(x=x[~far], y=y[~far], label=curve.label * (not far.all()))
    return curve._replace(x=np.where(far, np.nan, x), y=np.where(far, np.nan, y))


def _listed(plan: Plan, events: Sequence[Event]) -> Iterator[list[str]]:
    """Neighbouring segments under thrust are one arc."""
    rows: list[tuple[Event, float, float, float]] = []
    for event in events:
        if event.name == "thrust" and _throttle(plan, event) <= LEAST_THROTTLE:
            continue
        if event.name == "burn" and event.dv <= LEAST_BURN:
            continue
        (start, end), dv = _ends(event), event.dv * (event.name != "launch")
        if rows and event.name == rows[-1][0].name == "thrust" and start - rows[-1][2] < 1e-9:
            _, start, _, before = rows.pop()
            dv += before
        rows.append((event, start, end, dv))
    for event, start, end, dv in rows:
        numbers = dv * SPEED, event.vinf * SPEED, event.altitude, (end - start) * DAYS
        places = zip((*numbers, event.masses[1]), (3, 3, 0, 0, 1), strict=True)
        yield [
            to_datetime(plan.epoch + start * TIME).date().isoformat(),
            f"{_title(event.body)} {event.name}".strip(),
            *(f"{value:,.{digits}f}" if value > 1e-9 else "" for value, digits in places),
        ]


def _title(body: str) -> str:
    return body[:1].upper() + body[1:]
