"""Pending designs: those that were written out to be evaluated elsewhere, and have no results."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from ..errors import TradespaceError
from ..model import Model
from ..records import ID, RECORDS
from ..table import Table
from ..variable import Floats, Ids, Role, Variable
from ..wording import counted
from .columns import fit_columns, takes
from .core import StudyCore
from .declared import declared_model
from .matching import match

STATUS = replace(RECORDS[0], description="Empty or ok if the design worked, or why it failed")


def as_table(model: Model, values: Floats, blanks: bool = False) -> Table:
    """These inputs. With `blanks`, empty columns follow for the outputs and the status."""
    columns = dict(zip((each.name for each in model.inputs), values.T, strict=True))
    empty = [*(each for each in model.outputs if not each.hidden), STATUS] if blanks else []
    columns |= {each.name: np.full(len(values), np.nan) for each in empty}
    return Table([*model.inputs, *empty], columns, len(values))


def remember(study: StudyCore, values: Floats) -> None:
    """Make these designs pending, after the others."""
    _keep(study, np.ones(len(study.pending), bool), values)
    study.notify()


def discard(study: StudyCore, rows: Iterable[int] | None = None) -> int:
    """Forget these pending designs, or all of them, and return their number."""
    count = len(study.pending)
    chosen = list(range(count) if rows is None else rows)
    if stray := [row for row in chosen if row not in range(count)]:
        raise TradespaceError(
            f"There is no pending design {stray[0]}: the study has {count:,}, numbered from 0."
        )
    settle(study, np.array(chosen, np.intp))
    study.notify()
    return count - len(study.pending)


def settle(study: StudyCore, rows: Ids, new: Floats | None = None) -> None:
    """These rows are no longer pending, and any `new` designs are. The caller must notify."""
    _keep(study, ~np.isin(np.arange(len(study.pending)), rows), new)


def settle_evaluated(study: StudyCore, first_id: int) -> None:
    """The designs from this id on are no longer pending."""
    if len(study.pending):
        inputs = declared_model(study).inputs
        values = study.designs.table.matrix([each.name for each in inputs], slice(first_id, None))
        if (rows := match(inputs, values, study.pending)).max(initial=-1) >= 0:
            settle(study, rows)


def typed_for(study: StudyCore, design: Floats) -> Mapping[str, str]:
    return study.typed.get(tuple(design.tolist()), {})


def type_in(study: StudyCore, cells: Iterable[tuple[Floats, str, str]]) -> None:
    """Keep texts, each for a pending design and a column. An empty one clears its cell."""
    typed = dict(study.typed)
    for design, name, text in cells:
        texts = {**typed.pop(key := tuple(design.tolist()), {}), name: text}
        if texts := {name: text for name, text in texts.items() if text}:
            typed[key] = texts
    if typed != study.typed:
        study.typed = typed
        study.notify()


def refit(study: StudyCore, before: Sequence[Variable], usual: Mapping[str, float]) -> list[str]:
    """Follow a change of the model's variables, and say which designs could not.

    The arguments are as for `fit_columns`.
    """
    model, old = declared_model(study), study.pending
    if not len(old):
        study.pending, study.typed = np.empty((0, len(model.inputs))), {}
        return []
    inputs = [each for each in before if each.role is Role.INPUT]
    columns = {ID.name: np.zeros(len(old))} | {v.name: old[:, k] for k, v in enumerate(inputs)}
    fitted = fit_columns(Table([ID, *inputs], columns), before, model, usual)
    new = np.column_stack([fitted.columns[each.name] for each in model.inputs])
    fits = takes(model.inputs, new)
    # What was typed in another unit, or for a column that is gone, must not pass for a result.
    units = {each.name: each.unit for each in (*model.inputs, *model.outputs, STATUS)}
    gone = {v.name for v in before if v.name not in units or v.unit not in ("", units[v.name])}
    typed: dict[tuple[float, ...], Mapping[str, str]] = {}
    lost = []
    for design, now, is_kept in zip(old, new.tolist(), fits, strict=True):
        texts = typed_for(study, design)
        kept = {name: text for name, text in texts.items() if is_kept and name not in gone}
        typed |= {tuple(now): kept} if kept else {}
        if rest := [f"{name} = {text}" for name, text in texts.items() if name not in kept]:
            where = (f"{v.name} = {v.format(at)}" for v, at in zip(inputs, design, strict=True))
            lost.append(f"For {', '.join(where)}, you had typed {', '.join(rest)}.")
    study.pending, study.typed = new[fits], typed
    study.provenance.notes += lost
    dropped = counted(int((~fits).sum()), "pending design")
    said = [f"Discarded {dropped} whose inputs the model no longer takes."] * (not fits.all())
    return said + ["Typed results that no longer fit are now in the notes."] * bool(lost)


def _keep(study: StudyCore, kept: np.ndarray, new: Floats | None) -> None:
    left = study.pending[kept]
    if study.typed:
        keys = set(map(tuple, left.tolist()))
        study.typed = {key: texts for key, texts in study.typed.items() if key in keys}
    study.pending = left if new is None else np.vstack([left, new])
