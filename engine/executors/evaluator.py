"""Sharing designs among workers, in jobs sized to the model's speed."""

from bisect import insort
from collections.abc import Callable, Generator
from concurrent.futures import Future
from queue import Empty, SimpleQueue

from ..variable import Floats
from .evaluation import Batch, failure
from .workers import Result, Workers

POLL_INTERVAL = 0.1
"""Seconds between looks at whether to stop, while no job ends."""
MEMORY = 0.9
"""How much of what is known about the model's speed outlasts each job."""
PIECES = 64
"""A job that crashed is cut into so many. Halving would cost a new worker at every step."""


class Evaluator:
    """Keeps the workers busy, and gives their results in order."""

    def __init__(self, workers: Workers) -> None:
        self.workers = workers
        self._seen = 0
        self._seconds, self._rows = workers.longest_job, 1.0

    def __call__(
        self,
        values: Floats,
        stopped: Callable[[], bool] = lambda: False,
        paused: Callable[[], bool] = lambda: False,
    ) -> Generator[Batch, None, None]:
        """Results in the order of `values`, which has one column per input.

        While it is paused no job begins, unless all that are left would end in a moment.
        """
        workers, total = self.workers, len(values)
        waiting = [range(total)] if total else []
        running: dict[Future[Result], range] = {}
        ended: SimpleQueue[Future[Result]] = SimpleQueue()
        early: dict[int, Batch] = {}
        shown = 0
        try:
            while not stopped():
                held = (
                    paused() and (total - shown) * self._seconds_each > POLL_INTERVAL * workers.size
                )
                while workers.ready() and waiting and not held and len(running) < self._room():
                    rows = self._take(waiting, total)
                    brief = len(rows) == total and total * self._seconds_each < workers.shortest_job
                    submit = workers.submit_brief if brief else workers.submit
                    job = submit(values[rows.start : rows.stop])
                    running[job] = rows
                    job.add_done_callback(ended.put)
                while batch := early.pop(shown, None):
                    shown += batch.rows
                    yield batch
                if shown == total:
                    return
                try:
                    job = ended.get(timeout=POLL_INTERVAL)
                except Empty:
                    continue
                self._settle(workers.result(job), running.pop(job), values, waiting, early)
        finally:
            for job in running:
                job.cancel()

    def _settle(
        self,
        result: Result,
        rows: range,
        values: Floats,
        waiting: list[range],
        early: dict[int, Batch],
    ) -> None:
        """Keep a job's designs, or have them wait again until the one that crashes is alone."""
        batches, seconds, crash = result
        if crash and len(rows) == 1:
            batches = [failure(self.workers.model, values[rows.start], crash)]
        if not batches:
            step = -(-len(rows) // PIECES) if crash else len(rows)
            for k in range(0, len(rows), step):
                insort(waiting, rows[k : k + step], key=lambda each: each.start)
            return
        start = rows.start
        for batch in batches:
            early[start] = batch
            start += batch.rows
        self._seen += len(rows)
        self._seconds = MEMORY * self._seconds + seconds + 1e-9
        self._rows = MEMORY * self._rows + len(rows)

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
        proven = self._seen**2 // 64
        side_by_side = min(workers.model.lanes, -(-total // workers.size))
        size = max(min(share, longest, proven), side_by_side)
        if rest := rows[size:]:
            waiting.insert(0, rest)
        return rows[:size]
