"""A study as the documents of its file, and those joined again.

Whatever can be large has a document of its own, so that a commit writes only what has changed.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from copy import copy
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ..study.core import StudyCore
from ..study.declared import recorded_inputs
from ..study.events import packed
from ..study.run_record import RunRecord
from ..study.state import State
from ..table import Table
from .about import dump_about
from .documents import Json, dump_run, dump_state, text_of
from .pending import dump_pending, dump_typed

IN_A_DOCUMENT = 100
"""So many of a run's stalls or events."""
T = TypeVar("T")


class Snapshot(NamedTuple):
    table: Table
    waiting: Table | None
    documents: Mapping[str, str]
    """JSON texts by name."""


class Snapshots:
    """A study at one moment, for its file. Any thread may take one while a run goes on."""

    def __init__(self, study: StudyCore, folder: Path) -> None:
        self._study, self._folder = study, folder
        self._texts: dict[str, str] = {}
        self._state: State | None = None
        self._about: object = None
        self._pending: tuple[object, object] = None, None
        self._runs: dict[int, tuple[object, tuple[int, int, int], object]] = {}
        """What was last seen of each run, the lengths of its lists, and its pending designs."""
        self.announce()

    def announce(self) -> None:
        """The study has finished a change."""
        self._announced = self._model_version()

    def settled(self) -> Snapshot | None:
        """None while the study takes another model, which changes its parts one after another."""
        announced = self._announced
        if self._model_version() != announced:
            return None
        snapshot = self.take()
        return snapshot if self._model_version() == announced else None

    def take(self) -> Snapshot:
        # The designs come last, so that they include all that the rest names.
        study, texts = self._study, self._texts
        state, runs = study.state, list(study.runs)
        self._put_pending()
        for number, run in enumerate(runs[:-1], 1):
            self._put_run(number, run)
        last = runs[-1].record() if runs else None
        table, waiting = study.designs.snapshot()
        if state.stacked is not None:
            table, waiting = state.stacked, None
        if last:
            if last.active:  # its own count may be a batch behind
                last.done = rows_of(last, table)
            self._put_run(len(runs), last)
        texts["runs"] = str(len(runs))
        texts["layout"] = text_of(dict(study.layout))
        about = study.title, study.model, [copy(each) for each in vars(study.provenance).values()]
        if about != self._about:
            texts["study"], self._about = text_of(dump_about(study, self._folder)), about
        if state is not self._state:
            self._put_state(state)
        return Snapshot(table, waiting, dict(texts))

    def _model_version(self) -> object:
        return self._study.designs.table.lineage(), tuple(self._study.provenance.revisions)

    def _put_pending(self) -> None:
        study = self._study
        pending, typed = study.pending, study.typed
        if pending is not self._pending[0] or typed is not self._pending[1]:
            inputs = recorded_inputs(study.provenance, study.designs.table) if len(pending) else []
            d = {"inputs": dump_pending(inputs, pending), "typed": dump_typed(pending, typed)}
            self._texts["pending"] = text_of(d if len(pending) else {})
            self._pending = pending, typed

    def _put_state(self, state: State) -> None:
        d = dump_state(state)
        parts = {"marks": d.pop("marks"), "guides": d.pop("guides")}
        parts |= {f"group {k}": group.pop("ids") for k, group in enumerate(d["groups"].values())}
        self._texts |= {name: text_of(part) for name, part in (parts | {"state": d}).items()}
        self._state = state

    def _put_run(self, number: int, run: RunRecord) -> None:
        """Its changes, its stalls and its events only grow."""
        counts = len(run.changes), len(run.stalls), len(run.events)
        version = run.done, run.phase, run.seconds, run.note, run.pending, counts
        seen, (changes, stalls, events), pending = self._runs.get(number, (None, (0, 0, 0), {}))
        if seen == version:
            return
        name, run = f"run {number}", run.record()
        new = {} if run.pending == pending else run.pending
        d = dump_run(replace(run, changes=run.changes[changes:], events=[], pending=new))
        parts = {f"{name} change {k}": each for k, each in enumerate(d["changes"], changes)}
        parts |= {f"{name} stalls {k}": part for k, part in _parts(run.stalls, stalls)}
        parts |= {f"{name} events {k}": packed(part) for k, part in _parts(run.events, events)}
        if columns := d.pop("pending"):
            parts[f"{name} pending"] = columns
        counts = len(run.changes), len(run.stalls), len(run.events)
        parts[name] = d | dict(zip(("changes", "stalls", "events"), counts, strict=True))
        self._texts |= {name: text_of(part) for name, part in parts.items()}
        self._runs[number] = version, counts, run.pending


def _parts(entries: list[T], first: int) -> Iterator[tuple[int, list[T]]]:
    """The documents that hold the entries from `first` on, each with its number."""
    for k in range(first // IN_A_DOCUMENT, _documents(len(entries))):
        yield k, entries[k * IN_A_DOCUMENT : (k + 1) * IN_A_DOCUMENT]


def _documents(entries: int) -> int:
    return -(-entries // IN_A_DOCUMENT)


def rows_of(run: RunRecord, table: Table) -> int:
    return bisect_left(table["run"][run.first_id :], True, key=lambda made: made != run.number)


def joined(documents: Json) -> Json:
    """The `study`, its `state`, `runs` and `pending`, each in one piece. None is a lost one."""

    def study() -> Json:
        return documents["study"] | {"layout": documents.get("layout", {})}

    def state() -> Json:
        d = documents["state"]
        groups = {
            name: group | {"ids": documents.get(f"group {k}", [])}
            for k, (name, group) in enumerate(d["groups"].items())
        }
        return d | {"groups": groups} | {k: documents.get(k, []) for k in ("marks", "guides")}

    def run(name: str) -> Json:
        d = documents[name]
        stalls = (documents[f"{name} stalls {k}"] for k in range(_documents(d["stalls"])))
        # A script needs no more than the first events. It gives the other designs by value.
        events = (
            documents.get(f"{name} events {k}") for k in range(_documents(d.get("events", 0)))
        )
        return d | {
            "changes": [documents[f"{name} change {k}"] for k in range(d["changes"])],
            "stalls": [done for part in stalls for done in part],
            "events": " ".join(map(str, takewhile(bool, events))),
            "pending": documents.get(f"{name} pending", {}),
        }

    runs = [_unless_lost(run, f"run {k + 1}") for k in range(documents.get("runs", 0))]
    whole = {"runs": runs, "pending": documents.get("pending")}
    return {"study": _unless_lost(study), "state": _unless_lost(state)} | whole


def _unless_lost(join: Callable[..., Json], *arguments: Any) -> Json | None:
    try:
        return join(*arguments)
    except KeyError:
        return None
