"""Evaluating designs so that a failure costs only its own design, and recording them."""

import threading
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..designs import Columns, Designs, Labels
from ..model import Model
from ..table import OK, Table
from ..variable import Floats, Ids, Mask
from .faults import Fault, bounded, fault
from .verdicts import judged

PIECE = 0.01
"""Seconds of work between looks at the clock."""
OVERDUE = 0.5
"""Seconds after which a job gives back what it has."""


class Batch(NamedTuple):
    """Evaluated designs: their inputs, outputs and status."""

    rows: int
    columns: dict[str, Any]

    @property
    def faults(self) -> Mask:
        """The designs on which the model broke."""
        codes, reasons = self.columns["status"]
        broke = np.array([isinstance(reason, Fault) for reason in reasons])
        return np.broadcast_to(broke[codes], self.rows)

    def take(self, rows: Ids) -> "Batch":
        """Some of its designs, without the words that only the others use."""
        if len(rows) == self.rows:
            return self

        def cut(column: Any) -> Any:
            if not isinstance(column, Labels):
                return column[rows]
            codes = np.broadcast_to(column.codes, self.rows)[rows]
            used = np.unique(codes[codes >= 0])
            codes = np.where(codes < 0, -1, np.searchsorted(used, codes))
            return Labels(codes, [column.levels[code] for code in used])

        return Batch(len(rows), {name: cut(column) for name, column in self.columns.items()})

    def recorded(self, table: Table, record: Mapping[str, Any]) -> Columns:
        """Its columns, as the next rows of a table."""
        status = bounded(self.columns["status"], table.variable("status").levels)
        return {**self.columns, **record, "status": status, "id": len(table) + np.arange(self.rows)}

    def append_to(self, designs: Designs, record: Mapping[str, Any]) -> None:
        designs.append(self.rows, self.recorded(designs.table, record))


class _Pace(threading.local):
    """How many designs of the model that this worker last evaluated make a piece."""

    model = rows = 0


_pace = _Pace()


def evaluate(model: Model, values: Floats) -> list[Batch]:
    """Evaluate designs here and now: all of them or, if they prove slow, the first few.

    A job of many was expected to be quick. It must not hold back results that took long.
    """
    if not len(values):
        return [Batch(0, {})]
    if not model.one_by_one:
        return _evaluate(model, values)
    batches: list[Batch] = []
    start, done = time.perf_counter(), 0
    while done < len(values):
        piece = values[done : done + (_pace.rows if _pace.model == id(model) else 1)]
        batches += _evaluate(model, piece)
        done, seconds = done + len(piece), time.perf_counter() - start
        _pace.model, _pace.rows = id(model), max(1, int(done * PIECE / (seconds + 1e-9)))
        if seconds > OVERDUE:
            break
    return batches


def _evaluate(model: Model, values: Floats) -> list[Batch]:
    """A batch that raises is halved until the culprit is alone."""
    rows = len(values)
    inputs = {v.name: np.array(values[:, k]) for k, v in enumerate(model.inputs)}
    try:
        return [Batch(rows, inputs | _checked(model, model.evaluate(inputs), rows))]
    except (Exception, SystemExit) as error:
        if rows > 1:
            return _evaluate(model, values[: rows // 2]) + _evaluate(model, values[rows // 2 :])
        return [failure(model, values[0], fault(error))]


def failure(model: Model, design: Floats, reason: Fault) -> Batch:
    inputs = {v.name: design[k : k + 1] for k, v in enumerate(model.inputs)}
    return Batch(1, inputs | {"status": Labels(0, [reason])})


def _checked(model: Model, results: Mapping[str, Any], rows: int) -> dict[str, Any]:
    """The outputs at full length and missing where a design failed, and the status."""
    results = judged(model, results, rows)
    codes, reasons = results.get("status", Labels(0, [OK]))
    codes = np.broadcast_to(codes, rows)
    failed = np.array([reason != OK for reason in reasons])[codes]
    columns: dict[str, Any] = {"status": Labels(codes, reasons)}
    any_failed = failed.any()
    for output in model.outputs:
        if output.name not in results:
            raise ValueError(f"the model gave no '{output.name}'")
        column = results[output.name]
        if isinstance(column, Labels):
            blank = failed & (output.name != model.log_output)
            columns[output.name] = Labels(np.where(blank, -1, column.codes), column.levels)
            continue
        column = np.asarray(column, float)
        if not column.ndim:
            column = np.broadcast_to(column, rows)
        elif column.shape != (rows,):
            raise ValueError(f"'{output.name}' has the shape {column.shape}, not ({rows},)")
        blanked = any_failed and output.name != model.miss
        columns[output.name] = np.where(failed, np.nan, column) if blanked else column
    return columns
