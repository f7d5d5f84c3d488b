"""The record: the columns that say where each of a model's designs came from."""

from collections.abc import Container
from dataclasses import replace
from itertools import count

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
REVISION, OUTDATED, REPLACES = OPTIONAL_RECORDS = tuple(
    Variable(name, kind, Role.RECORD, "", description, levels, tag=name)
    for name, kind, description, levels in (
        ("revision", Kind.INTEGER, "The revision of the model that made the design", ()),
        ("outdated", Kind.CATEGORY, "Whether its results may have changed since", ("no", "yes")),
        ("replaces", Kind.INTEGER, "The design that this one evaluates again", ()),
    )
)
"""A study has these only once they say something."""


def under_free_name(variable: Variable, taken: Container[str]) -> Variable:
    """The variable, with a number after its name if that is taken."""
    names = (variable.name + f"_{k}" * (k > 1) for k in count(1))
    return replace(variable, name=next(name for name in names if name not in taken))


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
