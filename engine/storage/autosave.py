"""Keeping a study's file up to date, on a thread of its own."""

import atexit
import threading
from collections.abc import Callable

from ..errors import TradespaceError
from .study_file import Snapshot, StudyFile

REST = 0.1
"""Seconds between commits. Quicker batches are committed together, and a slower one at once."""


class Autosave:
    def __init__(self, file: StudyFile, snapshot: Snapshot, failed: Callable[[], None]) -> None:
        self.path = file.path
        self.last_error: TradespaceError | None = None
        """Why the last commit failed. Each later change tries again."""
        self._file, self._snapshot, self._failed = file, snapshot, failed
        self._changed, self._closing = threading.Event(), threading.Event()
        self._writing = threading.Lock()
        self._thread = threading.Thread(target=self._work, name="autosave", daemon=True)
        self._thread.start()
        atexit.register(self.close)

    def wake(self) -> None:
        """The study has changed. Any thread may say so."""
        if not self._changed.is_set():
            self._changed.set()

    def flush(self) -> None:
        with self._writing:
            try:
                self._file.write(*self._snapshot())
            except TradespaceError:
                raise
            except Exception as error:  # whatever it is, saving must not end unnoticed
                raise TradespaceError(f"Cannot save to '{self.path}': {error!r}") from error
            self.last_error = None

    def close(self) -> None:
        """Commit what is left, and let go of the file."""
        if self._closing.is_set():
            return
        atexit.unregister(self.close)
        self._closing.set()
        self._changed.set()
        self._thread.join()
        try:
            self.flush()
        finally:
            self._file.close()

    def _work(self) -> None:
        while self._changed.wait() and not self._closing.is_set():
            self._changed.clear()
            try:
                self.flush()
            except TradespaceError as error:
                is_news, self.last_error = self.last_error is None, error
                if is_news:
                    self._failed()
            if self._closing.wait(10 * REST if self.last_error else REST):
                return
