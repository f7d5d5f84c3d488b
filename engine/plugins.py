"""What installed packages offer through entry points. None is imported until it is wanted."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from .errors import TradespaceError


@cache
def offered(what: str) -> dict[str, EntryPoint]:
    """The entry points in the group `tradespace.models` or `tradespace.samplers`, by name."""
    with suppress(Exception):  # any package at all may have damaged metadata
        return {each.name: each for each in entry_points(group=f"tradespace.{what}s")}
    return {}


def load(what: str, name: str, fits: Callable[[Any], bool]) -> Any:
    entry = offered(what)[name]
    try:
        if fits(found := entry.load()):
            return found
        cause = f"it is not a {what}"
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
    package = entry.dist.name if entry.dist else entry.module
    raise TradespaceError(
        f"The {what} '{name}' ({entry.value}) is broken: {cause}. Repair or uninstall '{package}'."
    )
