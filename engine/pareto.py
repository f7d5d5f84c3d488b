"""The Pareto filter."""

import moocore
import numpy as np

from .jit import kernel
from .table import thinned
from .variable import Floats, Ids

SIEVE_SAMPLE = 4096
SIEVE_SIZE = 16
BLOCK = 1024


def nondominated(costs: Floats) -> Ids:
    """The rows that no other row beats, in order; less is better.

    Tied rows are all kept, and a row with a missing cost is never on the front.
    """
    sieve = costs[:0]
    if len(costs) > 4 * SIEVE_SAMPLE:
        # A few of a sample's best rows beat nearly all others, far faster than sorting does.
        sample = costs[:: len(costs) // SIEVE_SAMPLE]
        sieve = sample[thinned(nondominated(sample), SIEVE_SIZE)]
    rows = _unbeaten(np.ascontiguousarray(costs.T), np.ascontiguousarray(sieve))
    if not len(rows):
        return rows
    left = costs[rows]
    if 4 * SIEVE_SAMPLE < len(left) < 0.7 * len(costs):  # a sample of these is a finer sieve
        return rows[nondominated(left)]
    if left.shape[1] == 1:
        return rows[left[:, 0] == left.min()]
    largest = np.finfo(float).max  # moocore keeps infinities for its own sentinels
    return rows[moocore.is_nondominated(left.clip(-largest / 2, largest / 2), keep_weakly=True)]


@kernel
def _unbeaten(columns: Floats, sieve: Floats) -> Ids:
    """The rows with no missing cost that no row of the sieve dominates.

    Block by block, with no branch in the inner loops, so that they vectorise.
    """
    kept = np.empty(columns.shape[1], np.intp)
    count = 0
    out, worse, better = (
        np.empty(BLOCK, np.bool_),
        np.empty(BLOCK, np.bool_),
        np.empty(BLOCK, np.bool_),
    )
    for start in range(0, columns.shape[1], BLOCK):
        size = min(BLOCK, columns.shape[1] - start)
        out[:] = False
        for k in range(len(columns)):
            block = columns[k, start : start + size]
            for row in range(size):
                out[row] |= np.isnan(block[row])
        for rival in range(len(sieve)):
            worse[:], better[:] = False, False
            for k in range(len(columns)):
                block, cost = columns[k, start : start + size], sieve[rival, k]
                for row in range(size):
                    worse[row] |= block[row] > cost
                    better[row] |= block[row] < cost
            for row in range(size):
                out[row] |= worse[row] & ~better[row]
        for row in range(size):
            kept[count] = start + row
            count += not out[row]
    return kept[:count]
