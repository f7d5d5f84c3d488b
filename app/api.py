"""The Python API: a study that also knows models and samplers by name, and files."""

import os
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from ..engine import formats, study
from ..engine.designs import Labels
from ..engine.errors import TradespaceError
from ..engine.evaluation import Evaluator, usable_cores
from ..engine.formats.inputs import input_values
from ..engine.model import Model
from ..engine.run import Run
from ..engine.stacking import source_of, stacked, with_record
from ..engine.table import Table
from ..models import titled_model
from ..samplers import make_sampler
from ..samplers.suggestion import suggest
from .script import changed_settings, script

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
        self._stacks: dict[range, str] = {}
        self._origin: tuple[str, dict[str, Any]] | None = None

    def __repr__(self) -> str:
        return f"<Study '{self.title}': {len(self):,} designs, {len(self.table.variables)} columns>"

    @classmethod
    def from_model(cls, spec: str | Model, /, **settings: Any) -> Self:
        """An empty study of `name`, `name:preset`, `file.py:object` or a model itself."""
        title, model = titled_model(spec, settings)
        made = cls(model, title)
        if isinstance(spec, str):
            made._origin = spec, changed_settings(model, titled_model(spec)[1]) if settings else {}
        return made

    @classmethod
    def open(cls, path: FilePath) -> Self:
        """The study of the table in a file."""
        table, notes = formats.read_table(path)
        opened = cls(table, Path(path).name, notes)
        opened.folders[0] = Path(path).resolve().parent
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
        **settings: Any,
    ) -> Self:
        """Add at most `n` designs from a sampler. `runs[-1]` then tells its seed and its end."""
        workers = _checked(workers)
        self.start(sampler, n, seed=seed, **settings).advance(workers=workers)
        return self

    def evaluate(self, designs: Any = None, *, workers: int | None = None) -> Self:
        """Add the given designs in order, also outside the bounds; without any, the default one.

        They are a file's path, a DataFrame, a dict of columns, a list of dicts or one dict.
        An absent input takes its default.
        """
        if self.model is None:
            raise TradespaceError("A table cannot evaluate designs. Open a model to do that.")
        if self.runs and self.runs[-1].active:
            raise TradespaceError("A run is under way. Stop it, or let it finish.")
        workers = _checked(workers)
        if designs is None:
            values = np.array([[variable.default for variable in self.model.inputs]])
        else:
            table, notes = _reading(designs)
            values = input_values(table, self.model.inputs, notes)
            self.notes += notes
        record: dict[str, Any] = {"run": 0, "sampler": Labels(0, ["given"]), "generation": 0}
        self.designs.reserve(len(values))
        with (
            ThreadPoolExecutor(workers) as threads,
            closing(Evaluator(self.model, threads, workers)(values)) as batches,
        ):
            for rows, columns in batches:
                self.designs.append(rows, columns | record | {"id": len(self) + np.arange(rows)})
                self.notify()
        return self

    def stack(self, path: FilePath) -> Self:
        """Add the designs of a table, with a column `source` that tells them apart."""
        return self.stack_read(Path(path), formats.read_table(path))

    def stack_read(self, path: Path, reading: formats.Reading) -> Self:
        """As `stack`, for a file that has been read."""
        if self.runs and self.runs[-1].active:
            raise TradespaceError("A run is under way. Stop it, or let it finish.")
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
        self._stacks[range(len(base), len(table))] = str(path)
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
        if self._origin is None:
            raise TradespaceError(
                "A script must name its model. Make the study with Study.from_model and a name "
                "such as 'porkchop' or 'file.py:object'."
            )
        return script(self, *self._origin, self._stacks)

    def to_frame(
        self, *, visible: bool = False, pareto: bool = False, marked: bool = False
    ) -> "pd.DataFrame":
        """The designs that are all that is asked, indexed by their ids."""
        ids = self.ids(visible=visible, pareto=pareto, marked=marked)
        return formats.to_frame(self.table.take(ids)).set_axis(ids)

    def export(
        self, path: FilePath, *, visible: bool = False, pareto: bool = False, marked: bool = False
    ) -> int:
        """Write the designs that are all that is asked, and return how many they are."""
        ids = self.ids(visible=visible, pareto=pareto, marked=marked)
        table = self.table
        formats.write_table(table if len(ids) == len(table) else table.take(ids), path)
        return len(ids)


def explore(source: "Study | pd.DataFrame | FilePath | None" = None) -> None:
    """Open the window on a study, a DataFrame or a file, or else on the start page."""
    if isinstance(source, str | os.PathLike):
        source = Study.open(source)
    elif not (source is None or isinstance(source, Study)):
        source = Study.from_frame(source)
    from .window.launch import show_window

    show_window(source)


def _checked(workers: int | None) -> int:
    if workers is not None and not (workers >= 1 and workers % 1 == 0):
        raise TradespaceError(f"The workers must be a whole number above 0, not {workers}.")
    return int(workers or usable_cores())


def _reading(designs: Any) -> formats.Reading:
    if isinstance(designs, Table):
        return formats.Reading(designs, [])
    if isinstance(designs, str | os.PathLike):
        return formats.read_table(designs)
    import pandas as pd

    if isinstance(designs, pd.Series):
        designs = designs.to_dict()
    if isinstance(designs, Mapping) and not any(map(np.ndim, designs.values())):
        designs = [designs]
    try:
        frame = pd.DataFrame(designs)
    except (TypeError, ValueError) as error:
        raise TradespaceError(
            f"These designs are not a table: {error}. Give a DataFrame or a list of dicts."
        ) from None
    if not len(frame.columns):
        return formats.Reading(Table((), {}, len(frame)), [])
    return formats.from_frame(frame)
