"""The one error that stands for a user's mistake."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_LISTED = 40


class TradespaceError(ValueError):
    """A mistake that the user can correct. The message names the cause and the remedy."""


def unknown(what: str, name: str, choices: Iterable[str]) -> TradespaceError:
    """The error for a name that is not among `choices`."""
    names = list(choices)
    close = get_close_matches(name, names, n=1)
    guess = f" Did you mean '{close[0]}'?" if close else ""
    listed = ", ".join(names[:MOST_LISTED]) + (", ..." if len(names) > MOST_LISTED else "")
    remedy = f"Choose from: {listed}." if names else "There are none to choose from."
    return TradespaceError(f"There is no {what} '{name}'.{guess} {remedy}")
