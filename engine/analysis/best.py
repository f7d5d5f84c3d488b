"""The one design that the preferences favour most."""

import numpy as np

from ..preference import Preferences, costs, scorer
from ..table import CHUNK, Table
from ..variable import Ids


def best_among(table: Table, preferences: Preferences, among: Ids) -> int | None:
    """The first of these designs with the highest preference score."""
    if not preferences:
        return None
    score, best, most = scorer(table, preferences), None, -np.inf
    for start in range(0, len(among), CHUNK):
        ids = among[start : start + CHUNK]
        # One preference goes by its values, whose last digits a score would round away.
        merit = score(table, ids) if len(preferences) > 1 else -costs(table, preferences, ids)[:, 0]
        k = np.argmax(np.fmax(merit, -np.inf))
        if merit[k] > most:
            best, most = int(ids[k]), merit[k]
    return best
