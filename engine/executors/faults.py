"""Faults, as opposed to the statuses that a working model gives, and what a run makes of them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from traceback import walk_tb

import numpy as np

from ..designs import Labels
from ..table import OK

LONGEST_REASON = 120
MOST_EXACT, MOST_MASKED = 50, 100
"""Past so many statuses in a study, new ones lose their numbers, and then their message."""
NUMBER = re.compile(r"\b0x[0-9a-f]+|-?\d+(\.\d+)?(e[-+]?\d+)?", re.IGNORECASE)
ENDING_SIGNAL = re.compile(r"\bSIG(TERM|HUP|INT|BREAK)\b|\bexit status (129|130|143|3221225786)\b")
"""How systems and shells report a death by a signal that may be meant for the whole run."""

FEWEST_FAULTS, MOST_FAULTS = 100, 1000
"""The faults after which a run with nothing else gives up: between these, 2% of its budget."""
MOST_COSTLY_FAULTS = 20
"""The same for faults that each cost a worker, or may take a whole time limit."""


class Fault(str):
    """A status which says that the model broke, and so gave no verdict on the design."""

    place = ""
    """The line of the user's code that raised, if any did."""


class Crash(Fault):
    """A fault that took its worker with it."""


def fault(error: BaseException, text: str = "") -> Fault:
    """The status for an error: one short line that any file can hold. `text` may word it."""
    line = (text or f"{type(error).__name__}: {error}").splitlines()[0][:LONGEST_REASON]
    status = Fault("".join(letter if letter.isprintable() else " " for letter in line))
    for frame, number in walk_tb(error.__traceback__):
        file, ours = frame.f_code.co_filename, frame.f_globals.get("__name__", "")
        if not (ours.startswith("tradespace.") or "site-packages" in file):
            status.place = f"on line {number} of {file}"
    return status


def is_signalled(status: Labels) -> bool:
    return any(isinstance(each, Fault) and ENDING_SIGNAL.search(each) for each in status.levels)


def bounded(status: Labels, known: Iterable[str]) -> Labels:
    """The status in words that keep a study's levels few, whatever its messages hold."""
    levels, words = set(known), []
    for reason in status.levels:
        words.append(_brief(str(reason), levels))
        levels.add(words[-1])
    return Labels(status.codes, words)


def _brief(reason: str, levels: Collection[str]) -> str:
    if reason == OK or reason in levels or len(levels) < MOST_EXACT:
        return reason
    masked = NUMBER.sub("#", reason)
    if masked in levels or len(levels) < MOST_MASKED:
        return masked
    kind, colon, _ = reason.partition(":")
    return kind if colon and kind.isidentifier() and kind != OK else "failed"


class FaultLimit:
    """Watches for a run whose every design is a fault.

    It counts designs and not seconds, so that the run ends at the same row on any executor.
    """

    def __init__(self, budget: int, failed_before: int, costly: bool) -> None:
        usual = min(max(budget // 50, FEWEST_FAULTS), MOST_FAULTS)
        # A study that is known to fail often may be looking for a small region that works.
        self._left = max(usual, 10 * failed_before)
        self._costly_weight, self._costly = usual // MOST_COSTLY_FAULTS, costly
        self._reasons: Counter[str] | None = Counter()

    def rows_allowed(self, status: Labels, rows: int) -> int:
        """For how many of the first `rows` of these next designs the run goes on."""
        if self._reasons is None:
            return rows
        for row, code in enumerate(np.resize(status.codes, rows), 1):
            if not isinstance(reason := status.levels[code], Fault):
                self._reasons = None
                break
            self._reasons[reason] += 1
            self._left -= self._costly_weight if self._costly or isinstance(reason, Crash) else 1
            if self._left <= 0:
                return row
        return rows

    @property
    def stop_reason(self) -> str:
        """Why the run must end, or "" while it may go on."""
        if self._left > 0 or not self._reasons:
            return ""
        return (
            f"The run stopped because its first {self._reasons.total():,} designs all failed, "
            f"most often with '{self._reasons.most_common(1)[0][0]}'. Correct the model. If few "
            "designs can work, run again in this study, which then tries for longer."
        )
