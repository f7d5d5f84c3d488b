"""Remembering which inputs have been evaluated, without any Python work per design."""

import numpy as np
from numpy.typing import NDArray

from ..jit import kernel
from ..variable import Floats, Ids

Words = NDArray[np.uint64]
BLOCK = 256
NEGATIVE_ZERO = np.uint64(1 << 63)


class Fingerprints:
    """A set of designs, as an open-addressed hash table of 64 bits each; 0 is an empty slot.

    Among ten million designs, the chance that any two share a fingerprint is 3 in a million, and
    the only harm is that the second is skipped.
    """

    def __init__(self, expected: int = 0) -> None:
        self._slots: Words = np.zeros(_capacity(expected), np.uint64)
        self._count = 0

    def __len__(self) -> int:
        return self._count

    def add(self, values: Floats, most: int) -> Ids:
        """Add the first `most` rows that are new to the set, and say which they are."""
        if len(self._slots) < (capacity := _capacity(self._count + min(most, len(values)))):
            known, self._slots = self._slots, np.zeros(capacity, np.uint64)
            _insert(self._slots, known[known != 0], self._count)
        columns = np.ascontiguousarray(values.T, float)
        added = _insert(self._slots, _fingerprints(columns.view(np.uint64)), most)
        self._count += len(added)
        return added


def _capacity(count: int) -> int:
    """A power of two that leaves the table at most half full."""
    return 2 << int(count).bit_length()


@kernel
def _fingerprints(columns: Words) -> Words:
    """Each input's bits are stirred in with SplitMix64's finaliser."""
    prints = np.zeros(columns.shape[1], np.uint64)
    for k in range(len(columns)):
        for row in range(len(prints)):
            bits = np.uint64(0) if columns[k, row] == NEGATIVE_ZERO else columns[k, row]
            z = (prints[row] ^ bits) + np.uint64(0x9E3779B97F4A7C15)
            z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
            z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
            prints[row] = z ^ (z >> np.uint64(31))
    return prints


@kernel
def _insert(slots: Words, prints: Words, most: int) -> Ids:
    added, found = np.empty(len(prints), np.intp), np.empty(BLOCK, np.uint64)
    count, last = 0, len(slots) - 1
    for start in range(0, len(prints), BLOCK):
        block = prints[start : start + BLOCK]
        # A first look with no branch lets the processor wait for many slots at once.
        for row in range(len(block)):
            found[row] = slots[np.intp(block[row]) & last]
        for row in range(len(block)):
            mark, slot = block[row] | np.uint64(block[row] == 0), np.intp(block[row]) & last
            if found[row] == mark or count == most:
                continue
            while slots[slot] != 0 and slots[slot] != mark:
                slot = (slot + 1) & last
            if slots[slot] == 0:
                slots[slot] = mark
                added[count] = start + row
                count += 1
    return added[:count]
