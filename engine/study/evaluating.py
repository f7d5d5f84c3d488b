"""Evaluating designs that no sampler proposed: given ones, and those that are to be verified."""

from collections.abc import Mapping
from concurrent.futures import Executor
from threading import Event
from typing import Any

import numpy as np

from ..analysis.verification import VERIFY
from ..designs import Labels
from ..errors import TradespaceError
from ..executors.choice import Where, open_workers
from ..executors.evaluation import Batch
from ..executors.evaluator import Evaluator
from ..model import Model, evaluated_by_hand
from ..table import OK, Table
from ..variable import Floats
from .arrivals import Arrivals
from .core import StudyCore
from .pending import settle_evaluated


def model_of(study: StudyCore, verify: bool = False) -> Model:
    """The study's model, or that model's verifier."""
    if study.model is None:
        why = study.provenance.without_model or "It is a table. Open a model to do that."
        raise TradespaceError(f"This study cannot evaluate designs. {why}")
    if study.model.by_hand:
        raise evaluated_by_hand(study.model)
    if (model := study.model.verifier if verify else study.model) is None:
        raise TradespaceError(
            f"'{study.model.name}' has no verifier. Use its results as they are evaluated."
        )
    return model


def has_details(model: Model, table: Table, id: int) -> bool:
    """A model that grades a failure can show it. One that raised has graded nothing."""
    if table.variable("status").format(table["status"][id]) == OK:
        return True
    return model.miss in table.variables and not np.isnan(table[model.miss][id])


def add_designs(
    study: StudyCore,
    values: Floats,
    verify: bool,
    workers: int | None = None,
    cluster: Where = None,
    threads: Executor | None = None,
    stop: Event | None = None,
    extra: Mapping[str, Floats] | None = None,
) -> None:
    """Evaluate one design a row, and keep the results as they come.

    `extra` has more columns of the record, with a value for each row of `values`.
    """
    model, designs = model_of(study, verify), study.designs
    sampler = Labels(0, [VERIFY if verify else "given"])
    record: dict[str, Any] = {"run": 0, "sampler": sampler, "generation": 0}
    study.require_idle()
    arrivals, first_id = Arrivals(designs, record, extra), len(designs.table)

    def keep(start: int, batch: Batch) -> None:
        arrivals.keep(start, batch)
        study.notify()

    study.evaluating = True
    try:
        designs.reserve(len(values))
        with open_workers(model, workers, cluster, threads) as opened:
            Evaluator(opened)(values, keep, (stop or Event()).is_set)
    finally:
        try:
            arrivals.finish()
            settle_evaluated(study, first_id)
        finally:
            study.evaluating = False
            study.notify()
