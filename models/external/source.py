"""Running a user's Python file, here or on a computer that does not have it."""

import ast
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from importlib import invalidate_caches
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from ...engine.errors import TradespaceError
from .folders import PackedFile, digest, pack_files, unpack

Namespace = dict[str, Any]

_lock = threading.RLock()
_folders: list[str] = []
"""What has been added to `sys.path`, the latest first."""
_imported: set[str] = set()
"""The last model's neighbours. The next may have others of the same names, or edited ones."""
_latest: dict[tuple[Path, str], Namespace] = {}
_unpacked: list[TemporaryDirectory[str]] = []


class Source(NamedTuple):
    """A Python file with the modules and data beside it, as they were when it was loaded."""

    path: Path
    files: Mapping[str, PackedFile]

    @classmethod
    def load(cls, path: Path) -> tuple["Source", Namespace]:
        if not path.is_file():
            raise TradespaceError(f"There is no file '{path}'. Check the name and the folder.")
        path = path.resolve()
        files = pack_files(path.parent, [path.name])
        with _lock:
            namespace, known = _run(path, files[path.name].content, [path.parent])
            files = _neighbours(path.parent, files, _tops(sys.modules) - known)
            _imported.update(_modules(files) - known)
        return cls(path, files), namespace

    def with_data(self, folder: Path, names: Iterable[str]) -> "Source":
        data = pack_files(self.path.parent, [str(folder / name) for name in names])
        return self._replace(files={**data, **self.files})

    def run(self) -> Namespace:
        """As on a worker, which may be given the same model many times."""
        with _lock:
            if (key := (self.path, digest(self.files))) not in _latest:
                folders = [self.path.parent]
                if not self._is_on_disk():
                    _unpacked.append(TemporaryDirectory(prefix="tradespace-"))
                    folders.insert(0, Path(_unpacked[-1].name))
                    unpack(self.files, folders[0])
                # A file that was only edited meanwhile still finds all that lies beside it.
                path = self.path if self.path.is_file() else folders[0] / self.path.name
                namespace, known = _run(path, self.files[self.path.name].content, folders)
                _imported.update(_modules(self.files) - known)
                _latest[key] = namespace
            return _latest[key]

    def _is_on_disk(self) -> bool:
        try:
            return pack_files(self.path.parent, self.files) == self.files
        except TradespaceError:
            return False


def _run(path: Path, code: bytes, folders: list[Path]) -> tuple[Namespace, set[str]]:
    """The file's names, and the modules that had been imported before it ran."""
    for name in [name for name in sys.modules if name.partition(".")[0] in _imported]:
        del sys.modules[name]
    _imported.clear()
    _latest.clear()
    # At the end of the path and under a name of its own, a `random.py` replaces no other module.
    others = [each for each in sys.path if each not in _folders]
    _folders[:] = [f for f in dict.fromkeys([*map(str, folders), *_folders]) if f not in others]
    sys.path[:] = others + _folders
    invalidate_caches()
    spec = spec_from_file_location(f"tradespace_model_{path.stem}", path)
    assert spec is not None
    module = sys.modules[spec.name] = module_from_spec(spec)
    known = _tops(sys.modules)
    try:
        # Compiled afresh: cached bytecode can miss an edit made within a second.
        exec(compile(code, path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        _imported.update(n for n in _tops(sys.modules) - known if _beside(path.parent, n))
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(path)]
        place = f" on line {lines[-1]}" if lines else ""
        cause = error if isinstance(error, TradespaceError) else f"{type(error).__name__}: {error}"
        raise TradespaceError(f"Correct '{path}', which fails{place}. {cause}") from error
    return vars(module), known


def _tops(names: Iterable[str]) -> set[str]:
    return {name.partition(".")[0] for name in list(names)}


def _modules(files: Iterable[str]) -> set[str]:
    return _tops(name.partition("/")[0] for name in files if name.endswith(".py"))


def _neighbours(
    folder: Path, files: dict[str, PackedFile], seen: set[str]
) -> dict[str, PackedFile]:
    """With the modules beside them that were seen to be imported, or that a function may import."""
    wanted, done = seen.union(*(_imports(file.content) for file in files.values())), set[str]()
    while wanted := wanted - done:
        done.add(name := wanted.pop())
        found = pack_files(folder, map(str, _beside(folder, name)))
        wanted.update(*(_imports(file.content) for file in found.values()))
        files = found | files
    return files


def _beside(folder: Path, name: str) -> list[Path]:
    """The source files of a module or package, if importing it finds it in this folder."""
    module, package = folder / f"{name}.py", folder / name
    with suppress(ImportError, OSError, ValueError):
        if (module.is_file() or package.is_dir()) and (spec := find_spec(name)):
            if spec.origin and Path(spec.origin).resolve() == module.resolve():
                return [module]
            if package in [Path(each).resolve() for each in spec.submodule_search_locations or ()]:
                return sorted(package.rglob("*.py"))
    return []


def _imports(code: bytes) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Import):
                yield from _tops(each.name for each in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]
