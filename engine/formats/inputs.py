"""Taking a model's inputs from a table that someone else wrote."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from ..errors import TradespaceError
from ..table import Table
from ..variable import Floats, Kind, Variable
from ..wording import counted, listed
from .columns import bare_name


def input_values(table: Table, inputs: Sequence[Variable], notes: list[str]) -> Floats:
    """One row per design and one column per input. What is not given takes its default."""
    values = np.empty((len(table), len(inputs)))
    given = {wanted.name: _column_for(wanted, table) for wanted in inputs}
    for k, wanted in enumerate(inputs):
        column = given[wanted.name]
        values[:, k] = _converted(table[column.name], column, wanted) if column else wanted.default
        if (empty := np.isnan(values[:, k])).any():
            values[empty, k] = wanted.default
            notes.append(f"'{wanted.name}': used the default in {counted(empty.sum(), 'row')}.")
    if absent := [name for name, column in given.items() if column is None]:
        notes.append(f"Used the default of each input not given: {listed(absent)}.")
    used = {column.name for column in given.values() if column}
    if others := [name for name in table.variables if name not in used]:
        notes.append(f"Ignored the columns that are not inputs: {listed(others)}.")
    return values


def _column_for(wanted: Variable, table: Table) -> Variable | None:
    """The column of that name, even if it is written as `in:Depth [m]`."""
    alike = [
        v for v in table.variables.values() if bare_name(v.name).lower() == wanted.name.lower()
    ]
    column = table.variables.get(wanted.name) or (alike[0] if len(alike) == 1 else None)
    if column and column.unit and wanted.unit and column.unit != wanted.unit:
        raise TradespaceError(
            f"'{column.name}' is given in {column.unit}, but the model takes {wanted.unit}. "
            "Convert the column, and correct or remove its unit."
        )
    return column


def _converted(values: Floats, column: Variable, wanted: Variable) -> Floats:
    same_scale = (column.kind is Kind.DATE) == (wanted.kind is Kind.DATE)
    if column.has_levels or wanted.has_levels or not same_scale:
        distinct, places = np.unique(values, return_inverse=True)
        values = np.array([_reparsed(value, column, wanted) for value in distinct])[places]
    if wanted.kind is Kind.INTEGER and len(odd := values[values != np.floor(values)]):
        odd = odd[~np.isnan(odd)]
        if len(odd):
            raise TradespaceError(f"'{wanted.name}' needs whole numbers, not {odd[0]:g}.")
    return values


def _reparsed(value: float, column: Variable, wanted: Variable) -> float:
    if np.isnan(value):
        return value
    for code, level in enumerate(() if column.has_levels else wanted.levels):
        with suppress(TradespaceError):  # the level "0.50" was read as the number 0.5
            if column.parse(level) == value:
                return code
    return wanted.parse(column.format(value, None))
