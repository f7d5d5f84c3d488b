"""The interplanetary models: a mission's menus as inputs, and its best trajectory as outputs."""

import math
import tomllib
import zlib
from abc import abstractmethod
from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ... import resources
from ...engine.designs import Columns, labels
from ...engine.errors import TradespaceError
from ...engine.model import Detail, Model, Preset
from ...engine.preference import Preferences
from ...engine.settings import Document, setting
from ...engine.table import OK
from ...engine.variable import DAY, Floats, Kind, Role, Variable
from ...engine.view import View
from ..astro.bodies import body
from ..astro.ephemeris import END_DATE, FIRST_DATE
from ..modelfile import without_settings
from . import menus
from .history import Event, columns_of, events_of, rows_of
from .mission import PLANETS, Mission, read_mission
from .plan import DAYS, SPEED, TIME, Plan
from .planning import Choice, plan_of, route

OUTPUTS = (
    Variable("final_mass", unit="kg", description="The mass at the end of the mission"),
    Variable("tof_days", unit="days", description="From the launch to the end"),
    Variable("launch", Kind.DATE, description="The date of the launch"),
    Variable("c3", unit="km²/s²", description="The launch energy"),
    Variable("launch_mass", unit="kg", description="The mass that is launched"),
    Variable("dv", unit="km/s", description="All that the spacecraft's own engine gives"),
    Variable("propellant", unit="kg", description="Propellant used"),
    Variable("sequence", Kind.CATEGORY, description="The bodies' initials, in order"),
    Variable("miss", description="0 if it flies; or else how far the best trajectory is from that"),
    Variable(
        "trajectory", Kind.TEXT, Role.RECORD, description="The solver's variables", hidden=True
    ),
)
OUTSIDE, INFEASIBLE, LIGHT = (
    "dates outside the ephemeris",
    "no feasible trajectory found",
    "ends below the least mass",
)


@dataclass(frozen=True)
class Interplanetary(Model):
    low_thrust: ClassVar[bool]
    missions: ClassVar[tuple[str, ...]]
    miss = "miss"

    mission: Document = setting("", "The mission, as TOML")
    hops: int = setting(10, "Local searches for each design", low=1, high=100_000)
    seed: int = setting(0, "Of those searches", low=0)

    def __post_init__(self) -> None:
        self.read  # noqa: B018

    @cached_property
    def read(self) -> Mission:
        return read_mission(self.mission, self.low_thrust)

    @classmethod
    def presets(cls) -> Mapping[str, Preset]:
        presets = {}
        for name in cls.missions:
            text = files(resources).joinpath("missions", f"{name}.toml").read_text("utf-8")
            about = tomllib.loads(text)
            settings = about.get("settings", {}) | {"mission": without_settings(text)}
            presets[name] = Preset(about["title"], about["summary"], settings)
        return presets

    @cached_property
    def inputs(self) -> Sequence[Variable]:
        return menus.inputs(self.read)

    @property
    def outputs(self) -> Sequence[Variable]:
        return OUTPUTS

    def canonical(self, values: Floats) -> Floats:
        return menus.canonical(self.read, values)

    @property
    def preferences(self) -> Preferences:
        cheaper = [v.name for v in self._free if v.name in ("power_kw", "engines")]
        quicker = ["tof_days"] if any(v.name == "max_tof_days" for v in self._free) else []
        return {"final_mass": 1.0} | dict.fromkeys(quicker + cheaper, -1.0)

    @property
    def _free(self) -> list[Variable]:
        return [v for v in self.inputs if len(v.levels) > 1 or 0 < np.ptp(v.bounds) < math.inf]

    @property
    def sampler(self) -> str:
        return "nsga2" if self._free else "manual"

    @property
    def survey(self) -> int:
        return 50 if self._free else 1

    @property
    def budget(self) -> int:
        return (1000 if self.low_thrust else 4000) if self._free else 1

    @property
    def spread(self) -> Sequence[str]:
        return ("launch_open",) if self.read.launch.periods > 1 else ()

    @property
    def views(self) -> Sequence[View]:
        color = "power_kw" if "power_kw" in self.preferences else "launch" * bool(self._free)
        front = View("scatter", x="tof_days", y="final_mass", color=color, label="sequence")
        levels = [View("levels", x=name, y="final_mass") for name in self.spread]
        return (front, *levels)

    @property
    def isolated(self) -> bool:
        return True

    @abstractmethod
    def burns(self, searching: bool) -> int:
        """As `plan_of` takes them."""

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        designs = [
            dict(zip(inputs, row, strict=True)) for row in zip(*inputs.values(), strict=True)
        ]
        results = [self._solved(menus.choice(self.read, design)) for design in designs]
        columns: dict[str, Any] = {}
        for output in OUTPUTS:
            values = [result.get(output.name) for result in results]
            columns[output.name] = labels(values) if output.has_levels else np.array(values, float)
        return columns | {"status": labels([result["status"] for result in results])}

    def _solved(self, choice: Choice) -> dict[str, Any]:
        from .hopping import best_trajectory  # SciPy's optimisers take long to import

        mission, names = self.read, [name for name, _ in route(self.read, choice)]
        last = choice.opens + (mission.launch.period_days + choice.max_days) * DAY
        if {*names} & {*PLANETS} and not FIRST_DATE <= choice.opens <= last < END_DATE:
            return {"status": OUTSIDE}
        coarse, plan = (plan_of(mission, choice, self.burns(each)) for each in (True, False))
        rng = np.random.default_rng([self.seed, zlib.crc32(repr(choice).encode())])
        least = mission.spacecraft.min_mass
        best = best_trajectory(coarse, plan, self.hops, least, rng)
        lacking = max(math.log(least) - best.log_mass, 0.0) if least else 0.0
        if not best.feasible:
            return {"status": INFEASIBLE, "miss": min(1 + best.violation + lacking, 1e3)}
        if lacking:
            return {"status": LIGHT, "miss": lacking}
        launch, *_, end = events = self._events(plan, choice, best.x)
        return {
            "status": OK,
            "final_mass": end.masses[1],
            # Rounded, or designs at one limit would beat each other by the solver's tolerance.
            "tof_days": round((end.time + end.duration - launch.time) * DAYS, 3),
            "launch": round(choice.opens + launch.time * TIME),
            "c3": (launch.vinf * SPEED) ** 2,
            "launch_mass": launch.masses[1],
            "dv": sum(event.dv for event in events) * SPEED,
            "propellant": launch.masses[1] - end.masses[1],
            "sequence": "".join("Me" if n == "mercury" else n[:1].upper() for n in names),
            "miss": 0.0,
            "trajectory": b64encode(best.x[plan.column > 0].astype("<f8").tobytes()).decode(),
        }

    def details(self, design: Mapping[str, Any]) -> Sequence[Detail]:
        from .pictures import figures

        return figures(*self._kept(design)) if isinstance(design.get("trajectory"), str) else ()

    def trace(self, design: Mapping[str, Any]) -> Mapping[str, ArrayLike]:
        return columns_of(list(rows_of(*self._kept(design))))

    def _kept(self, design: Mapping[str, Any]) -> tuple[Plan, list[Event], dict[str, Any]]:
        """The trajectory that a design holds: its plan, its events, and each body's stop."""
        if not isinstance(text := design.get("trajectory"), str):
            raise TradespaceError("This design has no trajectory. Choose one whose status is ok.")
        choice = menus.choice(self.read, design)
        plan = plan_of(self.read, choice, self.burns(False))
        x, kept = plan.low.copy(), np.frombuffer(b64decode(text), "<f8")
        if len(kept) != plan.column.max():
            raise TradespaceError(
                "This trajectory is of other settings. Evaluate the design again."
            )
        x[plan.column > 0] = kept
        names = [name for name, _ in route(self.read, choice)]
        return plan, self._events(plan, choice, x), dict(zip(names, plan.stops, strict=True))

    def _events(self, plan: Plan, choice: Choice, x: Floats) -> list[Event]:
        names: list[Any] = [name for name, _ in route(self.read, choice)]
        return events_of(plan, x, [(n, body(n).radius if n in PLANETS else 0.0) for n in names])


@dataclass(frozen=True)
class Flyby(Interplanetary):
    """A chemical mission with gravity assists and deep-space manoeuvres."""

    name = "flyby"
    low_thrust = False
    missions = ("neptune", "evm")

    dsms: int = setting(1, "Deep-space manoeuvres in each phase", low=0, high=10)

    def burns(self, searching: bool) -> int:
        return self.dsms


@dataclass(frozen=True)
class Lowthrust(Interplanetary):
    """A solar-electric mission with gravity assists, stays and spirals."""

    name = "lowthrust"
    low_thrust = True
    missions = ("deimos", "earth-mars")

    segments: int = setting(20, "In each journey, shared among its phases", low=2, high=400)

    def burns(self, searching: bool) -> int:
        return min(self.segments, max(10, self.segments // 4)) if searching else self.segments
