"""The one error that stands for a user's mistake."""

from collections.abc import Iterable
from difflib import get_close_matches

MOST_LISTED = 40
LONGEST_ECHO = 200
LONGEST_MESSAGE = 3000


class TradespaceError(ValueError):
    """A mistake that the user can correct. The message names the cause and the remedy."""

    def __init__(self, message: object = "", *more: object) -> None:
        """A message so long echoes a user's text. Its ends have the cause and the remedy."""
        if isinstance(message, str) and len(message) > LONGEST_MESSAGE:
            message = shortened(message, 3 * LONGEST_ECHO)
        super().__init__(message, *more)


def shortened(text: str, most: int = LONGEST_ECHO) -> str:
    """A user's text as a message echoes it: without its middle, if it is long."""
    return text if len(text) <= most else f"{text[: most // 2]} ... {text[-most // 2 :]}"


def unknown(what: str, name: str, choices: Iterable[str]) -> TradespaceError:
    """The error for a name that is not among `choices`."""
    name, names = shortened(str(name)), list(choices)
    close = get_close_matches(name, names, n=1)
    guess = f" Did you mean '{close[0]}'?" if close else ""
    listed = ", ".join(names[:MOST_LISTED]) + (", ..." if len(names) > MOST_LISTED else "")
    remedy = f"Choose from: {listed}." if names else "There are none to choose from."
    return TradespaceError(f"There is no {what} '{name}'.{guess} {remedy}")
