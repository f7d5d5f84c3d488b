"""Sharing designs among workers, in jobs sized to the model's speed."""

import time
from bisect import insort
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import accumulate
from queue import Empty, SimpleQueue
from typing import NamedTuple

import numpy as np

from ..variable import Floats
from .evaluation import Batch, failure
from .faults import is_signalled
from .workers import GRACE, Result, Workers

Keep = Callable[[int, Batch], object]
"""Takes results, and the row of the first. At a stop, it may be given the latest ones again."""

POLL_INTERVAL = 0.1
"""Seconds between looks at whether to stop, while no job ends."""
MEMORY = 0.9
"""How much of what is known about the model's speed outlasts each job."""
PIECES = 64
"""A job that crashed is cut into so many. Halving would cost a new worker at every step."""
FIRST_ALONE = 64
"""So many designs each have a job of their own, unless the model is quicker on a batch."""
VISIBLE = 0.02
"""Seconds. Designs that take less end before anyone could see them running."""
FIRST_SLACK, MOST_SLACK = 0.1, 1.0
"""Seconds that a quick model may fall behind, at first and at most, before it counts as slow."""


class Part(NamedTuple):
    """Designs with the numbers from `start` on."""

    start: int
    values: Floats

    def cut(self, first: int, end: int | None = None) -> "Part":
        return Part(self.start + first, self.values[first:end])


class Feed(NamedTuple):
    """Where more designs come from, while earlier ones are being evaluated."""

    more: Callable[[int, bool], Sequence[Part] | None]
    """Is told how many workers are free, and whether the model is quick. None means "not now"."""
    is_over: Callable[[], bool]


class _Jobs:
    """Those that have been submitted, and whose results have not been taken."""

    def __init__(self, stopped: Callable[[], bool]) -> None:
        self.running: dict[Future[Result], Part] = {}
        self.late: set[Future[Result]] = set()
        """Those that were under way at the stop, which may have cut them short."""
        self._begun: dict[Future[Result], float] = {}
        self._ended: SimpleQueue[Future[Result]] = SimpleQueue()
        self._stopped = stopped

    @property
    def any_ended(self) -> bool:
        return not self._ended.empty()

    @property
    def longest_wait(self) -> float:
        return time.monotonic() - next(iter(self._begun.values())) if self._begun else 0.0

    def add(self, job: Future[Result], part: Part) -> None:
        self.running[job], self._begun[job] = part, time.monotonic()
        job.add_done_callback(self._end)

    def remove(self, job: Future[Result]) -> None:
        del self.running[job], self._begun[job]

    def next_ended(self, wait: bool) -> Future[Result] | None:
        try:
            return self._ended.get(wait, POLL_INTERVAL)
        except Empty:
            return None

    def _end(self, job: Future[Result]) -> None:
        if self._stopped():
            self.late.add(job)
        self._ended.put(job)


class Evaluator:
    """Keeps the workers busy, and hands on each result as it ends."""

    def __init__(self, workers: Workers, quick: float = 0.0) -> None:
        """Designs of a feed that take less than `quick` seconds do not run side by side."""
        self.workers, self._quick = workers, quick
        self._seen, self._all_seconds = 0, 0.0
        self._seconds, self._rows = workers.longest_job, 1.0
        self._slack, self._is_warm = FIRST_SLACK, not workers.starts_slowly

    def __call__(
        self,
        values: Floats,
        keep: Keep,
        stopped: Callable[[], bool] = lambda: False,
        paused: Callable[[], bool] = lambda: False,
        show: Callable[[Floats], object] = lambda _: None,
        feed: Feed | None = None,
    ) -> None:
        """Evaluate `values`, which has one column per input. Results come in any order.

        While it is paused no job begins, unless all of `values` would end in a moment.
        `show` is given the designs under way whenever they change, if they are slow.
        """
        workers, total = self.workers, len(values)
        waiting, left = [Part(0, values)] if total else [], total
        jobs, was_asking = _Jobs(stopped), False
        running = jobs.running
        arrived: dict[int, Batch] = {}
        shown: list[Future[Result]] = []

        def update_shown() -> None:
            each = self._seconds_each if self._seen else 0
            # A large job takes long although its designs are quick, and they are costly to copy.
            expected = each * sum(len(part.values) for part in running.values())
            is_slow = max(each, jobs.longest_wait - 2 * expected) > VISIBLE
            if shown != (now := list(running) if is_slow else []):
                shown[:] = now
                show(np.concatenate([values[:0], *(running[job].values for job in now)]))

        try:
            while (left or (feed and not feed.is_over())) and not stopped():
                held = paused() and (
                    feed or left * self._seconds_each > POLL_INTERVAL * workers.size
                )
                fed = None
                # All results are taken first, so that one ask serves every worker that is free.
                if feed and not held and not jobs.any_ended and workers.ready():
                    is_quick = self._is_quick(jobs.longest_wait)
                    busy = len(running) + sum(len(part.values) for part in waiting)
                    was_asking = True
                    fed = feed.more(0 if is_quick and busy else workers.size - busy, is_quick)
                    if stopped():
                        break
                    was_asking, held = False, paused()
                    waiting += fed or ()
                    left += sum(len(part.values) for part in fed or ())
                while workers.ready() and waiting and not held and len(running) < self._room(feed):
                    part = self._take_fed(waiting) if feed else self._take(waiting, total)
                    is_all = len(part.values) == (left if feed else total)
                    jobs.add(self._submit(part.values, is_all), part)
                if not jobs.any_ended:
                    update_shown()
                if (job := jobs.next_ended(wait=fed is None)) is None:
                    continue
                if job in jobs.late:
                    break
                batches = self._settle(workers.result(job), running[job], waiting)
                if _ends_with_signal(batches, stopped):
                    break
                arrived = _by_row(batches, running[job].start)
                jobs.remove(job)
                if shown:
                    update_shown()
                for start, batch in arrived.items():
                    keep(start, batch)
                    left -= batch.rows
                arrived = {}
        finally:
            for job in running:
                job.cancel()
            # Ctrl-C may fall anywhere, and more may have arrived meanwhile.
            in_time = {job: part for job, part in running.items() if job not in jobs.late}
            for start, batch in (arrived | self._untaken(in_time, arrived, was_asking)).items():
                keep(start, batch)

    @property
    def mean_seconds(self) -> float:
        """How long a design has taken on its worker."""
        return self._all_seconds / max(self._seen, 1)

    def warm_up(self, count: int, stopped: Callable[[], bool]) -> None:
        """Start up to so many workers, so that their start does not pass for a slow design."""
        workers = self.workers
        while not (self._is_warm or stopped() or workers.ready()):
            time.sleep(POLL_INTERVAL)
        if self._is_warm or stopped():
            return
        self._is_warm, nothing = True, np.empty((0, len(workers.model.inputs)))
        jobs = [workers.submit(nothing) for _ in range(min(count, workers.size))]
        while not (wait(jobs, POLL_INTERVAL, FIRST_COMPLETED).done or stopped()):
            workers.ready()
        wait(jobs, 0 if stopped() else GRACE)

    def _submit(self, values: Floats, is_all: bool) -> Future[Result]:
        brief = is_all and len(values) * self._seconds_each < self.workers.shortest_job
        return (self.workers.submit_brief if brief else self.workers.submit)(values)

    def _settle(self, result: Result, part: Part, waiting: list[Part]) -> Sequence[Batch]:
        """A job's results. Its other designs wait again, until the one that crashes is alone."""
        batches, (_, seconds, crash) = self._batches(result, part), result
        done = sum(batch.rows for batch in batches)
        if rest := len(part.values) - done:
            step = -(-rest // PIECES) if crash else rest
            for k in range(done, done + rest, step):
                insort(waiting, part.cut(k, k + step), key=lambda each: each.start)
        if done:
            self._seen, self._all_seconds = self._seen + done, self._all_seconds + seconds
            self._seconds = MEMORY * self._seconds + seconds + 1e-9
            self._rows = MEMORY * self._rows + done
            slack = self._slack + done * self._quick - seconds
            self._slack = min(max(slack, -MOST_SLACK), MOST_SLACK)
        return batches

    def _batches(self, result: Result, part: Part) -> Sequence[Batch]:
        if result.crash and len(part.values) == 1:
            return [failure(self.workers.model, part.values[0], result.crash)]
        return result.batches

    @property
    def _seconds_each(self) -> float:
        return self._seconds / self._rows

    def _is_quick(self, waited: float = 0.0) -> bool:
        """Quick designs earn slack and slow ones use it, so a busy moment does not decide."""
        return self.workers.model.bounded or waited < self._slack

    def _room(self, feed: Feed | None) -> int:
        """Quick jobs are queued, to hide the cost of sending them. Slow ones await a worker.

        So do those of a feed, or even one worker might end them out of order.
        """
        workers = self.workers
        quick = self._seconds_each < workers.longest_job and self._seen and not feed
        return workers.size * (2 if quick and workers.queues else 1)

    def _take(self, waiting: list[Part], total: int) -> Part:
        """The next job. Jobs shrink toward the end, so that workers finish together."""
        workers = self.workers
        shortest, longest = (
            int(job / self._seconds_each) for job in (workers.shortest_job, workers.longest_job)
        )
        share = max((total - waiting[0].start) // workers.size, shortest)
        # A few quick designs do not show that the rest are quick.
        alone = self._seen < FIRST_ALONE and workers.model.one_by_one
        proven = 1 if alone else self._seen**2 // 64
        side_by_side = min(workers.model.lanes, -(-total // workers.size))
        return _first(waiting, max(min(share, longest, proven), side_by_side))

    def _take_fed(self, waiting: list[Part]) -> Part:
        """A part of quick designs stays whole, so that they end in order."""
        return waiting.pop(0) if self._seen and self._is_quick() else _first(waiting, 1)

    def _untaken(
        self, jobs: Mapping[Future[Result], Part], taken: Container[int], was_asking: bool
    ) -> dict[int, Batch]:
        """Results that came before the stop. Faults are left out, as its cause may be theirs.

        But a fault that only waited for the feed, which may take long, is a result like any other.
        """
        found = {}
        for job, part in jobs.items():
            if part.start in taken or not job.done() or job.cancelled() or job.exception():
                continue
            for start, batch in _by_row(self._batches(job.result(), part), part.start).items():
                if was_asking and not is_signalled(batch.columns["status"]):
                    found[start] = batch
                elif len(sound := np.flatnonzero(~batch.faults)):
                    for rows in np.split(sound, np.flatnonzero(np.diff(sound) > 1) + 1):
                        found[start + int(rows[0])] = batch.take(rows)
        return found


def _first(waiting: list[Part], size: int) -> Part:
    if len((part := waiting.pop(0)).values) > size:
        waiting.insert(0, part.cut(size))
    return part.cut(0, size)


def _ends_with_signal(batches: Iterable[Batch], stopped: Callable[[], bool]) -> bool:
    """A queue signals each process of a run in turn, so a design's program may die first."""
    if not any(is_signalled(batch.columns["status"]) for batch in batches):
        return False
    deadline = time.monotonic() + GRACE
    while not stopped() and time.monotonic() < deadline:
        time.sleep(POLL_INTERVAL)
    return stopped()


def _by_row(batches: Sequence[Batch], start: int) -> dict[int, Batch]:
    starts = accumulate((batch.rows for batch in batches), initial=start)
    return dict(zip(starts, batches, strict=False))
