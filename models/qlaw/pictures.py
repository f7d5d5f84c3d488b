"""A transfer's history in the user's units, and the figures of it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from ...engine.model import Curve, Figure
from ...engine.table import thinned
from ...engine.variable import DAY, Floats, Mask
from ..astro.equinoctial import Equinoctial
from ..astro.shapes import globe
from .flight import ETA, HEADING, THROTTLE, WEIGHTS
from .lanes import CUT
from .transfer import ELEMENTS, Transfer

MOST_POINTS = 4000
MOST_TURNS = 40
"""More revolutions than these would fill the path in, so only some are drawn."""
HISTORIES = {
    "e": ("Eccentricity", "e"),
    "i": ("Inclination", "i (deg)"),
    "raan": ("Ascending node", "raan (deg)"),
    "argp": ("Argument of periapsis", "argp (deg)"),
    "mass": ("Mass", "mass (kg)"),
}


def columns(rows: Floats, transfer: Transfer) -> dict[str, Floats]:
    """From `flight.history`. Yaw is outward in the orbit's plane; pitch is out of it."""
    p, f, g, h, k, longitude, mass, time = rows[:, :8].T
    orbit = Equinoctial(p / (1 - f * f - g * g), g, f, k, h)
    r, v = orbit.state_at(longitude)
    state = *r * transfer.start_a, *v * transfer.start_a / transfer.time_unit
    radial, along, normal = np.where(rows[:, THROTTLE], rows[:, HEADING : HEADING + 3].T, np.nan)
    return {
        "t_s": time * transfer.time_unit,
        **dict(zip(("x", "y", "z", "vx", "vy", "vz"), state, strict=True)),
        "mass": mass * transfer.mass,
        **orbit.classical() | {"a": orbit.a * transfer.start_a},
        "revolutions": (longitude - longitude[0]) / math.tau,
        "throttle": rows[:, THROTTLE],
        "yaw": np.degrees(np.arctan2(radial, along)),
        "pitch": np.degrees(np.arctan2(normal, np.hypot(radial, along))),
        "eta": rows[:, ETA],
        **{f"w_{name}": rows[:, WEIGHTS + ELEMENTS.index(name)] for name in transfer.targets},
        "eta_cut": rows[:, WEIGHTS + CUT],
    }


def figures(history: Mapping[str, Floats], transfer: Transfer) -> Sequence[Figure]:
    days, time = history["t_s"] / DAY, "time (days)"
    rows = np.union1d(thinned(np.arange(len(days)), MOST_POINTS), len(days) - 1)

    def curve(label: str, values: Floats) -> Curve:
        return Curve(label, days[rows], values[rows])

    a, e = history["a"] / 1000, history["e"]
    radii = [curve("Apoapsis", a * (1 + e)), curve("a", a), curve("Periapsis", a * (1 - e))]
    elements = [
        Figure(title, time, label, [curve("", _unwrapped(history, name))])
        for name, (title, label) in HISTORIES.items()
    ]
    shown = _some_turns(history["revolutions"])
    angles = [
        Curve(name.title(), days, np.where(shown, history[name], np.nan))
        for name in ("yaw", "pitch")
    ]
    gains = [curve(name, history[name]) for name in history if name.startswith(("w_", "eta_"))]
    return (
        _path(history, shown, transfer),
        Figure("Radii", time, "radius (1000 km)", radii),
        *elements,
        Figure("Thrust angles", time, "angle (deg)", angles),
        Figure("Weights", time, "weight", gains),
    )


def _unwrapped(history: Mapping[str, Floats], name: str) -> Floats:
    return np.unwrap(history[name], period=360) if name in ("raan", "argp") else history[name]


def _some_turns(revolutions: Floats) -> Mask:
    """Whether each row is in one of MOST_TURNS whole revolutions, from the first to the last."""
    turn = revolutions.astype(int)
    return np.isin(turn, np.linspace(0, turn[-1], MOST_TURNS).round())


def _path(history: Mapping[str, Floats], shown: Mask, transfer: Transfer) -> Figure:
    place, on = np.array([history[axis] for axis in "xyz"]), history["throttle"] > 0
    arcs, turns = [], int(history["revolutions"][-1]) + 1
    part = f", {MOST_TURNS} of {turns:,} turns" if turns > MOST_TURNS else ""
    for label, during in (("Coast", ~on), (f"Thrust{part}", on)):
        starts = during & shown
        drawn = starts | np.append(False, starts[:-1])  # an arc runs on to the row that ends it
        kept = drawn | np.append(False, drawn[:-1])  # and one missing point parts it from the next
        if starts[:-1].any():
            arcs.append(Curve(label, *np.where(drawn, place, np.nan)[:, kept]))
    last = {name: history[name][-1] for name in ELEMENTS}
    goal, _ = Equinoctial.of_classical(**last | transfer.targets).state_at(
        np.linspace(0, math.tau, 361)
    )
    target = Curve("Target orbit", goal[0], goal[1], goal[2], "guide")
    return Figure("Path", "x (km)", "y (km)", [*arcs, target, *globe(transfer.surface)], True)
