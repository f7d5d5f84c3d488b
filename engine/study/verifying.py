"""Choosing the designs to verify, and telling what the verifier found."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..analysis.best import best_among
from ..analysis.verification import verified
from ..brushes.brush import passing
from ..brushes.text import brush_text
from ..errors import TradespaceError
from ..table import OK, Table
from ..variable import Floats, Ids
from ..wording import counted
from .core import StudyCore
from .evaluating import model_of
from .idset import in_order

MOST_REASONS = 5


def to_verify(study: StudyCore, ids: Iterable[int] | None = None) -> Ids:
    """These designs, or else the marked ones, or else the front."""
    model_of(study, verify=True)
    if ids is None and not study.state.marks:
        return front_to_verify(study)
    return in_order(study.state.marks if ids is None else study.known(ids))


def front_to_verify(study: StudyCore) -> Ids:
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


def pending(study: StudyCore, ids: Ids) -> Ids:
    """Those of the designs that the verifier has yet to see."""
    table = study.designs.table
    return ids[~np.isin(ids, list(study.copies(table).of)) & ~verified(table, ids)]


def pending_values(study: StudyCore, ids: Ids) -> Floats:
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
    """The copy that is most worth a look: the best that held, or else the first."""


def outcome(study: StudyCore, ids: Ids, first: int) -> Outcome:
    """What became of these designs, in a verification whose rows start at `first`."""
    if not len(ids):
        return Outcome("No design is there to verify. Sample some, or widen the brushes.", None)
    table = study.table
    copy_of, waiting = study.copies(table).of, pending(study, ids)
    source = {copy_of.get(id, id): id for id in np.setdiff1d(ids, waiting)[::-1].tolist()}
    copies = np.array(sorted(source), np.intp)
    held, reasons = _check_copies(study, table, copies)
    lines = [f"{len(held):,} of {counted(len(copies), 'design')} held."]
    lines += [f"{count:,} {why}." for why, count in reasons.most_common(MOST_REASONS)]
    if others := sum(count for _, count in reasons.most_common()[MOST_REASONS:]):
        lines.append(f"{others:,} did not for other reasons.")
    if before := int((copies < first).sum()):
        lines.append(f"{before:,} had been checked before.")
    if len(waiting):
        lines.append(f"Stopped with {len(waiting):,} still to do.")
    preferences = study.preferences()
    best = best_among(table, preferences, held)
    if best is not None:
        values = ", ".join(_compared(table, name, best, source[best]) for name in preferences)
        lines.append(f"{'The best of them' if len(held) > 1 else 'It'} is design {best}: {values}.")
    lines += filter(None, [front_warning(study)])
    shown = next(iter([*held.tolist(), *copies.tolist()]), None) if best is None else best
    return Outcome("\n".join(lines), shown)


def front_warning(study: StudyCore) -> str:
    front = study.selection().pareto
    if not (left := len(pending(study, front))):
        return ""
    return f"Not verified: {left:,} of the {counted(len(front), 'design')} on the Pareto front."


def _check_copies(study: StudyCore, table: Table, copies: Ids) -> tuple[Ids, Counter[str]]:
    """The copies that work and meet the constraints, and what is wrong with the others."""
    statuses = [table.variable("status").format(code) for code in table["status"][copies]]
    reasons = Counter(f"failed with the status '{each}'" for each in statuses if each != OK)
    held = copies[np.array([each == OK for each in statuses], bool)]
    for brush in study.steering().brushes.values():
        kept = passing(table, [brush], held)
        reasons[f"fell outside the brush '{brush_text(brush, table)}'"] += len(held) - len(kept)
        held = kept
    return held, +reasons


def _compared(table: Table, name: str, copy: int, source: int) -> str:
    variable = table.variable(name)
    now, was = (variable.format(table[name][id]) for id in (copy, source))
    return f"{variable.bare_name} {now} {variable.unit}".rstrip() + f" (was {was})" * (was != now)
