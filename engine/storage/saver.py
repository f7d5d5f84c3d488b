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
                self._end_file(self._begin_file(path))

    def keep_saved(self, path: str | os.PathLike[str], may_replace: bool = True) -> None:
        """Without `may_replace`, the file must be as it was when the study was read from it."""
        with self.lock:
            if self.path == Path(path).expanduser().resolve():
                return self.save(path)
            autosave = self._begin_file(path, may_replace)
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
                self._end_file(autosave)

    def _end_file(self, autosave: Autosave) -> None:
        try:
            autosave.close()
        finally:  # the study's own commits must not pass for another program's
            provenance = self._study.provenance
            if provenance.read_from and provenance.read_from.path == autosave.path:
                provenance.read_from = autosave.file.as_opened() or provenance.read_from

    def _begin_file(self, path: str | os.PathLike[str], may_replace: bool = True) -> Autosave:
        if not is_study(path):
            raise TradespaceError(f"A study's file must end in .study, and '{path}' does not.")
        provenance, target = self._study.provenance, Path(path).expanduser().resolve()
        opened = provenance.read_from
        opened = opened if opened and opened.path == target else None
        snapshots = Snapshots(self._study, target.parent)
        file = StudyFile(target, snapshots.take, opened, may_replace)
        if file.set_aside:
            provenance.notes.append(f"The damaged file is kept as '{file.set_aside.name}'.")
        return Autosave(file, snapshots, self._study.notify)
