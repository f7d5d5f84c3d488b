"""Saving a study: once, or after every change."""

import os
import threading
from contextlib import suppress
from pathlib import Path

from ..errors import TradespaceError
from ..study.core import StudyCore
from .autosave import Autosave
from .snapshots import Snapshots
from .study_file import StudyFile, is_study


class Saver:
    """Any thread may call it."""

    def __init__(self, study: StudyCore) -> None:
        self._study = study
        self._autosave: Autosave | None = None
        self.lock = threading.RLock()

    @property
    def path(self) -> Path | None:
        return autosave.path if (autosave := self._autosave) else None

    @property
    def error(self) -> TradespaceError | None:
        return autosave.last_error if (autosave := self._autosave) else None

    def save(self, path: str | os.PathLike[str]) -> None:
        with self.lock:
            if self._autosave and self.path == Path(path).expanduser().resolve():
                self._autosave.flush()
            else:
                self._begin_file(path).close()

    def keep_saved(self, path: str | os.PathLike[str]) -> None:
        with self.lock:
            if self.path == Path(path).expanduser().resolve():
                return self.save(path)
            autosave = self._begin_file(path)
            with suppress(TradespaceError):  # the new file has all that the old one lacks
                self.close()
            self._autosave = autosave
            self._study.listeners.append(autosave.wake)
            return autosave.wake()

    def close(self) -> None:
        with self.lock:
            autosave, self._autosave = self._autosave, None
            if autosave is not None:
                self._study.listeners.remove(autosave.wake)
                autosave.close()

    def _begin_file(self, path: str | os.PathLike[str]) -> Autosave:
        if not is_study(path):
            raise TradespaceError(f"A study's file must end in .study, and '{path}' does not.")
        target, opened = Path(path).expanduser().resolve(), self._study.provenance.read_from
        snapshot = Snapshots(self._study, target.parent)
        known = (opened.revision, opened.table) if opened and opened.path == target else None
        return Autosave(StudyFile(target, snapshot, known), snapshot, self._study.notify)
