"""The Pareto filter."""

import moocore
import numpy as np

from .jit import kernel
from .table import thinned
from .variable import Floats, Ids

SIEVE_SAMPLE = 4096
SIEVE_SIZE = 48


def nondominated(costs: Floats) -> Ids:
    """The rows that no other row beats, in order; less is better.

    Tied rows are all kept, and a row with a missing cost is never on the front.
    """
    rows = np.arange(len(costs))
    sieve = costs[:0]
    if len(costs) > 4 * SIEVE_SAMPLE:
        # A few of a sample's best rows beat nearly all others, far faster than sorting does.
        sample = costs[thinned(rows, SIEVE_SAMPLE)]
        sieve = sample[thinned(nondominated(sample), SIEVE_SIZE)]
    rows = _unbeaten(np.ascontiguousarray(costs), np.ascontiguousarray(sieve))
    if not len(rows):
        return rows
    left = costs[rows]
    if left.shape[1] == 1:
        return rows[left[:, 0] == left.min()]
    largest = np.finfo(float).max  # moocore keeps infinities for its own sentinels
    return rows[moocore.is_nondominated(left.clip(-largest / 2, largest / 2), keep_weakly=True)]


@kernel
def _unbeaten(costs: Floats, sieve: Floats) -> Ids:
    """The rows with no missing cost that no row of the sieve dominates."""
    kept = np.empty(len(costs), np.intp)
    count = 0
    for row in range(len(costs)):
        out = False
        for k in range(costs.shape[1]):
            out |= np.isnan(costs[row, k])
        rival = 0
        while not out and rival < len(sieve):
            never_worse, once_better = True, False
            for k in range(costs.shape[1]):
                never_worse &= sieve[rival, k] <= costs[row, k]
                once_better |= sieve[rival, k] < costs[row, k]
            out = never_worse and once_better
            rival += 1
        kept[count] = row
        count += not out
    return kept[:count]
