"""A pool of QThreads that is a standard executor."""

from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, QThread, Signal

from ...engine.executors.workers import Job, serve

T = TypeVar("T")


class _Worker(QThread):
    def __init__(self, jobs: SimpleQueue[Job | None]) -> None:
        super().__init__()
        self._jobs = jobs

    def run(self) -> None:
        while serve(self._jobs.get()):
            pass


class _Relay(QObject):
    arrived = Signal(object)


class Pool(Executor):
    """Make it on the GUI thread, and shut it down before it is dropped."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._open = True
        self._jobs: SimpleQueue[Job | None] = SimpleQueue()
        self._relay = _Relay()
        self._relay.arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._workers = [_Worker(self._jobs) for _ in range(size)]
        for worker in self._workers:
            worker.start()

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        if self._open:
            self._jobs.put((future, partial(fn, *args, **kwargs)))
        else:
            future.cancel()
        return future

    def call(self, work: Callable[[], T], then: Callable[[Future[T]], object]) -> None:
        """Do `work` on a worker, and give its future to `then` on the GUI thread."""
        future = self.submit(work)
        future.add_done_callback(lambda done: self._relay.arrived.emit(partial(then, done)))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Drop the queued jobs, without which exit would hang, and await those under way."""
        self._open = False
        with suppress(Empty):
            while job := self._jobs.get_nowait():
                job[0].cancel()
        for _ in self._workers:
            self._jobs.put(None)
        for worker in self._workers:
            worker.wait()

    def _deliver(self, then: Callable[[], object]) -> None:
        if self._open:
            then()
