"""A user's Python file as it was loaded, to be run here or on a computer that does not have it."""

import ast
import os
import sys
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import chdir, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any, Self

from ...engine.errors import TradespaceError
from ...engine.imports import nodes
from ...engine.model import SourceFile
from .folders import PackedFile, digest, pack_files, unpack
from .loading import Importer, forget, root_of

Namespace = dict[str, Any]
Modules = Mapping[str, tuple[str, bytes]]

_lock = threading.RLock()
_latest: dict[tuple[Path, str], Namespace] = {}
_copies: dict[tuple[Path, str], TemporaryDirectory[str]] = {}
_stamps: dict[tuple[Path, str], object] = {}
"""The times and sizes that a model's data files had when they were last seen to be unchanged."""


@dataclass(frozen=True)
class Source:
    """A Python file with the user's modules that it imports, and its data files."""

    path: Path
    root: Path
    """Where imports start: the file's folder, or the one above its package."""
    modules: Modules
    """Each one's file and code, under its path as it is imported."""
    files: Mapping[str, PackedFile]
    """All that a worker needs, by the paths from `root`."""
    data: Mapping[str, Path] = field(default_factory=dict)
    working: Path | None = None
    """The working folder, if it matters."""

    @classmethod
    def find(cls, path: Path, home: Path | None = None) -> Self:
        """Only the file itself, which is not run. `home` is the folder of a model file."""
        if not os.path.isfile(path):  # noqa: PTH113 (is_file raises for a closed folder)
            raise TradespaceError(f"There is no file '{path}'. Check the name and the folder.")
        path = path.resolve()
        code = pack_files(path.parent, [path.name])[path.name].content
        root = root_of(path, code)
        key = path.relative_to(root).as_posix()
        return cls(path, root, {}, {}).with_modules({key: (str(path), code)}, home)

    @classmethod
    def load(cls, path: Path, home: Path | None = None) -> tuple[Self, Namespace]:
        source = cls.find(path, home)
        importer = source.importer()
        if importer.package in sys.stdlib_module_names & sys.modules.keys():
            raise TradespaceError(
                f"The package '{importer.package}' has the name of a module of Python. Rename it."
            )
        with _lock:
            _latest.clear()
            importer.prepare()
            source = source.with_modules(importer.modules(), home)
            if _edited_since_launch(source.modules):  # the user's script may have imported them
                own = [key for key in source.modules if key != source.path.name]
                forget(key.removesuffix(".py").replace("/", ".") for key in own)
            with source.entered(importer):
                namespace = _run(importer)
                modules = importer.modules()
        return source.with_modules(modules, home), namespace

    def with_modules(self, modules: Modules, home: Path | None) -> Self:
        """A worker gets whole packages, since a function may import by a name that it makes."""
        tops = {key.partition("/")[0] for key in modules if "/" in key}
        spare = [file for top in tops for file in (self.root / top).rglob("*.py") if file.is_file()]
        files = pack_files(self.root, map(str, spare))
        files |= {key: PackedFile(code) for key, (_, code) in modules.items()}
        folders = [Path.cwd(), self.path.parent, self.root, home or self.root]
        return replace(self, modules=modules, files=files, working=_working(modules, folders))

    def with_data(self, folder: Path, names: Iterable[str]) -> Self:
        paths = [Path(os.path.normpath(folder / name)) for name in names]
        if not paths:
            return self
        files, data = pack_files(self.root, map(str, paths)), dict[str, Path]()
        for path in paths:
            start = self.root if path.is_relative_to(self.root) else path.parent
            data |= {key: start / key for key in files if (start / key).is_relative_to(path)}
        working = _working(self.modules, [folder, self.working or folder]) or folder
        return replace(self, files={**files, **self.files}, data=data, working=working)

    @property
    def revision_sources(self) -> dict[str, SourceFile]:
        data = {k: SourceFile(self.files[k].content, "data", path) for k, path in self.data.items()}
        code = {k: SourceFile(code, "python", Path(f)) for k, (f, code) in self.modules.items()}
        return {f"'{key}'": source for key, source in (data | code).items()}

    def importer(self) -> Importer:
        read = {str(self.root / k): f.content for k, f in self.files.items() if k.endswith(".py")}
        return Importer(self.path, self.root, read | dict(self.modules.values()))

    @contextmanager
    def entered(self, importer: Importer) -> Iterator[None]:
        """The working folder belongs to the whole process, so a run on threads cannot have it."""
        moves = self.working and self.working.is_dir() and self.working != Path.cwd()
        with importer.active(), chdir(self.working or "") if moves else nullcontext():
            yield

    def run(self) -> Namespace:
        """As on a worker, which may be given the same model many times."""
        with _lock:
            if self._key not in _latest:
                _latest.clear()
                (importer := self.importer()).prepare()
                with self.entered(importer):
                    _latest[self._key] = _run(importer)
            return _latest[self._key]

    def as_loaded(self) -> Self:
        """Itself or, if its files are gone or its data has been edited, the same in a copy."""
        if self._key not in _copies and self._is_on_disk():
            return self
        with _lock:
            if self._key not in _copies:
                copy = TemporaryDirectory(prefix="tradespace-", ignore_cleanup_errors=True)
                unpack(self.files, Path(copy.name))
                _link_the_rest(self.root, Path(copy.name), self.files)
                _copies[self._key] = copy
        root = Path(_copies[self._key].name).resolve()

        def moved(path: Path) -> Path:
            return root / path.relative_to(self.root) if path.is_relative_to(self.root) else root

        working = self.working and moved(self.working)
        return replace(self, path=moved(self.path), root=root, data={}, working=working)

    @cached_property
    def _key(self) -> tuple[Path, str]:
        return self.path, digest(self.files)

    def _is_on_disk(self) -> bool:
        """Edited code does not matter, since the importer has it as it was."""
        try:
            stamps = [(s.st_mtime_ns, s.st_size) for s in map(os.stat, self.data.values())]
            if _stamps.get(self._key) == stamps:
                return True
            same = all(path.read_bytes() == self.files[k].content for k, path in self.data.items())
        except OSError:
            return False
        if same := same and all(Path(file).is_file() for file, _ in self.modules.values()):
            _stamps[self._key] = stamps
        return same


def _run(importer: Importer) -> Namespace:
    try:
        return importer.run()
    except (Exception, SystemExit) as error:
        cause = error if isinstance(error, TradespaceError) else f"{type(error).__name__}: {error}"
        raise TradespaceError(
            f"Correct '{importer.path}', which fails{importer.place(error)}. {cause}"
        ) from error


def _edited_since_launch(modules: Modules) -> bool:
    import psutil

    launch = psutil.Process().create_time()
    return any(Path(file).stat().st_mtime > launch for file, _ in modules.values())


def _working(modules: Modules, folders: list[Path]) -> Path | None:
    """The first folder with the most of the files that the code names by a relative path."""
    names = {
        node.value
        for _, code in modules.values()
        if b"__file__" not in code
        for node in nodes(code)
        if isinstance(node, ast.Constant) and isinstance(node.value, str)
        if node.value.strip("./\\ ") and len(node.value) < 256 and not Path(node.value).anchor
    }
    # Unlike `Path.exists`, this takes any text.
    counts = {each: sum(os.path.exists(each / n) for n in names) for each in folders}  # noqa: PTH110
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else None


def _link_the_rest(original: Path, copy: Path, files: Iterable[str]) -> None:
    """So that the copy still has the files beside it that the model did not declare."""
    for folder in {parent for name in files for parent in PurePosixPath(name).parents}:
        with suppress(OSError):  # the folder may be gone, and Windows may allow no links
            for entry in (original / folder).iterdir():
                if entry.name != "__pycache__" and not (copy / folder / entry.name).exists():
                    (copy / folder / entry.name).symlink_to(entry, entry.is_dir())
