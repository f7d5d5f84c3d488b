"""The porkchop model's settings and variables."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ...engine.designs import Columns, Labels
from ...engine.errors import TradespaceError
from ...engine.model import Figure, Model, Preset
from ...engine.preference import Preferences
from ...engine.settings import setting
from ...engine.variable import DAY, Floats, Kind, Role, Variable, to_seconds
from ...engine.view import View
from ..astro.bodies import MU_SUN, Planet, body
from ..astro.ephemeris import CENTURY, J2000
from ..astro.lambert import Route
from ..presets import read_presets
from . import pictures
from .batch import REASONS, Status, fly
from .transfer import Mission, Orbit, Outputs, burn

_LEVELS = tuple(REASONS[status] for status in Status)

THESIS_PARKING = 7000.0
THESIS_PERIAPSIS = (4000.0, 12_000.0)

OUTPUTS = {
    "tof_days": ("days", "Time of flight"),
    "c3": ("km²/s²", "Launch energy: the square of the excess speed at departure"),
    "vinf": ("km/s", "Hyperbolic excess speed at arrival"),
    "dv_departure": ("km/s", "The burn that leaves the parking orbit"),
    "dv_capture": ("km/s", "The burn that enters the capture orbit"),
    "dv_total": ("km/s", "The sum of the two burns"),
    "turn_angle": ("deg", "How far the capture burn turns the velocity"),
    "transfer_angle": ("deg", "Angle flown about the Sun: type I is below 180, type II above"),
    "transfer_inclination": ("deg", "Inclination of the transfer to the ecliptic"),
    "capture_inclination": ("deg", "Inclination of the capture orbit to the target's equator"),
    "capture_raan": ("deg", "Ascending node of the capture orbit on the target's equator"),
    "launch_declination": ("deg", "Angle of the departure asymptote above the origin's equator"),
    "arrival_declination": ("deg", "Angle of the arrival excess velocity above the equator"),
}


@dataclass(frozen=True)
class Porkchop(Model):
    """A ballistic transfer between two planets, into an elliptical capture orbit."""

    name = "porkchop"
    survey = 300_000
    bounded = True

    origin: Planet = setting("earth", "The planet of departure")
    target: Planet = setting("mars", "The planet of arrival")
    earliest_departure: date = setting(date(2005, 6, 6), "When the departure window opens")
    latest_departure: date = setting(date(2005, 11, 7), "When the departure window closes")
    earliest_arrival: date = setting(date(2005, 12, 1), "When the arrival window opens")
    latest_arrival: date = setting(date(2007, 2, 24), "When the arrival window closes")
    lowest_periapsis: float | None = setting(
        None, "The least capture periapsis to sample", unit="km", low=1
    )
    highest_periapsis: float | None = setting(
        None, "The greatest capture periapsis to sample", unit="km", low=1
    )
    parking_periapsis: float | None = setting(
        None, "The parking orbit's periapsis: 7,000 km, or 1.1 radii of a giant", unit="km", low=1
    )
    parking_eccentricity: float = setting(
        0.0, "The parking orbit's eccentricity", low=0, high=0.999
    )
    parking_anomaly: float = setting(
        0.0, "True anomaly of the departure burn", unit="deg", low=-360, high=360
    )
    direction: Literal["prograde", "retrograde"] = setting(
        "prograde", "Which way the transfer goes round the Sun"
    )
    revolutions: int = setting(0, "Whole revolutions about the Sun on the way", low=0, high=100)
    branch: Literal["short-period", "long-period"] = setting(
        "short-period", "Which of the two transfers with whole revolutions"
    )
    convention: Literal["standard", "thesis"] = setting(
        "standard", "thesis takes c3, vinf and capture_inclination as Shank defines them"
    )
    departure_step: int = setting(
        0, "Sample departures only so far apart; 0 for any time", unit="days", low=0
    )

    def __post_init__(self) -> None:
        origin, target = body(self.origin), body(self.target)
        parking = self._mission.parking.periapsis
        low, high = self._periapsis_bounds
        if self.origin == self.target:
            raise TradespaceError(
                f"The origin and the target are both {self.origin}. Choose two different planets."
            )
        for end in ("departure", "arrival"):
            opens, closes = getattr(self, f"earliest_{end}"), getattr(self, f"latest_{end}")
            if opens > closes:
                raise TradespaceError(
                    f"The {end} window closes on {closes}, before it opens on {opens}. "
                    f"Set earliest_{end} no later than latest_{end}."
                )
        if self.latest_arrival <= self.earliest_departure:
            raise TradespaceError(
                f"The last arrival, {self.latest_arrival}, is not after the first departure, "
                f"{self.earliest_departure}. Set a later earliest_arrival and latest_arrival."
            )
        if not origin.radius <= parking <= origin.sphere_of_influence:
            raise TradespaceError(
                f"A parking orbit at {parking:,.0f} km from the centre of {self.origin} is inside "
                f"the planet or beyond its sphere of influence. Set parking_periapsis between "
                f"{math.ceil(origin.radius):,} and {int(origin.sphere_of_influence):,} km."
            )
        if high < max(low, target.radius):
            raise TradespaceError(
                f"No capture periapsis from {low:,.0f} to {high:,.0f} km clears {self.target}. "
                f"Set highest_periapsis to at least {math.ceil(max(low, target.radius)):,} km."
            )

    @classmethod
    def presets(cls) -> Mapping[str, Preset]:
        return read_presets(cls.name)

    @cached_property
    def inputs(self) -> Sequence[Variable]:
        def given(
            name: str, unit: str, description: str, bounds: tuple[float, float], default: float
        ) -> Variable:
            kind = Kind.DATE if name in ("departure", "arrival") else Kind.REAL
            return Variable(name, kind, Role.INPUT, unit, description, (), bounds, default)

        departures = to_seconds(self.earliest_departure), to_seconds(self.latest_departure)
        arrivals = to_seconds(self.earliest_arrival), to_seconds(self.latest_arrival)
        departure, arrival = self._usual_dates(departures, arrivals)
        radii = self._periapsis_bounds
        radius = sum(radii) / 2 if sum(radii) / 2 > body(self.target).radius else radii[1]
        return (
            replace(
                given("departure", "", "Date of departure", departures, departure),
                step=self.departure_step * DAY,
            ),
            given("arrival", "", "Date of arrival", arrivals, arrival),
            given("periapsis", "km", "Periapsis radius of the capture orbit", radii, radius),
            given("eccentricity", "", "Eccentricity of the capture orbit", (0.0, 0.99), 0.5),
            given("anomaly", "deg", "True anomaly of the capture burn", (0.0, 180.0), 0.0),
        )

    @cached_property
    def outputs(self) -> Sequence[Variable]:
        return [Variable(name, unit=u, description=d) for name, (u, d) in OUTPUTS.items()]

    @property
    def preferences(self) -> Preferences:
        return {"dv_total": -1.0, "tof_days": -1.0}

    @property
    def views(self) -> Sequence[View]:
        columns = ("departure", "tof_days", "c3", "vinf", "eccentricity", "anomaly", "dv_total")
        costs = frozenset({"c3", "dv_total"})
        return (
            View("scatter", x="departure", y="arrival", color="c3", log=frozenset({"c3"})),
            View("scatter", x="tof_days", y="dv_total", color="c3", log=costs),
            View("parallel", columns=columns, color="dv_total", log=costs | {"vinf"}),
        )

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        designs = np.array([inputs[variable.name] for variable in self.inputs], float)
        outputs, status = fly(self._mission, designs)
        columns = dict(zip(Outputs._fields, outputs, strict=True))
        return {**columns, "status": Labels(status, _LEVELS)}

    def details(self, design: Mapping[str, float]) -> Sequence[Figure]:
        departure, arrival, capture, outputs = self._flown(design)
        mission, origin, target = self._mission, self.origin.title(), self.target.title()
        entering = burn(mission.target.mu, outputs.vinf**2, capture)
        return (
            pictures.transfer_figure(mission, departure, arrival, origin, target),
            pictures.capture_figure(mission.target, target, capture, entering),
            pictures.velocity_figure(entering),
        )

    def trace(self, design: Mapping[str, float]) -> Mapping[str, ArrayLike]:
        departure, arrival, *_ = self._flown(design)
        return pictures.history(self._mission, departure, arrival)

    def _flown(self, design: Mapping[str, float]) -> tuple[float, float, Orbit, Outputs]:
        values = [float(design[variable.name]) for variable in self.inputs]
        outputs, (status,) = fly(self._mission, np.reshape(values, (-1, 1)))
        if status != Status.OK:
            raise TradespaceError(
                f"This design has no trajectory: {REASONS[status]}. Choose one whose status is ok."
            )
        departure, arrival, *capture = values
        return departure, arrival, Orbit(*capture), Outputs(*outputs[:, 0].tolist())

    @cached_property
    def _mission(self) -> Mission:
        origin = body(self.origin)
        periapsis = self.parking_periapsis or (
            THESIS_PARKING if origin.radius < THESIS_PARKING else 1.1 * origin.radius
        )
        parking = map(float, (periapsis, self.parking_eccentricity, self.parking_anomaly))
        route = Route(self.direction == "prograde", self.revolutions, self.branch == "long-period")
        thesis = self.convention == "thesis"
        return Mission(origin, body(self.target), Orbit(*parking), route, thesis)

    @property
    def _periapsis_bounds(self) -> tuple[float, float]:
        """Unless set, the thesis's at its two targets, and elsewhere as many radii as at Mars."""
        scale = 1 if self.target == "venus" else body(self.target).radius / body("mars").radius
        low, high = (round(scale * bound, -2) for bound in THESIS_PERIAPSIS)
        return self.lowest_periapsis or low, self.highest_periapsis or high

    def _usual_dates(
        self, departures: tuple[float, float], arrivals: tuple[float, float]
    ) -> tuple[float, float]:
        """The days in the windows that come nearest to a textbook transfer between circles.

        It leaves when a Hohmann transfer would, but is a fifth quicker: a turn of just 180°
        between tilted orbits would have to go over the Sun's pole.
        """
        origin, target = body(self.origin), body(self.target)
        hohmann = math.pi * math.sqrt(((origin.orbit.a + target.orbit.a) / 2) ** 3 / MU_SUN)
        flight = hohmann * (0.8 + 2 * self.revolutions)
        middle = sum(departures) / 2
        start = origin.orbit.longitude + origin.orbit_rate.longitude * (middle - J2000) / CENTURY
        end = middle + hohmann * (1 + 2 * self.revolutions)
        finish = target.orbit.longitude + target.orbit_rate.longitude * (end - J2000) / CENTURY
        gain = (origin.orbit_rate.longitude - target.orbit_rate.longitude) / CENTURY
        aligned = middle + math.remainder(finish - start - math.pi, math.tau) / gain
        departure = np.clip(min(aligned, arrivals[1] - flight) // DAY * DAY, *departures)
        return float(departure), float(np.clip((departure + flight) // DAY * DAY, *arrivals))
