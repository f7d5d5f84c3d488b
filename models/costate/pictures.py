"""A transfer's element and thrust-angle histories (Jordan's Fig. 4 and 5), and its path."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...engine.model import Curve, Figure
from ...engine.variable import Floats
from ..astro.shapes import globe

HISTORIES = {
    "a": ("Semi-major axis", "a (1000 km)", 1e-3),
    "e": ("Eccentricity", "e", 1),
    "i": ("Inclination", "i (deg)", 1),
}


def thrust_angles(r: Floats, v: Floats, primer: Floats) -> dict[str, Floats]:
    """Degrees. Yaw is outward from the horizontal, in the orbit's plane; pitch is out of it."""
    normal = np.cross(r, v, axis=0)
    axes = r, np.cross(normal, r, axis=0), normal
    out, ahead, aside = (
        (primer * axis).sum(axis=0) / np.linalg.norm(axis, axis=0) for axis in axes
    )
    yaw, pitch = np.degrees([np.arctan2(out, ahead), np.arctan2(aside, np.hypot(out, ahead))])
    return {"yaw": yaw, "pitch": pitch}


def figures(history: Mapping[str, Floats], target: Floats, radius: float) -> Sequence[Figure]:
    hours, time = history["t_s"] / 3600, "time (h)"
    elements = [
        Figure(title, time, label, [Curve("", hours, history[name] * factor)])
        for name, (title, label, factor) in HISTORIES.items()
    ]
    angles = [Curve(name.title(), hours, history[name]) for name in ("yaw", "pitch")]
    goal = Curve("Target orbit", target[0], target[1], target[2], "guide")
    path = [Curve("Transfer", history["x"], history["y"], history["z"]), goal, *globe(radius)]
    return (
        Figure("Path", "x (km)", "y (km)", path, spatial=True),
        *elements,
        Figure("Thrust angles", time, "angle (deg)", angles),
    )
