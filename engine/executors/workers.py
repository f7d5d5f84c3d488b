"""What every executor is, and the simplest: threads."""

import logging
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, Future
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue
from typing import Any, NamedTuple, Self, TypeVar
from weakref import finalize

from ..cores import usable_cores
from ..model import Model
from ..variable import Floats
from .evaluation import Batch, evaluate
from .faults import Crash

T = TypeVar("T")

Job = tuple[Future[Any], Callable[[], Any]]
GRACE = 1.0
"""Seconds that workers are given to end by themselves."""
ADVISE_AFTER = 1.0
"""Seconds of work on one thread, after which it is worth saying how to use more."""
ADVICE = (
    "evaluates one design at a time, because it may not be thread-safe. To go faster, evaluate "
    "on 'processes', as with cluster='processes'. If it is thread-safe, you can give workers=N."
)


class Result(NamedTuple):
    """What came of a job. With neither batches nor a crash, its worker left before it was done."""

    batches: Sequence[Batch] = ()
    seconds: float = 0.0
    crash: Crash | None = None


def timed(model: Model, values: Floats) -> Result:
    start = time.perf_counter()
    return Result(evaluate(model, values), time.perf_counter() - start)


class Workers(ABC):
    """They evaluate one model, a job of some designs at a time, until they are closed."""

    shortest_job = 0.001
    """Seconds. Less work than this is not worth sharing among workers."""
    longest_job = 0.05
    """Seconds. Jobs are cut to this, so that rows stream in."""
    queues = True
    """Whether more jobs than workers may be submitted, without more running at once."""
    starts_slowly = False
    """Whether a worker's first job must wait for a process. A job without designs starts one."""

    def __init__(self, model: Model, size: int) -> None:
        self.model, self.size = model, size

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def ready(self) -> bool:
        """Whether jobs can be submitted now. It raises if they never can."""
        return True

    @abstractmethod
    def submit(self, values: Floats) -> Future[Result]: ...

    def submit_brief(self, values: Floats) -> Future[Result]:
        """As `submit`, for a whole batch that is expected to take less than `shortest_job`."""
        return self.submit(values)

    def result(self, job: Future[Result]) -> Result:
        return job.result()

    @abstractmethod
    def close(self) -> None:
        """End the workers within a second or two, whatever they are doing. It may be repeated."""


class Threads(Workers):
    """For models that release the GIL, or that must share the caller's objects."""

    def __init__(self, model: Model, size: int, borrowed: Executor | None = None) -> None:
        super().__init__(model, size)
        self._own = DaemonPool(size)
        self._executor = borrowed or self._own

    def submit(self, values: Floats) -> Future[Result]:
        return self._executor.submit(timed, self.model, values)

    def submit_brief(self, values: Floats) -> Future[Result]:
        """Waking a thread would take longer. But only on a thread can a design be left hanging."""
        if not self.model.bounded:
            return self.submit(values)
        job: Future[Result] = Future()
        job.set_result(timed(self.model, values))
        return job

    def close(self) -> None:
        self._own.shutdown()


@dataclass
class Turns:
    """What all who call one model share: runs, a stopped run's last design, and figures."""

    lock: AbstractContextManager[object] = field(default_factory=threading.RLock)
    seconds: float = 0.0


_turns: dict[int, Turns] = {}


def turns_of(model: Model) -> Turns:
    """Kept apart from the model, which must be picklable and need not be hashable."""
    if (turns := _turns.setdefault(id(model), new := Turns())) is new:
        finalize(model, _turns.pop, id(model))
    return turns


class OneThread(Threads):
    """For a model that may keep its state between calls."""

    def __init__(self, model: Model, advises: bool) -> None:
        super().__init__(model, 1)
        self._advises, self._closed = advises and usable_cores() > 1, False

    def submit(self, values: Floats) -> Future[Result]:
        return self._executor.submit(self._in_turn, values)

    submit_brief = submit

    def close(self) -> None:
        self._closed = True
        super().close()

    def _in_turn(self, values: Floats) -> Result:
        with (turns := turns_of(self.model)).lock:
            result = Result() if self._closed else timed(self.model, values)
            before, turns.seconds = turns.seconds, turns.seconds + result.seconds * self._advises
        if before < ADVISE_AFTER <= turns.seconds:
            logging.getLogger("tradespace").warning("Note: '%s' %s", self.model.name, ADVICE)
        return result


class DaemonPool(Executor):
    """A pool of threads that, unlike Python's own, holds up neither a stop nor the exit."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()
        self._threads: list[threading.Thread] = []

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        self._jobs.put((future, partial(fn, *args, **kwargs)))
        if len(self._threads) < self._size:
            (thread := threading.Thread(target=self._work, daemon=True)).start()
            self._threads.append(thread)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """A thread cannot be killed, so one that is still busy is left to end by itself."""
        threads, self._threads = self._threads, []
        deadline = time.monotonic() + GRACE
        for _ in threads:
            self._jobs.put(None)
        for thread in set(threads) - {threading.current_thread()}:
            thread.join(max(0, deadline - time.monotonic()))

    def _work(self) -> None:
        while serve(self._jobs.get()):
            pass


def serve(job: Job | None) -> bool:
    """Do a job, or say that there are no more. In a function, an idle thread holds no result."""
    if job and job[0].set_running_or_notify_cancel():
        try:
            job[0].set_result(job[1]())
        except BaseException as error:
            job[0].set_exception(error)
    return job is not None
