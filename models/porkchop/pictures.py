"""One design, drawn and traced."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...engine.model import Curve, Figure
from ...engine.variable import Floats
from ..astro.bodies import AU, MU_SUN, Body
from ..astro.ephemeris import planet_state
from ..astro.kepler import propagate
from ..astro.lambert import lambert
from ..astro.vectors import Vector
from .transfer import Burn, Mission, Orbit

POINTS = 361
"""In each revolution of a curve."""
REACH = 12
"""The capture is drawn out to so many times the burn's radius, so that the planet shows."""


def history(mission: Mission, departure: float, arrival: float) -> dict[str, ArrayLike]:
    """The flight about the Sun. It starts and ends with the planets' own velocities."""
    first, last = planet_state(mission.origin, departure), planet_state(mission.target, arrival)
    _, v1, v2 = lambert(MU_SUN, first[0], last[0], arrival - departure, mission.route)
    times = np.linspace(0, arrival - departure, POINTS * (mission.route.revolutions + 1))
    coast = _coast(first[0], v1, times[:-1])
    states = np.vstack([np.ravel(first), coast, (*last[0], *v2), np.ravel(last)])
    return {
        "t_s": np.r_[0, times, times[-1]],
        **dict(zip(("x", "y", "z", "vx", "vy", "vz"), states.T, strict=True)),
        "event": np.repeat(["departure", "coast", "arrival"], [2, len(times) - 2, 2]),
    }


def transfer_figure(
    mission: Mission, departure: float, arrival: float, origin: str, target: str
) -> Figure:
    """The planets' orbits and the transfer, from the north of the ecliptic."""
    flight = history(mission, departure, arrival)
    x, y = np.divide(flight["x"], AU), np.divide(flight["y"], AU)
    curves = [
        Curve("", *_planet_orbit(mission.origin, departure), style="guide"),
        Curve("", *_planet_orbit(mission.target, arrival), style="guide"),
        Curve("Transfer", x, y),
        Curve("Sun", [0.0], [0.0], style="points"),
        Curve(origin, x[:1], y[:1], style="points"),
        Curve(target, x[-1:], y[-1:], style="points"),
    ]
    return Figure("Transfer", "x (AU)", "y (AU)", curves, spatial=True)


def capture_figure(planet: Body, name: str, orbit: Orbit, burn: Burn) -> Figure:
    """The capture plane, with x towards the ellipse's periapsis."""
    e, anomaly = orbit.eccentricity, math.radians(orbit.anomaly)
    reach = min(orbit.periapsis * (1 + e) / (1 - e), REACH * burn.radius)
    ellipse = _conic(orbit.periapsis, e, reach)
    hyperbolic_e = burn.radius * burn.hyperbolic**2 / planet.mu - 1
    approach = reach / 2 + 2 * burn.radius
    inbound = _conic(burn.radius, hyperbolic_e, approach)[: POINTS // 2 + 1]
    hyperbola = inbound * np.exp(1j * anomaly)
    surface = _conic(planet.radius, 0.0, math.inf)

    def curve(label: str, points: NDArray[np.complex128]) -> Curve:
        return Curve(label, points.real / 1000, points.imag / 1000)

    curves = [
        curve(name, surface)._replace(style="guide"),
        curve("Approach", hyperbola),
        curve("Orbit", ellipse),
        curve("Burn", hyperbola[-1:])._replace(style="points"),
    ]
    return Figure("Capture", "x (1000 km)", "y (1000 km)", curves, spatial=True)


def velocity_figure(burn: Burn) -> Figure:
    """The velocities before and after the capture burn, and the burn between them."""
    curves = [
        Curve("Approach", [0.0, burn.hyperbolic], [0.0, 0.0], style="arrow"),
        Curve("Orbit", [0.0, burn.transverse], [0.0, burn.radial], style="arrow"),
        Curve("Burn", [burn.hyperbolic, burn.transverse], [0.0, burn.radial], style="arrow"),
    ]
    return Figure("Capture burn", "transverse (km/s)", "radial (km/s)", curves, spatial=True)


def _coast(position: Vector, velocity: Vector, times: Floats) -> Floats:
    """One row of position and velocity for each time."""
    return np.reshape([propagate(MU_SUN, position, velocity, t) for t in times], (-1, 6))


def _planet_orbit(planet: Body, date: float) -> tuple[Floats, Floats]:
    period = math.tau * math.sqrt(planet.orbit.a**3 / MU_SUN)
    states = _coast(*planet_state(planet, date), np.linspace(0, period, POINTS))
    return states[:, 0] / AU, states[:, 1] / AU


def _conic(periapsis: float, e: float, reach: float) -> NDArray[np.complex128]:
    """The part of a conic within `reach` of its focus, as x + iy with the periapsis on x."""
    p = periapsis * (1 + e)
    widest = math.acos(np.clip((p / reach - 1) / e, -1, 1)) if e else math.pi
    # Closer steps towards the ends, where a slender conic moves far in a small angle.
    anomaly = widest * np.sin(np.linspace(-math.pi / 2, math.pi / 2, POINTS))
    return np.asarray(p / (1 + e * np.cos(anomaly)) * np.exp(1j * anomaly), np.complex128)
