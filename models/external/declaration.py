"""Inputs and outputs as a user declares them, in the same words in Python and in TOML."""

import math
import reprlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from ...engine.errors import TradespaceError, unknown
from ...engine.sampling.space import Axis
from ...engine.variable import DAY, Distribution, Floats, Kind, Role, Variable, to_seconds

Entries = Mapping[str, Any]

INPUT_KEYS = "bounds", "levels", "kind", "step", "default", "distribution", "unit", "description"
OUTPUT_KEYS = "kind", "prefer", "unit", "description"
FILE, FIGURE = "file", "figure"
VALUES = "real", "integer", "category", "text"
WEIGHTS = {"": 0.0, "min": -1.0, "max": 1.0}
MOST_LEVELS = 1_000_000


class Input(NamedTuple):
    variable: Variable
    choices: tuple[Any, ...]
    """The levels as they were given, which need not be words."""
    entries: Entries

    def arguments(self, values: Floats) -> np.ndarray:
        """A column as a model expects it: the choices themselves, integers or dates."""
        if choices := self.choices:
            alike = len(set(map(type, choices))) == 1 and np.isscalar(choices[0])
            array = np.array(choices) if alike else np.fromiter(choices, object)
            return array[values.astype(np.intp)]
        if self.variable.kind is Kind.DATE:
            return np.rint(values * 1e6).astype(np.int64).view("M8[us]")
        # A copy, since a function that changed its argument would change the design.
        return values.astype(np.int64 if self.variable.kind is Kind.INTEGER else float)


class Output(NamedTuple):
    variable: Variable
    kind: str
    weight: float
    entries: Entries

    @property
    def name(self) -> str:
        return self.variable.name


def declared_input(name: str, given: Any, usual: Any = None, more: Iterable[str] = ()) -> Input:
    """`given` is a domain or a table of entries. `usual` is the default unless that has one."""
    if not isinstance(given, Mapping):
        variable, entries, choices = _domain(name, given), {}, given
    else:
        require_keys(given, (*INPUT_KEYS, *more), f"of the input '{name}'")
        variable, entries, choices = (
            _described(name, given),
            dict(given),
            given.get("levels", given.get("bounds")),
        )
    low, high = variable.bounds
    if "default" in entries:
        default = variable.parse(entries["default"])
        if not low <= default <= high or (variable.kind is Kind.INTEGER and default % 1):
            raise TradespaceError(
                f"The default of '{name}', {entries['default']}, is none of its values. "
                "Change it, or the bounds."
            )
    elif usual is not None:
        default = variable.parse(usual)
    elif variable.has_levels:
        default = 0.0
    else:
        is_log = variable.distribution is Distribution.LOG_UNIFORM
        default = math.sqrt(low * high) if is_log else (low + high) / 2
        default = float(math.floor(default)) if variable.kind is Kind.INTEGER else default
        default = Axis.of(variable, None).nearest(default) if variable.step else default
    variable = replace(variable, role=Role.INPUT, default=default)
    return Input(variable, tuple(choices) if variable.has_levels else (), entries)


def declared_output(
    name: str, given: Any, kinds: Iterable[str], more: Iterable[str] = ()
) -> Output:
    entries = dict(given) if isinstance(given, Mapping) else {}
    require_keys(entries, (*OUTPUT_KEYS, *more), f"of the output '{name}'")
    kind = _one_of(entries, "kind", name, kinds)
    weight = WEIGHTS[_one_of(entries, "prefer", name, WEIGHTS)]
    stored = Kind(kind) if kind in VALUES else Kind.TEXT
    variable = Variable(name, stored, Role.OUTPUT, *_words(entries))
    if weight and variable.has_levels:
        raise TradespaceError(f"'{name}' is not a number, so it has no preference. Leave that out.")
    return Output(variable, kind, weight, entries)


def require_keys(entries: Entries, known: Iterable[str], owner: str) -> None:
    names = list(known)
    for key in entries:
        if key not in names:
            raise unknown(f"key {owner} called", str(key), names)


def text(entries: Entries, key: str) -> str:
    if not isinstance(value := entries.get(key, ""), str):
        raise TradespaceError(f"'{key}' needs a text in quotes, not {value!r}.")
    return value


def texts(entries: Entries, key: str) -> list[str]:
    values = entries.get(key, [])
    if not (isinstance(values, list | tuple) and all(isinstance(each, str) for each in values)):
        raise TradespaceError(f'\'{key}\' needs a list of texts, such as ["a", "b"].')
    return list(values)


def one_or_more(entries: Entries, key: str) -> list[str]:
    """As `texts`, but a single one needs no list."""
    value = entries.get(key)
    return [] if value is None else [value] if isinstance(value, str) else texts(entries, key)


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _words(entries: Entries) -> tuple[str, str]:
    return text(entries, "unit"), text(entries, "description")


def _one_of(entries: Entries, key: str, name: str, choices: Iterable[str]) -> str:
    """The first choice applies if the key is absent."""
    words = list(choices)
    if (word := text(entries, key) or words[0]) not in words:
        raise unknown(f"'{key}' for '{name}' called", word, filter(None, words))
    return word


def _described(name: str, entries: Entries) -> Variable:
    if ("bounds" in entries) == ("levels" in entries):
        raise TradespaceError(
            f"Give '{name}' either bounds, such as [0.1, 0.5], or levels, such as ['al', 'ti']."
        )
    domain = entries.get("bounds", entries.get("levels"))
    if "levels" in entries:
        _require_few(name, domain)
    if isinstance(domain, list | tuple) or ("levels" in entries and isinstance(domain, range)):
        domain = tuple(domain) if "bounds" in entries else list(domain)
    variable = _domain(name, domain)
    kinds = [variable.kind, *[Kind.INTEGER] * (variable.kind is Kind.REAL)]
    kind = Kind(_one_of(entries, "kind", name, kinds))
    if kind is Kind.INTEGER and any(end % 1 for end in variable.bounds):
        raise TradespaceError(f"'{name}' is an integer. Give it whole numbers as bounds.")
    shape = Distribution(_one_of(entries, "distribution", name, Distribution))
    if variable.has_levels and shape is not Distribution.UNIFORM:
        raise TradespaceError(f"The levels of '{name}' are equally likely. Leave out '{shape}'.")
    unit, description = _words(entries)
    variable = replace(variable, kind=kind, distribution=shape, unit=unit, description=description)
    return (
        replace(variable, step=_step(variable, entries["step"])) if "step" in entries else variable
    )


def _step(variable: Variable, given: Any) -> float:
    """That of a date is given in days."""
    name, (low, high) = variable.name, variable.bounds
    if variable.has_levels:
        raise TradespaceError(f"'{name}' has levels, so it has no step. Give it bounds instead.")
    if not (is_number(given) and given > 0):
        raise TradespaceError(f"The step of '{name}' needs a number above 0, not {given!r}.")
    step = float(round(given * DAY) if variable.kind is Kind.DATE else given)
    if variable.kind is Kind.INTEGER and step % 1:
        raise TradespaceError(f"'{name}' is an integer. Give it a whole number as its step.")
    if step < 4 * math.ulp(max(abs(low), abs(high))):
        raise TradespaceError(f"The step of '{name}' is too small for its bounds. Leave it out.")
    if 0 < high - low < step * (1 - 1e-9):
        raise TradespaceError(f"The step of '{name}' is wider than its bounds. Give a smaller one.")
    return step


def _require_few(name: str, levels: Any) -> None:
    """A range is not counted, since it may be too long even for that."""
    if not (isinstance(levels, list | tuple | range) and levels[MOST_LEVELS : MOST_LEVELS + 1]):
        return
    first, last, step = 0, 5_000_000, 2
    if isinstance(levels, range):
        (first, last), step = sorted((levels[0], levels[-1])), abs(levels.step)
    raise TradespaceError(
        f"'{name}' has more than {MOST_LEVELS:,} levels. Give it bounds and a step instead, such "
        f"as {{'bounds': ({first}, {last}), 'kind': 'integer', 'step': {step}}}."
    )


def _domain(name: str, domain: Any) -> Variable:
    pair = isinstance(domain, tuple) and len(domain) == 2
    if isinstance(domain, range) and domain.step == 1 and domain:
        return Variable(name, Kind.INTEGER, bounds=(domain[0], domain[-1]))
    if pair and all(isinstance(end, Real) and math.isfinite(end) for end in domain):
        return Variable(name, bounds=(float(domain[0]), float(domain[1])))
    if pair and all(isinstance(end, date | np.datetime64) for end in domain):
        return Variable(name, Kind.DATE, bounds=(to_seconds(domain[0]), to_seconds(domain[1])))
    _require_few(name, domain)
    if isinstance(domain, list | range) and 0 < len(set(map(str, domain))) == len(domain):
        return Variable(name, Kind.CATEGORY, levels=tuple(map(str, domain)))
    shown = reprlib.repr(domain)
    raise TradespaceError(
        f"Cannot sample '{name}' from {shown}. Give finite bounds such as (0.1, 0.5), "
        "integers such as range(1, 9), or a list of different choices such as ['al', 'ti']."
    )
