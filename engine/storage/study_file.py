"""The `.study` file: SQLite, holding batches of designs as Arrow and the rest as JSON.

docs/studies.md describes the format, which every later release must go on reading.
"""

import os
import secrets
import sqlite3
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ..errors import TradespaceError
from ..files import check_writable, draft_of
from ..table import Table
from ..variable import Floats

ENDING = ".study"
APPLICATION = int.from_bytes(b"TRSP")
VERSION = 1
SCHEMA = f"""
PRAGMA page_size = 65536;
PRAGMA application_id = {APPLICATION};
PRAGMA user_version = {VERSION};
CREATE TABLE documents (name TEXT PRIMARY KEY, json TEXT NOT NULL);
CREATE TABLE batches (first_id INTEGER PRIMARY KEY, rows INTEGER NOT NULL, arrow BLOB NOT NULL);
"""

Documents = Mapping[str, str]
"""JSON texts by name."""
Snapshot = Callable[[], tuple[Table, Documents]]


class Contents(NamedTuple):
    columns: dict[str, Floats]
    documents: dict[str, str]


def is_study(path: object) -> bool:
    return str(path).lower().endswith(ENDING)


def damaged(path: Path, how: object) -> TradespaceError:
    return TradespaceError(
        f"'{path}' is damaged or incomplete ({how}). It has been left as it is. "
        "Copy it again from where it came, or use a backup."
    )


def read_study(path: Path) -> Contents:
    """All of one moment, even while another program is adding to the file."""
    from .batches import read_batches

    if not path.is_file():
        raise TradespaceError(f"There is no file '{path}'. Check the name and the folder.")
    path = path.resolve()
    # A log cannot be opened in a read-only folder, and without one there is no writer to mind.
    frozen = not _log(path).exists() and not os.access(path.parent, os.W_OK)
    address = f"{path.as_uri()}?mode=ro" + "&immutable=1" * frozen
    try:
        with closing(sqlite3.connect(address, uri=True, isolation_level=None)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            database.execute("BEGIN")
            _check_version(database, path)
            # SQLite would read the lost part of a last page as zeros.
            if path.stat().st_size % database.execute("PRAGMA page_size").fetchone()[0]:
                raise ValueError("its end is missing")
            return Contents(
                read_batches(database), dict(database.execute("SELECT * FROM documents"))
            )
    except MemoryError:
        raise TradespaceError(f"'{path}' does not fit in the free memory. Free some.") from None
    except TradespaceError:
        raise
    except (sqlite3.Error, OSError, ValueError, TypeError, KeyError) as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code == sqlite3.SQLITE_NOTADB:
            raise _no_study(path) from None
        if code in (sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_BUSY):
            raise TradespaceError(
                f"Cannot read '{path}' ({error}). Check that you may, or copy it, with any "
                "'-wal' file beside it, to a folder of your own."
            ) from None
        raise damaged(path, error) from None


def _no_study(path: Path) -> TradespaceError:
    return TradespaceError(f"'{path}' is not a study. If it is a table, give it its own ending.")


def _check_version(database: sqlite3.Connection, path: Path) -> None:
    if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION:
        raise _no_study(path)
    if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
        raise TradespaceError(
            f"'{path}' has format version {version}, and this Tradespace reads up to {VERSION}. "
            "Update Tradespace to open it."
        )


def lock_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.lock")


def _log(path: Path) -> Path:
    return path.with_name(path.name + "-wal")


class StudyFile:
    """The one writer of a study's file. Each `write` is all or nothing."""

    def __init__(
        self, path: Path, snapshot: Snapshot, known: tuple[str, Table] | None = None
    ) -> None:
        """If the file is still at the `known` revision, with those designs, it is only added to."""
        from filelock import FileLock

        check_writable(path)
        self.path = path.expanduser().resolve()
        self._lock = FileLock(lock_of(self.path), thread_local=False)
        try:
            with self._explained():
                self._lock.acquire(blocking=False)
                if known and self._revision() == known[0]:
                    table = known[1]
                else:
                    table, documents = snapshot()
                    self._create(table, documents)
                self._database = self._connect(self.path)
                self._database.execute("PRAGMA journal_mode = WAL")
                self._database.execute("PRAGMA synchronous = NORMAL")
                self._database.execute("PRAGMA wal_autocheckpoint = 256")  # little is left to close
        except BaseException:
            self._release()
            raise
        self._written: tuple[object, int, Documents] = table.lineage(), len(table), {}

    def write(self, table: Table, documents: Documents) -> None:
        lineage, rows, old = self._written
        changed = {name: text for name, text in documents.items() if old.get(name) != text}
        if changed or rows != len(table) or lineage is not table.lineage():
            with self._explained():
                _commit(self._database, table, rows if lineage is table.lineage() else 0, changed)
            self._written = table.lineage(), len(table), documents

    def close(self) -> None:
        # Folded into one file, it can be copied, and read where nothing can be written.
        with suppress(sqlite3.Error):
            self._database.execute("PRAGMA journal_mode = DELETE")
        self._database.close()
        self._release()

    def _create(self, table: Table, documents: Documents) -> None:
        """Beside the old file, which stays whole until the new one is."""
        draft = draft_of(self.path)
        try:
            with closing(self._connect(draft)) as database:
                database.executescript("PRAGMA journal_mode = MEMORY;" + SCHEMA)
                _commit(database, table, 0, documents)
            if _log(self.path).exists():  # the old file's log must not be applied to the new one
                with suppress(sqlite3.Error), closing(self._connect(self.path)) as old:
                    old.execute("PRAGMA journal_mode = DELETE")
                _log(self.path).unlink(missing_ok=True)
            draft.replace(self.path)
        finally:
            draft.unlink(missing_ok=True)

    def _revision(self) -> str:
        if self.path.exists():
            with suppress(sqlite3.Error, TypeError), closing(self._connect(self.path)) as database:
                query = "SELECT json FROM documents WHERE name = 'revision'"
                return database.execute(query).fetchone()[0]
        return ""

    def _release(self) -> None:
        if self._lock.is_locked:
            with suppress(OSError):
                Path(self._lock.lock_file).unlink()
            self._lock.release()

    @staticmethod
    def _connect(path: Path) -> sqlite3.Connection:
        return sqlite3.connect(path, timeout=1, check_same_thread=False)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        from filelock import Timeout

        try:
            yield
        except Timeout:
            raise TradespaceError(
                f"'{self.path}' is being written by another window or program. "
                "Close it there, or save under another name."
            ) from None
        except (sqlite3.Error, OSError) as error:
            raise TradespaceError(
                f"Cannot save to '{self.path}' ({error}). What was saved before is whole. "
                "Free some space, or save in another folder."
            ) from None


def is_being_written(path: Path) -> bool:
    from filelock import FileLock, Timeout

    try:
        with FileLock(lock_of(path)).acquire(blocking=False):
            return False
    except Timeout:
        return True


def _commit(database: sqlite3.Connection, table: Table, start: int, documents: Documents) -> None:
    """Put in the documents, and the table's rows from `start` on in place of any there."""
    from .batches import write_batches

    with database:
        write_batches(database, table, start)
        revision = "revision", f'"{secrets.token_hex(8)}"'
        database.executemany("REPLACE INTO documents VALUES (?, ?)", [*documents.items(), revision])
