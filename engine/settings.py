"""Typed settings. A model or a sampler is a dataclass, and `setting` declares its fields.

The forms in the window and the `--set` and `--tune` options are made from these declarations.
"""

import dataclasses
import math
from collections.abc import Mapping
from datetime import date
from functools import cache
from typing import Any, Literal, NamedTuple, NewType, TypeVar, get_args, get_origin, get_type_hints

from .errors import TradespaceError, unknown

T = TypeVar("T")

InputName = NewType("InputName", str)
"""The name of one of the model's inputs, or "" for none."""

InputNames = NewType("InputNames", str)
"""The names of some of the model's inputs: given as a list, or between commas."""

Document = NewType("Document", str)
"""A text of many lines."""

InputValues = NewType("InputValues", tuple[tuple[str, Any], ...])
"""Values for some of the model's inputs: given as a mapping, or as the text `x=1, y=2`."""

AUTO = "auto"
TRUTH = {"true": True, "yes": True, "on": True, "1": True}
TRUTH |= {"false": False, "no": False, "off": False, "0": False}
FORMS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    date: "a date such as 2005-08-12",
    InputValues: "pairs such as 'x=1, y=2'",
}


def setting(
    default: Any, help: str, *, unit: str = "", low: float = -math.inf, high: float = math.inf
) -> Any:
    """Declare a field of a model or a sampler as a setting, which users can then change.

    The field's type is `bool`, `int`, `float`, `str`, `date` or a `Literal` of words. A number may
    also be `None`, which users write as `auto`.

    Args:
        default: The value if the user gives none.
        help: One line that explains it, in forms and in `tradespace models`.
        unit: Its unit.
        low: The least value allowed.
        high: The greatest value allowed.
    """
    notes = {"help": help, "unit": unit, "low": low, "high": high}
    return dataclasses.field(default=default, metadata=notes)


class Setting(NamedTuple):
    name: str
    type: Any
    choices: tuple[str, ...]
    value: Any
    help: str
    unit: str
    low: float
    high: float
    optional: bool = False

    @property
    def text(self) -> str:
        """The value, as `parse` reads it."""
        if self.type is InputValues:
            return ", ".join(f"{name}={value}" for name, value in self.value)
        if self.value is None or self.type is bool:
            return AUTO if self.value is None else str(self.value).lower()
        return str(self.value).removesuffix(".0") if self.type is float else str(self.value)

    def parse(self, given: Any) -> Any:
        """The typed value for a text or a Python value."""
        if self.optional and given in (None, AUTO):
            return None
        if self.choices:
            by_word = {choice.lower(): choice for choice in self.choices}
            if str(given).lower() not in by_word:
                raise unknown(self.name, str(given), self.choices)
            return by_word[str(given).lower()]
        try:
            value = self._convert(given)
        except (KeyError, OverflowError, TypeError, ValueError):
            raise TradespaceError(
                f"The setting '{self.name}' needs {FORMS[self.type]}, not '{given}'."
            ) from None
        if self.type in (int, float) and not self.low <= value <= self.high:
            limit = f"at least {self.low:g}" if value < self.low else f"at most {self.high:g}"
            raise TradespaceError(f"The setting '{self.name}' must be {limit}, not {given}.")
        return value

    def _convert(self, given: Any) -> Any:
        if self.type is bool:
            return TRUTH[str(given).lower()]
        if self.type in (int, float):
            number = float(given)
            if not math.isfinite(number) or self.type(number) != number:
                raise ValueError
            return self.type(number)
        if self.type is date:
            return date.fromisoformat(str(given))
        if self.type is InputValues:
            if isinstance(given, str):
                given = [map(str.strip, p.split("=", 1)) for p in given.split(",") if p.strip()]
            return tuple(dict(given).items())
        if self.type is InputNames and isinstance(given, list | tuple):
            return ", ".join(map(str, given))
        return str(given)


_hints = cache(get_type_hints)


def summary_of(owner: Any) -> str:
    """The first line of its docstring."""
    return (owner.__doc__ or "").strip().partition("\n")[0]


def settings_of(owner: Any) -> list[Setting]:
    """The settings of a dataclass, with their defaults, or of an instance, with their values."""
    hints = _hints(owner if isinstance(owner, type) else type(owner))
    found = []
    for field in dataclasses.fields(owner):
        if "help" in field.metadata:
            hint = hints[field.name]
            choices = get_args(hint) if get_origin(hint) is Literal else ()
            value = getattr(owner, field.name)
            optional = type(None) in get_args(hint)
            kind = str if choices else get_args(hint)[0] if optional else hint
            found.append(
                Setting(field.name, kind, choices, value, optional=optional, **field.metadata)
            )
    return found


def plain_settings(owner: Any) -> dict[str, Any]:
    """An instance's settings as JSON or a script can hold them, and `configured` reads them."""

    def plain(value: Any) -> Any:
        return value if value is None or type(value) in (bool, int, float, str) else str(value)

    return {
        each.name: {name: plain(at) for name, at in each.value}
        if each.type is InputValues
        else plain(each.value)
        for each in settings_of(owner)
    }


def configured(owner: type[T], values: Mapping[str, Any]) -> T:
    """An instance of a dataclass, from settings given as texts or Python values."""
    settings = {each.name: each for each in settings_of(owner)}
    for name in values:
        if name not in settings:
            raise unknown("setting", name, settings)
    return owner(**{name: settings[name].parse(value) for name, value in values.items()})
