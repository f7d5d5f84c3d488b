"""Adding designs that were evaluated elsewhere."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..designs import Columns, Labels
from ..table import OK, Table
from ..variable import Floats, Ids, Mask
from ..wording import counted
from .core import StudyCore
from .declared import declared_model
from .matching import Pairs, alike
from .pending import settle
from .provenance import Revision
from .rerun import move_marks, replaces_column
from .revisions import adopt_revision

ADDED = "added"
"""What the column `sampler` says of them."""
WORKED = {OK, "success", "successful", "succeeded", "done", "complete", "completed", "converged"}
WORKED |= {"finished", "pass", "passed"}
FAILED = {"failed", "fail", "failure", "error", "crashed", "aborted", "diverged"}
WAITING = {"pending", "waiting", "queued", "submitted", "running", "in progress", "to do", "todo"}
"""The usual words for a design's status. Any other word is the reason for a failure."""


class Results(NamedTuple):
    """Designs as someone reports them."""

    columns: Columns
    """Every input, the status, and any of the outputs."""
    blank: Mask
    """The rows that have no results, and are not said to have failed."""


class Plan(NamedTuple):
    """What becomes of the rows of some results."""

    new: Ids
    """The rows that become designs."""
    replaces: Ids
    """For each of those, the id of the design whose place it takes, or -1."""
    settles: Ids
    """The pending designs that they give the results of."""
    to_pending: Floats
    """The inputs of the blank rows that become pending."""
    known: int = 0
    """How many rows the study already has."""
    repeats: int = 0
    """How many new rows have the inputs of an earlier design, and stand beside it."""
    strays: int = 0
    """How many other new rows are none of the pending designs."""

    def summary(self, failed: int, pending: int) -> str:
        """What was done, given how many new designs failed, and how many are still pending."""
        of_them = f", of which {failed:,} failed" * bool(failed)
        said = [f"Added {counted(len(self.new), 'design')}{of_them}."]
        if replaced := int((self.replaces >= 0).sum()):
            said.append(f"Replaced {counted(replaced, 'earlier result')}.")
        if self.known:
            said.append(f"Left out {counted(self.known, 'row')} that the study already has.")
        if self.repeats:
            said.append(f"Kept the earlier result too, for {counted(self.repeats, 'repeat')}.")
        if self.strays and pending > len(self.to_pending):
            said.append(f"{counted(self.strays, 'row')} matched no pending design.")
        if pending or len(self.settles):
            said.append(f"Still pending: {pending or 'none'}.")
        return " ".join(said)


def plan_for(study: StudyCore, results: Results, replace: bool = False) -> Plan:
    """A row is the nearest design that it can be: one that is pending, or one already there.

    It takes the place of the latter if it only adds outputs or, with `replace`, if it differs.
    """
    model, table, blank = declared_model(study), study.designs.table, results.blank
    names, ids = [each.name for each in model.inputs], table.current(np.arange(len(table)))
    given = np.column_stack([np.asarray(results.columns[name]) for name in names])
    earlier = alike(model.inputs, given, table.matrix(names, ids))
    earlier = earlier._replace(known=ids[earlier.known])
    outputs = [each.name for each in model.outputs]
    differs, _ = _compared(table, outputs, results, earlier)
    # A row that agrees goes first, so that no replicate replaces the design that another row is.
    ranked = earlier._replace(distance=earlier.distance + differs * (len(names) + 1e9))
    pending = alike(model.inputs, given, study.pending)
    pending = pending._replace(known=pending.known + len(table))
    found = ranked.take(~differs | replace).joined(pending).nearest(len(given))

    old = np.flatnonzero((found >= 0) & (found < len(table)))
    differs, adds = _compared(table, outputs, results, Pairs(old, found[old], np.zeros(len(old))))
    replaces = np.full(len(given), -1)
    replaces[old[differs | adds]] = found[old[differs | adds]]
    is_known = np.isin(np.arange(len(given)), old) & (replaces < 0)
    is_repeat = (found < 0) & np.isin(np.arange(len(given)), earlier.given[earlier.distance == 0])
    # Where a program makes the results, a blank row that nobody waits for is a crash.
    waits = blank & ((found >= 0) | bool(study.model and study.model.by_hand))
    is_new = ~(is_known | waits)
    return Plan(
        np.flatnonzero(is_new),
        replaces[is_new],
        found[is_new & (found >= len(table))] - len(table),
        given[waits & (found < 0)],
        int(is_known.sum()),
        int((is_new & is_repeat).sum()),
        int((is_new & (found < 0) & ~is_repeat).sum()),
    )


def add_results(
    study: StudyCore,
    columns: Columns,
    plan: Plan,
    folders: Mapping[int, Path] | None = None,
    made_by: Revision | None = None,
) -> str:
    """Carry out a plan, and return what was done.

    `folders` says, from each of the rows on, where the paths in its cells start.
    """
    study.require_idle()
    first, rows, provenance = len(study.designs.table), len(plan.new), study.provenance
    new = {name: _taken(values, plan.new) for name, values in columns.items()}
    new |= {"id": first + np.arange(rows), "run": 0, "generation": 0, "sampler": Labels(0, [ADDED])}
    if is_replacing := (plan.replaces >= 0).any():
        new[replaces_column(study)] = np.where(plan.replaces < 0, np.nan, plan.replaces)
    study.designs.append(rows, new)
    settle(study, plan.settles, plan.to_pending)
    starts = {int(plan.new.searchsorted(row)): each for row, each in (folders or {}).items()}
    provenance.folders |= {first + row: folder for row, folder in starts.items() if row < rows}
    provenance.use_model_folder(first + rows)
    if rows and made_by and (note := adopt_revision(study, made_by, first)):
        provenance.notes.append(note)
    if is_replacing:
        move_marks(study, dict(zip(plan.replaces.tolist(), range(first, len(study)), strict=True)))
    study.notify()
    failed = study.designs.table.take(slice(first, None), ["status"]).failed()
    return plan.summary(failed, len(study.pending))


def _taken(values: ArrayLike | Labels, rows: Ids) -> ArrayLike | Labels:
    if not isinstance(values, Labels):
        return np.asarray(values)[rows]
    codes = np.asarray(values.codes, np.intp)[rows]
    used = np.unique(codes[codes >= 0])  # or the column would gain the words of the other rows
    return Labels(
        np.where(codes < 0, -1, used.searchsorted(codes)), [values.levels[k] for k in used]
    )


def _compared(
    table: Table, outputs: list[str], results: Results, pairs: Pairs
) -> tuple[Mask, Mask]:
    """For each pair: whether the row contradicts the design, and whether it has more outputs."""

    def coded(name: str) -> Floats:
        if not isinstance(values := results.columns[name], Labels):
            return np.asarray(values)[pairs.given]
        code_of = {level: k for k, level in enumerate(table.variable(name).levels)}
        codes = np.array([*(code_of.get(level, -1) for level in values.levels), np.nan])
        return codes[np.asarray(values.codes, np.intp)[pairs.given]]

    adds = np.zeros(len(pairs.given), bool)
    if not len(adds):
        return adds, adds
    ok = (*table.variable("status").levels, OK).index(OK)
    differs = (coded("status") == ok) != (table["status"][pairs.known] == ok)
    for name in (each for each in outputs if each in results.columns):
        new, old = coded(name), table[name][pairs.known]
        differs |= ~(np.isclose(new, old, rtol=1e-9, atol=0) | np.isnan(new) | np.isnan(old))
        adds |= np.isnan(old) & ~np.isnan(new)
    return differs & ~results.blank[pairs.given], adds
