"""Sharing designs among workers, in jobs sized to the model's speed."""

import time
from bisect import insort
from collections.abc import Callable, Container, Mapping, Sequence
from concurrent.futures import Future
from itertools import accumulate
from queue import Empty, SimpleQueue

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


class Evaluator:
    """Keeps the workers busy, and hands on each result as it ends."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self._seen = 0
        self._seconds, self._rows = workers.longest_job, 1.0

    def __call__(
        self,
        values: Floats,
        keep: Keep,
        stopped: Callable[[], bool] = lambda: False,
        paused: Callable[[], bool] = lambda: False,
    ) -> None:
        """Evaluate `values`, which has one column per input. Results come in any order.

        While it is paused no job begins, unless all that are left would end in a moment.
        """
        workers, total = self.workers, len(values)
        waiting, left = [range(total)] if total else [], total
        running: dict[Future[Result], range] = {}
        ended: SimpleQueue[Future[Result]] = SimpleQueue()
        arrived: dict[int, Batch] = {}
        late: set[Future[Result]] = set()

        def end(job: Future[Result]) -> None:
            if stopped():  # it was under way at the stop, which may have cut it short
                late.add(job)
            ended.put(job)

        try:
            while left and not stopped():
                held = paused() and left * self._seconds_each > POLL_INTERVAL * workers.size
                while workers.ready() and waiting and not held and len(running) < self._room():
                    rows = self._take(waiting, total)
                    brief = len(rows) == total and total * self._seconds_each < workers.shortest_job
                    submit = workers.submit_brief if brief else workers.submit
                    job = submit(values[rows.start : rows.stop])
                    running[job] = rows
                    job.add_done_callback(end)
                try:
                    job = ended.get(timeout=POLL_INTERVAL)
                except Empty:
                    continue
                if job in late:
                    break
                batches = self._settle(workers.result(job), running[job], values, waiting)
                if _ends_with_signal(batches, stopped):
                    break
                arrived = _by_row(batches, running[job].start)
                del running[job]
                for start, batch in arrived.items():
                    keep(start, batch)
                    left -= batch.rows
        finally:
            for job in running:
                job.cancel()
            if left:  # Ctrl-C may fall anywhere, and more may have arrived meanwhile
                jobs = {job: rows for job, rows in running.items() if job not in late}
                for start, batch in (arrived | _untaken(jobs, arrived)).items():
                    keep(start, batch)

    def _settle(
        self, result: Result, rows: range, values: Floats, waiting: list[range]
    ) -> Sequence[Batch]:
        """A job's results. Its other designs wait again, until the one that crashes is alone."""
        batches, seconds, crash = result
        if crash and len(rows) == 1:
            batches = [failure(self.workers.model, values[rows.start], crash)]
        done = sum(batch.rows for batch in batches)
        if rest := rows[done:]:
            step = -(-len(rest) // PIECES) if crash else len(rest)
            for k in range(0, len(rest), step):
                insort(waiting, rest[k : k + step], key=lambda each: each.start)
        if done:
            self._seen += done
            self._seconds = MEMORY * self._seconds + seconds + 1e-9
            self._rows = MEMORY * self._rows + done
        return batches

    @property
    def _seconds_each(self) -> float:
        return self._seconds / self._rows

    def _room(self) -> int:
        """Quick jobs are queued, to hide the cost of sending them. Slow ones await a worker."""
        workers = self.workers
        quick = self._seconds_each < workers.longest_job and self._seen
        return workers.size * (2 if quick and workers.queues else 1)

    def _take(self, waiting: list[range], total: int) -> range:
        """The next job. Jobs shrink toward the end, so that workers finish together."""
        workers, rows = self.workers, waiting.pop(0)
        shortest, longest = (
            int(job / self._seconds_each) for job in (workers.shortest_job, workers.longest_job)
        )
        share = max((total - rows.start) // workers.size, shortest)
        # A few quick designs do not show that the rest are quick.
        alone = self._seen < FIRST_ALONE and workers.model.one_by_one
        proven = 1 if alone else self._seen**2 // 64
        side_by_side = min(workers.model.lanes, -(-total // workers.size))
        size = max(min(share, longest, proven), side_by_side)
        if rest := rows[size:]:
            waiting.insert(0, rest)
        return rows[:size]


def _ends_with_signal(batches: Sequence[Batch], stopped: Callable[[], bool]) -> bool:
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


def _untaken(jobs: Mapping[Future[Result], range], taken: Container[int]) -> dict[int, Batch]:
    """Results that came just before the stop. Faults are left out, as its cause may be theirs."""
    found = {}
    for job, rows in jobs.items():
        if rows.start in taken or not job.done() or job.cancelled() or job.exception():
            continue
        for start, batch in _by_row(job.result().batches, rows.start).items():
            if len(sound := np.flatnonzero(~batch.faults)):
                for part in np.split(sound, np.flatnonzero(np.diff(sound) > 1) + 1):
                    found[start + int(part[0])] = batch.take(part)
    return found
