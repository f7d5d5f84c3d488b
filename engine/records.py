"""The record: the columns that say where each of a model's designs came from."""

import numpy as np

from .errors import TradespaceError
from .model import Model
from .table import OK, Table
from .variable import Kind, Role, Variable

ID = Variable("id", Kind.INTEGER, Role.RECORD)
RECORDS = (
    Variable("status", Kind.CATEGORY, Role.RECORD, "", "ok, or why the design failed", (OK,)),
    Variable("run", Kind.INTEGER, Role.RECORD, "", "The run that made the design"),
    Variable("sampler", Kind.CATEGORY, Role.RECORD, "", "The sampler that proposed it"),
    Variable("generation", Kind.INTEGER, Role.RECORD, "", "0 unless the design was evolved"),
)


def empty_table(model: Model) -> Table:
    variables = [ID, *model.inputs, *model.outputs, *RECORDS]
    names = [variable.name for variable in variables]
    for name in names:
        if names.count(name) > 1:
            raise TradespaceError(
                f"The column name '{name}' is taken twice in '{model.name}'. Rename the variable; "
                "id, status, run, sampler and generation are kept for each design's record."
            )
    return Table(variables, {name: np.empty(0) for name in names})
