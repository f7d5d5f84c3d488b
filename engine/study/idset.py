"""A set of designs, such as the marked ones, which may have millions of members."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Set
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import Any

import numpy as np

from ..variable import Ids

PART = 1 << 14
"""Ids to make into Python's numbers at a time, since no other thread runs meanwhile."""


def in_order(ids: Iterable[int]) -> Ids:
    """Each of them once."""
    if isinstance(ids, IdSet):
        return ids.array
    array = np.array(ids, np.intp) if isinstance(ids, np.ndarray) else np.fromiter(ids, np.intp)
    array.sort(kind="stable")  # which only merges the stretches that are already in order
    return array[np.diff(array, prepend=-1) != 0]


class IdSet(Set[int]):
    """A frozen set in an ordered array. A million members take 8 MB, and 60 in a `frozenset`."""

    def __init__(self, ids: Iterable[int] = ()) -> None:
        self.array = in_order(ids)
        self.array.flags.writeable = False

    @classmethod
    def of(cls, ids: Set[int]) -> "IdSet":
        return ids if isinstance(ids, cls) else cls(ids)

    def __len__(self) -> int:
        return len(self.array)

    def __iter__(self) -> Iterator[int]:
        return chain.from_iterable(self._parts())

    def __contains__(self, id: Any) -> bool:
        if not isinstance(id, Real):
            return False
        place = bisect_left(self.array, id)
        return place < len(self) and bool(self.array[place] == id)

    def __or__(self, other: Set[Any]) -> "IdSet":
        return IdSet(np.concatenate([self.array, in_order(other)]))

    __ror__ = __or__

    def __sub__(self, other: Set[Any]) -> "IdSet":
        return IdSet(self.array[np.isin(self.array, in_order(other), invert=True)])

    def __le__(self, other: Set[Any]) -> bool:
        return self is other or (len(self) <= len(other) and not self - other)

    def __ge__(self, other: Set[Any]) -> bool:
        return IdSet(other) <= self

    def isdisjoint(self, other: Iterable[Any]) -> bool:
        return not np.isin(self.array, in_order(other)).any()

    __hash__ = Set._hash

    def __repr__(self) -> str:
        return f"IdSet({self.array})"

    @cached_property
    def json(self) -> str:
        return "[" + ",".join(str(part)[1:-1].replace(" ", "") for part in self._parts()) + "]"

    def _parts(self) -> Iterator[list[int]]:
        return (self.array[start : start + PART].tolist() for start in range(0, len(self), PART))
