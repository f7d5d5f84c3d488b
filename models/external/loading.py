"""Running a user's Python file and its modules from their code as it was read, once.

It also runs in a model's own environment, so it needs only the standard library of Python 3.8.
"""

from __future__ import annotations

import ast
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import module_from_spec, spec_from_file_location
from itertools import takewhile
from pathlib import Path
from types import CodeType
from typing import Any

from ...engine.imports import file_under, imported, is_local, local_modules, name_of, nodes

_active: ContextVar[Importer | None] = ContextVar("importer", default=None)
_folders: list[str] = []
"""What has been added to `sys.path` for the last model."""
_imported: set[str] = set()
"""The last model's modules. The next may have others of the same names, or edited ones."""


class Importer:
    """Imports for one model. `read` holds each file's code, so that no later edit gets in."""

    def __init__(self, path: Path, root: Path, read: dict[str, bytes]) -> None:
        self.path, self.root, self.read = path, root, read
        self._parts = path.relative_to(root).with_suffix("").parts
        self.package = self._parts[0] if len(self._parts) > 1 else ""
        self.seen: set[str] = set()
        """The user's modules that it has imported."""

    @contextmanager
    def active(self) -> Iterator[None]:
        """In this thread alone, so that the user's own imports stay as they are."""
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)

    def prepare(self) -> None:
        """Forget the last model's modules, and let this one's be found."""
        forget(_imported)
        _imported.clear()
        if self.package and not self._is_at_home(self.package):
            forget([self.package])
        others, path = [each for each in sys.path if each not in _folders], self.search_path()
        _folders[:], sys.path[:] = path[len(others) :], path
        if _Finder not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), _Finder)
        invalidate_caches()

    def search_path(self) -> list[str]:
        """Its own folders come last, so that a `random.py` in them replaces no other module."""
        others = [each for each in sys.path if each not in _folders]
        own = dict.fromkeys([str(self.root), str(self.path.parent)])
        return others + [each for each in own if each not in others]

    def run(self) -> dict[str, Any]:
        """The file's names."""
        with self.active():
            if self.package:
                return vars(import_module(".".join(self._parts).replace(".__init__", "")))
            name = f"tradespace_model_{self.path.stem}"
            spec = spec_from_file_location(name, self.path)
            assert spec is not None
            module = sys.modules[name] = module_from_spec(spec)
            exec(self.compiled(str(self.path)), vars(module))
            return vars(module)

    def code(self, file: str) -> bytes:
        if file not in self.read:
            self.read[file] = Path(file).read_bytes()
        return self.read[file]

    def compiled(self, file: str) -> CodeType:
        """Afresh: cached bytecode can miss an edit that is made within a second."""
        return compile(self.code(file), file, "exec", dont_inherit=True)

    def modules(self) -> dict[str, tuple[str, bytes]]:
        """The file, and the user's modules that it has imported or may import later."""
        code = self.code(str(self.path))
        names = {*self.seen, *imported(nodes(code), ".".join(self._parts[:-1]))}
        names.update([".".join(self._parts)] if self.package else [])
        with self.active():
            found = local_modules(names, self.read, self.package)
        self.read.update(found.values())
        return {**found, self.path.relative_to(self.root).as_posix(): (str(self.path), code)}

    def place(self, error: BaseException) -> str:
        """The last line of the user's code that an error came through."""
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in self.read]
        if not frames:
            return ""
        file = Path(frames[-1].filename)
        return f" on line {frames[-1].lineno}" + f" of '{file.name}'" * (file != self.path)

    def _is_at_home(self, name: str) -> bool:
        folders = getattr(sys.modules.get(name), "__path__", ())
        return self.root / name in [Path(each).resolve() for each in folders]


class _Finder:
    """Finds what Python would, but has the user's modules compiled by the active importer."""

    @staticmethod
    def find_spec(name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if (importer := _active.get()) is None:
            return None
        folders = [str(importer.root)] if name == importer.package else importer.search_path()
        later = sys.meta_path[sys.meta_path.index(_Finder) + 1 :]
        specs = (
            each.find_spec(name, folders if each is PathFinder and path is None else path)
            for each in later
            if hasattr(each, "find_spec")
        )
        spec = next(filter(None, specs), None)
        if spec and type(spec.loader) is SourceFileLoader:
            if is_local(name, spec.origin, importer.package):
                spec.loader = _Loader(name, spec.loader.path)
        elif spec and not spec.has_location:  # a package without `__init__.py` holds its modules
            folder = next(iter(spec.submodule_search_locations or ()), None)
            _imported.update([name] if is_local(name, folder, importer.package) else [])
        return spec


class _Loader(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType | None:
        if (importer := _active.get()) is None:
            return super().get_code(fullname)
        importer.seen.add(fullname)
        _imported.add(fullname)
        return importer.compiled(self.path)


def forget(modules: Iterable[str]) -> None:
    """Have these modules, and the whole packages that hold them, imported anew."""
    tops = {name.partition(".")[0] for name in modules}
    for name in [name for name in list(sys.modules) if name.partition(".")[0] in tops]:
        del sys.modules[name]


def root_of(path: Path, code: bytes) -> Path:
    """The folder that imports start from: above the file's package, if it makes use of that."""
    tree = list(nodes(code))
    depth = max((node.level for node in tree if isinstance(node, ast.ImportFrom)), default=0)
    if (path.parent / "__init__.py").is_file():
        depth = max(depth, any(name_of(node) == "__package__" for node in tree))
    folders = list(path.parents)[:-1]
    packages = len(list(takewhile(lambda each: (each / "__init__.py").is_file(), folders)))
    for name in imported(tree, ""):
        top = name.partition(".")[0]
        if top != "tradespace" and not file_under(path.parent, top):  # it may be beside the package
            depth = max(depth, packages * bool(file_under(path.parents[packages], top)))
        for k, folder in enumerate(folders, 1):
            if folder.name == top != "tradespace" and not file_under(path.parent, top):
                above = folder.parent, name.rpartition(".")[0] or top
                depth = max(depth, k * bool(file_under(*above) or file_under(above[0], name)))
    depth = min(depth, len(folders))
    while 0 < depth < len(folders) and (folders[depth] / "__init__.py").is_file():
        depth += 1
    return path.parents[depth]
