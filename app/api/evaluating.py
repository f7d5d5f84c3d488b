"""Evaluating designs that no sampler proposed: given ones, and those that are to be verified."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from threading import Event
from typing import Any, NamedTuple

import numpy as np

from ...engine import formats
from ...engine.analysis.best import best_among
from ...engine.analysis.verification import VERIFY, verified
from ...engine.brushes.brush import passing
from ...engine.brushes.text import brush_text
from ...engine.designs import Labels
from ...engine.errors import TradespaceError
from ...engine.executors.choice import Where, open_workers
from ...engine.executors.evaluator import Evaluator
from ...engine.model import Model
from ...engine.study.core import Study
from ...engine.study.idset import in_order
from ...engine.table import OK, Table
from ...engine.variable import Floats, Ids
from ...engine.wording import counted

MOST_REASONS = 5


def model_of(study: Study, verify: bool = False) -> Model:
    """The study's model, or that model's verifier."""
    if study.model is None:
        why = study.without_model or "It is a table. Open a model to do that."
        raise TradespaceError(f"This study cannot evaluate designs. {why}")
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


def given_values(model: Model, designs: Any, notes: list[str]) -> Floats:
    """The inputs of designs in any form that `Study.evaluate` takes. It adds to the notes."""
    if designs is None:
        return np.array([[variable.default for variable in model.inputs]])
    table, said = _reading(designs)
    values = formats.input_values(table, model.inputs, said)
    notes += said
    return values


def add_designs(
    study: Study,
    values: Floats,
    verify: bool,
    workers: int | None = None,
    cluster: Where = None,
    threads: Executor | None = None,
    stop: Event | None = None,
) -> None:
    """Evaluate one design a row, and append the results as they come."""
    model, designs = model_of(study, verify), study.designs
    sampler = Labels(0, [VERIFY if verify else "given"])
    record: dict[str, Any] = {"run": 0, "sampler": sampler, "generation": 0}
    study.require_idle()
    study.evaluating = True
    try:
        designs.reserve(len(values))
        with (
            open_workers(model, workers, cluster, threads) as opened,
            closing(Evaluator(opened)(values, (stop or Event()).is_set)) as batches,
        ):
            for batch in batches:
                batch.append_to(designs, record)
                study.notify()
                if stop and stop.is_set():
                    break
    finally:
        study.evaluating = False


def to_verify(study: Study, ids: Iterable[int] | None = None) -> Ids:
    """These designs, or else the marked ones, or else the front."""
    model_of(study, verify=True)
    if ids is None and not study.state.marks:
        return front_to_verify(study)
    return in_order(study.state.marks if ids is None else study.known(ids))


def front_to_verify(study: Study) -> Ids:
    """The Pareto front as it is without any brush on `verified`, which would hide the rest."""
    if not study.preferences():
        raise TradespaceError(
            "There is no Pareto front to verify. State a preference, or mark some designs."
        )
    state = study.state
    brushes = {
        k: brush for k, brush in state.brushes.items() if not study.is_on_verified(brush, state)
    }
    return study.selection(replace(state, brushes=brushes)).pareto


def pending(study: Study, ids: Ids) -> Ids:
    """Those of the designs that the verifier has yet to see."""
    table = study.designs.table
    return ids[~np.isin(ids, list(study.twins(table).of)) & ~verified(table, ids)]


def pending_values(study: Study, ids: Ids) -> Floats:
    """Their inputs, each set once."""
    ids, names = pending(study, ids), [each.name for each in model_of(study).inputs]
    values = study.designs.table.matrix(names, ids)
    for row, column in np.argwhere(np.isnan(values))[:1]:
        raise TradespaceError(
            f"Design {ids[row]} has no '{names[column]}', so it cannot be verified. Leave it out."
        )
    return values[np.sort(np.unique(values, axis=0, return_index=True)[1])]


class Outcome(NamedTuple):
    text: str
    shown: int | None
    """The twin that is most worth a look: the best that held, or else the first."""


def outcome(study: Study, ids: Ids, first: int) -> Outcome:
    """What became of these designs, in a verification whose rows start at `first`."""
    if not len(ids):
        return Outcome("No design is there to verify. Sample some, or widen the brushes.", None)
    table = study.table
    twin_of, waiting = study.twins(table).of, pending(study, ids)
    source = {twin_of.get(id, id): id for id in np.setdiff1d(ids, waiting)[::-1].tolist()}
    twins = np.array(sorted(source), np.intp)
    held, reasons = _sift(study, table, twins)
    lines = [f"{len(held):,} of {counted(len(twins), 'design')} held."]
    lines += [f"{count:,} {why}." for why, count in reasons.most_common(MOST_REASONS)]
    if others := sum(count for _, count in reasons.most_common()[MOST_REASONS:]):
        lines.append(f"{others:,} did not for other reasons.")
    if before := int((twins < first).sum()):
        lines.append(f"{before:,} had been checked before.")
    if len(waiting):
        lines.append(f"Stopped with {len(waiting):,} still to do.")
    preferences = study.preferences()
    best = best_among(table, preferences, held)
    if best is not None:
        values = ", ".join(_compared(table, name, best, source[best]) for name in preferences)
        lines.append(f"{'The best of them' if len(held) > 1 else 'It'} is design {best}: {values}.")
    lines += filter(None, [front_warning(study)])
    shown = next(iter([*held.tolist(), *twins.tolist()]), None) if best is None else best
    return Outcome("\n".join(lines), shown)


def front_warning(study: Study) -> str:
    front = study.selection().pareto
    if not (left := len(pending(study, front))):
        return ""
    return f"Not verified: {left:,} of the {counted(len(front), 'design')} on the Pareto front."


def _sift(study: Study, table: Table, twins: Ids) -> tuple[Ids, Counter[str]]:
    """The twins that work and meet the constraints, and what is wrong with the others."""
    statuses = [table.variable("status").format(code) for code in table["status"][twins]]
    reasons = Counter(f"failed with the status '{each}'" for each in statuses if each != OK)
    held = twins[np.array([each == OK for each in statuses], bool)]
    for brush in study.steering().brushes.values():
        kept = passing(table, [brush], held)
        reasons[f"fell outside the brush '{brush_text(brush, table)}'"] += len(held) - len(kept)
        held = kept
    return held, +reasons


def _compared(table: Table, name: str, twin: int, source: int) -> str:
    variable = table.variable(name)
    now, was = (variable.format(table[name][id]) for id in (twin, source))
    return f"{variable.bare_name} {now} {variable.unit}".rstrip() + f" (was {was})" * (was != now)


def _reading(designs: Any) -> "formats.Reading":
    if isinstance(designs, Table):
        return formats.Reading(designs, [])
    if isinstance(designs, str | os.PathLike):
        return formats.read_table(designs)
    import pandas as pd

    if isinstance(designs, pd.Series):
        designs = designs.to_dict()
    if isinstance(designs, Mapping) and not any(map(np.ndim, designs.values())):
        designs = [designs]
    try:
        frame = pd.DataFrame(designs)
    except (TypeError, ValueError) as error:
        raise TradespaceError(
            f"These designs are not a table: {error}. Give a DataFrame or a list of dicts."
        ) from None
    if not len(frame.columns):
        return formats.Reading(Table((), {}, len(frame)), [])
    return formats.from_frame(frame)
