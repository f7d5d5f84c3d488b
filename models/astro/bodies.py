"""The Sun and the planets, as tuples that a kernel can take."""

import math
import tomllib
from functools import cache
from importlib.resources import files
from typing import Literal, NamedTuple

from ... import resources

MU_SUN = 1.32712440018e11
AU = 149_597_870.7
G0 = 9.80665e-3
"""km/s²."""
DEGREE = math.pi / 180

Planet = Literal[
    "mercury", "venus", "earth", "mars", "jupiter", "saturn", "uranus", "neptune", "pluto"
]


class MeanElements(NamedTuple):
    """On the J2000 ecliptic. The last three are longitudes; `longitude` is the mean one."""

    a: float
    e: float
    i: float
    node: float
    perihelion: float
    longitude: float


class Pole(NamedTuple):
    """A north pole on the J2000 equator, and the phase of its wobble."""

    right_ascension: float
    declination: float
    phase: float


class Body(NamedTuple):
    """Values are at J2000, and rates per Julian century."""

    mu: float
    radius: float
    lowest_flyby: float
    """An altitude."""
    sphere_of_influence: float
    orbit: MeanElements
    orbit_rate: MeanElements
    pole: Pole
    pole_rate: Pole
    wobble: tuple[float, float]
    """The amplitudes of sin(phase) in right ascension and of cos(phase) in declination."""


@cache
def body(name: Planet) -> Body:
    data = tomllib.loads(files(resources).joinpath("bodies.toml").read_text("utf-8"))[name]
    orbit, pole = data["orbit"], {"phase": (0, 0), "wobble": (0, 0)} | data["pole"]

    def elements(column: int, angle_unit: float) -> MeanElements:
        a, e, *angles = (orbit[field][column] for field in MeanElements._fields)
        return MeanElements(a * AU, e, *(angle * angle_unit for angle in angles))

    return Body(
        mu=data["mu"],
        radius=data["radius"],
        lowest_flyby=data["lowest_flyby"],
        sphere_of_influence=orbit["a"][0] * AU * (data["mu"] / MU_SUN) ** 0.4,
        orbit=elements(0, DEGREE),
        orbit_rate=elements(1, DEGREE / 3600),
        pole=Pole(*(pole[field][0] * DEGREE for field in Pole._fields)),
        pole_rate=Pole(*(pole[field][1] * DEGREE for field in Pole._fields)),
        wobble=(pole["wobble"][0] * DEGREE, pole["wobble"][1] * DEGREE),
    )
