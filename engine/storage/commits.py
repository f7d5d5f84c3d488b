"""What a commit adds to a study's database, and what it takes out."""

import json
import secrets
import sqlite3
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ..table import Table
from ..variable import Role
from . import batches
from .documents import dump_variable, text_of
from .records import pack, unpack
from .snapshots import Snapshot

TABLES = "documents", "batches", "spares"
"""`spares` has each document again, since no design can be read without them."""
MOST_DECLARED_LEVELS = 256


class Head(NamedTuple):
    """The last document of every commit. It says what a whole file holds."""

    study: str
    """A random text that stays as long as the file holds the same study."""
    rows: int
    waiting: int
    documents: int
    """The sum of the other documents' ids."""
    open: bool
    """Whether later commits may follow, in the log."""


@dataclass
class Written:
    """What a database holds, as its writer knows it."""

    study: str
    edition: int = 0
    last_id: int = 0
    table: Table | None = None
    levels: Mapping[str, int] = field(default_factory=dict)
    documents: dict[str, tuple[int, str]] = field(default_factory=dict)
    waiting: Table | None = None
    waiting_batches: list[tuple[int, range]] = field(default_factory=list)

    @classmethod
    def found_in(cls, database: sqlite3.Connection, table: Table) -> "Written":
        """Of a database that is known to hold this table."""
        rows = database.execute("SELECT record FROM documents ORDER BY id")
        records = [record for (data,) in rows if (record := unpack(data))]
        documents = {each.name: (each.id, str(each.body, "utf-8")) for each in records}
        head, last = Head(**json.loads(documents["head"][1])), records[-1]
        if head.waiting:  # they are designs like any other now, so all is written anew
            return cls(head.study, last_id=last.id)
        return cls(head.study, last.edition, last.id, table, batches.level_counts(table), documents)


def commit(database: sqlite3.Connection, old: Written, new: Snapshot, open: bool) -> Written:
    """All or nothing. It returns `old` itself if there is nothing to write."""
    with database:
        work = _Commit(database, old)
        start = work.begin(new.table)
        work.put_designs(new.table, start)
        work.put_waiting(new.waiting, len(new.table), start == len(new.table))
        for name, text in new.documents.items():
            work.put_document(name, text)
        now = work.now
        ids = sum(id for name, (id, _) in now.documents.items() if name != "head")
        head = Head(now.study, len(new.table), len(new.waiting or ()), ids, open)
        work.put_document("head", text_of(head._asdict()), always=database.in_transaction)
        return now if database.in_transaction else old


class _Commit:
    def __init__(self, database: sqlite3.Connection, old: Written) -> None:
        self._database = database
        self.now = replace(
            old, documents=dict(old.documents), waiting_batches=list(old.waiting_batches)
        )

    def begin(self, table: Table) -> int:
        """How many of its rows the database has. Any other table starts a new edition."""
        old = self.now.table
        if old is not None and _extends(table, old):
            return len(old)
        for name in TABLES:
            self._database.execute(f"DELETE FROM {name}")
        self.now = Written(self.now.study, secrets.randbits(64), self.now.last_id)
        declared = [
            v
            if v.role is Role.INPUT or not len(table)
            else replace(v, levels=v.levels[:MOST_DECLARED_LEVELS])
            for v in table.variables.values()
        ]
        self.put_document("variables", text_of([*map(dump_variable, declared)]))
        self.now.levels = {variable.name: len(variable.levels) for variable in declared}
        return 0

    def put_designs(self, table: Table, start: int) -> None:
        self.now.table = table
        if start < len(table):
            unused = batches.unused_levels(table, start, self.now.levels)
            for rows in batches.spans(table, start):
                self._insert("designs", batches.encode(table, rows, rows.start, unused), "batches")
                unused = {}
            self.now.levels = batches.level_counts(table)

    def put_waiting(self, waiting: Table | None, first_id: int, same_ids: bool) -> None:
        """Designs mostly finish in order, so most of these stay as they were at the last commit."""
        now, kept = self.now, self.now.waiting_batches
        same = _shared(now.waiting, waiting, now.levels) if same_ids else 0
        while kept and kept[-1][1].stop > same:
            self._delete(kept.pop()[0], "batches")
        now.waiting = waiting
        if waiting is not None:
            for rows in batches.spans(waiting, kept[-1][1].stop if kept else 0):
                body = batches.encode(waiting, rows, first_id + rows.start, {})
                kept.append((self._insert("waiting", body, "batches"), rows))

    def put_document(self, name: str, text: str, always: bool = False) -> None:
        id, old = self.now.documents.get(name, (0, None))
        if always or text != old:
            if id:
                self._delete(id, "documents", "spares")
            id = self._insert(name, [text.encode()], "documents", "spares")
            self.now.documents[name] = id, text

    def _insert(self, name: str, body: list[bytes | memoryview], *tables: str) -> int:
        id = self.now.last_id = self.now.last_id + 1
        row = id, pack(self.now.edition, id, name, *body)
        for table in tables:
            self._database.execute(f"INSERT INTO {table} VALUES (?, ?)", row)
        return id

    def _delete(self, id: int, *tables: str) -> None:
        for table in tables:
            self._database.execute(f"DELETE FROM {table} WHERE id = ?", [id])


def _extends(table: Table, old: Table) -> bool:
    same_columns = list(table.variables) == list(old.variables)
    return same_columns and table.lineage() is old.lineage() and len(table) >= len(old)


def _shared(old: Table | None, new: Table | None, settled: Mapping[str, int]) -> int:
    """How many rows at the start are the same. Only levels past the `settled` ones can differ."""
    if old is None or new is None:
        return 0
    rows = min(len(old), len(new))
    for name, variable in new.variables.items():
        before, after = old[name][:rows], new[name][:rows]
        differs = (before != after) & ~(np.isnan(before) & np.isnan(after))
        if variable.has_levels:
            first = settled[name]
            pairs = zip(old.variables[name].levels[first:], variable.levels[first:], strict=False)
            differs |= np.isin(after, [k for k, (a, b) in enumerate(pairs, first) if a != b])
        rows = int(differs.argmax()) if differs.any() else rows
    return rows
