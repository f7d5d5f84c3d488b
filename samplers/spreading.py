"""Parametric spreading: Algorithms 2 and 3 of Vavrina and others, on feasible designs.

`places` has one column for each spread variable. Rows come best first, as `ranked` gives them.
"""

import moocore
import numpy as np

from ..engine.variable import Floats, Ids
from .ranking import crowding_distance


def sparsity(places: Floats) -> Floats:
    """The gaps between each design's neighbours, in shares of each variable's range, summed.

    Of designs that share a value only the two at the ends of their line have any gap. The paper
    leaves the line's order open: here those two are the best, and one at an extreme has a whole
    range beyond it.
    """
    total = np.zeros(len(places))
    for column in places.T:
        along = np.argsort(column, kind="stable")
        starts = np.flatnonzero(np.diff(column[along], prepend=-np.inf))
        for start, end in zip(starts, [*starts[1:], len(along)], strict=True):
            along[start + 1 : end] = along[start + 1 : end][::-1]
        line = (column[along] - column.min()) / (np.ptp(column) or 1)
        line = np.concatenate([[-1], line, [line[-1] + 1]])
        total[along] += line[2:] - line[:-2]
    return total


def elites(costs: Floats, places: Floats, population: int) -> Ids:
    """The best design at each value, for as many objectives as leave half the population free."""
    kept = np.empty(0, np.intp)
    for cost in costs.T:
        order = np.argsort(cost, kind="stable")
        firsts = [order[np.unique(column[order], return_index=True)[1]] for column in places.T]
        if len(more := np.union1d(kept, np.concatenate(firsts))) > population / 2:
            break
        kept = more
    return kept


def spread_ranked(costs: Floats, places: Floats, kept: Ids) -> Ids:
    """The rows, best first. Those that are `kept` are never dominated, and a duplicate always."""
    if not len(costs):
        return kept
    ranks = moocore.pareto_rank(np.column_stack([costs, -sparsity(places)])).astype(np.intp)
    originals = np.unique(np.column_stack([costs, places]), axis=0, return_index=True)[1]
    ranks[np.delete(np.arange(len(ranks)), originals)] = ranks.max() + 1
    ranks[kept] = ranks.min()
    crowding = crowding_distance(costs, ranks)
    for rank in np.unique(ranks):
        front = ranks == rank
        crowding[front] += sparsity(places[front]) * costs.shape[1] / places.shape[1]
    crowding[kept] = np.inf
    return np.lexsort((-crowding, ranks))
