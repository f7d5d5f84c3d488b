"""Fitting a study's columns to a model whose inputs or outputs have changed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ..model import Model
from ..records import ID, under_free_name
from ..table import Table
from ..variable import Floats, Kind, Mask, Role, Variable
from ..wording import listed, quoted

NUMBERS = {Kind.REAL, Kind.INTEGER}


@dataclass
class Fitted:
    variables: dict[str, Variable] = field(default_factory=dict)
    columns: dict[str, Floats] = field(default_factory=dict)
    changes: list[str] = field(default_factory=list)
    """A sentence for each."""
    dropped: set[str] = field(default_factory=set)
    """The names on which brushes and preferences no longer mean what they did."""
    outdates: bool = False
    """Whether the earlier results no longer follow from the present inputs alone."""
    incomparable: bool = False
    """Whether the earlier designs lack values that they would need to hold."""

    def put(self, variable: Variable, values: Floats) -> None:
        self.variables[variable.name], self.columns[variable.name] = variable, values


def fit_columns(
    table: Table, before: Sequence[Variable], model: Model, usual: Mapping[str, float]
) -> Fitted:
    """No value is lost, and none changes its meaning: one in another unit gets its own column.

    `before` is what the model declared, and `usual` the values that its new inputs had then.
    """
    old, now = {v.name: v for v in before}, {v.name: v for v in (*model.inputs, *model.outputs)}
    rest = {name: v for name, v in table.variables.items() if not v.tag or v.tag == "source"}
    fitted, nothing = Fitted(), np.full(len(table), np.nan)
    fitted.put(rest.pop(ID.name), table[ID.name])
    gone = [v for v in before if v.name not in now]
    gone_inputs = [v for v in gone if v.role is Role.INPUT]
    new_inputs = [v for v in model.inputs if v.name not in old]
    renamed = len(gone_inputs) == len(new_inputs) == 1 and _same_domain(*gone_inputs, *new_inputs)
    fitted.outdates = bool(gone_inputs)
    fitted.incomparable = bool(gone_inputs and new_inputs and not renamed)
    for name, variable in now.items():
        is_renamed = renamed and variable is new_inputs[0]
        source = gone_inputs[0].name if is_renamed else name
        column, values = rest.get(source), nothing
        is_own = column and (column.role is not Role.RECORD or name in old)
        if column and is_own and _comparable(column, variable):
            variable, values = _carried(rest.pop(source), table[source], variable)
        if name in old and name in rest:
            fitted.outdates = fitted.incomparable = True
            fitted.dropped.add(name)
        elif is_renamed:
            fitted.changes.append(f"The input '{source}' seems to be called '{name}' now.")
        elif name in old:
            fitted.changes += _differences(old[name], now[name])
        elif variable.role is not Role.INPUT:
            fitted.changes.append(f"The output '{name}' is new. Earlier designs lack it.")
        elif fitted.incomparable and gone_inputs:
            fitted.changes.append(f"The input '{name}' is new. Earlier designs lack it.")
        else:
            value = usual.get(name, variable.default)
            values = np.where(np.isnan(values), value, values)
            said = variable.format(value)
            fitted.changes.append(f"The input '{name}' is new. Earlier designs have {said}.")
        fitted.put(variable, values)
    for name, column in rest.items():
        kept = replace(column, role=Role.OUTPUT) if column.role is Role.INPUT else column
        if name in now:
            label = f"{name} ({column.unit})" if column.unit else f"{name} (earlier)"
            kept = under_free_name(replace(kept, name=label), {*table.variables, *now})
            fitted.changes.append(
                f"'{name}' was {_measure(column)} and is now {_measure(now[name])}. "
                f"Its earlier values are in the column '{kept.name}'."
            )
        elif name in old:
            fitted.changes.append(
                f"The {column.role} '{name}' is gone or renamed. Its earlier values keep that name."
            )
        fitted.put(kept, table[name])
    fitted.dropped |= {variable.name for variable in gone}
    return fitted


def takes(inputs: Sequence[Variable], values: Floats) -> Mask:
    """Which of these fitted designs a model with these inputs can be given."""
    fits = np.ones(len(values), bool)
    for variable, column in zip(inputs, values.T, strict=True):
        fits &= column < (len(variable.levels) or np.inf)
        if variable.kind is Kind.INTEGER:
            fits &= column % 1 == 0
    return fits


def _comparable(old: Variable, new: Variable) -> bool:
    """Giving a unit to a variable that had none, or taking it away, changes no value."""
    same_kind = old.kind is new.kind or {old.kind, new.kind} == NUMBERS
    same_unit = old.unit == new.unit or not (old.unit and new.unit)
    return same_unit and (same_kind or (old.has_levels and new.has_levels))


def _same_domain(a: Variable, b: Variable) -> bool:
    return (a.kind, a.unit, a.bounds, a.levels) == (b.kind, b.unit, b.bounds, b.levels)


def _carried(old: Variable, values: Floats, new: Variable) -> tuple[Variable, Floats]:
    """A model takes its levels by their places, so its own come first."""
    if not new.has_levels:
        return new, values
    code_of = {level: k for k, level in enumerate(dict.fromkeys((*new.levels, *old.levels)))}
    codes = np.array([*map(code_of.get, old.levels), np.nan])
    places = np.nan_to_num(values, nan=-1).astype(np.intp)
    return replace(new, levels=tuple(code_of)), codes[places]


def _differences(old: Variable, new: Variable) -> list[str]:
    name, found = quoted(new.name), []
    if old.bounds != new.bounds:
        low, high = map(new.format, new.bounds)
        found.append(f"{name} now runs from {low} to {high}.")
    if new.role is Role.INPUT:
        if gained := [level for level in new.levels if level not in old.levels]:
            found.append(f"{name} has gained {listed(gained)}.")
        if lost := [level for level in old.levels if level not in new.levels]:
            found.append(f"{name} has lost {listed(lost)}.")
    if old.unit != new.unit:
        found.append(f"{name} is now {_measure(new)}, with the same values.")
    return found


def _measure(variable: Variable) -> str:
    return f"in {variable.unit}" if variable.unit else f"of the kind '{variable.kind}'"
