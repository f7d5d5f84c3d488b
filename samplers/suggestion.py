"""Suggesting guides, as an engineer would pick them in Jordan's steering loop."""

from collections.abc import Mapping

import numpy as np

from ..engine.preference import Preferences, scorer
from ..engine.table import Table
from ..engine.variable import Ids

GOOD = 0.05
"""A design is good overall if it does as well as this best share of the unevolved ones."""


def suggest(
    table: Table,
    ids: Ids,
    preferences: Preferences,
    terms: Mapping[str, float],
    rng: np.random.Generator,
) -> dict[int, str]:
    """Guides among these designs, each with its reason.

    They are the best design, two for each term on which it lags, and half as many again at
    random. The terms are the model's, or else the preferred variables. One lags if the best
    design falls further behind the leader on it than it does on average.
    """
    score = scorer(table, preferences)(table, ids)
    ids, score = ids[~np.isnan(score)], score[~np.isnan(score)]
    if not len(ids):
        return {}
    best, unevolved = score.argmax(), table["generation"][ids] == 0
    unevolved = unevolved if unevolved.any() else ~unevolved
    good = score >= np.quantile(score[unevolved], 1 - GOOD, method="lower")
    weights = terms or {name: -w / table.spread(name)[1] for name, w in preferences.items()}
    costs = {name: np.fmin(weight * table[name][ids], np.inf) for name, weight in weights.items()}
    lags = {name: cost[best] - cost.min() for name, cost in costs.items()}
    found = {best: "the best design"}
    for name in sorted(lags, key=lambda name: -lags[name]):
        if lags[name] > 0 and lags[name] >= np.mean(list(lags.values())):
            cost = costs[name]
            leader = np.where(good, cost, np.inf).argmin()
            halving = np.where(cost <= cost[best] - lags[name] / 2, score, -np.inf).argmax()
            found.setdefault(leader, f"leads the good designs on {name}")
            found.setdefault(halving, f"the best that halves the lag in {name}")
    others = np.setdiff1d(np.flatnonzero(unevolved), list(found), assume_unique=True)
    for row in rng.choice(others, min(len(others), max(2, len(found) // 2)), replace=False):
        found[row] = "at random"
    return {int(ids[row]): reason for row, reason in found.items()}
