"""A mission's menus as a model's inputs, and back."""

from collections.abc import Mapping
from itertools import accumulate
from typing import Any

import numpy as np

from ...engine.errors import TradespaceError
from ...engine.variable import DAY, Floats, Kind, Role, Variable
from .mission import Journey, Menu, Mission
from .planning import Choice

NONE = "none"
FIRST_FLYBY = 2
"""Among the inputs."""


def inputs(mission: Mission) -> list[Variable]:
    """The default design has the most time, power and engines, and no flyby that it can spare."""
    launch, craft = mission.launch, mission.spacecraft
    step = round(launch.period_days * DAY)
    opens = Menu(launch.opens, launch.opens + (launch.periods - 1) * step, step)
    found = [
        _ranged("launch_open", "The start of the launch period", opens, opens.low, Kind.DATE),
        _ranged("max_tof_days", "The most time from launch to end", mission.flight.max_days),
    ]
    for journey in mission.journeys:
        for levels in _slots(journey):
            name = f"flyby_{len(found) - FIRST_FLYBY + 1}"
            bodies = len(levels) - 1
            shares = (bodies, *[1] * bodies) if bodies else ()
            found.append(_listed(name, f"On the way to {journey.to}", levels, shares))
    if craft.thrusters:
        engines = craft.engines._replace(step=0 if craft.engines.step == 1 else craft.engines.step)
        found += [
            _ranged("power_kw", "The array's power at 1 AU", craft.power_kw),
            _listed("engine", "The kind of thruster", tuple(mission.thrusters)),
            _ranged("engines", "How many there are", engines, kind=Kind.INTEGER),
        ]
    return found


def _ranged(
    name: str, about: str, menu: Menu, default: float | None = None, kind: Kind = Kind.REAL
) -> Variable:
    return Variable(
        name,
        kind,
        Role.INPUT,
        {"max_tof_days": "days", "power_kw": "kW"}.get(name, ""),
        about,
        bounds=(menu.low, menu.high),
        default=menu.high if default is None else default,
        step=menu.step if menu.low < menu.high else 0.0,
    )


def _listed(name: str, about: str, levels: tuple[str, ...], shares: Any = ()) -> Variable:
    return Variable(name, Kind.CATEGORY, Role.INPUT, "", about, levels, default=0.0, shares=shares)


def _slots(journey: Journey) -> list[tuple[str, ...]]:
    """The levels of each of its flybys."""
    chosen = (NONE, *dict.fromkeys(journey.flyby_bodies))
    return [(name,) for name in journey.flybys] + [chosen] * journey.max_flybys


def canonical(mission: Mission, values: Floats) -> Floats:
    """With each journey's flybys moved up, and its nones last."""
    values = values.copy()
    ends = accumulate((len(_slots(journey)) for journey in mission.journeys), initial=FIRST_FLYBY)
    for start, journey in zip(ends, mission.journeys, strict=False):
        genes = values[:, start : start + journey.max_flybys]
        genes[:] = np.take_along_axis(genes, np.argsort(genes == 0, kind="stable"), axis=1)
    return values


def choice(mission: Mission, design: Mapping[str, float]) -> Choice:
    numbers = iter(range(1, 1000))
    flybys = [
        [levels[int(design[f"flyby_{next(numbers)}"])] for levels in _slots(journey)]
        for journey in mission.journeys
    ]
    for name in ("max_tof_days", "power_kw", "engines"):
        if not 0 < design.get(name, 1) < 1e6:
            raise TradespaceError(f"'{name}' must be above zero")
    thruster = [*mission.thrusters, ""][int(design.get("engine", -1))]
    return Choice(
        float(design["launch_open"]),
        float(design["max_tof_days"]),
        tuple(tuple(name for name in names if name != NONE) for names in flybys),
        float(design.get("power_kw", 0)),
        thruster,
        int(design.get("engines", 1)),
    )
