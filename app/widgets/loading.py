"""Reading and writing files off the GUI thread, with progress and a way to cancel."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtCore import QTimer

from ...engine.formats.options import Progress
from .controls import Waiting
from .pool import Pool

T = TypeVar("T")


@dataclass(eq=False)
class _Job:
    title: str
    share: float = 0.0
    cancelled: bool = False

    def advance(self, share: float) -> None:
        if self.cancelled:
            raise CancelledError
        self.share = max(self.share, share)


class Loader(Waiting):
    """Does one job at a time, and shows only while there is one. Shut it down before it goes."""

    def __init__(self, finishes: bool = False) -> None:
        """If it `finishes`, shutting it down awaits its jobs, and does not cancel them."""
        super().__init__(ending="Cancel")
        self._finishes = finishes
        self._pool, self._jobs = Pool(1), list[_Job]()
        self.button.clicked.connect(self.cancel)
        self._clock = QTimer(self, interval=50)
        self._clock.timeout.connect(self._show)

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def call(
        self, title: str, work: Callable[[Progress], T], then: Callable[[Future[T]], object]
    ) -> None:
        """`then` gets the work's future on the GUI thread, unless it is cancelled first."""
        job = _Job(title)

        def start() -> T:
            job.advance(0)
            return work(job.advance)

        def ended(future: Future[T]) -> None:
            if not job.cancelled:
                self._jobs.remove(job)
                self._show()
                then(future)

        self._jobs.append(job)
        self._show()
        self._pool.call(start, ended)

    def cancel(self) -> None:
        while self._jobs:
            self._jobs.pop().cancelled = True
        self._show()

    def shutdown(self) -> None:
        if self._finishes and self._jobs:
            self._pool.submit(int).result()  # behind all the others
        self.cancel()
        self._pool.shutdown()

    def _show(self) -> None:
        self.setVisible(self.busy)
        if not self.busy:
            return self._clock.stop()
        self.show_progress(self._jobs[0].title, self._jobs[0].share)
        return self._clock.start()
