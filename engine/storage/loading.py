"""From a study's file to its parts, all of them checked. No code is run."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..sampler import Sampler
from ..study.core import SavedStudy
from ..study.provenance import OpenedFile
from ..table import Table
from ..variable import Variable
from .about import load_provenance
from .documents import load_run, load_state, load_variable
from .study_file import damaged, read_study

MakeSampler = Callable[[str, Mapping[str, Any]], Sampler]
DAMAGE = ArithmeticError, AttributeError, LookupError, RecursionError, TypeError, ValueError


def load_study(path: Path, make_sampler: MakeSampler) -> SavedStudy:
    columns, texts = read_study(path)
    try:
        documents = {name: json.loads(text) for name, text in texts.items()}
        about = documents["study"]
        table = _table([*map(load_variable, documents["variables"])], columns, about["rows"])
        runs = [load_run(d, table, make_sampler) for n, d in documents.items() if n[:4] == "run "]
        return SavedStudy(
            str(about["title"]),
            table,
            load_state(documents["state"], table),
            sorted(runs, key=lambda run: run.number),
            dict(about["layout"]),
            load_provenance(about, OpenedFile(path.resolve(), texts["revision"], table)),
            dict(about["model"]["preferences"]) if about["model"] else {},
        )
    except DAMAGE as error:
        raise damaged(path, f"{type(error).__name__}: {error}") from None


def _table(variables: list[Variable], columns: dict[str, Any], rows: int) -> Table:
    table = Table(variables, {v.name: columns[v.name] if rows else np.empty(0) for v in variables})
    if len(table) != rows:
        raise ValueError(f"it has {len(table):,} of {rows:,} designs")
    for variable in variables:
        extent = table.extent(variable.name)
        if variable.has_levels and (
            extent.low < 0 or extent.high >= len(variable.levels) or extent.below or extent.above
        ):
            raise ValueError(f"'{variable.name}' has a value that is none of its levels")
    return table
