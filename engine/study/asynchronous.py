"""When an asynchronous run asks for designs, and which row each one gets: live, or as recorded."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, count, groupby
from math import inf

import numpy as np

from ..errors import TradespaceError
from ..executors.evaluation import Batch
from ..executors.evaluator import Part
from ..executors.workers import Workers
from ..variable import Floats
from .events import Step, spans
from .run_record import RunRecord

LONGEST_ASK = 0.2
"""Seconds. While the sampler thinks, free workers wait, and so does a change of steering."""
LONGEST_BATCH_ASK = 0.01
BATCH_SHARE = 0.01
"""Designs that run in turn are asked for in batches, of at most this share of those so far."""


class Proposals:
    """The designs that had no row at the last ask. They are numbered as they were proposed."""

    def __init__(self, run: RunRecord, ask: Callable[[int, list[Floats]], Floats]) -> None:
        """`ask` is given how many designs are wanted, and those that are under way."""
        self.run, self._ask = run, ask
        self.count = 0
        self.open: dict[int, tuple[Floats, int]] = {}
        """Each one's inputs and generation, oldest first."""
        self.unsent: set[int] = set()
        """Those that no worker has been given."""
        self.rows: dict[int, int] = {}
        """The row in the run of each that has ended, or that is known to end."""
        self.is_exhausted = False
        self._asked, self._first_row = (0, 0), 0

    def ask(self, wanted: int) -> range:
        """The numbers of the new designs."""
        self.record()
        values = self._ask(wanted, [design for design, _ in self.open.values()])
        new, generation = range(self.count, self.count + len(values)), self.run.sampler.generation
        self.open.update((k, (design, generation)) for k, design in zip(new, values, strict=True))
        self.unsent.update(new)
        self.count, self._asked, self.is_exhausted = new.stop, (wanted, len(new)), not self.open
        return new

    def send(self, numbers: range) -> Part:
        self.unsent.difference_update(numbers)
        return Part(numbers.start, np.array([self.open[k][0] for k in numbers]))

    def place(self, start: int, batch: Batch) -> tuple[int, Batch]:
        """The row for these results, and the results with their generation. It may be repeated."""
        numbers = range(start, start + batch.rows)
        if start not in self.rows:
            self.rows.update(zip(numbers, count(self._first_row + len(self.rows))))
        generations = np.array([self.open[k][1] for k in numbers])
        return self.rows[start], Batch(batch.rows, batch.columns | {"generation": generations})

    def record(self) -> None:
        """Add the last ask, and the designs that have got rows since, to the run's events."""
        appended = self.run.in_order
        ended = sorted(
            (k for k, row in self.rows.items() if row < appended), key=self.rows.__getitem__
        )
        if ended or self._asked[0]:
            ranks = dict(zip(self.open, count()))
            self.run.events.append(str(Step(*self._asked, [*spans(ranks[k] for k in ended)])))
        self._asked, self._first_row = (0, 0), appended
        for k in ended:
            del self.rows[k], self.open[k]


class Schedule(ABC):
    """What decides the asks during one call of `advance` or `replay`."""

    most_rows: float = inf
    """How many rows the run may have before the next ask."""

    def __init__(self, proposals: Proposals) -> None:
        self.proposals, self._run = proposals, proposals.run

    @abstractmethod
    def more(self, free: int, is_quick: bool) -> list[Part] | None:
        """Designs to evaluate, or None if nothing is to be done until something happens."""

    @abstractmethod
    def is_over(self) -> bool: ...


class Live(Schedule):
    """Asks for a design whenever a worker is free, until the run has proposed `limit()` of them."""

    def __init__(self, proposals: Proposals, limit: Callable[[], int], workers: Workers) -> None:
        super().__init__(proposals)
        self._limit, self._workers, self._empty_at = limit, workers, -1

    def more(self, free: int, is_quick: bool) -> list[Part] | None:
        proposals, rows, each = self.proposals, self._run.in_order, self._run.sampler.ask_seconds
        if proposals.unsent:  # a replay has left them
            return [proposals.send(range(k, k + 1)) for k in sorted(proposals.unsent)]
        room = self._limit() - proposals.count
        if free <= 0 or room <= 0 or rows == self._empty_at:
            return None
        # Here counts alone decide, and never the clock, so that the seed repeats the run.
        if in_turn := is_quick or self._workers.size == 1:
            most = min(BATCH_SHARE * rows, LONGEST_BATCH_ASK / each)
        else:
            most = min(free, LONGEST_ASK / each)
        if not (new := proposals.ask(min(room, max(int(most), 1)))):
            self._empty_at = rows
            return []
        parts = [new] if in_turn else [range(k, k + 1) for k in new]
        return [*map(proposals.send, parts)]

    def is_over(self) -> bool:
        proposals = self.proposals
        return not proposals.unsent and (proposals.is_exhausted or proposals.count >= self._limit())


class Replay(Schedule):
    """Asks as an earlier run did. Designs run side by side, and each then waits for its row."""

    def __init__(self, proposals: Proposals, events: str) -> None:
        super().__init__(proposals)
        self._steps: deque[Step] = deque()
        self._rows: dict[int, int] = {}
        self._plan(map(Step.of, events.split()))
        self.most_rows = self._run.in_order

    def more(self, free: int, is_quick: bool) -> list[Part] | None:
        if not self._steps or self._run.in_order < self.most_rows:
            return None
        step, proposals = self._steps.popleft(), self.proposals
        if step.wanted and (given := len(proposals.ask(step.wanted))) != step.given:
            raise TradespaceError(
                f"The run cannot be repeated: after {self._run.in_order:,} designs, the sampler "
                f"gave {given:,} more instead of {step.given:,}. Use the same model, steering and "
                "version of Tradespace as the first time."
            )
        self.most_rows += step.rows
        # A design that does not end in these events is not evaluated.
        rows = {k: self._rows.pop(k) for k in sorted(proposals.unsent) if k in self._rows}
        proposals.rows.update(rows)
        return [proposals.send(numbers) for numbers in _together(rows)]

    def is_over(self) -> bool:
        return not self._steps

    def _plan(self, steps: Iterable[Step]) -> None:
        """Find each design's row. Impossible steps raise before anything is done."""
        under_way, proposed = list(self.proposals.open), self.proposals.count
        for step in steps:
            for _ in range(step.times):
                if not step.given <= step.wanted <= self._run.budget - proposed or (
                    step.times > 1 and not (step.given or step.rows)
                ):
                    raise _misfit(step)
                under_way += range(proposed, proposed := proposed + step.given)
                if any(not 0 <= each.start < each.stop <= len(under_way) for each in step.ended):
                    raise _misfit(step)
                ended = dict.fromkeys(under_way[k] for k in chain(*step.ended))
                if len(ended) < step.rows:
                    raise _misfit(step)
                self._rows.update(zip(ended, count(self._run.in_order + len(self._rows))))
                under_way = [k for k in under_way if k not in ended]
                self._steps.append(step)


def _together(rows: dict[int, int]) -> Iterator[range]:
    """Designs whose numbers and whose rows both follow each other."""
    for _, numbers in groupby(rows, lambda k: rows[k] - k):
        yield from spans(numbers)


def _misfit(step: Step) -> TradespaceError:
    return TradespaceError(
        f"The event '{str(step)[:40]}' does not fit this run. Start the run with the same budget, "
        "and give all of its events in order."
    )
