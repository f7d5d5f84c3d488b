"""Compiled kernels on disk, each in a folder that is named after all that went into it.

numba's own cache watches only a kernel's file, and serves old code after a callee or a constant
elsewhere has changed. Avoiding that needs numba's private classes. Whatever goes wrong with them
counts as a miss, so the kernel is compiled afresh.
"""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core.caching import FunctionCache, NullCache

from .digest import digest

QUICK_LOAD_TESTED = (0, 61), (0, 68)
"""The first and the last numba that are known to load a kernel without refreshing its context."""


class KernelCache(NullCache):
    """numba loads and saves under its compiler's lock, and saves only after a load has missed."""

    def __init__(self, kernel: Any) -> None:
        super().__init__()
        self._kernel = kernel
        self._missed: dict[Any, Any] = {}

    def load_overload(self, *arguments: Any, **_: Any) -> Any:
        with suppress(Exception):
            signature, context = arguments
            files = self._open(digest(self._kernel, signature, context.codegen().magic_tuple()))
            try:
                if found := files.load_overload(signature, _for_loading(context)):
                    return found
            except Exception:
                files.flush()  # a damaged index would also refuse the new code
            self._missed[signature] = files
        return None

    def save_overload(self, *arguments: Any, **_: Any) -> None:
        with suppress(Exception):
            signature, result = arguments
            self._missed.pop(signature).save_overload(signature, result)

    def _open(self, key: str) -> Any:
        """A folder has one entry, so processes that save at once write the same thing."""
        function = self._kernel.py_func
        root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("tradespace")
        folder = Path(root, f"{function.__name__.strip('<>')}-{key}").absolute()
        folder.mkdir(parents=True, exist_ok=True)
        # numba reads this setting as it opens a cache; other libraries keep their own.
        usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            files = FunctionCache(function)
        finally:
            numba.config.CACHE_DIR = usual
        if not Path(files.cache_path).is_relative_to(folder):
            raise OSError(f"numba would cache in {files.cache_path}, where code can go stale")
        return files


def _for_loading(context: Any) -> Any:
    """Refreshing a context imports SciPy and all that numba can compile, which slows a launch."""
    first, last = QUICK_LOAD_TESTED
    if first <= numba.version_info.short <= last:
        with suppress(ImportError, AttributeError, TypeError):
            from numba.core.runtime import rtsys

            rtsys.initialize(context)
            return _WithoutRefresh(context)
    return context


class _WithoutRefresh:
    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return (lambda: None) if name == "refresh" else getattr(self._context, name)
