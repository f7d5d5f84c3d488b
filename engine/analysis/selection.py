"""Which designs are visible and which are on the Pareto front."""

from collections.abc import Mapping
from functools import cached_property
from threading import Lock

import numpy as np

from ..brushes.brush import Brush, passing
from ..preference import Preferences, costs
from ..table import CHUNK, Table
from ..variable import Ids
from .pareto import nondominated

NO_IDS: Ids = np.empty(0, np.intp)


class Selection:
    """The outcome of brushes and preferences on a table. Both lists of ids are in order."""

    def __init__(
        self,
        table: Table,
        brushes: Mapping[str, Brush],
        preferences: Preferences,
        visible: Ids,
        candidates: Ids,
    ) -> None:
        self.table, self.brushes, self.preferences = table, brushes, preferences
        self.visible = visible
        self.candidates = candidates
        """The designs that may be on the front, and just those once it has been asked for."""
        self._is_exact, self._lock = False, Lock()

    @cached_property
    def current(self) -> Ids:
        """The visible designs that are not outdated."""
        return self.table.current(self.visible)

    @property
    def pareto(self) -> Ids:
        with self._lock:
            if not self._is_exact:
                self.candidates = self._front(self.candidates) if self.preferences else NO_IDS
                self._is_exact = True
        return self.candidates

    def _front(self, ids: Ids) -> Ids:
        if len(ids) > 4 * CHUNK:  # the front of the parts' fronts, so that memory stays small
            ids = np.concatenate([self._front(part) for part in np.array_split(ids, 4)])
        return ids[nondominated(costs(self.table, self.preferences, ids))]


def select(
    table: Table,
    brushes: Mapping[str, Brush],
    preferences: Preferences,
    earlier: Selection | None = None,
) -> Selection:
    """Apply brushes and preferences, reusing what holds of an earlier selection of the study."""
    used = ("", *preferences, *(name for brush in brushes.values() for name in brush.names))
    if (
        earlier is None
        or earlier.brushes != brushes
        or len(earlier.table) > len(table)
        or any(earlier.table.lineage(name) is not table.lineage(name) for name in used)
    ):
        visible = candidates = passing(table, brushes.values())
    elif earlier.table is table and earlier.preferences == preferences:
        return earlier
    else:
        new = passing(table, brushes.values(), slice(len(earlier.table), None))
        visible = candidates = np.concatenate([earlier.visible, new])
        if earlier.preferences == preferences:  # a design once beaten stays beaten
            candidates = np.concatenate([earlier.candidates, new])
    return Selection(table, brushes, preferences, visible, candidates)


def sampled(
    table: Table, brushes: Mapping[str, Brush], preferences: Preferences, ids: Ids
) -> Selection:
    """The selection among some designs only."""
    visible = table.not_replaced(passing(table, brushes.values(), ids))
    return Selection(table, brushes, preferences, visible, table.current(visible))
