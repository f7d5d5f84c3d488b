"""Evaluating designs on an executor, so that a failure costs only its own design."""

import os
import time
from collections import deque
from collections.abc import Generator, Mapping
from concurrent.futures import Executor, Future
from typing import Any, NamedTuple

import numpy as np

from .designs import Labels
from .errors import TradespaceError
from .model import Model
from .table import OK, Table
from .variable import Floats, Kind, Role, Variable

SHORTEST_JOB = 0.001
"""Seconds. Less work than this is not worth sharing among workers."""
LONGEST_JOB = 0.05
"""Seconds. Jobs are cut to this, so that rows stream in and a stop is prompt."""

ID = Variable("id", Kind.INTEGER, Role.RECORD)
RECORDS = (
    Variable("status", Kind.CATEGORY, Role.RECORD, "", "ok, or why the design failed", (OK,)),
    Variable("run", Kind.INTEGER, Role.RECORD, "", "The run that made the design"),
    Variable("sampler", Kind.CATEGORY, Role.RECORD, "", "The sampler that proposed it"),
    Variable("generation", Kind.INTEGER, Role.RECORD, "", "0 unless the design was evolved"),
)


class Batch(NamedTuple):
    """Evaluated designs: their inputs, outputs and status."""

    rows: int
    columns: dict[str, Any]


def empty_table(model: Model) -> Table:
    variables = [ID, *model.inputs, *model.outputs, *RECORDS]
    names = [variable.name for variable in variables]
    for name in names:
        if names.count(name) > 1:
            raise TradespaceError(
                f"The column name '{name}' is taken twice in '{model.name}'. Rename the variable; "
                "id, status, run, sampler and generation are kept for each design's record."
            )
    return Table(variables, {name: np.empty(0) for name in names})


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Evaluator:
    """Shares designs among an executor's workers, in jobs sized to the model's speed."""

    def __init__(self, model: Model, executor: Executor, workers: int) -> None:
        self._model, self._executor, self._workers = model, executor, workers
        self._seconds_each = LONGEST_JOB

    def __call__(self, values: Floats) -> Generator[Batch, None, None]:
        """Results in the order of `values`, which has one column per input."""
        jobs: deque[Future[tuple[list[Batch], float]]] = deque()
        start = 0
        try:
            while jobs or start < len(values):
                while start < len(values) and len(jobs) < 2 * self._workers:
                    end = start + self._share(len(values) - start, len(values))
                    jobs.append(self._executor.submit(_timed, self._model, values[start:end]))
                    start = end
                batches, seconds = jobs.popleft().result()
                self._seconds_each = (seconds + 1e-9) / sum(batch.rows for batch in batches)
                yield from batches
        finally:
            for job in jobs:
                job.cancel()

    def _share(self, left: int, total: int) -> int:
        """The size of the next job. Jobs shrink toward the end, so that workers finish together."""
        shortest, longest = (
            max(1, int(job / self._seconds_each)) for job in (SHORTEST_JOB, LONGEST_JOB)
        )
        side_by_side = min(self._model.lanes, -(-total // self._workers))
        return max(min(max(left // self._workers, shortest), longest), side_by_side)


def _timed(model: Model, values: Floats) -> tuple[list[Batch], float]:
    start = time.perf_counter()
    return evaluate(model, values), time.perf_counter() - start


def evaluate(model: Model, values: Floats) -> list[Batch]:
    """Evaluate designs here and now. A batch that raises is halved until the culprit is alone."""
    rows = len(values)
    inputs = {v.name: np.array(values[:, k]) for k, v in enumerate(model.inputs)}
    try:
        return [Batch(rows, inputs | _checked(model, model.evaluate(inputs), rows))]
    except Exception as error:
        if rows > 1:
            return evaluate(model, values[: rows // 2]) + evaluate(model, values[rows // 2 :])
        reason = f"{type(error).__name__}: {error}".splitlines()[0][:120]
        return [Batch(rows, inputs | {"status": Labels(0, [reason])})]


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
            columns[output.name] = Labels(np.where(failed, -1, column.codes), column.levels)
            continue
        column = np.asarray(column, float)
        if column.shape != (rows,):
            column = np.broadcast_to(column, rows)
        blanked = any_failed and output.name != model.miss
        columns[output.name] = np.where(failed, np.nan, column) if blanked else column
    return columns
