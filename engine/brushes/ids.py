"""Long lists of ids, in order."""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from ..jit import kernel
from ..variable import Ids, Mask

FEW = 1 << 16
"""So few that it is not worth loading a kernel."""


def true_rows(mask: Mask) -> Ids:
    """As `np.flatnonzero`, in half the time."""
    if len(mask) <= FEW:
        return np.flatnonzero(mask)
    words = np.zeros(len(mask) // 64 + 1, "<u8")
    packed = np.packbits(mask, bitorder="little")
    words.view(np.uint8)[: len(packed)] = packed
    _set_bits(words, rows := np.empty(np.count_nonzero(mask), np.intp))
    return rows


@kernel
def _set_bits(words: NDArray[np.uint64], rows: Ids) -> None:
    found = np.uintp(0)
    for k in range(len(words)):
        word = words[k]
        while word:
            rows[found] = 64 * k + np.intp(trailing_zeros(word))
            found, word = found + np.uintp(1), word & (word - np.uint64(1))


def changed_ids(old: Ids, new: Ids) -> tuple[Ids, Ids] | None:
    """The ids that have come and those that have gone, unless they are over an eighth of all."""
    changes = np.empty((2, len(new) // 8), np.intp)
    come, gone = _differ(old, new, changes[0], changes[1])
    return None if come < 0 else (changes[0, :come], changes[1, :gone])


@kernel
def _differ(old: Ids, new: Ids, come: Ids, gone: Ids) -> tuple[int, int]:
    i = j = came = went = 0
    while True:
        a, b, same = old[i:], new[j:], np.uintp(0)
        most = np.uintp(min(len(a), len(b)))
        while same < most and a[same] == b[same]:
            same += np.uintp(1)
        i, j = i + int(np.intp(same)), j + int(np.intp(same))
        if i == len(old) and j == len(new):
            return came, went
        if came + went == len(come):
            return -1, -1
        if i == len(old) or (j < len(new) and new[j] < old[i]):
            come[came], came, j = new[j], came + 1, j + 1
        else:
            gone[went], went, i = old[i], went + 1, i + 1
