"""The costate model's settings, variables and miss."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...engine.designs import Columns, Labels
from ...engine.errors import TradespaceError
from ...engine.model import Figure, Model, Preset
from ...engine.preference import Preferences
from ...engine.settings import setting
from ...engine.table import OK
from ...engine.variable import Floats, Role, Variable
from ...engine.view import View
from ..astro.bodies import G0
from ..astro.equinoctial import Equinoctial, mean_anomaly
from ..presets import read_presets
from . import pictures
from .extremal import Dynamics, fly, hamiltonian

MU = 398_601.3
"""km³/s², as Kechichian has it."""
RADIUS, J2 = 6378.136, 1.08263e-3
SAMPLES = 800
TRANSVERSALITY_SCALE = 1e4

CENTRE = {
    "lambda_a": ("s/km", "the semi-major axis", 1.260484756),
    "lambda_h": ("s", "h = e sin(argp + raan)", 386.5626962),
    "lambda_k": ("s", "k = e cos(argp + raan)", -9388.262635),
    "lambda_p": ("s", "p = tan(i/2) sin raan", -2277.132367),
    "lambda_q": ("s", "q = tan(i/2) cos raan", -17430.27218),
    "lambda_l": ("s/rad", "the mean longitude", 515.5487187),
}
"""Jordan's Table 1, about which the boxes lie. It does not reach the target."""
CENTRE_TOF = 58624.094
OUTPUTS = {
    "f": ("", "The weighted sum of the err terms; 1e-5 counts as solved"),
    "err_a": ("", "|a / target a - 1|"),
    **{f"err_{name}": ("", f"The miss in the equinoctial element {name}") for name in "hkpq"},
    "err_hamiltonian": ("", "|H - 1|"),
    "err_transversality": ("", "|lambda_l_final| / 10,000; in f only with transversality"),
    "hamiltonian": ("", "H at arrival, which is 1 on a minimum-time transfer"),
    "lambda_l_final": ("s/rad", "The longitude's costate at arrival, which is 0 at the optimum"),
    "a": ("km", "The semi-major axis reached"),
    "e": ("", "The eccentricity reached"),
    "i": ("deg", "The inclination reached"),
    "raan": ("deg", "The ascending node reached"),
    "argp": ("deg", "The argument of periapsis reached"),
}
REASONS = (
    OK,
    "passes below the surface",
    "takes too many steps",
    "escapes",
    "flight time not above zero",
    "runs out of mass",
    "costates give no direction",
)
"""The first are those of `extremal.Ending`."""
ESCAPES, NO_TIME, NO_MASS, NO_DIRECTION = range(3, 7)


def _angle(default: float, help: str, low: float = -360, high: float = 360) -> float:
    return setting(default, help, unit="deg", low=low, high=high)


def _weight(term: str) -> float:
    return setting(1.0, f"The weight of err_{term} in f", low=0)


@dataclass(frozen=True)
class Costate(Model):
    """A minimum-time, low-thrust transfer about the Earth, shot from its initial costates."""

    name = "costate"
    survey = 100_000
    bounded = True

    box: float = setting(10.0, "How far the costates' bounds reach about Table 1", unit="%", low=0)
    transversality: bool = setting(False, "Also require the longitude's costate to end at zero")
    propulsion: Literal["acceleration", "thrust"] = setting(
        "acceleration", "Which of the two is constant"
    )
    acceleration: float = setting(
        9.8e-5, "The acceleration at the start", unit="km/s²", low=1e-12, high=1
    )
    isp: float = setting(3000.0, "Specific impulse, under constant thrust", unit="s", low=1)
    mass: float = setting(
        1000.0, "The mass at the start, under constant thrust", unit="kg", low=1e-3
    )
    j2: bool = setting(False, "Include the Earth's oblateness")
    start_a: float = setting(
        7000.0, "Semi-major axis at the start", unit="km", low=RADIUS, high=1e7
    )
    start_e: float = setting(0.0, "Eccentricity at the start", low=0, high=0.99)
    start_i: float = _angle(28.5, "Inclination at the start", 0, 179)
    start_raan: float = _angle(0.0, "Ascending node at the start")
    start_argp: float = _angle(0.0, "Argument of periapsis at the start")
    start_anomaly: float = _angle(-220.0, "True anomaly at the start")
    target_a: float = setting(
        42_000.0, "The target's semi-major axis", unit="km", low=RADIUS, high=1e7
    )
    target_e: float = setting(0.001, "The target's eccentricity", low=0, high=0.99)
    target_i: float = _angle(1.0, "The target's inclination", 0, 179)
    target_raan: float = _angle(0.0, "The target's ascending node")
    target_argp: float = _angle(0.0, "The target's argument of periapsis")
    flight_time: float = setting(CENTRE_TOF, "The middle of the bounds of tof_s", unit="s", low=1)
    weight_a: float = _weight("a")
    weight_h: float = _weight("h")
    weight_k: float = _weight("k")
    weight_p: float = _weight("p")
    weight_q: float = _weight("q")
    weight_hamiltonian: float = _weight("hamiltonian")

    def __post_init__(self) -> None:
        for end in ("start", "target"):
            if getattr(self, f"{end}_a") * (1 - getattr(self, f"{end}_e")) <= RADIUS:
                raise TradespaceError(
                    f"The {end} orbit passes through the Earth. Raise {end}_a or lower {end}_e."
                )

    @classmethod
    def presets(cls) -> Mapping[str, Preset]:
        return read_presets(cls.name)

    @cached_property
    def inputs(self) -> Sequence[Variable]:
        def around(name: str, unit: str, what: str, centre: float, percent: float) -> Variable:
            reach = abs(centre) * percent / 100
            bounds = centre - reach, centre + reach
            return Variable(
                name, role=Role.INPUT, unit=unit, description=what, bounds=bounds, default=centre
            )

        costates = [
            around(name, unit, f"The initial costate of {what}", centre, self.box)
            for name, (unit, what, centre) in CENTRE.items()
        ]
        return [
            *costates,
            around("tof_s", "s", "Time of flight", self.flight_time, min(self.box, 50)),
        ]

    @cached_property
    def outputs(self) -> Sequence[Variable]:
        return [Variable(name, unit=u, description=d) for name, (u, d) in OUTPUTS.items()]

    @property
    def preferences(self) -> Preferences:
        return {"f": -1.0}

    @cached_property
    def terms(self) -> Mapping[str, float]:
        terms = {
            f"err_{name}": getattr(self, f"weight_{name}") for name in (*"ahkpq", "hamiltonian")
        }
        return terms | ({"err_transversality": 1.0} if self.transversality else {})

    @property
    def views(self) -> Sequence[View]:
        log = frozenset({"f", *self.terms})
        return (
            View("scatter", x="tof_s", y="f", color="lambda_a", log=log),
            View("convergence", y="f", log=log),
            View("parallel", columns=(*self.terms, "f"), color="f", log=log),
        )

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        with np.errstate(all="ignore"):
            state, times, status = self._fly(inputs)
            r, primer, v, primer_rate = state.reshape(4, 3, -1)
            reached, target = Equinoctial.of_state(r, v), self._orbit("target")
            # The costate of the mean longitude is that of the state along the unthrusted motion.
            coasting = (primer_rate * v + primer * r / (r * r).sum(axis=0) ** 1.5).sum(axis=0)
            outputs = reached.classical() | {
                "a": reached.a * self.start_a,
                "hamiltonian": hamiltonian(state, times, self._dynamics) / self._time_unit,
                "lambda_l_final": -coasting * reached.a**1.5,
                "err_a": abs(reached.a / target.a - 1),
                **{f"err_{n}": abs(getattr(reached, n) - getattr(target, n)) for n in "hkpq"},
            }
            outputs["err_hamiltonian"] = abs(outputs["hamiltonian"] - 1)
            outputs["err_transversality"] = abs(outputs["lambda_l_final"]) / TRANSVERSALITY_SCALE
            outputs["f"] = sum(weight * outputs[name] for name, weight in self.terms.items())
        status[(status == 0) & (reached.a <= 0)] = ESCAPES
        status[(status == 0) & ~np.isfinite(outputs["f"])] = NO_DIRECTION
        return {**outputs, "status": Labels(status, REASONS)}

    def details(self, design: Mapping[str, float]) -> Sequence[Figure]:
        target = self._orbit("target").state(np.linspace(0, math.tau, 200))[:3] * self.start_a
        return pictures.figures(self._history(design), target, RADIUS)

    def trace(self, design: Mapping[str, float]) -> Mapping[str, ArrayLike]:
        return self._history(design) | {"event": ["start", *["thrust"] * (SAMPLES - 2), "end"]}

    def _history(self, design: Mapping[str, float]) -> dict[str, Floats]:
        """The design flown for many times at once, closer early on, where the orbit is quick."""
        inputs = {v.name: np.full(SAMPLES, design[v.name]) for v in self.inputs}
        share = np.linspace(0, 1, SAMPLES)
        seconds = inputs["tof_s"] = inputs["tof_s"] * (share + 2 * share**3) / 3
        state, times, status = self._fly(inputs)
        if status[-1]:
            raise TradespaceError(
                f"This design {REASONS[status[-1]]}. Choose one whose status is ok."
            )
        r, primer, v, _ = state.reshape(4, 3, -1)
        elements = Equinoctial.of_state(r, v).classical()
        speed = self.start_a / self._time_unit
        history = {
            "t_s": seconds,
            **dict(
                zip(("x", "y", "z", "vx", "vy", "vz"), (*r * self.start_a, *v * speed), strict=True)
            ),
            **elements | {"a": elements["a"] * self.start_a},
            **pictures.thrust_angles(r, v, primer),
            "hamiltonian": hamiltonian(state, times, self._dynamics) / self._time_unit,
        }
        if self.propulsion == "thrust":
            from scipy.integrate import cumulative_simpson

            # The mass's costate grows at thrust |p| / m², and ends at zero.
            acceleration, flow, *_ = self._dynamics
            left = 1 - flow * times
            growth = acceleration * np.linalg.norm(primer, axis=0) / left**2
            costate = cumulative_simpson(growth, x=times, initial=0)
            costate -= costate[-1]
            history["hamiltonian"] -= flow * costate / self._time_unit
            history |= {"mass": self.mass * left, "lambda_m": costate / self.mass}
        return history

    def _fly(self, inputs: Mapping[str, Floats]) -> tuple[Floats, Floats, NDArray[np.uint8]]:
        """Rows (r, p, r', p') at the end, the times and the status, in the start orbit's units."""
        state, jacobian = self._start
        # Summed by hand: a matrix product may round differently along the batch.
        times = inputs["tof_s"] / self._time_unit
        costate = np.zeros((6, len(times)))
        for name, row in zip(CENTRE, jacobian, strict=True):
            costate += row[:, None] * inputs[name]
        start = np.empty((4, 3, len(times)))
        start[0], start[1], start[2], start[3] = (
            state[:3, None],
            costate[3:],
            state[3:, None],
            -costate[:3],
        )
        timed, fuelled = times > 0, ~(times * self._dynamics.mass_flow >= 1)
        end, status = fly(
            start.reshape(12, -1), np.where(timed & fuelled, times, 0.0), self._dynamics
        )
        status[~fuelled], status[~timed] = NO_MASS, NO_TIME
        return end, times, status

    def _orbit(self, end: str) -> Equinoctial:
        a, *rest = (getattr(self, f"{end}_{name}") for name in ("a", "e", "i", "raan", "argp"))
        return Equinoctial.of_classical(a / self.start_a, *rest)

    @cached_property
    def _start(self) -> tuple[Floats, Floats]:
        """The first state, and the rows by which each input adds to the state's costate."""
        anomaly = mean_anomaly(math.radians(self.start_anomaly), self.start_e)
        orbit, longitude = (
            self._orbit("start"),
            anomaly + math.radians(self.start_raan + self.start_argp),
        )
        return orbit.state(longitude), orbit.jacobian(longitude) * np.c_[
            [self.start_a, 1, 1, 1, 1, 1]
        ]

    @property
    def _time_unit(self) -> float:
        return math.sqrt(self.start_a**3 / MU)

    @cached_property
    def _dynamics(self) -> Dynamics:
        flow = self.acceleration / (self.isp * G0) if self.propulsion == "thrust" else 0.0
        surface = RADIUS / self.start_a
        acceleration = self.acceleration * self.start_a**2 / MU
        return Dynamics(
            acceleration, flow * self._time_unit, 1.5 * J2 * surface**2 * self.j2, surface
        )
