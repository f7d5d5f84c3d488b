"""Compiling kernels with numba, into a cache that cannot go stale."""

import hashlib
import inspect
import os
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar, overload

import numba
import platformdirs
from numba.core import event
from numba.core.caching import FunctionCache, NullCache
from numba.core.runtime import rtsys

F = TypeVar("F", bound=Callable[..., Any])
RELATIVE_IMPORT = re.compile(r"^from (\.+)([\w.]*) import (\([^)]*|.*)", re.MULTILINE)


@overload
def kernel(function: F, /) -> F: ...
@overload
def kernel(**options: Any) -> Callable[[F], F]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit` that releases the GIL, divides as NumPy does, and caches where it can.

    Never pass `parallel=True`, which aborts when two threads enter it, nor `fastmath=True`, which
    removes checks for NaN: choose its flags singly.
    """
    if function is None:
        return lambda function: kernel(function, **options)
    compiled = numba.njit(function, nogil=True, error_model="numpy", **options)
    compiled._cache = _Cache(function)
    return compiled


class _Cache:
    """numba's cache in a folder of ours, opened on first use: most kernels are only callees."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @property
    def cache_path(self) -> str:
        return _cache_folder(Path(inspect.getfile(self._function)))

    @cached_property
    def _files(self) -> Any:
        # numba reads this setting as it opens a cache; other libraries keep their own.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, self.cache_path
        try:
            return FunctionCache(self._function) if self.cache_path else NullCache()
        finally:
            numba.config.CACHE_DIR = usual

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return self._files.load_overload(signature, _Unrefreshed(context))

    def save_overload(self, signature: Any, result: Any) -> None:
        """Two processes that saved at once could each give their code the other's entry."""
        from filelock import FileLock

        if self.cache_path:
            with suppress(OSError), FileLock(Path(self.cache_path, "lock")):
                self._files.save_overload(signature, result)


class _Unrefreshed:
    """A context as loading needs it. Refreshing imports SciPy and all that numba can compile."""

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return (lambda: None) if name == "refresh" else getattr(self._context, name)


class Compiler(event.Listener):
    """Tells whether any thread is compiling, and how many kernels have been."""

    depth = done = 0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1  # under numba's own lock

    def on_end(self, _: event.Event) -> None:
        self.depth, self.done = self.depth - 1, self.done + 1


event.register("numba:compile", compiler := Compiler())


@cache
def _cache_folder(module: Path) -> str:
    """A writable folder named after a module's sources, or "" where there is none.

    numba only watches a kernel's own file, and would serve old code after a callee or a constant
    in another module changed.
    """
    sources = [module]
    for source in sources:
        sources += [each for each in _imports(source) if each not in sources]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("tradespace")
    folder = Path(root, f"{module.stem}-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)


@cache
def _imports(source: Path) -> list[Path]:
    """The files of this package that a module imports from."""
    found = []
    for dots, module, names in RELATIVE_IMPORT.findall(source.read_text("utf-8")):
        base = source.parents[len(dots) - 1].joinpath(*module.split("."))
        found += [base.with_suffix(".py"), *(base / f"{n}.py" for n in re.findall(r"\w+", names))]
    return [path for path in found if path.is_file()]
