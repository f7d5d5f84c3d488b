"""Carrying a study on with a model that has changed, without mixing old results with new."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ..brushes.brush import Brush
from ..errors import TradespaceError
from ..model import Model, SourceFile
from ..records import OUTDATED, REPLACES, REVISION, under_free_name
from ..settings import plain_settings
from ..table import Table
from ..variable import Floats, Kind, Variable
from ..wording import counted
from .columns import Fitted, fit_columns
from .core import StudyCore
from .digests import Additions, argument_default, digest, earlier_digests
from .pending import refit
from .provenance import Revision
from .state import History

SETTING = "the setting "
UNRECORDED = (
    "This study has no record of its model's code, so its results are taken to be current. "
    "From now on, changes are noticed."
)


def revision_of(model: Model) -> Revision:
    sources = {name: (digest(each), each.variable) for name, each in _sources(model).items()}
    return Revision((*model.inputs, *model.outputs), sources, tuple(model.constraints))


def take_model(study: StudyCore, model: Model) -> str:
    """Go on with this model, and return what has changed since the study's last revision."""
    study.require_idle()
    table, new, revisions = study.designs.table, revision_of(model), study.provenance.revisions
    said = [UNRECORDED] * bool(not revisions and model.revision_sources and len(table))
    old = revisions[-1] if revisions else new._replace(variables=_declared_in(table, model))
    if len(table) and {v.name for v in old.variables}.isdisjoint(v.name for v in new.variables):
        raise TradespaceError(
            f"'{model.name}' shares no input or output with the study. Start a new study of it."
        )
    revisions += [] if revisions else [old]
    if (old.sources, old.constraints, repr(old.variables)) == (
        new.sources,
        new.constraints,
        repr(new.variables),
    ):
        study.use(model)
        return " ".join(said)

    edited, usual = _edited(old, model), _usual_values(old, model)
    fitted = fit_columns(table, old.variables, model, usual)
    made_by = _made_by(table, len(revisions))
    if not (edited or fitted.changes or old.constraints != new.constraints):
        # Only a description, a default, an order or the like is different.
        revisions[-1] = old._replace(variables=new.variables, sources=new.sources)
        _rebuild(study, model, fitted, made_by)
        said += refit(study, old.variables, usual)
        _fit_state(study, fitted, table)
        study.notify()
        return " ".join(said)
    new = _numbered(new, revisions, made_by, fitted, bool(edited))
    said += [f"{_joined(edited)} changed."] * bool(edited) + fitted.changes
    revisions.append(new)
    _rebuild(study, model, fitted, made_by)
    said += refit(study, old.variables, usual)
    said += _fit_state(study, fitted, table)
    said += _fit_constraints(study, old.constraints, new.constraints)
    said.append(_verdict(study, table))
    study.history = History(study.state)  # earlier states may use another unit or level
    summary = f"The model is now at revision {len(revisions)}. {' '.join(said)}".strip()
    revisions[-1] = new._replace(summary=summary)
    study.notify()
    return summary


def keep_results(study: StudyCore) -> int:
    """Let the designs that the last change outdated count again, and return their number."""
    study.require_idle()
    table, revisions = study.designs.table, study.provenance.revisions
    if not (study.model and revisions and (kept := revisions[-1].keepable)):
        return 0
    if kept < 0:
        raise TradespaceError(
            "The earlier results cannot be kept, because a variable has changed its unit, its "
            "kind or its name. Evaluate those designs again with rerun."
        )
    now = revisions[-1].results
    revisions[:] = [r._replace(results=now) if r.results == kept else r for r in revisions]
    notes = study.provenance.notes
    notes[:] = [note for note in notes if note != revisions[-1].summary]
    revisions[-1] = revisions[-1]._replace(keepable=0)
    fitted = fit_columns(table, revisions[-1].variables, study.model, {})
    _rebuild(study, study.model, fitted, _made_by(table, len(revisions)))
    study.notify()
    return len(table.outdated) - len(study.designs.table.outdated)


def adopt_revision(study: StudyCore, other: Revision, first_id: int) -> str:
    """Outdate the designs from `first_id` on, if the revision that made them gave other results."""
    model, revisions, table = study.model, study.provenance.revisions, study.designs.table
    if not (model and other.sources and (edited := _edited(other, model))):
        return ""
    present, made_by = revisions[-1], _made_by(table, len(revisions))
    made_by[first_id:] = number = len(revisions) + 1
    summary = f"The added designs are outdated. {_joined(edited)} changed since they were made."
    revisions += [
        other._replace(results=number, keepable=0, summary=""),
        present._replace(keepable=number, summary=summary),
    ]
    _rebuild(study, model, fit_columns(table, present.variables, model, {}), made_by)
    return summary


def _sources(model: Model) -> dict[str, SourceFile]:
    settings = plain_settings(model).items()
    own = {f"{SETTING}'{name}'": SourceFile(repr(value).encode()) for name, value in settings}
    return {**model.revision_sources, **own}


def _declared_in(table: Table, model: Model) -> tuple[Variable, ...]:
    """The variables of the model that made a study without revisions, as its columns show them."""
    names, now = list(table.variables), {v.name: v for v in (*model.inputs, *model.outputs)}
    found = []
    for variable in map(table.variable, names[1 : names.index("status")]):
        own = now.get(variable.name)
        # A column gains levels from results and from stacked tables.
        if own and variable.levels[: len(own.levels)] == own.levels:
            variable = replace(variable, levels=own.levels)
        found.append(variable)
    return tuple(found)


def _additions(old: Revision, model: Model) -> Additions:
    known = {variable.name: variable for variable in old.variables}
    words = {variable.name for variable in model.outputs if variable.name not in known}
    for variable in model.inputs:
        words |= {*variable.levels} - {*known.get(variable.name, variable).levels}
    return Additions({v.name: _default_of(v) for v in model.inputs if v.name not in known}, words)


def _default_of(variable: Variable) -> Any:
    if variable.has_levels or variable.kind is Kind.DATE:
        return variable.format(variable.default)
    return int(variable.default) if variable.kind is Kind.INTEGER else variable.default


def _edited(old: Revision, model: Model) -> list[str]:
    """The sources whose change may change the results that the earlier designs have."""
    sources, added = _sources(model), _additions(old, model)
    shared = {"", *(v.name for v in old.variables)} & {"", *(v.name for v in model.outputs)}
    shared |= {v.name for v in model.inputs} - added.inputs.keys()
    edited, before = [], dict(old.sources)
    for name in sorted(sources.keys() - before.keys()):  # a module may only have been renamed
        same = {*earlier_digests(sources[name], added)} if sources[name].kind == "python" else ()
        if gone := next((k for k in before if k not in sources and before[k][0] in same), None):
            before[name] = before.pop(gone)
    for name in dict.fromkeys([*before, *sources]):
        (was, variable), source = before.get(name, ("", "")), sources.get(name)
        if (source.variable if source else variable) not in shared:
            continue
        if was and source:
            if was not in earlier_digests(source, added):
                edited.append(name)
        # A setting or a module that has come matters only through an edit that uses it.
        elif not (name.startswith(SETTING) or (source and source.kind == "python")):
            # So does a file that is named after a new level or output, such as `naca0012.dat`.
            stem = source.path.stem if source and source.path else ""
            if stem not in added.words:
                edited.append(name)
    return edited


def _usual_values(old: Revision, model: Model) -> dict[str, float]:
    """A new input that was an argument of the function all along had that argument's default."""
    sources, found = model.revision_sources.items(), {}
    same = [each for name, each in sources if old.sources.get(name, [""])[0] == digest(each)]
    known = {variable.name for variable in old.variables}
    for variable in (each for each in model.inputs if each.name not in known):
        for source in same:
            if (value := argument_default(source, variable.name)) is not None:
                with suppress(TradespaceError):
                    found[variable.name] = variable.parse(value)
    return found


def _made_by(table: Table, present: int) -> Floats:
    """Each design's revision. Those that do not say were added under the present one."""
    column = table.tagged(REVISION.tag)
    return np.nan_to_num(np.full(len(table), np.nan) if column is None else column, nan=present)


def _numbered(
    new: Revision, revisions: Sequence[Revision], made_by: Floats, fitted: Fitted, edited: bool
) -> Revision:
    """The new revision, with the earlier ones whose results it shares."""
    old = revisions[-1]
    if not (edited or fitted.outdates):
        return new._replace(results=old.results, keepable=old.keepable)
    own = [k for k, each in enumerate(revisions, 1) if each.results == old.results]
    keepable = old.results if np.isin(made_by, own).any() else old.keepable
    # An edit that is taken back makes the results from before it current again.
    for each in () if fitted.outdates else reversed(revisions):
        if _signature(each)[1] != _signature(new)[1]:
            break
        if _signature(each) == _signature(new):
            return new._replace(results=each.results, keepable=keepable)
    return new._replace(
        results=len(revisions) + 1, keepable=-1 if fitted.incomparable else keepable
    )


def _signature(revision: Revision) -> tuple[object, object]:
    return revision.sources, [(v.name, v.role, v.kind, v.unit) for v in revision.variables]


def _rebuild(study: StudyCore, model: Model, fitted: Fitted, made_by: Floats) -> None:
    """Give the study the fitted columns, and those records that say something."""
    table, revisions = study.designs.table, study.provenance.revisions
    results = np.array([0, *(each.results for each in revisions)])
    outdated = results[made_by.astype(np.intp)] != results[-1]
    for variable, values in (
        (REVISION, made_by if len(table) and len(revisions) > 1 else None),
        (OUTDATED, outdated.astype(float) if outdated.any() else None),
        (REPLACES, table.tagged(REPLACES.tag)),
    ):
        if values is not None:
            fitted.put(under_free_name(variable, {*fitted.variables, *study.state.derived}), values)
    study.use(model, Table(fitted.variables.values(), fitted.columns, len(table)))


def _fit_state(study: StudyCore, fitted: Fitted, before: Table) -> list[str]:
    """Take away what would steer by a variable that is gone."""
    state, table = study.state, study.designs.table
    fitting = state.unsteered_by(fitted.dropped)
    attractor: Mapping[str, float] = {
        name: table.variable(name).parse(before.variable(name).format(at))
        if name in before.variables and before.variable(name).has_levels
        else at
        for name, at in fitting.attractor.items()
    }
    study.history.amend(**{**vars(fitting), "attractor": attractor})
    return ["Brushes and preferences on the changed variables are removed."] * (fitting != state)


def _fit_constraints(study: StudyCore, old: Sequence[str], new: Sequence[str]) -> list[str]:
    """The brushes follow the model's constraints, except those that the user has changed."""
    gone, said = [rule for rule in old if rule not in new], []
    stated, left = _brushes(study, old), _brushes(study, [rule for rule in old if rule in new])
    for rule in gone:
        own = [key for key in _brushes(study, [rule]) if study.state.brushes.get(key)]
        if own and all(study.state.brushes[key] == stated[key] for key in own):
            study.rebrush("Brush", {key: left.get(key) for key in own})
            said.append(f"The constraint '{rule}' is gone, with its brush.")
        elif own:
            said.append(f"The constraint '{rule}' is gone. Your changed brush stays.")
    for rule in (each for each in new if each not in old):
        study.brush(rule)
        said.append(f"The constraint '{rule}' is a new brush.")
    return said


def _brushes(study: StudyCore, rules: Iterable[str]) -> Mapping[str, Brush]:
    """The brushes that these rules alone would make."""
    blank = StudyCore(study.table)
    for rule in rules:
        with suppress(TradespaceError):  # its variable is gone
            blank.brush(rule)
    return blank.state.brushes


def _verdict(study: StudyCore, before: Table) -> str:
    table = study.designs.table
    if newly := len(np.setdiff1d(table.stale, before.stale)):
        return f"Now outdated: {counted(newly, 'earlier design')}."
    if back := len(before.stale) - len(table.stale):
        return f"Current again: {counted(back, 'earlier design')}."
    return "The earlier results still hold." * (len(table) > len(table.stale))


def _joined(names: Sequence[str]) -> str:
    text = ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
    return text[:1].upper() + text[1:]
