"""A user's own Python function as a model."""

import inspect
import os
import shutil
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from ...engine.designs import Columns, labels
from ...engine.errors import TradespaceError
from ...engine.executors.workers import turns_of
from ...engine.model import Curve, Figure, SourceFile, code_sources
from ...engine.variable import Floats
from .base import External, Failure, word
from .declaration import FIGURE, FILE, VALUES, Entries, declared_input, declared_output, texts
from .folders import Folders, digest, pack_files
from .interpreter import RemoteFunction
from .returned import Reader, is_missing

Function = Callable[..., Any]
FOLDER = "folder"


def model(
    *,
    inputs: Mapping[str, Any],
    outputs: Iterable[str] | Mapping[str, Mapping[str, Any]],
    vectorized: bool = False,
    time_limit: float | None = None,
    files: Sequence[str] = (),
    constraints: Sequence[str] = (),
) -> Callable[[Function], "FunctionModel"]:
    """Make a model of a function that takes the inputs by name and returns its outputs.

    Use it as a decorator, and give the result to `Study.from_model`. The function may return a
    dict, a tuple, a named tuple, a dataclass or a Series.

    Args:
        inputs: For each input: `(low, high)` for real numbers or dates, a `range` for integers,
            a list of choices, or a dict such as `{"bounds": (1, 9), "step": 0.5, "unit": "m"}`.
        outputs: Their names, or a dict such as `{"mass": {"unit": "kg", "prefer": "min"}}`.
        vectorized: Whether the function takes and returns arrays, with one element a design.
        time_limit: The seconds that one design may take.
        files: Data files that it reads. They go to a cluster with it, and count for its revision.
        constraints: The brushes that a new study starts with, such as `["stress <= 250"]`.
    """
    if not isinstance(outputs, Mapping):
        outputs = [outputs] if isinstance(outputs, str) else list(outputs)
    entries: dict[str, Any] = {"inputs": inputs, "outputs": outputs, "vectorized": vectorized}
    entries |= {"time_limit": time_limit, "files": files, "constraints": constraints}
    return lambda function: FunctionModel(getattr(function, "__name__", "model"), function, entries)


class FunctionModel(External):
    """What `model` makes. Calling it calls the function."""

    def __init__(self, name: str, function: Function, entries: Entries) -> None:
        inputs, outputs = entries.get("inputs"), entries.get("outputs")
        if not (isinstance(inputs, Mapping) and inputs and outputs):
            raise TradespaceError(
                f"Give '{name}' a dict of inputs and a list of outputs, such as "
                "inputs={'depth': (0.1, 0.5)}, outputs=['mass']."
            )
        named = outputs if isinstance(outputs, Mapping) else dict.fromkeys(outputs)
        gives = [declared_output(n, given, (*VALUES, FILE, FIGURE)) for n, given in named.items()]
        self.function, self.entries, self.files = function, entries, texts(entries, "files")
        self._vectorized = bool(entries.get("vectorized"))
        self._figures = [each.name for each in gives if each.kind == FIGURE]
        self._linked = [each.name for each in gives if each.kind == FILE]
        self._wanted = [(each.name, each.kind, each.variable.unit) for each in gives]
        self._read = Reader(self._wanted, self._vectorized)
        signature = inspect.signature(function)
        self._takes_folder = bool(self._linked) and FOLDER in signature.parameters.keys() - inputs
        if self._vectorized and (self._figures or self._linked):
            raise TradespaceError(
                f"Files and figures are made one design at a time. Leave them out of '{name}', "
                "or leave out 'vectorized'."
            )
        try:
            signature.bind(**inputs, **{FOLDER: None} if self._takes_folder else {})
        except TypeError as error:
            raise TradespaceError(
                f"The inputs of '{name}' do not match its arguments: {error}. Rename one."
            ) from None
        usual = {
            p.name: p.default for p in signature.parameters.values() if p.default is not p.empty
        }
        takes = [declared_input(key, given, usual.get(key)) for key, given in inputs.items()]
        super().__init__(name, {"description": function.__doc__ or "", **entries}, takes, gives)
        if self._linked:
            self.folders = Folders(Path.cwd(), name.strip("<>"), digest({}, self.inputs))

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    @property
    def isolated(self) -> bool:
        """It may be a closure with side effects. But only a process can be held to a time limit."""
        return self.seconds is not None

    @property
    def thread_safe(self) -> bool:
        """A function may use a module's objects, such as a solver that holds the last design."""
        return False

    @property
    def one_by_one(self) -> bool:
        return not self._vectorized

    @property
    def has_figures(self) -> bool:
        return bool(self._figures)

    @property
    def revision_sources(self) -> Mapping[str, SourceFile]:
        """Data files are looked for beside the function, and then in the working folder."""
        sources, code = code_sources(self.function), getattr(self.function, "__code__", None)
        home = Path(code.co_filename if code else "").absolute().parent
        for name in self.files:
            folder = home if code and (home / name).exists() else Path.cwd()
            with suppress(TradespaceError):  # the function says so itself, if it needs the file
                for key, file in pack_files(folder, [name]).items():
                    path = folder / key if (folder / key).is_file() else None
                    sources[f"'{key}'"] = SourceFile(file.content, "data", path)
        return sources

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        if not self._vectorized:
            return super().evaluate(inputs)
        results, rows = self._call(self.arguments(inputs)), len(next(iter(inputs.values())))
        return {v.name: _column(results[v.name], rows, v.has_levels) for v in self.outputs}

    def results(self, design: dict[str, Any], stored: Sequence[float]) -> Mapping[str, Any]:
        if self.folders is None:
            return self._call(design)
        with self.folders.fresh(stored) as folder:
            results = self._call(design, folder)
            kept = {k: _kept(results[k], folder) for k in self._linked if results[k] is not None}
            link = self.folders.finish(folder)
        return results | {name: f"{link}/{file}" for name, file in kept.items()}

    def details(self, design: Mapping[str, float]) -> list[Figure]:
        """The function is called again: a study does not keep figures."""
        if not self._figures:
            return []
        columns = self.arguments({v.name: np.array([design[v.name]]) for v in self.inputs})
        try:
            with turns_of(self).lock, TemporaryDirectory() as folder:
                results = self._call({k: v.tolist()[0] for k, v in columns.items()}, Path(folder))
            return [_figure(name, results.get(name)) for name in self._figures]
        except (Exception, SystemExit) as error:
            raise TradespaceError(f"Cannot draw this design: {self.status(error)}") from error

    def _call(self, arguments: dict[str, Any], folder: Path | None = None) -> dict[str, Any]:
        folder = folder if self._takes_folder else None
        if isinstance(self.function, RemoteFunction):
            return self.function.results(arguments, folder, self._wanted, self._vectorized)
        if folder:
            arguments[FOLDER] = folder
        return self._read(self.function(**arguments))


def _column(given: Any, rows: int, has_levels: bool) -> Any:
    """Of a vectorized function, which may give a matrix of one column."""
    if getattr(given, "shape", ()) == (rows, 1):
        given = np.asanyarray(given)[:, 0]
    if not has_levels:
        return given
    return labels(
        [None if is_missing(v) else word(v) for v in np.broadcast_to(given, rows).tolist()]
    )


def _kept(path: str | os.PathLike[str], folder: Path) -> str:
    """The file's path from the design's folder, into which it is copied if need be."""
    file = Path(os.path.normpath(folder / path))
    if not (file.is_file() or (file := Path(path).absolute()).is_file()):
        raise Failure(f"the model wrote no file '{file.name}'")
    if not file.is_relative_to(folder):
        file = Path(shutil.copy(file, folder))
    return file.relative_to(folder).as_posix()


def _figure(title: str, given: Any) -> Figure:
    """Of a dict of columns: the first runs along x, and each of the others is a curve."""
    if not (isinstance(given, Mapping) and len(given) > 1):
        raise Failure(f"'{title}' must be a dict of two or more columns of numbers")
    (x_label, x), *others = ((str(k), np.asarray(v, float)) for k, v in given.items())
    if x.ndim != 1 or any(y.shape != x.shape for _, y in others):
        raise Failure(f"the columns of '{title}' must be equally long")
    y_label = others[0][0] if len(others) == 1 else title
    return Figure(title, x_label, y_label, [Curve(label, x, y) for label, y in others])
