"""The threads of the linear algebra libraries."""

from contextlib import AbstractContextManager
from functools import cache

from threadpoolctl import ThreadpoolController


def one_thread() -> AbstractContextManager[object]:
    """For small matrices, threads of the linear algebra only wait for busy cores."""
    return _libraries().limit(limits=1, user_api="blas")


@cache
def _libraries() -> ThreadpoolController:
    """It knows only those that are loaded. SciPy has its own, which would slow every launch."""
    import scipy.linalg  # noqa: F401

    return ThreadpoolController()
