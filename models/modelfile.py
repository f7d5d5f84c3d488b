"""Models that are described in a TOML file."""

import os
import tomllib
from collections.abc import Callable, Mapping
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from ..engine.errors import TradespaceError, unknown
from ..engine.model import Model
from ..engine.settings import AUTO, Setting, settings_of

EXAMPLE = 'model = "porkchop:mars-2005"'


class Described(NamedTuple):
    """What a file comes to: a built-in model or preset, and settings over its own."""

    spec: str
    settings: Mapping[str, Any]


def _built_in(document: Mapping[str, Any]) -> Described:
    _require_known(document, "model", "settings")
    spec, settings = document["model"], document.get("settings", {})
    if not isinstance(spec, str):
        raise TradespaceError(f"'model' needs a name in quotes, such as {EXAMPLE}.")
    if not isinstance(settings, dict):
        raise TradespaceError("'settings' must be a table. Write [settings] on a line above them.")
    for name, value in settings.items():
        if isinstance(value, dict | list):
            raise TradespaceError(f"The setting '{name}' needs one value, not a list or a table.")
    # As words, true and false cannot pass for the numbers 1 and 0.
    words = {name: str(value).lower() for name, value in settings.items() if type(value) is bool}
    return Described(spec, settings | words)


KINDS: dict[str, Callable[[Mapping[str, Any]], Described]] = {"model": _built_in}
"""The reader of each kind of file, under the top-level key that tells the kind."""


def is_model_file(path: str | os.PathLike[str]) -> bool:
    return os.fspath(path).lower().endswith(".toml")


def read_model_file(path: Path) -> tuple[str, Described]:
    """The title, which is the file's name unless it has one, and the model."""
    try:
        document = tomllib.loads(path.read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise TradespaceError(f"{error.strerror}. Check the path.") from None
    except UnicodeError:
        raise TradespaceError("It is not UTF-8 text. Save it in that encoding.") from None
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise TradespaceError(f"It is not valid TOML: {error}. Correct that place.") from None
    if not isinstance(title := document.get("title", ""), str):
        raise TradespaceError("'title' needs a text in quotes.")
    if not (kind := next((key for key in KINDS if key in document), None)):
        raise TradespaceError(f"It names no model. Start it with a line such as {EXAMPLE}.")
    return title.strip() or path.stem, KINDS[kind](document)


def model_file_text(spec: str, model: Model) -> str:
    """A file for a built-in model, with every setting and what it means, ready to be edited."""
    from tomli_w import dumps

    def entry(setting: Setting) -> str:
        plain = type(setting.value) in (bool, int, float, str, date)
        value = setting.value if plain else AUTO if setting.value is None else setting.text
        remarks = setting.unit, ", ".join(setting.choices)
        about = setting.help + "".join(f" ({each})" for each in remarks if each)
        return f"# {' '.join(about.split())}\n{dumps({setting.name: value})}"

    return "".join([dumps({"model": spec}), "\n[settings]\n", *map(entry, settings_of(model))])


def _require_known(document: Mapping[str, Any], *keys: str) -> None:
    known = ("title", *keys)
    if stray := [key for key in document if key not in known]:
        raise TradespaceError(f"{unknown('key', stray[0], known)} Settings go under [settings].")
