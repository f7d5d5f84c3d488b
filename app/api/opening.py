"""What a study's file holds: making its documents, and making a study from them."""

import json
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import make_dataclass, replace
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from ...engine.designs import Labels
from ...engine.errors import TradespaceError
from ...engine.model import Model
from ...engine.sampler import Sampler, Steering
from ...engine.settings import InputValues, setting
from ...engine.storage import documents as studyjson
from ...engine.storage.documents import Json, text_of
from ...engine.storage.study_file import Documents, damaged, read_study
from ...engine.study.stacking import source_of
from ...engine.table import Table
from ...models import Origin, built_in, load_model
from ...models.external.base import External
from ...samplers import BUILT_IN, make_sampler

if TYPE_CHECKING:
    from .study import Study

S = TypeVar("S", bound="Study")


class Snapshots:
    """A study at one moment, for its file. Any thread may take one while a run goes on."""

    def __init__(self, study: "Study", folder: Path) -> None:
        self._study, self._folder = study, folder
        self._texts: dict[str, tuple[object, str]] = {}

    def __call__(self) -> tuple[Table, Documents]:
        # The designs come last, so that they include all that the rest names.
        study = self._study
        state, runs = study.state, [run.record() for run in study.runs]
        table = study.designs.table if state.stacked is None else state.stacked
        if runs and runs[-1].active:
            runs[-1].done = int(
                np.searchsorted(table["run"][runs[-1].first_id :] != runs[-1].number, True)
            )
        variables = tuple(table.variables.values())
        return table, {
            "study": text_of(self._about(len(table))),
            "variables": self._text(
                "variables", variables, lambda: [*map(studyjson.dump_variable, variables)]
            ),
            "state": self._text("state", state, lambda: studyjson.dump_state(state)),
            **{
                f"run {run.number}": self._text(
                    f"run {run.number}",
                    (run.done, run.phase, len(run.changes), run.seconds),
                    lambda run=run: studyjson.dump_run(run),
                )
                for run in runs
            },
        }

    def _text(self, name: str, version: object, dump: Callable[..., Any]) -> str:
        """Made anew only on a change: there may be a million words."""
        known = self._texts.get(name)
        if known is None or (known[0] is not version and known[0] != version):
            known = self._texts[name] = version, text_of(dump())
        return known[1]

    def _about(self, rows: int) -> Json:
        study, origin = self._study, self._study.origin
        model = origin and {
            "name": origin.name,
            "file": origin.file and self._relative(origin.file),
            "settings": origin.settings,
            "preferences": dict(study.model.preferences) if study.model else {},
        }
        return {
            "title": study.title,
            "rows": rows,
            "model": model,
            "notes": study.notes,
            "folders": {id: self._relative(folder) for id, folder in study.folders.items()},
            "stacks": [
                [ids.start, ids.stop, self._relative(path), options]
                for ids, (path, options) in study.stacks.items()
            ],
            "layout": dict(study.layout),
        }

    def _relative(self, path: Path) -> str:
        try:
            return Path(os.path.relpath(path, self._folder)).as_posix()
        except ValueError:  # on another drive
            return path.name


def opened(kind: type[S], path: Path, trust: bool, given: Model | None) -> S:
    """A model in a user's file is run only on `trust`. Without its model, a study can be viewed."""
    columns, texts = read_study(path)
    folder = path.resolve().parent
    try:
        documents = {name: json.loads(text) for name, text in texts.items()}
        about = documents["study"]
        table = _table(map(studyjson.load_variable, documents["variables"]), columns, about["rows"])
        state = studyjson.load_state(documents["state"], table)
        runs = [
            studyjson.load_run(d, table, _sampler)
            for n, d in documents.items()
            if n.startswith("run ")
        ]
        saved = about["model"]
        origin = saved and Origin(
            saved["name"], saved["file"] and _beside(folder, saved["file"]), saved["settings"]
        )
        folders = {int(id): _beside(folder, name) for id, name in about["folders"].items()}
        stacks = {
            range(start, stop): (_beside(folder, name), dict(options))
            for start, stop, name, options in about["stacks"]
        }
        title, notes, layout = (
            str(about["title"]),
            [*map(str, about["notes"])],
            dict(about["layout"]),
        )
        own_preferences = saved and dict(saved["preferences"])
    except (
        ArithmeticError,
        AttributeError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        raise damaged(path, f"{type(error).__name__}: {error}") from None
    model, without_model = _model(origin, table, trust, given) if origin else (None, "")
    study = kind(model or table, title, notes)
    study.designs.restart(table)
    if stacks:
        study.designs.constants[source_of(table).name] = Labels(0, [title])
    if without_model:
        state = replace(state, preferences=state.preferences or own_preferences)
    study.history.state, study.runs = state, sorted(runs, key=lambda run: run.number)
    study.origin, study.without_model, study.layout = origin, without_model, layout
    study.folders, study.stacks, study.trusted = folders, stacks, trust
    link_from_here(study.folders, len(table), model)
    study.read_from = path.resolve(), texts["revision"], table
    return study


def _sampler(name: str, settings: Mapping[str, Any]) -> Sampler:
    """A run by another package's sampler keeps its name and settings without that package."""
    try:
        return make_sampler(name, settings)
    except TradespaceError:
        if name in BUILT_IN:
            raise
    values = {k: tuple(v.items()) if isinstance(v, dict) else v for k, v in settings.items()}
    fields = [
        (key, InputValues if isinstance(value, tuple) else str, setting(None, ""))
        for key, value in values.items()
    ]
    members = {"name": name, "follows": Steering._fields[:-1], "ask": None}
    return make_dataclass("Absent", fields, bases=(Sampler,), namespace=members)(**values)


def _beside(folder: Path, name: str) -> Path:
    """A path from the study's folder. Merely looking at a network path would contact its host."""
    if PureWindowsPath(name).anchor:
        raise ValueError("a path is not relative")
    return Path(os.path.normpath(folder / name))


def _table(variables: Iterable[Any], columns: dict[str, Any], rows: int) -> Table:
    listed = list(variables)
    table = Table(listed, {v.name: columns[v.name] if rows else np.empty(0) for v in listed})
    if len(table) != rows:
        raise ValueError(f"it has {len(table):,} of {rows:,} designs")
    for variable in listed:
        extent = table.extent(variable.name)
        if variable.has_levels and (
            extent.low < 0 or extent.high >= len(variable.levels) or extent.below or extent.above
        ):
            raise ValueError(f"'{variable.name}' has a value that is none of its levels")
    return table


def _model(
    origin: Origin, table: Table, trust: bool, given: Model | None
) -> tuple[Model | None, str]:
    """The study's model, or else why it has none."""
    if given is None and origin.file and not origin.file.is_file():
        return None, f"Its model is missing. Put the file back at '{origin.file}'."
    if given is None and origin.file and not trust:
        return None, (
            f"Its model is in the file '{origin.file}', which is run only if you agree: "
            "with --trust, or trust=True."
        )
    try:
        model = given or (load_model if origin.file else built_in)(origin.spec(), origin.settings)
    except TradespaceError as error:
        return None, f"Its model '{origin.name}' is missing. {error}"
    saved = [(v.name, v.kind, v.levels) for v in table.variables.values() if v.role == "input"]
    now = [(v.name, v.kind, v.levels) for v in model.inputs]
    known = {name: (kind, levels) for name, kind, levels in saved}
    if not all(
        name in known and known[name][1][: len(levels)] == levels for name, _, levels in now
    ):
        return None, f"The inputs of its model '{origin.name}' are no longer those that it saved."
    for output in model.outputs:
        if table.variables.get(output.name, output).has_levels != output.has_levels:
            return None, f"The output '{output.name}' of its model has changed its kind."
    return model, ""


def link_from_here(folders: dict[int, Path], id: int, model: Model | None) -> None:
    """From this design on, paths start from where the model keeps its designs' files."""
    if isinstance(model, External) and model.folders:
        root = model.folders.root
        if not folders or folders[max(folders)] != root:
            folders[id] = root
