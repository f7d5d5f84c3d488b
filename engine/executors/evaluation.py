"""Evaluating designs so that a failure costs only its own design, and recording them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from ..designs import Designs, Labels
from ..model import Model
from ..table import OK
from ..variable import Floats
from .faults import Fault, bounded, fault


class Batch(NamedTuple):
    """Evaluated designs: their inputs, outputs and status."""

    rows: int
    columns: dict[str, Any]

    def head(self, rows: int) -> "Batch":
        if rows == self.rows:
            return self

        def cut(column: Any) -> Any:
            if not isinstance(column, Labels):
                return column[:rows]
            codes = np.asarray(column.codes)[:rows]
            return Labels(codes, column.levels[: codes.max() + 1])

        return Batch(rows, {name: cut(column) for name, column in self.columns.items()})

    def append_to(self, designs: Designs, record: Mapping[str, Any]) -> None:
        table = designs.table
        status = bounded(self.columns["status"], table.variable("status").levels)
        ids = len(table) + np.arange(self.rows)
        designs.append(self.rows, {**self.columns, **record, "status": status, "id": ids})


def evaluate(model: Model, values: Floats) -> list[Batch]:
    """Evaluate designs here and now. A batch that raises is halved until the culprit is alone."""
    rows = len(values)
    inputs = {v.name: np.array(values[:, k]) for k, v in enumerate(model.inputs)}
    try:
        return [Batch(rows, inputs | _checked(model, model.evaluate(inputs), rows))]
    except (Exception, SystemExit) as error:
        if rows > 1:
            return evaluate(model, values[: rows // 2]) + evaluate(model, values[rows // 2 :])
        return [failure(model, values[0], fault(error))]


def failure(model: Model, design: Floats, reason: Fault) -> Batch:
    inputs = {v.name: design[k : k + 1] for k, v in enumerate(model.inputs)}
    return Batch(1, inputs | {"status": Labels(0, [reason])})


def _checked(model: Model, results: Mapping[str, Any], rows: int) -> dict[str, Any]:
    """The outputs at full length and missing where a design failed, and the status."""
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
