"""The order of events in an asynchronous run, as short texts.

A step is one ask, and the designs that ended before the next ask. `3:0,4-6` says that 3 designs
were asked for, and that then the designs 0, 4, 5 and 6 of those under way ended, where 0 is the
oldest. `3/1:0` says that the sampler gave only 1 of the 3. `1:0*50` is the same step 50 times.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from ..errors import TradespaceError

CHANGE = "|"
"""Stands between two steps where the run took up its next change of steering."""
SPAN = r"\d{1,9}(?:-\d{1,9})?"
STEP = re.compile(rf"(\d{{1,9}})(?:/(\d{{1,9}}))?:((?:{SPAN}(?:,{SPAN})*)?)(?:\*(\d{{1,12}}))?")


class Step(NamedTuple):
    wanted: int
    given: int
    ended: Sequence[range]
    times: int = 1

    @classmethod
    def of(cls, text: str) -> "Step":
        if not (match := STEP.fullmatch(text)):
            raise TradespaceError(
                f"'{text[:40]}' is not an event of a run. Use the text as the script gives it."
            )
        wanted, given, ended, times = match.groups()
        ends = [each.split("-") for each in ended.split(",") if each]
        spans = [range(int(each[0]), int(each[-1]) + 1) for each in ends]
        return cls(int(wanted), int(given or wanted), spans, int(times or 1))

    @property
    def rows(self) -> int:
        """How many designs end in it, each time."""
        return sum(map(len, self.ended))

    def __str__(self) -> str:
        ended = ",".join(f"{s.start}" + f"-{s.stop - 1}" * (len(s) != 1) for s in self.ended)
        return f"{self.wanted}" + f"/{self.given}" * (self.given != self.wanted) + f":{ended}"


def spans(numbers: Iterable[int]) -> Iterator[range]:
    """The same numbers in the same order, with consecutive ones joined."""
    for _, group in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]):
        first, *rest = (number for _, number in group)
        yield range(first, first + len(rest) + 1)


def packed(events: Iterable[str]) -> str:
    """One text, in which a step that repeats is written once."""
    words: list[str] = []
    for step, group in groupby((each.partition("*") for each in events), lambda parts: parts[0]):
        times = sum(int(parts[2] or 1) for parts in group)
        words += [step] * times if step == CHANGE or times == 1 else [f"{step}*{times}"]
    return " ".join(words)


def unpacked(text: str) -> list[str]:
    """The events of a text. It raises if one is not well formed."""
    for each in set(events := text.split()) - {CHANGE}:
        Step.of(each)
    return events


def rows_in(text: str) -> int:
    return sum(step.rows * step.times for step in map(Step.of, text.split()))
