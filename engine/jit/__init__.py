"""Compiling kernels with numba, into a cache that cannot go stale."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, overload

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])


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
    with suppress(ImportError, AttributeError, TypeError):  # numba's private cache has changed
        from .cache import KernelCache

        compiled._cache = KernelCache(compiled)
    return compiled


class Compiler(event.Listener):
    """Tells whether any thread is compiling, and how many kernels have been."""

    depth = done = 0

    def on_start(self, _: event.Event) -> None:
        self.depth += 1  # under numba's own lock

    def on_end(self, _: event.Event) -> None:
        self.depth, self.done = self.depth - 1, self.done + 1


event.register("numba:compile", compiler := Compiler())
