"""Preferences: a weight per variable, from -1 (minimise) to 1 (maximise)."""

from collections.abc import Callable, Mapping

import numpy as np

from .errors import TradespaceError
from .table import Table
from .variable import Floats, Ids, Variable

Preferences = Mapping[str, float]


def checked_weight(variable: Variable, weight: float | str) -> float:
    if variable.has_levels:
        raise TradespaceError(
            f"'{variable.name}' has no order, so it cannot be minimised or maximised. "
            "Brush it instead."
        )
    try:
        if -1 <= float(weight) <= 1:
            return float(weight)
    except (TypeError, ValueError):
        pass
    raise TradespaceError(
        f"The preference for '{variable.name}' is '{weight}'. "
        "Give a number from -1 (minimise) to 1 (maximise)."
    )


def costs(table: Table, preferences: Preferences, ids: Ids) -> Floats:
    """One row per design and one column per preferred variable, signed so that less is better."""
    result = np.empty((len(preferences), len(ids)))
    for row, (name, weight) in zip(result, preferences.items(), strict=True):
        table[name].take(ids, out=row, mode="clip")  # the checking mode would copy twice
        if weight > 0:
            np.negative(row, out=row)
    return result.T


def scorer(table: Table, preferences: Preferences) -> Callable[[Table, Ids], Floats]:
    """The preference score, on this table's yardstick: about 0 for the worst and 1 for the best.

    It is the weighted mean of the scaled variables, and missing where one of them is.
    """
    spreads = {name: table.spread(name) for name in preferences}
    total = sum(map(abs, preferences.values()))

    def score(table: Table, ids: Ids) -> Floats:
        result = np.full(len(ids), 0.5)
        with np.errstate(invalid="ignore"):
            for name, (low, width) in spreads.items():
                result += (table[name][ids] - low - width / 2) * (preferences[name] / total / width)
        return result

    return score


def distance_to(table: Table, point: Mapping[str, float]) -> Callable[[Table, Ids], Floats]:
    """The distance in spreads of each variable; any other level of a category is one away."""
    widths = {name: table.spread(name)[1] for name in point}

    def distance(table: Table, ids: Ids) -> Floats:
        total = np.zeros(len(ids))
        for name, target in point.items():
            gap = table[name][ids] - target
            scaled = np.sign(gap) if table.variable(name).has_levels else gap / widths[name]
            total = np.hypot(total, scaled)
        return total

    return distance
