"""Keeping a study's file up to date, on a thread of its own."""

import atexit
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..errors import TradespaceError
from .snapshots import Snapshots
from .study_file import StudyFile

REST = 0.1
"""Seconds between commits. Quicker batches are committed together, and a slower one at once."""
CHECKPOINT_REST = 1.0
"""Seconds between updates of the main file from its log. Each waits for the disk."""


class Autosave:
    def __init__(self, file: StudyFile, snapshots: Snapshots, failed: Callable[[], None]) -> None:
        self.path = file.path
        self.last_error: TradespaceError | None = None
        """Why the last commit failed. Each later change tries again."""
        self.file, self._snapshots, self._failed = file, snapshots, failed
        self._changed, self._closing = threading.Event(), threading.Event()
        self._lock = threading.Lock()
        self._checkpoint_due = 0.0
        self._thread = threading.Thread(target=self._work, name="autosave", daemon=True)
        self._thread.start()
        atexit.register(self.close)

    def wake(self) -> None:
        """The study has changed. Any thread may say so."""
        self._snapshots.announce()
        if not self._changed.is_set():
            self._changed.set()

    def flush(self, last: bool = False) -> None:
        """Put everything into the main file."""
        with self._writing():
            self.file.write(self._snapshots.take(), last)
            self._checkpoint()

    def close(self) -> None:
        """Commit what is left, and let go of the file."""
        if self._closing.is_set():
            return
        atexit.unregister(self.close)
        self._closing.set()
        self._changed.set()
        self._thread.join()
        try:
            self.flush(last=True)
        finally:
            self.file.close()

    def _work(self) -> None:
        while True:
            until_due = max(0.0, self._checkpoint_due - time.monotonic())
            changed = self._changed.wait(until_due if self.file.behind else None)
            if self._closing.is_set():
                return
            try:
                self._step(changed or self.last_error is not None)
            except TradespaceError as error:
                is_news, self.last_error = self.last_error is None, error
                if is_news:
                    self._failed()
            if self._closing.wait(10 * REST if self.last_error else REST):
                return

    def _step(self, changed: bool) -> None:
        with self._writing():
            if changed:
                self._changed.clear()
                if snapshot := self._snapshots.settled():
                    self.file.write(snapshot)
            if self.file.behind and time.monotonic() >= self._checkpoint_due:
                self._checkpoint()

    def _checkpoint(self) -> None:
        self.file.checkpoint()
        self._checkpoint_due = time.monotonic() + CHECKPOINT_REST

    @contextmanager
    def _writing(self) -> Iterator[None]:
        with self._lock:
            try:
                yield
            except TradespaceError:
                raise
            except Exception as error:  # whatever it is, saving must not end unnoticed
                raise TradespaceError(f"Cannot save to '{self.path}': {error!r}") from error
            self.last_error = None
