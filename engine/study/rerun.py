"""Evaluating a study's designs again: outdated ones, failed ones, or those on the front."""

from collections.abc import Set
from concurrent.futures import Executor
from threading import Event

import numpy as np

from ..analysis.selection import Selection
from ..analysis.verification import VERIFY
from ..errors import TradespaceError
from ..executors.choice import Where
from ..records import REPLACES, REVISION, under_free_name
from ..table import OK, Table
from ..variable import Ids, Mask
from ..wording import counted
from .columns import takes
from .core import StudyCore
from .evaluating import add_designs, model_of
from .idset import IdSet, in_order


def to_rerun(
    study: StudyCore, *, failed: bool = False, outdated: bool = False, pareto: bool = False
) -> tuple[Ids, str]:
    """The designs, and a note on any that must be left out.

    With no choice, they are the outdated designs and those that lack a new output.
    """
    model_of(study)
    table = study.designs.table
    left = np.setdiff1d(np.flatnonzero(~_has(table, "sampler", VERIFY)), table.replaced)
    old = outdated_to_do(study)
    chosen = [left[~_has(table, "status", OK)[left]]] if failed else []
    if pareto:
        chosen.append(_front(study, old))
    elif outdated or not failed:
        chosen += [old] if outdated else [old, np.intersect1d(left, _incomplete(study))]
    ids = np.unique(np.concatenate(chosen))
    inputs = table.matrix([each.name for each in model_of(study).inputs], ids)
    given = ~np.isnan(inputs).all(axis=1)  # unlike those lost in a damaged file
    ids, usable = ids[given], takes(model_of(study).inputs, inputs[given])
    note = (
        f"Left out {counted(int((~usable).sum()), 'design')} whose inputs the model no longer "
        "takes: a unit, a name or a level has changed. Export, correct and evaluate them."
    )
    return ids[usable], note * (not usable.all())


def outdated_to_do(study: StudyCore) -> Ids:
    """The outdated designs whose inputs have not been evaluated since."""
    table = study.designs.table
    old = np.setdiff1d(table.outdated, table.replaced)
    if not (len(old) and study.model):
        return old
    old = old[~_has(table, "sampler", VERIFY)[old]]
    names = [each.name for each in study.model.inputs]
    new = table.matrix(names, table.current(np.arange(len(table))))
    rows = np.dtype((np.void, 8 * len(names)))
    return old[~np.isin(table.matrix(names, old).view(rows).ravel(), new.view(rows).ravel())]


def rerun(
    study: StudyCore,
    ids: Ids,
    workers: int | None = None,
    cluster: Where = None,
    threads: Executor | None = None,
    stop: Event | None = None,
) -> None:
    """Each new row names the one that it replaces, and takes its marks."""
    model, table = model_of(study), study.designs.table
    if not len(ids):
        return
    study.require_idle()
    record = replaces_column(study)
    values = table.matrix([each.name for each in model.inputs], ids)
    try:
        add_designs(
            study, values, False, workers, cluster, threads, stop, {record: ids.astype(float)}
        )
    finally:
        earlier = study.designs.table[record][len(table) :].astype(np.intp)
        move_marks(study, dict(zip(earlier.tolist(), range(len(table), len(study)), strict=True)))


def replaces_column(study: StudyCore) -> str:
    """The name of the record of replaced designs, which the study gains if it lacks it."""
    table = study.designs.table
    record = next((v for v in table.variables.values() if v.tag == REPLACES.tag), None)
    if record is None:
        record = under_free_name(REPLACES, study.table.variables)
        columns = {name: table[name] for name in table.variables}
        columns[record.name] = np.full(len(table), np.nan)
        study.use(study.model, Table([*table.variables.values(), record], columns))
    return record.name


def outdated_note(study: StudyCore) -> str:
    count = len(outdated_to_do(study))
    return f"Outdated, and so off the Pareto front: {counted(count, 'design')}." * bool(count)


def _has(table: Table, name: str, level: str) -> Mask:
    levels = table.variable(name).levels
    return table[name] == (levels.index(level) if level in levels else -1)


def _front(study: StudyCore, outdated: Ids) -> Ids:
    """The front of the outdated designs or, if there are none, the present one."""
    if not study.preferences():
        raise TradespaceError("There is no Pareto front to evaluate again. State a preference.")
    now = study.selection()
    if not len(outdated):
        return now.pareto
    among = np.intersect1d(now.visible, outdated)
    return Selection(now.table, now.brushes, now.preferences, among, among).pareto


def _incomplete(study: StudyCore) -> Ids:
    """The designs that worked under a revision that lacked one of the present outputs."""
    table, wanted = study.designs.table, {each.name for each in model_of(study).outputs}
    if (made_by := table.tagged(REVISION.tag)) is None:
        return np.empty(0, np.intp)
    revisions = enumerate(study.provenance.revisions, 1)
    lacking = [k for k, each in revisions if wanted - {v.name for v in each.variables}]
    return table.current(np.flatnonzero(np.isin(made_by, lacking) & _has(table, "status", OK)))


def move_marks(study: StudyCore, new_of: dict[int, int]) -> None:
    def moved(ids: Set[int]) -> Set[int]:
        return IdSet([new_of.get(id, id) for id in in_order(ids).tolist()])

    state = study.state
    study.history.amend(
        marks=moved(state.marks),
        guides=moved(state.guides),
        groups={name: group._replace(ids=moved(group.ids)) for name, group in state.groups.items()},
        chosen=None if state.chosen is None else new_of.get(state.chosen, state.chosen),
    )
    study.notify()
