"""The Q-law model's settings and variables, and its verification."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from ...engine.designs import Columns, Labels
from ...engine.errors import TradespaceError
from ...engine.model import Figure, Model, Preset, Reference
from ...engine.preference import Preferences
from ...engine.settings import setting
from ...engine.table import OK
from ...engine.variable import DAY, Distribution, Floats, Kind, Role, Variable
from ...engine.view import View
from ..astro.equinoctial import Equinoctial
from ..presets import read_presets
from . import pictures
from .flight import Designs, Ending, fly, history
from .lanes import LANES, MASS, TIME, L, Problem
from .references import references
from .transfer import ELEMENTS, Transfer

FINE_STEPS = (1.0, 0.25)
AGREEMENT = 1e-3
SHAPE = ("m", "n", "r", "w_p", "k", "rp_min")
PENALTY = SHAPE.index("w_p")
REASONS = (
    OK,
    "does not arrive in time",
    "passes below the surface",
    "escapes",
    "runs out of mass",
    "chatters without arriving",
    "takes too many revolutions",
    "inputs give no direction",
    "fine steps disagree",
)
"""All but the last are those of `flight.Ending`."""
DISAGREES = len(REASONS) - 1
OUTPUTS = (
    Variable("tof_days", unit="days", description="Time of flight"),
    Variable("propellant", unit="kg", description="Propellant used"),
    Variable("dv", unit="km/s", description="Delta-v"),
    Variable("revolutions", description="Turns in true longitude"),
    Variable("min_periapsis", unit="km", description="The least osculating periapsis radius"),
    Variable(
        "miss",
        unit="km/s",
        description="0 on arrival; or else about the delta-v that was lacking at the closest",
    ),
    Variable(
        "verified",
        Kind.CATEGORY,
        description="Whether it arrives at steps of 1° and 0.25°, which agree to 0.1%",
        levels=("no", "yes"),
    ),
)


def _input(name: str, what: str, low: float, high: float, default: float, **more: Any) -> Variable:
    return Variable(
        name, role=Role.INPUT, description=what, bounds=(low, high), default=default, **more
    )


@dataclass(frozen=True)
class Qlaw(Transfer, Model):
    """A many-revolution, low-thrust transfer, steered by a feedback law whose gains are tuned."""

    name = "qlaw"
    survey = 1000
    lanes = 2 * LANES  # flights differ in length, so some must wait to fill the lanes
    miss = "miss"

    tolerance_a: float = setting(10.0, "Arrival: the error allowed in a", unit="km", low=1e-6)
    tolerance_e: float = setting(1e-3, "Arrival: the error allowed in e", low=1e-8)
    tolerance_angle: float = setting(
        0.1, "Arrival: the error allowed in i, raan and argp", unit="deg", low=1e-6
    )
    max_days: float = setting(300.0, "A design that has not arrived by then fails", low=1e-6)
    periapsis_floor: float | None = setting(
        None, "The least periapsis radius: a brush, and the Q-law's penalty", unit="km", low=1e-3
    )
    law: Literal["q", "simple"] = setting("q", "The Q-law, or a weighted sum of squared errors")
    gradient: Literal["a-only", "full", "frozen"] = setting(
        "a-only", "Through which elements the gradient of Q follows the maximum rates"
    )
    argp_blend: float = setting(
        0.01, "b: the weight of out-of-plane thrust in the maximum rate of argp", low=0
    )
    nodes: int = setting(1, "Above 1, weights and eta_cut follow splines in time", low=1, high=20)
    spline_days: float = setting(
        138.0, "The time of the last node: about the flight time that you expect", low=1e-6
    )
    max_eta_cut: float = setting(
        0.999, "The upper bound of eta_cut; 0 for the least time", low=0, high=1
    )
    min_arc: float = setting(10.0, "The shortest thrust arc", unit="deg", low=0.1, high=360)
    endgame: bool = setting(True, "Coast near the target, where thrust would chatter")
    step: float = setting(5.0, "The integration step", unit="deg", low=0.01, high=45)
    verify: bool = setting(False, "Fly every design at 1° and 0.25°, in place of the step")
    search: Literal["pareto", "eeda"] = setting("pareto", "The sampler that is offered first")

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.periapsis_floor or 0) > min(map(self.periapsis, ("start", "target"))):
            raise TradespaceError(
                "The start or the target is below periapsis_floor. Lower it, or set it to auto."
            )

    @classmethod
    def presets(cls) -> Mapping[str, Preset]:
        return read_presets(cls.name)

    @cached_property
    def inputs(self) -> Sequence[Variable]:
        log = Distribution.LOG_UNIFORM
        weights = [
            _input(name, f"The weight of the error in {element}", 1e-4, 1, 1, distribution=log)
            for element in self.targets
            for name in self._spline(f"w_{element}")
        ]
        cuts = [
            _input(name, "Coast where effectivity is below this", 0, self.max_eta_cut, 0)
            for name in self._spline("eta_cut")
        ]
        anomaly = _input("anomaly", "True anomaly at the start", 0, 360, 0, unit="deg")
        return [*weights, *cuts, *(self._shape if self.law == "q" else ()), anomaly]

    @cached_property
    def _shape(self) -> Sequence[Variable]:
        """Without a floor, the inputs of the penalty are pinned."""
        on, floor = float(bool(self.periapsis_floor)), self.periapsis_floor or self.surface or 1
        return [
            _input("m", "S_a: the error in a, in targets, at which it sets in", 0.5, 5, 3),
            _input("n", "S_a: how sharply it sets in", 1, 8, 4),
            _input("r", "S_a: the root that is taken", 1, 4, 2),
            _input("w_p", "The weight of the periapsis penalty", 0, 2 * on, on),
            _input("k", "The steepness of the penalty", 100 - 90 * on, 100 + 50 * on, 100),
            _input(
                "rp_min",
                "The periapsis radius at which the penalty is 1",
                floor * (1 - 0.1 * on),
                floor * (1 + 0.1 * on),
                floor,
                unit="km",
            ),
        ]

    def _spline(self, name: str) -> list[str]:
        return [f"{name}_{k + 1}" for k in range(self.nodes)] if self.nodes > 1 else [name]

    @property
    def outputs(self) -> Sequence[Variable]:
        return OUTPUTS

    @property
    def preferences(self) -> Preferences:
        return {"tof_days": -1.0, "propellant": -1.0} if self.max_eta_cut else {"tof_days": -1.0}

    @property
    def constraints(self) -> Sequence[str]:
        return [f"min_periapsis >= {self.periapsis_floor!r}"] if self.periapsis_floor else []

    @property
    def views(self) -> Sequence[View]:
        weights = [self._spline(f"w_{element}")[0] for element in self.targets]
        cut = self._spline("eta_cut")[0]
        return (
            View("scatter", x="tof_days", y="propellant", color=cut),
            View(
                "parallel",
                columns=(*weights, cut, "tof_days", "propellant"),
                color="tof_days",
                log=frozenset(weights),
            ),
        )

    @property
    def references(self) -> Sequence[Reference]:
        return references(self)

    @property
    def sampler(self) -> str:
        return self.search

    @property
    def verifier(self) -> Model:
        return replace(self, verify=True)

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        designs = self._designs(inputs)
        outputs = self._verified(designs) if self.verify else self._fly(designs, self.step)
        return outputs | {
            "dv": -self.exhaust_speed * np.log1p(-outputs["propellant"] / self.mass),
            "verified": Labels(np.full(len(designs.start), int(self.verify)), ("no", "yes")),
            "status": Labels(outputs["status"].astype(np.intp), REASONS),
        }

    def _verified(self, designs: Designs) -> dict[str, Floats]:
        """The worse of the two flights, so that a brush that it passes holds at both steps."""
        outputs = self._fly(designs, FINE_STEPS[0])
        rows = np.flatnonzero(outputs["status"] == Ending.ARRIVED)
        fine = self._fly(Designs(*(each[rows] for each in designs)), FINE_STEPS[1])
        apart = np.zeros(len(rows))
        for name in ("tof_days", "propellant"):
            both = outputs[name][rows], fine[name]
            fine[name] = np.maximum(*both)
            apart = np.maximum(apart, abs(both[0] - both[1]) / (fine[name] + 1e-300))
        fine["min_periapsis"] = np.minimum(fine["min_periapsis"], outputs["min_periapsis"][rows])
        disagree = (fine["status"] == Ending.ARRIVED) & (apart > AGREEMENT)
        fine["status"][disagree] = DISAGREES
        fine["miss"][disagree] = (apart * fine["propellant"] / self.mass)[disagree]
        fine["miss"][disagree] *= self.exhaust_speed
        for name, column in outputs.items():
            column[rows] = fine[name]
        return outputs

    def _fly(self, designs: Designs, step: float) -> dict[str, Floats]:
        ends = fly(designs, self._problem(designs, step))
        gap = np.where(np.isinf(ends.least_gap), np.nan, np.sqrt(ends.least_gap))
        return {
            "tof_days": ends.state[:, TIME] * self.time_unit / DAY,
            "propellant": (1 - ends.state[:, MASS]) * self.mass,
            "revolutions": (ends.state[:, L] - designs.start[:, L]) / math.tau,
            "min_periapsis": ends.least_periapsis * self.start_a,
            "miss": np.where(ends.ending == Ending.ARRIVED, 0, gap * self.start_a / self.time_unit),
            "status": ends.ending,
        }

    def details(self, design: Mapping[str, float]) -> Sequence[Figure]:
        return pictures.figures(self._history(design), self)

    def trace(self, design: Mapping[str, float]) -> Mapping[str, ArrayLike]:
        columns = self._history(design)
        events = np.where(columns["throttle"], "thrust", "coast").tolist()
        return columns | {"event": ["start", *events[1:-1], "end"][: len(events)]}

    def _history(self, design: Mapping[str, float]) -> dict[str, Floats]:
        """At the step that gave the design its results or, if it failed, its status."""
        one = self._designs({v.name: np.array([design[v.name]]) for v in self.inputs})
        verified = design.get("verified", self.verify)
        steps = FINE_STEPS if self.verify else (self.step, *FINE_STEPS)
        if math.isnan(verified):
            step = next((each for each in steps if self._fly(one, each)["status"][0]), steps[-1])
        else:
            step = steps[-1 if verified else 0]
        rows = history(one, self._problem(one, step))
        if not rows[0].any():
            raise TradespaceError("This design's inputs give no direction. Choose another.")
        return pictures.columns(rows, self)

    def _designs(self, inputs: Mapping[str, Floats]) -> Designs:
        count = len(inputs["anomaly"])
        nodes, shape = np.zeros((count, 6, self.nodes)), np.zeros((count, 6))
        for row, name in enumerate([*(f"w_{element}" for element in ELEMENTS), "eta_cut"]):
            for node, column in enumerate(self._spline(name)):
                nodes[:, row, node] = inputs.get(column, 0)
        for k, name in enumerate(SHAPE):
            shape[:, k] = inputs.get(name, 1) / (self.start_a if name == "rp_min" else 1)
        orbit = Equinoctial.of_classical(*(getattr(self, f"start_{name}") for name in ELEMENTS))
        start = np.tile(
            [1 - self.start_e**2, orbit.k, orbit.h, orbit.q, orbit.p, 0.0, 1.0, 0.0], (count, 1)
        )
        start[:, L] = np.radians(self.start_raan + self.start_argp + inputs["anomaly"])
        return Designs(start, nodes, shape)

    def _problem(self, designs: Designs, step: float) -> Problem:
        units = (1 / self.start_a, 1.0, *[math.pi / 180] * 3)
        allowed = (self.tolerance_a, self.tolerance_e, *[self.tolerance_angle] * 3)
        target: Any = tuple(
            self.targets.get(name, 0) * unit for name, unit in zip(ELEMENTS, units, strict=True)
        )
        tolerance: Any = tuple(
            each * unit if name in self.targets else math.inf
            for name, each, unit in zip(ELEMENTS, allowed, units, strict=True)
        )
        day = DAY / self.time_unit
        return Problem(
            target=target,
            tolerance=tolerance,
            thrust=self.thrust * 1e-3 / self.mass * self.time_unit**2 / self.start_a,
            mass_flow=self.mass_flow / self.mass * self.time_unit,
            surface=self.surface / self.start_a,
            deadline=self.max_days * day,
            simple=self.law == "simple",
            plain=not ({"raan", "argp"} & {*self.targets} or designs.shape[:, PENALTY].any()),
            through_a=self.gradient != "frozen",
            through_rest=self.gradient == "full",
            blend=float(self.argp_blend),
            endgame=self.endgame,
            shortest_arc=math.radians(self.min_arc),
            step=math.radians(step),
            node_gap=self.spline_days * day / (self.nodes - 1) if self.nodes > 1 else math.inf,
        )
