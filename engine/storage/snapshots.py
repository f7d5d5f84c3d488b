"""A study as the documents of its file, and those joined again.

Whatever can be large has a document of its own, so that a commit writes only what has changed.
"""

from bisect import bisect_left
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..study.core import StudyCore
from ..study.declared import recorded_inputs
from ..study.run import RunRecord
from ..study.state import State
from ..table import Table
from .about import dump_about
from .documents import Json, dump_run, dump_state, text_of
from .pending import dump_pending, dump_typed

STALLS_IN_A_DOCUMENT = 100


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
        self._runs: dict[int, tuple[object, int, int]] = {}
        """What was last seen of each run, and how many of its changes and stalls are texts."""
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
        """Its changes and its stalls only grow."""
        version = run.done, run.phase, run.seconds, run.note, len(run.changes), len(run.stalls)
        seen, changes, stalls = self._runs.get(number, (None, 0, 0))
        if seen == version:
            return
        name, step = f"run {number}", STALLS_IN_A_DOCUMENT
        d = dump_run(replace(run.record(), changes=run.changes[changes:]))
        parts = {f"{name} change {k}": each for k, each in enumerate(d["changes"], changes)}
        for k in range(stalls // step, -(-len(d["stalls"]) // step)):
            parts[f"{name} stalls {k}"] = d["stalls"][k * step : (k + 1) * step]
        changes, stalls = changes + len(d["changes"]), len(d["stalls"])
        parts[name] = d | {"changes": changes, "stalls": stalls, "under_way": run.active}
        self._texts |= {name: text_of(part) for name, part in parts.items()}
        self._runs[number] = version, changes, stalls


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
        parts = range(-(-d["stalls"] // STALLS_IN_A_DOCUMENT))
        return d | {
            "changes": [documents[f"{name} change {k}"] for k in range(d["changes"])],
            "stalls": [done for k in parts for done in documents[f"{name} stalls {k}"]],
        }

    runs = [_unless_lost(run, f"run {k + 1}") for k in range(documents.get("runs", 0))]
    whole = {"runs": runs, "pending": documents.get("pending")}
    return {"study": _unless_lost(study), "state": _unless_lost(state)} | whole


def _unless_lost(join: Callable[..., Json], *arguments: Any) -> Json | None:
    try:
        return join(*arguments)
    except KeyError:
        return None
