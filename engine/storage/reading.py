"""Reading a study's file: all of one moment, even while another program is adding to it."""

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from mmap import ACCESS_READ, mmap
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import TradespaceError
from ..table import Table
from . import version1
from .batches import Assembly
from .commits import TABLES, Head
from .documents import Json, load_variable
from .records import Record, scan, unpack
from .snapshots import joined
from .study_file import APPLICATION, VERSION, log_of, revision_of

DAMAGE = ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError
NO_ACCESS = sqlite3.SQLITE_CANTOPEN, sqlite3.SQLITE_READONLY, sqlite3.SQLITE_BUSY
TRIES = 3


class Loss(NamedTuple):
    """What a damaged file lacks."""

    gaps: list[range]
    rows: int | None
    """How many designs it had, if that is known."""
    documents: bool
    """Whether some are missing, or are earlier ones."""


class Contents(NamedTuple):
    table: Table
    waiting: int
    """How many of its last designs were waiting for an earlier one."""
    documents: Json
    revision: str
    """It changes with every commit. A damaged file has none."""
    without_log: bool = False
    """Whether it was being written, and the log with its latest commits is not there."""
    loss: Loss | None = None


def damaged(path: Path, how: object) -> TradespaceError:
    return TradespaceError(
        f"'{path}' is damaged or incomplete ({how}). It has been left as it is. "
        "Copy it again from where it came, or use a backup."
    )


def signature(path: Path) -> list[tuple[int, int, int] | None]:
    """Of the file and of its log, unless that is empty. It changes when they do."""
    found: list[tuple[int, int, int] | None] = [None, None]
    for k, file in enumerate((path, log_of(path))):
        with suppress(FileNotFoundError):
            if (stat := file.stat()).st_size:
                found[k] = stat.st_ino, stat.st_size, stat.st_mtime_ns
    return found


class Reader:
    """Each `read` takes only what is new. It changes no file, and keeps none open."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self._version1: Contents | None = None
        self._forget()

    def read(self, waiting: bool = True) -> Contents:
        """With `waiting`, the table ends with the designs that wait for an earlier one."""
        if not os.path.isfile(self.path):  # noqa: PTH113 (is_file raises for a closed folder)
            raise TradespaceError(f"There is no file '{self.path}'. Check the name and the folder.")
        try:
            for _ in range(TRIES):
                before = signature(self.path)
                try:
                    contents = self._read_whole(before[1] is not None, waiting)
                    if before[1] or before == signature(self.path):
                        return contents
                except TradespaceError:
                    raise
                except (sqlite3.Error, *DAMAGE) as error:
                    fault: Exception = error
                    if before == signature(self.path):
                        break
                else:
                    fault = OSError("it keeps changing")
                self._forget()  # a writer began or ended meanwhile
            self._forget()
            return self._salvage(fault)
        except MemoryError:
            self._forget()
            message = f"'{self.path}' does not fit in the free memory. Free some."
            raise TradespaceError(message) from None
        except OSError as error:
            raise self._no_access(error) from None

    def _forget(self) -> None:
        self._edition, self._last_id = -1, 0
        self._documents: dict[str, tuple[int, Any]] = {}
        self._assembly = Assembly([])

    def _connect(self, has_log: bool) -> sqlite3.Connection:
        # Without a log there is no writer to mind, so it need not lock or make any file.
        address = f"{self.path.as_uri()}?mode=ro" + "&immutable=1" * (not has_log)
        database = sqlite3.connect(address, uri=True, isolation_level=None)
        database.execute("PRAGMA trusted_schema = OFF")
        database.execute("BEGIN")
        return database

    def _read_whole(self, has_log: bool, waiting: bool) -> Contents:
        with closing(self._connect(has_log)) as database:
            if database.execute("PRAGMA application_id").fetchone()[0] != APPLICATION:
                raise _NoStudy
            if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                raise TradespaceError(
                    f"'{self.path}' has format version {version}, and this Tradespace reads up to "
                    f"{VERSION}. Update Tradespace to open it."
                )
            if version < VERSION:
                return self._read_version1(database, has_log)
            head = self._read_documents(database)
            return self._read_designs(database, head, waiting)._replace(
                without_log=head.open and not has_log
            )

    def _read_version1(self, database: sqlite3.Connection, has_log: bool) -> Contents:
        # SQLite would read the lost part of a last page as zeros.
        if self.path.stat().st_size % database.execute("PRAGMA page_size").fetchone()[0]:
            raise ValueError("its end is missing")
        revision = version1.revision_of(database)
        if not (self._version1 and self._version1.revision == revision):
            table, documents = version1.read(database)
            self._version1 = Contents(table, 0, documents, revision)
        if has_log:
            return self._version1
        with self.path.open("rb") as file:
            return self._version1._replace(without_log=file.read(19)[18] == 2)  # SQLite's flag

    def _read_documents(self, database: sqlite3.Connection) -> Head:
        (last,) = _whole(database, "documents ORDER BY id DESC LIMIT 1")
        if last.edition != self._edition or last.id < self._last_id:
            self._forget()
            # Writing to a file whose free pages or trees are damaged would spread the damage.
            if (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise ValueError(verdict.splitlines()[-1])
        new = f"WHERE id > {self._last_id} ORDER BY id"
        records = list(_whole(database, f"documents {new}", last.edition))
        if records != list(_whole(database, f"spares {new}", last.edition)):
            raise ValueError("its documents differ from their spares")
        head = self._take_documents(records)
        if head is None or not self._has_documents(head):
            raise ValueError("a document is missing")
        self._edition = last.edition
        return head

    def _read_designs(self, database: sqlite3.Connection, head: Head, waiting: bool) -> Contents:
        assembly, rows = self._assembly, head.rows + head.waiting * waiting
        assembly.reserve(rows)
        new = f"batches WHERE id > {self._last_id} ORDER BY id"
        settled = self._take_designs(_whole(database, new, self._edition), waiting)
        if assembly.gaps or (settled, assembly.rows) != (head.rows, rows):
            if not (waiting and self._last_id):
                raise ValueError("designs are missing")
            self._forget()  # waiting designs that an earlier read passed over
            return self._read_designs(database, self._read_documents(database), waiting)
        self._last_id = self._documents["head"][0]
        contents = self._contents(settled, revision_of(head.study, self._edition, self._last_id))
        if rows > head.rows:  # other designs may yet take their ids
            self._forget()
        return contents

    def _take_documents(self, records: Iterable[Record]) -> Head | None:
        latest = {record.name: record for record in records}
        for name, record in latest.items():
            self._documents[name] = record.id, json.loads(bytes(record.body))
        if "variables" in latest:
            variables = json.loads(bytes(latest["variables"].body))
            self._assembly = Assembly([*map(load_variable, variables)])
        return Head(**self._documents["head"][1]) if "head" in self._documents else None

    def _has_documents(self, head: Head) -> bool:
        return head.documents == sum(id for n, (id, _) in self._documents.items() if n != "head")

    def _take_designs(self, records: Iterable[Record], waiting: bool) -> int:
        """It returns how many there are before any that wait."""
        later = []
        for record in records:
            if record.name == "designs":
                self._assembly.add(record.body)
            elif record.name == "waiting" and waiting:
                later.append(record)
        settled = self._assembly.rows
        for record in later:
            self._assembly.add(record.body)
        return settled

    def _contents(self, settled: int, revision: str) -> Contents:
        documents = joined({name: value for name, (_, value) in self._documents.items()})
        table = self._assembly.table()
        return Contents(table, len(table) - settled, documents, revision)

    def _salvage(self, fault: Exception) -> Contents:
        """Every whole record of the latest edition, wherever in the file it is."""
        code = getattr(fault, "sqlite_errorcode", 0) & 0xFF
        if code in NO_ACCESS or isinstance(fault, OSError):
            raise self._no_access(fault) from None
        found = sorted(self._surviving().values(), key=lambda record: record.id)
        if not found and (code == sqlite3.SQLITE_NOTADB or isinstance(fault, _NoStudy)):
            raise TradespaceError(
                f"'{self.path}' is not a study. If it is a table, give it its own ending."
            ) from None
        if not found:
            raise damaged(self.path, fault) from None
        found = [record for record in found if record.edition == found[-1].edition]
        try:
            head = self._take_documents(r for r in found if r.name not in ("designs", "waiting"))
            if "variables" not in self._documents:
                raise ValueError("the names of its columns are lost")
            self._assembly.reserve(head.rows + head.waiting if head else 0)
            contents = self._contents(self._take_designs(found, True), "")
            rows = head.rows + head.waiting if head else None
            if rows != 0 and not len(contents.table):
                raise ValueError("none of its designs is whole")
            loss = Loss(self._assembly.gaps, rows, not (head and self._has_documents(head)))
            return contents._replace(loss=loss)
        except DAMAGE as error:
            raise damaged(self.path, error) from None
        finally:
            self._forget()

    def _surviving(self) -> dict[tuple[int, int], Record]:
        found: list[Record] = []
        has_main, has_log = signature(self.path)
        for table in TABLES:
            with suppress(sqlite3.Error, ValueError), closing(self._connect(bool(has_log))) as db:
                for (data,) in db.execute(f"SELECT record FROM {table}"):
                    found += filter(None, [unpack(data)])
        records = {(record.edition, record.id): record for record in found}
        for path in [self.path] * bool(has_main) + [log_of(self.path)] * bool(has_log):
            with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as data:
                for record in scan(data):
                    if record.name != "waiting":  # it may have been deleted, and its id taken
                        records.setdefault((record.edition, record.id), record)
        return records

    def _no_access(self, error: Exception) -> TradespaceError:
        return TradespaceError(
            f"Cannot read '{self.path}' ({error}). Check that you may, or copy it, with any "
            "'-wal' file beside it, to a folder of your own."
        )


class _NoStudy(ValueError):
    """It is another program's database, or its header is damaged."""


def _whole(database: sqlite3.Connection, rows: str, edition: int | None = None) -> Iterator[Record]:
    for id, data in database.execute(f"SELECT id, record FROM {rows}"):
        record = unpack(data)
        if record is None or record.id != id or edition not in (None, record.edition):
            raise ValueError("a checksum is wrong")
        yield record
