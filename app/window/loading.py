"""Reading and writing files off the GUI thread, with progress and a way to cancel."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass
from typing import TypeVar

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from ...engine.formats.options import Progress
from ..panels.widgets import label, styled
from ..plaintext import shortened
from .pool import Pool

T = TypeVar("T")
STEPS = 1000


@dataclass(eq=False)
class _Job:
    title: str
    share: float = 0.0
    cancelled: bool = False

    def advance(self, share: float) -> None:
        if self.cancelled:
            raise CancelledError
        self.share = max(self.share, share)


class Loader(QWidget):
    """Does one job at a time, and shows only while there is one. Shut it down before it goes."""

    def __init__(self, finishes: bool = False) -> None:
        """If it `finishes`, shutting it down awaits its jobs, and does not cancel them."""
        super().__init__()
        self._finishes = finishes
        self._pool, self._jobs = Pool(1), list[_Job]()
        self.title = label()
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(160)
        self.cancel_button = styled(QToolButton(), "small")
        self.cancel_button.setText("Cancel")
        self.cancel_button.clicked.connect(self.cancel)
        row = QHBoxLayout(self)
        row.setContentsMargins(6, 0, 6, 0)
        for widget in (self.title, self.bar, self.cancel_button):
            row.addWidget(widget, 0, Qt.AlignmentFlag.AlignVCenter)
        row.addStretch()
        self._clock = QTimer(self, interval=50)
        self._clock.timeout.connect(self._show)
        self.hide()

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
        job = self._jobs[0]
        self.title.setText(shortened(job.title, 50))
        self.bar.setMaximum(STEPS if job.share else 0)  # 0 shows work of unknown length
        self.bar.setValue(round(job.share * STEPS))
        return self._clock.start()
