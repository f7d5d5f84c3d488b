"""One design's two burns and its geometry, by patched conics. Equation numbers are Shank's."""

import math
from typing import NamedTuple

from ...engine.jit import kernel
from ...engine.variable import DAY
from ..astro.bodies import DEGREE, Body
from ..astro.ephemeris import equator
from ..astro.lambert import Route
from ..astro.trig import atan2, sincos
from ..astro.vectors import Vector, angle, combined, cross, dot, minus

NORTH = (0.0, 0.0, 1.0)


class Orbit(NamedTuple):
    """An ellipse about a planet, and the true anomaly on it, in degrees, of the burn."""

    periapsis: float
    eccentricity: float
    anomaly: float


class Mission(NamedTuple):
    """What all designs share."""

    origin: Body
    target: Body
    parking: Orbit
    route: Route
    thesis: bool


class Encounter(NamedTuple):
    """One end of the transfer, as seen from the Sun."""

    date: float
    position: Vector
    planet_velocity: Vector
    velocity: Vector


class Burn(NamedTuple):
    """Where an ellipse meets a hyperbola's periapsis, and their velocities there."""

    radius: float
    hyperbolic: float
    radial: float
    transverse: float
    dv: float


class Outputs(NamedTuple):
    tof_days: float
    c3: float
    vinf: float
    dv_departure: float
    dv_capture: float
    dv_total: float
    turn_angle: float
    transfer_angle: float
    transfer_inclination: float
    capture_inclination: float
    capture_raan: float
    launch_declination: float
    arrival_declination: float


@kernel(forceinline=True)
def outputs_of(mission: Mission, start: Encounter, end: Encounter, capture: Orbit) -> Outputs:
    """All that follows from the velocities at the two ends."""
    origin, target = mission.origin, mission.target
    outgoing = minus(start.velocity, start.planet_velocity)
    incoming = minus(end.velocity, end.planet_velocity)
    c3, arrival_c3 = dot(outgoing, outgoing), dot(incoming, incoming)

    momentum = cross(start.position, start.velocity)
    inclination = angle(momentum, NORTH)
    swept = angle(start.position, end.position)
    if dot(cross(start.position, end.position), momentum) < 0:
        swept = math.tau - swept

    # Of the planes that hold the incoming asymptote, the least tilted from the transfer's.
    normal = combined(dot(incoming, incoming), momentum, -dot(momentum, incoming), incoming)
    x_axis, pole = equator(target, end.date)
    raan = atan2(dot(normal, x_axis), dot(normal, cross(x_axis, pole)))
    capture_inclination = angle(pole, normal)

    if mission.thesis:  # Eq. 27, 32 and 34
        orbit_normal = cross(end.position, end.planet_velocity)
        capture_inclination = angle(pole, orbit_normal) - angle(orbit_normal, NORTH) + inclination
        c3 -= 2 * origin.mu / origin.sphere_of_influence
        arrival_c3 -= 2 * target.mu / target.sphere_of_influence
    leaving, entering = burn(origin.mu, c3, mission.parking), burn(target.mu, arrival_c3, capture)

    return Outputs(
        tof_days=(end.date - start.date) / DAY,
        c3=c3,
        vinf=math.sqrt(arrival_c3),
        dv_departure=leaving.dv,
        dv_capture=entering.dv,
        dv_total=leaving.dv + entering.dv,
        turn_angle=atan2(entering.radial, entering.transverse) / DEGREE,
        transfer_angle=swept / DEGREE + 360 * mission.route.revolutions,
        transfer_inclination=inclination / DEGREE,
        capture_inclination=capture_inclination / DEGREE,
        capture_raan=raan / DEGREE + (360 if raan < 0 else 0),
        launch_declination=90 - angle(equator(origin, start.date)[1], outgoing) / DEGREE,
        arrival_declination=90 - angle(pole, incoming) / DEGREE,
    )


@kernel(forceinline=True)
def burn(mu: float, c3: float, orbit: Orbit) -> Burn:
    """The impulse between an ellipse and the periapsis of a hyperbola in its plane: Eq. 47-56."""
    e = orbit.eccentricity
    p = orbit.periapsis * (1 + e)
    sin, cos = sincos(orbit.anomaly * DEGREE)
    radius = p / (1 + e * cos)
    radial, transverse = math.sqrt(mu / p) * e * sin, math.sqrt(mu / p) * (1 + e * cos)
    hyperbolic = math.sqrt(c3 + 2 * mu / radius)
    dv = math.sqrt((hyperbolic - transverse) ** 2 + radial**2)
    return Burn(radius, hyperbolic, radial, transverse, dv)
