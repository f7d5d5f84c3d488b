"""The Pareto filter."""

import moocore
import numpy as np

from .jit import kernel
from .table import thinned
from .variable import Floats, Ids

SIEVE_SAMPLE = 2048
SIEVE_SIZE = 48
BLOCK = 1024
MOST_RANKED = 20_000
MOST_PEELED = 10
LARGEST = np.finfo(float).max / 2
"""moocore keeps infinities for its own sentinels."""


def nondominated(costs: Floats) -> Ids:
    """The rows that no other row beats, in order; less is better.

    Tied rows are all kept, and a row with a missing cost is never on the front.
    """
    sieve = costs[:0]
    if len(costs) > 4 * SIEVE_SAMPLE:
        # A few of a sample's best rows beat nearly all others, far faster than sorting does.
        sample = np.ascontiguousarray(costs[:: len(costs) // SIEVE_SAMPLE])
        sieve = _strongest(sample[thinned(nondominated(sample), 4 * SIEVE_SIZE)], sample)
    rows = _unbeaten(np.ascontiguousarray(costs.T), np.ascontiguousarray(sieve))
    if not len(rows):
        return rows
    left = costs[rows]
    if 4 * SIEVE_SAMPLE < len(left) < 0.7 * len(costs):  # a sample of these is a finer sieve
        return rows[nondominated(left)]
    if left.shape[1] == 1:
        return rows[left[:, 0] == left.min()]
    return rows[moocore.is_nondominated(left.clip(-LARGEST, LARGEST), keep_weakly=True)]


def ranks(costs: Floats) -> Floats:
    """1 on the front, 2 on the front of the rest, and so on; missing where a cost is.

    With three costs or more, sorting a large table takes minutes. There, all that lies behind the
    first `MOST_PEELED` fronts shares the next rank.
    """
    result, rest = np.full(len(costs), np.nan), np.flatnonzero(~np.isnan(costs).any(axis=1))
    if costs.shape[1] == 1:
        result[rest] = np.unique(costs[rest, 0], return_inverse=True)[1] + 1
    elif len(rest) and (costs.shape[1] == 2 or len(rest) <= MOST_RANKED):
        result[rest] = moocore.pareto_rank(costs[rest].clip(-LARGEST, LARGEST)) + 1
    else:
        result[rest] = MOST_PEELED + 1
        for rank in range(1, MOST_PEELED + 1):
            front = nondominated(costs[rest])
            result[rest[front]], rest = rank, np.delete(rest, front)
    return result


@kernel(inline="always")
def _beats(a: Floats, row_a: int, b: Floats, row_b: int | np.intp) -> bool:
    never_worse, once_better = True, False
    for k in range(a.shape[1]):
        never_worse &= a[row_a, k] <= b[row_b, k]
        once_better |= a[row_a, k] < b[row_b, k]
    return never_worse & once_better


@kernel
def _strongest(front: Floats, sample: Floats) -> Floats:
    """Rows of the front, each the one that beats most of what those before it left standing."""
    standing, chosen = np.arange(len(sample)), np.zeros(min(len(front), SIEVE_SIZE), np.intp)
    for turn in range(len(chosen)):
        most = 0
        for rival in range(len(front)):
            wins = 0
            for row in standing[:: len(standing) // 256 + 1]:
                wins += _beats(front, rival, sample, row)
            if wins > most:
                most, chosen[turn] = wins, rival
        if not most:
            return front[chosen[:turn]]
        standing = np.array([r for r in standing if not _beats(front, chosen[turn], sample, r)])
    return front[chosen]


@kernel
def _unbeaten(columns: Floats, sieve: Floats) -> Ids:
    """The rows with no missing cost that no row of the sieve dominates.

    The first rivals meet a whole block in loops that vectorise. The rest meet what is left.
    """
    costs, kept, count = columns.T, np.empty(columns.shape[1], np.intp), 0
    margin, left = np.empty(BLOCK), np.empty(BLOCK, np.intp)
    widest = np.empty(BLOCK)
    for start in range(0, len(costs), BLOCK):
        size = min(BLOCK, len(costs) - start)
        widest[:] = 0
        for rival in range(min(len(sieve), len(columns))):
            margin[:] = np.inf  # by which the rival is better in every cost
            for k in range(len(columns)):
                block, cost = columns[k, start : start + size], sieve[rival, k]
                for row in range(size):
                    gap = block[row] - cost if block[row] > cost else 0.0
                    margin[row] = gap if gap < margin[row] else margin[row]
            for row in range(size):
                widest[row] = margin[row] if margin[row] > widest[row] else widest[row]
        survivors = 0
        for row in range(size):
            left[survivors] = start + row
            survivors += widest[row] == 0
        for row in left[:survivors]:
            out, rival = False, 0
            for k in range(len(columns)):
                out |= np.isnan(costs[row, k])
            while not out and rival < len(sieve):
                out, rival = _beats(sieve, rival, costs, row), rival + 1
            kept[count] = row
            count += not out
    return kept[:count]
