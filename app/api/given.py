"""The inputs of designs that a program gives, in any of the usual forms."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...engine import formats
from ...engine.errors import TradespaceError
from ...engine.model import Model
from ...engine.table import Table
from ...engine.variable import Floats


def given_values(model: Model, designs: Any, notes: list[str]) -> Floats:
    """The inputs of designs in any form that `Study.evaluate` takes. It adds to the notes."""
    if designs is None:
        return np.array([[variable.default for variable in model.inputs]])
    table, said = _reading(designs)
    values = formats.input_values(table, model.inputs, said)
    notes += said
    return values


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
