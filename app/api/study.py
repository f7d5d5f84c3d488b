"""The Python API: a study that also knows models and samplers by name, and files."""

import os
import threading
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, Unpack

import numpy as np

from ...engine import formats
from ...engine.designs import Labels
from ...engine.errors import TradespaceError
from ...engine.executors.choice import Where, check_choice
from ...engine.formats import Options
from ...engine.formats.options import Progress, checked, unheard
from ...engine.model import Model
from ...engine.storage.autosave import Journal
from ...engine.storage.study_file import StudyFile, is_study
from ...engine.study import core as study
from ...engine.study.run import Phase, Run
from ...engine.study.stacking import source_of, stacked, with_record
from ...engine.table import Table
from ...models import Origin, find_model
from ...models.external.base import External
from ...models.modelfile import is_model_file
from ...samplers import make_sampler
from ...samplers.suggestion import suggest
from . import evaluating
from . import opening as archive
from .opening import link_from_here
from .script import script

if TYPE_CHECKING:
    import pandas as pd

FilePath = str | os.PathLike[str]


class Study(study.Study):
    """Designs, from a model or a table, with the brushes, preferences and marks on them."""

    def __init__(self, source: Table | Model, title: str = "", notes: Iterable[str] = ()) -> None:
        super().__init__(source, title)
        self.notes = list(notes)
        """Every guess and repair that was made in reading the designs."""
        self.folders: dict[int, Path] = {}
        """From each id on, the folder that the paths in the designs' cells start from."""
        self.stacks: dict[range, tuple[Path, dict[str, Any]]] = {}
        """By their ids, the tables stacked on a model's designs, and how each was read."""
        self.origin = Origin.of(source, source) if isinstance(source, Model) else None
        self.layout: dict[str, str] = {}
        """How the window was arranged."""
        self.read_from: tuple[Path, str, Table] | None = None
        """The study file that it was opened from, with its revision and its designs then."""
        self.trusted = False
        self.saving_lock = threading.RLock()
        self._journal: Journal | None = None

    def __repr__(self) -> str:
        return f"<Study '{self.title}': {len(self):,} designs, {len(self.table.variables)} columns>"

    @classmethod
    def from_model(cls, spec: FilePath | Model, /, **settings: Any) -> Self:
        """An empty study of `name`, `name:preset`, `file.toml`, `file.py:object` or a model."""
        title, model, origin = find_model(spec, settings)
        made = cls(model, title)
        made.origin = origin
        made.notes += model.notes if isinstance(model, External) else []
        link_from_here(made.folders, 0, model)
        return made

    @classmethod
    def open(
        cls,
        path: FilePath,
        *,
        trust: bool = False,
        model: Model | None = None,
        **options: Unpack[Options],
    ) -> Self:
        """A saved study, or the study of the table in a file, which `options` say how to read.

        A saved study's model is run from a user's file only on `trust`; or give the `model`.
        """
        if is_study(path):
            _require_none(options)
            return archive.opened(cls, Path(path).expanduser(), trust, model)
        return cls.open_read(Path(path), formats.read_table(path, **options))

    @classmethod
    def open_read(cls, path: Path, reading: "formats.Reading") -> Self:
        """As `open`, for a table that has been read."""
        opened = cls(reading.table, path.name, reading.notes)
        opened.folders[0] = path.expanduser().resolve().parent
        return opened

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame") -> Self:
        """The study of a copy of a DataFrame."""
        table, notes = formats.from_frame(frame)
        return cls(table, "DataFrame", notes)

    def start(self, sampler: str, /, n: int, *, seed: int | None = None, **settings: Any) -> Run:
        """A run of at most `n` evaluations that has made none yet: call its `advance`."""
        return self.begin(make_sampler(sampler, settings), n, seed)

    def run(
        self,
        sampler: str,
        /,
        n: int,
        *,
        seed: int | None = None,
        workers: int | None = None,
        cluster: Where = None,
        **settings: Any,
    ) -> Self:
        """Add at most `n` designs from a sampler. `runs[-1]` then tells its seed and its end.

        `cluster` is "threads", "processes", "local" or a Dask scheduler's address.
        """
        check_choice(workers, cluster)
        run = self.start(sampler, n, seed=seed, **settings)
        run.advance(workers=workers, cluster=cluster)
        if run.phase is Phase.STOPPED and run.note:
            warnings.warn(run.note, RuntimeWarning, stacklevel=2)
        return self

    def evaluate(
        self,
        designs: Any = None,
        *,
        verify: bool = False,
        workers: int | None = None,
        cluster: Where = None,
    ) -> Self:
        """Add the given designs in order, also outside the bounds; without any, the default one.

        They are a file's path, a DataFrame, a dict of columns, a list of dicts or one dict.
        An absent input takes its default. With `verify`, the model's verifier evaluates them.
        """
        model = evaluating.model_of(self, verify)
        check_choice(workers, cluster)
        self.require_idle()
        values = evaluating.given_values(model, designs, self.notes)
        evaluating.add_designs(self, values, verify, workers, cluster)
        return self

    def verify(
        self, ids: Iterable[int] | None = None, *, workers: int | None = None, cluster: Where = None
    ) -> Self:
        """Add the verifier's results for these designs, the marked ones, or else the front.

        Each takes its design's place on the front. No inputs are verified twice.
        """
        values = evaluating.pending_values(self, evaluating.to_verify(self, ids))
        evaluating.add_designs(self, values, True, workers, cluster)
        return self

    def stack(self, path: FilePath, **options: Unpack[Options]) -> Self:
        """Add the designs of a table, with a column `source` that tells them apart."""
        return self.stack_read(Path(path), formats.read_table(path, **options), options)

    def stack_read(self, path: Path, reading: "formats.Reading", options: Options) -> Self:
        """As `stack`, for a file that has been read."""
        self.require_idle()
        base = self.designs.table if self.state.stacked is None else self.state.stacked
        lower = reading.table.take(
            slice(None), [n for n in reading.table.variables if n not in self.state.derived]
        )
        table = stacked(
            base, with_record(lower, len(base)) if self.model else lower, (self.title, path.name)
        )
        self.notes += [f"{path.name}: {note}" for note in reading.notes]
        self.folders = {id: f for id, f in self.folders.items() if id < len(base)}
        self.folders[len(base)] = path.resolve().parent
        if self.model is None:
            return self.change("Stack table", stacked=table)
        link_from_here(self.folders, len(table), self.model)
        self.stacks[range(len(base), len(table))] = path.resolve(), dict(checked(options))
        self.designs.constants[source_of(table).name] = Labels(0, [self.title])
        self.designs.restart(table)
        self.notify()
        return self

    def suggest_guides(self, seed: int | None = None) -> dict[int, str]:
        """Visible designs that would guide a search well, by id, each with its reason."""
        if self.model is None or not self.preferences():
            raise TradespaceError("Guides are suggested for a model with a preference. State one.")
        selection, rng = self.selection(), np.random.default_rng(seed)
        table, preferences = selection.table, selection.preferences
        found = suggest(table, selection.visible, preferences, self.model.terms, rng)
        if not found:
            raise TradespaceError(
                "No visible design has results. Sample some, or widen the brushes."
            )
        return found

    def script(self) -> str:
        """A Python script that makes the same designs, with each change made during a run."""
        return script(self, self.origin, self.stacks)

    @property
    def path(self) -> Path | None:
        """The file that it is being kept in."""
        return journal.path if (journal := self._journal) else None

    @property
    def saving_trouble(self) -> TradespaceError | None:
        """Why the latest changes are not in that file."""
        return journal.trouble if (journal := self._journal) else None

    def save(self, path: FilePath) -> Self:
        """Write the whole study, as it is now, to a `.study` file."""
        with self.saving_lock:
            if self._journal and self._journal.path == Path(path).expanduser().resolve():
                self._journal.flush()
            else:
                self._begin_file(path).close()
        return self

    def keep_saved(self, path: FilePath) -> Self:
        """Save, and commit each later design and change as it comes, until `close`."""
        with self.saving_lock:
            if self.path == Path(path).expanduser().resolve():
                return self.save(path)
            journal = self._begin_file(path)
            with suppress(TradespaceError):  # the new file has all that the old one lacks
                self.close()
            self._journal = journal
            self.listeners.append(journal.wake)
            journal.wake()
        return self

    def close(self) -> None:
        """Finish the file of `keep_saved`, and let others write to it."""
        with self.saving_lock:
            journal, self._journal = self._journal, None
            if journal is not None:
                self.listeners.remove(journal.wake)
                journal.close()

    def _begin_file(self, path: FilePath) -> Journal:
        if not is_study(path):
            raise TradespaceError(f"A study's file must end in .study, and '{path}' does not.")
        target = Path(path).expanduser().resolve()
        snapshot = archive.Snapshots(self, target.parent)
        known = self.read_from[1:] if self.read_from and self.read_from[0] == target else None
        file = StudyFile(target, snapshot, known)
        return Journal(file, snapshot, self.notify)

    def to_frame(
        self, *, visible: bool = False, pareto: bool = False, marked: bool = False
    ) -> "pd.DataFrame":
        """The designs that are all that is asked, indexed by their ids."""
        ids = self.ids(visible=visible, pareto=pareto, marked=marked)
        return formats.to_frame(self.table.take(ids)).set_axis(ids)

    def report(self, path: FilePath, *, columns: Iterable[str] | None = None) -> None:
        """Write a web page of the views, brushes, preferences, groups and marked designs."""
        from ..window.system import require_libraries

        require_libraries()
        from ..export.report import write_report

        write_report(self, path, _columns(columns))

    def export(
        self,
        path: FilePath,
        *,
        visible: bool = False,
        pareto: bool = False,
        marked: bool = False,
        columns: Iterable[str] | None = None,
        progress: Progress = unheard,
    ) -> int:
        """Write the designs that are all that is asked, and return how many they are."""
        ids = self.ids(visible=visible, pareto=pareto, marked=marked)
        table = self.table
        every = len(ids) == len(table)
        table = table.take(slice(None) if every else ids, _columns(columns))
        if is_study(path):
            return len((self if every and columns is None else Study(table, self.title)).save(path))
        formats.write_table(table, path, progress)
        return len(ids)


def explore(
    source: "Study | pd.DataFrame | FilePath | None" = None, **options: Unpack[Options]
) -> None:
    """Open the window on a study, a DataFrame or a file, or else on the start page."""
    from ..window.launch import show_window

    if isinstance(source, str | os.PathLike) and is_model_file(source):
        source = Study.from_model(source)
    if isinstance(source, str | os.PathLike) and not is_study(source):
        path, reading = Path(source), formats.read_table(source, **options)
        if reading.doubts:
            return show_window(None, lambda window: window.ask_how_to_read(path, options, reading))
        return show_window(Study.open_read(path, reading))
    _require_none(options)
    if isinstance(source, str | os.PathLike):
        source = Study.open(source)
    elif not (source is None or isinstance(source, Study)):
        source = Study.from_frame(source)
    return show_window(source)


def _require_none(options: Options) -> None:
    if given := list(checked(options)):
        raise TradespaceError(f"The option '{given[0]}' is for a table's file. Leave it out.")


def _columns(columns: Iterable[str] | None) -> list[str] | None:
    if columns is None:
        return None
    if not (names := [columns] if isinstance(columns, str) else list(dict.fromkeys(columns))):
        raise TradespaceError("No column is chosen. Name at least one.")
    return names
