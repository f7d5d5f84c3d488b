"""Compiling kernels with numba, into a cache that cannot go stale."""

import hashlib
import inspect
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, TypeVar, overload

import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])
PACKAGE = Path(__file__).parent.parent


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
    parts = Path(inspect.getfile(function)).relative_to(PACKAGE).parts
    folder = _cache_folder(parts[:2] if parts[0] == "app" else parts[:1])
    # numba reads this setting when it wraps a function; other libraries keep their own.
    usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return numba.njit(function, nogil=True, error_model="numpy", cache=bool(folder), **options)
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _cache_folder(layer: tuple[str, ...]) -> str:
    """A writable folder named after the layer's sources, or "" where there is none.

    numba only watches a kernel's own file, and would serve old code after a callee in another
    module changed. Kernels call only within their layer, so its sources are the key.
    """
    digest = hashlib.sha256()
    for source in sorted(PACKAGE.joinpath(*layer).rglob("*.py")):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("tradespace")
    folder = Path(root, f"{layer[-1]}-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError:
        return ""
    return str(folder)
