"""The transfer that is asked for: its body, spacecraft and orbits, as settings."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

from ...engine.errors import TradespaceError
from ...engine.settings import setting
from ..astro.bodies import G0, Planet, body

ELEMENTS = ("a", "e", "i", "raan", "argp")
OTHER_BODIES = {"moon": (4902.8, 1737.4), "vesta": (17.288, 262.7), "ceres": (62.628, 469.7)}
"""mu and the mean radius."""
Body = Literal[Planet, "moon", "vesta", "ceres"]
FREE = "; auto leaves it free"


def _angle(default: float | None, help: str, low: float = -360, high: float = 360) -> Any:
    return setting(default, help, unit="deg", low=low, high=high)


@dataclass(frozen=True)
class Transfer:
    body: Body = setting("earth", "The central body, taken as a point mass")
    mu: float | None = setting(None, "In place of the body's own", unit="km³/s²", low=1e-12)
    radius: float | None = setting(None, "In place of the body's own", unit="km", low=0)
    thrust: float = setting(0.35, "Thrust, which is full or off", unit="N", low=1e-9)
    isp: float = setting(2000.0, "Specific impulse", unit="s", low=1)
    mass: float = setting(2000.0, "The mass at the start", unit="kg", low=1e-3)
    start_a: float = setting(24505.9, "Semi-major axis at the start", unit="km", low=1e-3)
    start_e: float = setting(0.725, "Eccentricity at the start", low=0, high=0.99)
    start_i: float = _angle(7.0, "Inclination at the start", 0, 179)
    start_raan: float = _angle(0.0, "Ascending node at the start")
    start_argp: float = _angle(0.0, "Argument of periapsis at the start")
    target_a: float = setting(42165.0, "The target's semi-major axis", unit="km", low=1e-3)
    target_e: float | None = setting(0.0, f"The target's eccentricity{FREE}", low=0, high=0.99)
    target_i: float | None = _angle(0.0, f"The target's inclination{FREE}", 0, 179)
    target_raan: float | None = _angle(None, f"The target's ascending node{FREE}")
    target_argp: float | None = _angle(None, f"The target's argument of periapsis{FREE}")

    def __post_init__(self) -> None:
        for end in ("start", "target"):
            if self.periapsis(end) <= self.surface:
                raise TradespaceError(
                    f"The {end} orbit passes through the body, whose radius is {self.surface:g} "
                    f"km. Raise {end}_a or lower {end}_e: a counts from the centre."
                )
        if self.target_raan is not None and self.target_i == 0:
            raise TradespaceError("An equatorial orbit has no node. Set target_raan to auto.")
        if self.target_argp is not None and 0 in (self.target_e, self.target_i):
            raise TradespaceError(
                "A circular or equatorial orbit has no argument of periapsis. "
                "Set target_argp to auto."
            )

    @cached_property
    def targets(self) -> dict[str, float]:
        """The elements that are not free."""
        values = {name: getattr(self, f"target_{name}") for name in ELEMENTS}
        return {name: value for name, value in values.items() if value is not None}

    def periapsis(self, end: str) -> float:
        return getattr(self, f"{end}_a") * (1 - (getattr(self, f"{end}_e") or 0))

    @property
    def gravity(self) -> float:
        return self.mu or self._body[0]

    @property
    def surface(self) -> float:
        return self._body[1] if self.radius is None else self.radius

    @property
    def exhaust_speed(self) -> float:
        return self.isp * G0

    @property
    def mass_flow(self) -> float:
        """kg/s."""
        return self.thrust * 1e-3 / self.exhaust_speed

    @property
    def time_unit(self) -> float:
        """Seconds in which the first orbit turns by a radian."""
        return math.sqrt(self.start_a**3 / self.gravity)

    @property
    def _body(self) -> tuple[float, float]:
        return OTHER_BODIES.get(self.body) or body(self.body)[:2]
