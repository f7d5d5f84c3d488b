"""Evaluating one design of a user's model, and telling all that came of it."""

from collections.abc import Callable, Mapping
from concurrent.futures import wait
from typing import NamedTuple

import numpy as np

from ...engine.designs import Designs
from ...engine.executors.choice import open_workers
from ...engine.model import Model
from ...engine.records import empty_table
from ...engine.table import OK
from ...models.external.base import External
from ...models.external.program import LOG, ProgramModel
from ...models.external.results import read_end

POLL_INTERVAL = 0.05
MOST_LOG = 4000


class Trial(NamedTuple):
    works: bool
    text: str
    seconds: float


def try_design(model: Model, given: Mapping[str, str], pulse: Callable[[], object]) -> Trial:
    """An absent input takes its default. `pulse` is called meanwhile, and may raise to end it."""
    design = {
        v.name: v.parse(given[v.name]) if v.name in given else v.default for v in model.inputs
    }
    with open_workers(model, 1) as workers:
        job = workers.submit(np.array([list(design.values())]))
        while wait([job], POLL_INTERVAL).not_done:
            pulse()
        batches, seconds, crash = workers.result(job)
    codes, reasons = batches[0].columns["status"] if batches else ([0], [crash])
    status = reasons[codes[0]]
    if status == OK:
        batches[0].append_to(designs := Designs(empty_table(model)), {})
        table = designs.table
        shown = [table.variable(v.name) for v in model.outputs if v != LOG]
        lines = [f"{v.name} = {v.format(table[v.name][0])} {v.unit}".rstrip() for v in shown]
    else:
        lines = [f"It failed: {status}", getattr(status, "place", "")]
    if isinstance(model, External):
        lines += ["", *model.notes]
    if isinstance(model, ProgramModel) and batches and LOG.name in batches[0].columns:
        for log in (model.folders.root / link for link in batches[0].columns[LOG.name].levels):
            if log.exists():
                lines += [f"What it printed, from {log}:", read_end(log, MOST_LOG) or "(nothing)"]
    return Trial(status == OK, "\n".join(lines).strip(), seconds)
