"""A model file's values as a person types them, and back."""

import re
import tomllib
from datetime import date
from typing import Any

from tomli_w import dumps


def value_of(text: str) -> Any:
    """A number, a date, true or false; anything else is a word."""
    if len(values := _toml(text) or []) == 1:
        return values[0]
    # TOML has no ".5" or "5."
    return (
        float(text) if re.fullmatch(r"\s*[-+]?(\.\d+|\d+\.)(e[-+]?\d+)?\s*", text) else text.strip()
    )


def values_of(text: str) -> list[Any]:
    """Between commas. Quotes keep a comma in a word, or make a number a word."""
    return _toml(text) or [value_of(part) for part in text.split(",") if part.strip()]


def text_of(*values: Any) -> str:
    def written(value: Any, quoted: bool) -> str:
        if isinstance(value, str) and not quoted:
            return value
        if isinstance(value, date):
            return value.isoformat()
        return dumps({"v": value}).removeprefix("v = ").strip()

    plain, exact = (", ".join(written(v, quoted) for v in values) for quoted in (False, True))
    return plain if values_of(plain) == list(values) else exact


def _toml(text: str) -> list[Any] | None:
    try:
        values = tomllib.loads(f"v = [{text}]")["v"]
    except tomllib.TOMLDecodeError:
        return None
    return values if all(isinstance(v, str | int | float | date) for v in values) else None
