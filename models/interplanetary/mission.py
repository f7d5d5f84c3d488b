"""A mission's TOML text, read and checked. Each of its tables is a dataclass of settings."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, Literal, NamedTuple, TypeVar, get_args

from ...engine.errors import TradespaceError, unknown
from ...engine.settings import configured, setting
from ...engine.variable import to_seconds
from ..astro.bodies import Planet, body
from .hardware import Launcher, Thruster, catalogue

T = TypeVar("T")
PLANETS = get_args(Planet)
TABLES = ("launch", "flight", "spacecraft", "journeys", "bodies", "launchers", "thrusters")
LABELS = ("model", "title", "summary", "settings")


class Menu(NamedTuple):
    """The values of an input: one number, or `{ from = …, to = …, step = … }`."""

    low: float
    high: float
    step: float


def _menu(value: Any) -> Menu:
    if not isinstance(value, dict):
        return Menu(*_numbers([value, value, 0]))
    if not {"from", "to"} <= {*value} <= {"from", "to", "step"}:
        raise ValueError
    menu = Menu(*_numbers([value["from"], value["to"], value.get("step", 0)]))
    if not (0 < menu.low <= menu.high and menu.step >= 0):
        raise ValueError
    return menu


def _numbers(value: Any, count: int | None = None) -> tuple[float, ...]:
    numbers = isinstance(value, list) and all(type(each) in (int, float) for each in value)
    if not (numbers and value and all(map(math.isfinite, value)) and count in (None, len(value))):
        raise ValueError
    return tuple(map(float, value))


def _names(value: Any) -> tuple[str, ...]:
    if not (isinstance(value, list) and all(isinstance(each, str) for each in value)):
        raise ValueError
    return tuple(value)


def _read(default: Any, reader: Any, form: str) -> Any:
    """Declare a key that is no plain setting."""
    return field(default=default, metadata={"reader": reader, "form": form})


MENU = _menu, "a number, or a range above zero such as { from = 6, to = 22, step = 2 }"
NAMES = _names, 'a list of names, such as ["venus", "earth"]'
DATE = to_seconds, "a date, such as 2026-01-01"
VECTOR = (lambda value: _numbers(value, 3)), "three numbers, such as [1, 2, 3]"
CURVE = _numbers, "a list of coefficients, in ascending order"


@dataclass(frozen=True)
class Launch:
    opens: float = _read(None, *DATE)
    body: str = setting("earth", "Where the mission starts")
    period_days: float = setting(0.0, "The length of a launch period", low=0)
    periods: int = setting(1, "How many follow one another", low=1)
    vehicle: str = setting("", "A launcher, whose curve gives the mass")
    margin: float = setting(0.0, "The share of that mass which is held back", low=0, high=0.99)
    mass: float | None = setting(None, "In place of a launcher", unit="kg", low=1e-3)
    max_vinf: float | None = setting(None, "Besides the launcher's limit", unit="km/s", low=0)
    max_declination: float = setting(90.0, "From the Earth's equator", unit="deg", low=0, high=90)


@dataclass(frozen=True)
class Flight:
    max_days: Menu = _read(None, *MENU)
    exact: bool = setting(False, "The flight takes just that time")
    min_sun_distance: float = setting(0.2, "The closest to the Sun", unit="AU", low=0)
    coast_after_departure: float = setting(0.0, "Days with no burn", low=0)
    coast_before_flyby: float = setting(0.0, "Days with no burn", low=0)
    coast_after_flyby: float = setting(0.0, "Days with no burn", low=0)
    coast_before_arrival: float = setting(0.0, "Days with no burn", low=0)


@dataclass(frozen=True)
class Spacecraft:
    isp: float | None = setting(None, "Of a chemical engine, or a constant thrust", low=1)
    thrust: float | None = setting(None, "A constant low thrust", unit="N", low=1e-9)
    thrusters: tuple[str, ...] = _read((), *NAMES)
    engines: Menu = _read(Menu(1, 1, 0), *MENU)
    power_kw: Menu = _read(Menu(0, 0, 0), *MENU)
    bus_kw: float = setting(0.0, "The power that is not for thrust", low=0)
    duty_cycle: float = setting(1.0, "The share of the time that it can thrust", low=0.01, high=1)
    min_mass: float = setting(0.0, "A design that ends lighter fails", unit="kg", low=0)


@dataclass(frozen=True)
class Journey:
    to: str = setting("", "Where it ends")
    flybys: tuple[str, ...] = _read((), *NAMES)
    max_flybys: int = setting(0, "How many may be chosen from flyby_bodies", low=0, high=10)
    flyby_bodies: tuple[str, ...] = _read((), *NAMES)
    arrival: Literal["rendezvous", "insertion", "spiral", "intercept"] = setting("rendezvous", "")
    orbit_a: float | None = setting(None, "Of an insertion or a spiral", unit="km", low=0)
    orbit_e: float = setting(0.0, "Of an insertion", low=0, high=1 - 1e-9)
    max_vinf: float = setting(100.0, "Of an intercept", unit="km/s", low=0.01)
    min_stay_days: float = setting(0.0, "Before the next journey", low=0)
    max_stay_days: float | None = setting(None, "The least stay, if it is not given", low=0)


@dataclass(frozen=True)
class Place:
    """A body that is no planet, on the conic through a state; or a planet's flyby floor."""

    date: float = _read(math.nan, *DATE)
    position: tuple[float, ...] = _read((), *VECTOR)
    velocity: tuple[float, ...] = _read((), *VECTOR)
    lowest_flyby: float | None = setting(None, "An altitude", unit="km", low=0)


@dataclass(frozen=True)
class _LauncherTable:
    mass: tuple[float, ...] = _read(None, *CURVE)
    max_c3: float = setting(0.0, "", low=0)


@dataclass(frozen=True)
class _ThrusterTable:
    thrust: tuple[float, ...] = _read(None, *CURVE)
    flow: tuple[float, ...] = _read(None, *CURVE)
    min_kw: float = setting(0.001, "", low=1e-6)
    max_kw: float = setting(0.0, "", low=1e-6)


class Mission(NamedTuple):
    launch: Launch
    flight: Flight
    spacecraft: Spacecraft
    journeys: tuple[Journey, ...]
    bodies: Mapping[str, Place]
    launcher: Launcher
    thrusters: Mapping[str, Thruster]


def read_mission(text: str, low_thrust: bool) -> Mission:
    try:
        document = tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise TradespaceError(f"The mission is not valid TOML: {error}. Correct it.") from None
    for key in document:
        if key not in (*TABLES, *LABELS):
            raise unknown("table of a mission called", key, TABLES)
    journeys = document.get("journeys")
    _need(journeys and isinstance(journeys, list), "Give the mission one or more [[journeys]].")
    launch = _table(Launch, "launch", document.get("launch", {}))
    craft = _table(Spacecraft, "spacecraft", document.get("spacecraft", {}))
    mission = Mission(
        launch,
        _table(Flight, "flight", document.get("flight", {})),
        craft,
        tuple(_table(Journey, "[journeys]", each) for each in journeys or ()),
        {
            name: _table(Place, f"bodies.{name}", t)
            for name, t in _named(document, "bodies").items()
        },
        _launcher(launch, document),
        {name: _thruster(name, document) for name in craft.thrusters},
    )
    _check_spacecraft(craft, low_thrust)
    _check_bodies(mission)
    for journey in mission.journeys:
        _check_journey(journey, mission, low_thrust)
    return mission


def _table(kind: type[T], title: str, table: Any) -> T:
    _need(isinstance(table, dict), f"[{title}] must be a table.")
    declared = {each.name: each for each in fields(kind)}  # type: ignore[arg-type]
    plain, special = {}, {}
    try:
        for key, value in table.items():
            if key not in declared:
                raise unknown("key", key, declared)
            if reader := declared[key].metadata.get("reader"):
                try:
                    special[key] = reader(value)
                except (TypeError, ValueError):
                    form = declared[key].metadata["form"]
                    raise TradespaceError(f"'{key}' needs {form}.") from None
            else:
                plain[key] = str(value) if isinstance(value, bool | date | list | dict) else value
        for key, each in declared.items():
            if "reader" in each.metadata and each.default is None and key not in special:
                raise TradespaceError(f"'{key}' is missing. Give {each.metadata['form']}.")
        return kind(**vars(configured(kind, plain)) | special)
    except TradespaceError as error:
        raise TradespaceError(f"In [{title}]: {error}") from None


def _named(document: Mapping[str, Any], key: str) -> dict[str, Any]:
    _need(isinstance(found := document.get(key, {}), dict), f"Write each as [{key}.NAME].")
    return found


def _listed(kind: type[T], key: str, name: str, document: Mapping[str, Any]) -> T:
    known = catalogue(key) | _named(document, key)
    if name not in known:
        raise unknown(key[:-1], name, known)
    return _table(kind, f"{key}.{name}", known[name])


def _launcher(launch: Launch, document: Mapping[str, Any]) -> Launcher:
    _need(bool(launch.vehicle) != bool(launch.mass), "Give [launch] either a vehicle or a mass.")
    _need(launch.periods == 1 or launch.period_days, "Several launch periods need period_days.")
    most = math.inf if launch.max_vinf is None else launch.max_vinf**2
    if launch.mass:
        _need(most < math.inf, "A launch with a fixed mass needs max_vinf.")
        return Launcher(most, (launch.mass,))
    found = _listed(_LauncherTable, "launchers", launch.vehicle, document)
    most = min(most, found.max_c3)
    masses = (sum(a * (most * j / 50) ** k for k, a in enumerate(found.mass)) for j in range(51))
    _need(min(masses) > 0, f"'{launch.vehicle}' lifts nothing at some C3. Lower its max_c3.")
    return Launcher(most, tuple(each * (1 - launch.margin) for each in found.mass))


def _thruster(name: str, document: Mapping[str, Any]) -> Thruster:
    found = _listed(_ThrusterTable, "thrusters", name, document)
    _need(found.min_kw < found.max_kw, f"Give '{name}' a max_kw above its min_kw.")
    return Thruster(**vars(found))


def _check_spacecraft(craft: Spacecraft, low_thrust: bool) -> None:
    if not low_thrust:
        _need(not (craft.thrust or craft.thrusters), 'Low thrust needs model = "lowthrust".')
        _need(craft.isp, "Give [spacecraft] an isp.")
    elif craft.thrusters:
        _need(not (craft.thrust or craft.isp), "Give thrusters, or a thrust and an isp: not both.")
        _need(craft.power_kw.low > 0, "Thrusters need power_kw: the array's power at 1 AU.")
        whole = not any(each % 1 for each in craft.engines)
        _need(whole and 1 <= craft.engines.low <= craft.engines.high <= 20, "Give 1 to 20 engines.")
    else:
        _need(craft.thrust and craft.isp, "Give [spacecraft] thrusters, or a thrust and an isp.")


def _check_bodies(mission: Mission) -> None:
    for name, place in mission.bodies.items():
        given = [bool(place.position), bool(place.velocity), not math.isnan(place.date)]
        if name in PLANETS:
            _need(not any(given), f"'{name}' has an ephemeris. Give your own body another name.")
        else:
            _need(all(given), f"Give [bodies.{name}] a date, a position and a velocity.")
            _need(any(place.position), f"'{name}' is at the Sun's centre. Correct its position.")
    for name in (mission.launch.body, *(journey.to for journey in mission.journeys)):
        if name not in (*PLANETS, *mission.bodies):
            raise unknown("body", name, (*PLANETS, *mission.bodies))


def _check_journey(journey: Journey, mission: Mission, low_thrust: bool) -> None:
    to, arrival = journey.to, journey.arrival
    for name in (*journey.flybys, *journey.flyby_bodies):
        if name not in PLANETS:
            raise unknown("planet to fly by called", name, PLANETS)
    _need(
        bool(journey.max_flybys) == bool(journey.flyby_bodies)
        and not (journey.flybys and journey.max_flybys),
        f"Give the journey to {to} either flybys, or both max_flybys and flyby_bodies.",
    )
    own, other = ("spiral", "insertion") if low_thrust else ("insertion", "spiral")
    _need(arrival != other, f"This model's engine cannot arrive by {other}. Use {own}.")
    _need(
        arrival != "intercept" or journey is mission.journeys[-1],
        f"Only the last journey can end in an intercept. List {to} among the flybys.",
    )
    longest = journey.max_stay_days
    _need(longest is None or longest >= journey.min_stay_days, f"The stays at {to} are crossed.")
    if arrival == own:
        _need(to in PLANETS and journey.orbit_a, f"An arrival by {own} needs a planet and orbit_a.")
        planet, a = body(to), journey.orbit_a or 0
        _need(
            planet.radius < a * (1 - journey.orbit_e) and a < planet.sphere_of_influence,
            f"The orbit at {to} must lie between its surface and its sphere of influence, "
            f"{planet.radius:,.0f} and {planet.sphere_of_influence:,.0f} km from its centre.",
        )


def _need(condition: object, remedy: str) -> None:
    if not condition:
        raise TradespaceError(remedy)
