"""Keeping each result as it arrives, and appending them in the order in which they were asked."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ..designs import Columns, Designs
from ..executors.evaluation import Batch
from ..table import Table
from ..variable import Floats


class Arrivals:
    """The results for one array of designs. Ctrl-C may fall between any two of its lines."""

    def __init__(
        self,
        designs: Designs,
        record: Mapping[str, Any],
        extra: Mapping[str, Floats] | None = None,
        allowed: Callable[[Batch, int], int] = lambda batch, _: batch.rows,
    ) -> None:
        """`extra` has more columns of the record, with a value for each design of the array.

        `allowed` says how many designs of the next batch may follow those that are in order.
        """
        self._designs, self._record, self._extra = designs, record, extra or {}
        self._allowed, self._first = allowed, len(designs.table)
        self._batches: dict[int, Batch] = {}

    @property
    def in_order(self) -> int:
        """How many have been appended, until `finish`."""
        return len(self._designs.table) - self._first

    def keep(self, start: int, batch: Batch) -> int:
        """Take the results from this row of the array on, and say how many of them are new."""
        is_new = start >= self.in_order and start not in self._batches
        if is_new:
            self._hold(start, batch)
        self.release()
        return batch.rows * is_new

    def release(self) -> bool:
        """Append those that are next and allowed, and say whether there were any."""
        before = self.in_order
        while due := self._batches.get(start := self.in_order):
            if not (rows := self._allowed(due, start)):
                break
            if rows < due.rows:
                self._hold(start, due.take(np.arange(rows)))
                self._hold(start + rows, due.take(np.arange(rows, due.rows)))
            self._designs.release(start)
            del self._batches[start]
        return self.in_order > before

    def drop(self, unwanted: Callable[[Batch], Any]) -> None:
        """Forget some of those that wait. Only `finish` may follow."""
        in_order = self.in_order
        for start, batch in list(self._batches.items()):
            if start >= in_order:
                kept = np.flatnonzero(~np.broadcast_to(unwanted(batch), batch.rows))
                self._hold(start, batch.take(kept))

    def finish(self) -> None:
        """Append those that wait, since the designs before them will never come."""
        self._designs.release_all()

    def _hold(self, start: int, batch: Batch) -> None:
        self._designs.hold(start, batch.rows, partial(self._columns, start, batch))
        self._batches[start] = batch

    def _columns(self, start: int, batch: Batch, table: Table) -> Columns:
        extra = {name: values[start : start + batch.rows] for name, values in self._extra.items()}
        return batch.recorded(table, {**self._record, **extra})
