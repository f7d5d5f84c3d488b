"""Work that a view keeps from one frame to the next."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")


class Memo:
    """The last result of each piece of a view's work, kept while what it depends on is the same."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, tuple[tuple[Any, ...], Any]] = {}
        self._used: set[Hashable] = set()

    def __call__(self, piece: Hashable, depends: tuple[Any, ...], compute: Callable[[], T]) -> T:
        self._used.add(piece)
        kept = self._kept.get(piece)
        if kept is None or not all(map(_same, kept[0], depends)):
            kept = self._kept[piece] = depends, compute()
        return kept[1]

    def sweep(self) -> None:
        """Forget the pieces that were not asked for since the last sweep."""
        self._kept = {piece: self._kept[piece] for piece in self._used if piece in self._kept}
        self._used = set()


def _same(a: Any, b: Any) -> bool:
    """Arrays here are never changed, so identity tells, and costs nothing."""
    return a is b or (not isinstance(a, np.ndarray) and bool(a == b))
