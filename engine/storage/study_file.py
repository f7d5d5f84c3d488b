"""The `.study` file and its one writer. It is an SQLite database of checked records.

docs/studies.md describes the format, which every later release must go on reading.
"""

import secrets
import shutil
import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from ..errors import TradespaceError
from ..files import check_writable, draft_of
from ..study.provenance import OpenedFile
from . import version1
from .commits import TABLES, Written, commit
from .records import PAGE, unpack
from .snapshots import Snapshot

ENDING = ".study"
APPLICATION = int.from_bytes(b"TRSP")
VERSION = 2
SCHEMA = f"""
PRAGMA page_size = {PAGE};
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {VERSION};
""" + "".join(f"CREATE TABLE {t} (id INTEGER PRIMARY KEY, record BLOB NOT NULL);" for t in TABLES)
FROM_VERSION_1 = "version 1"
PATIENCE = 1.0
"""Seconds to wait for a reader, or for someone who only looks whether the file is in use."""


class InUse(TradespaceError):
    """Another program is writing the file, or has written it since it was read."""


def is_study(path: object) -> bool:
    return str(path).lower().endswith(ENDING)


def lock_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.lock")


def log_of(path: Path) -> Path:
    return path.with_name(path.name + "-wal")


def is_being_written(path: Path) -> bool:
    from filelock import FileLock

    if not lock_of(path).exists():
        return False
    try:
        with FileLock(lock_of(path)).acquire(blocking=False):
            return False
    except OSError:  # it is held, or it is another user's
        return True


def revision_of(study: str, edition: int, last_id: int) -> str:
    """A text that changes with every commit."""
    return f"{study}/{edition:x}/{last_id}"


def study_in(revision: str) -> str:
    """Which study a file holds, as in `Head`."""
    return revision.partition("/")[0] if "/" in revision else FROM_VERSION_1


def is_damaged(opened: OpenedFile) -> bool:
    return not opened.revision


def is_version_1(opened: OpenedFile) -> bool:
    return opened.revision.startswith('"')


class StudyFile:
    """The one writer of a study's file. Each `write` is all or nothing."""

    def __init__(
        self,
        path: Path,
        snapshot: Callable[[], Snapshot],
        opened: OpenedFile | None = None,
        may_replace: bool = True,
    ) -> None:
        """If the file is still as it was `opened`, it is only added to."""
        from filelock import FileLock

        check_writable(path)
        self.path = path.expanduser().resolve()
        self.behind = False
        """Whether the log has commits that the main file lacks."""
        self.set_aside: Path | None = None
        """Where the damaged file is now, if this one took its place."""
        self._lock = FileLock(lock_of(self.path), thread_local=False)
        try:
            with self._explained():
                self._lock.acquire(timeout=PATIENCE)
                self._written = self._begin(snapshot, opened, may_replace)
                self._database = self._connect(self.path)
                self._database.execute("PRAGMA journal_mode = WAL")
                self._database.execute("PRAGMA synchronous = NORMAL")
                self._database.execute("PRAGMA wal_autocheckpoint = 256")  # little is left to close
        except BaseException:
            self._release()
            raise

    def as_opened(self) -> OpenedFile | None:
        """What the study would know of the file, if it had just been read from it."""
        now = self._written
        if now.table is None:
            return None
        return OpenedFile(self.path, revision_of(now.study, now.edition, now.last_id), now.table)

    def write(self, snapshot: Snapshot, last: bool = False) -> None:
        with self._explained():
            written = commit(self._database, self._written, snapshot, open=not last)
        self.behind |= written is not self._written
        self._written = written

    def checkpoint(self) -> None:
        """Bring the main file up to date, as far as readers allow. It waits for none of them."""
        with self._explained():
            query = "PRAGMA wal_checkpoint(PASSIVE)"
            busy, logged, copied = self._database.execute(query).fetchone()
        self.behind = bool(busy or copied < logged)

    def close(self) -> None:
        # Folded into one file, it can be copied, and read where nothing can be written.
        _fold(self._database)
        self._database.close()
        self._release()

    def _begin(
        self, snapshot: Callable[[], Snapshot], opened: OpenedFile | None, may_replace: bool
    ) -> Written:
        study, damaged = secrets.token_hex(8), bool(opened and is_damaged(opened))
        if opened and not damaged and self.path.exists():
            unreadable = [sqlite3.Error] if may_replace else []
            with (
                suppress(TypeError, LookupError, *unreadable),
                closing(self._connect(self.path)) as database,
            ):
                if database.execute("PRAGMA user_version").fetchone()[0] == VERSION:
                    query = "SELECT record FROM documents ORDER BY id DESC LIMIT 1"
                    head = unpack(database.execute(query).fetchone()[0])
                    known = study_in(opened.revision)
                    if head and revision_of(known, head.edition, head.id) == opened.revision:
                        return Written.found_in(database, opened.table)
                elif version1.revision_of(database) == opened.revision:
                    study, may_replace = FROM_VERSION_1, True
        if not may_replace:
            raise InUse(f"'{self.path}' has changed since it was opened. Save under another name.")
        return self._create(snapshot(), study, damaged)

    def _create(self, snapshot: Snapshot, study: str, damaged: bool) -> Written:
        """Beside the old file, which stays whole until the new one is."""
        draft = draft_of(self.path)
        try:
            with closing(self._connect(draft)) as database:
                database.executescript("PRAGMA journal_mode = MEMORY;" + SCHEMA)
                written = commit(database, Written(study), snapshot, open=False)
            if damaged and self.path.exists():
                self.set_aside = _copy_aside(self.path)
            elif log_of(self.path).exists():
                with suppress(sqlite3.Error), closing(self._connect(self.path)) as old:
                    _fold(old)
            for ending in ("-wal", "-shm"):  # the old file's log must not be applied to the new one
                self.path.with_name(self.path.name + ending).unlink(missing_ok=True)
            with suppress(OSError):
                shutil.copymode(self.path, draft)
            draft.replace(self.path)
        finally:
            draft.unlink(missing_ok=True)
        return written

    def _release(self) -> None:
        if self._lock.is_locked:
            with suppress(OSError):
                Path(self._lock.lock_file).unlink()
            self._lock.release()

    @staticmethod
    def _connect(path: Path) -> sqlite3.Connection:
        return sqlite3.connect(path, timeout=PATIENCE, check_same_thread=False)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from filelock import Timeout

        try:
            yield
        except Timeout:
            raise InUse(
                f"'{self.path}' is being written by another window or program. "
                "Close it there, or save under another name."
            ) from None
        except (sqlite3.Error, OSError) as error:
            raise TradespaceError(
                f"Cannot save to '{self.path}' ({error}). What was saved before is whole. "
                "Free some space, or save in another folder."
            ) from None


def _fold(database: sqlite3.Connection) -> None:
    """Put all of the log into the main file, and remove it unless a reader stays."""
    with suppress(sqlite3.Error):
        database.execute("PRAGMA wal_checkpoint(FULL)")
    deadline = time.monotonic() + PATIENCE
    while time.monotonic() < deadline:  # SQLite does not wait here by itself
        try:
            database.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            if error.sqlite_errorcode & 0xFF == sqlite3.SQLITE_BUSY:
                time.sleep(0.01)
                continue
        return


def _copy_aside(path: Path) -> Path:
    names = (f"{path.stem}.damaged{f'-{k}' * (k > 1)}{path.suffix}" for k in count(1))
    aside = next(each for each in map(path.with_name, names) if not each.exists())
    shutil.copy2(path, aside)
    if log_of(path).exists():
        shutil.copy2(log_of(path), log_of(aside))
    return aside
