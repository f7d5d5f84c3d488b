"""The designs of one run, or of one of its generations."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..table import Rows, Table
from ..variable import Ids, Mask
from .brush import Brush

HIDDEN = "(hidden runs)"
"""The name under which a study holds its `RunFilter` brush."""


class RunPart(NamedTuple):
    run: int
    generation: int | None = None
    """None for the whole run."""


def members(table: Table, run_parts: Iterable[RunPart], rows: Rows) -> Mask:
    """Which of the rows belong to any of these runs or generations."""
    run, generation = (table[name][rows].astype(np.intp) for name in ("run", "generation"))
    inside = np.zeros(len(run), bool)
    by_run: dict[int, set[int | None]] = {}
    for run_part in run_parts:
        by_run.setdefault(run_part.run, set()).add(run_part.generation)
    for number, wanted in by_run.items():
        inside |= (run == number) & (None in wanted or np.isin(generation, np.array(list(wanted))))
    return inside


def generation_starts(table: Table) -> Ids:
    """The first row of each generation, in all runs. A run's random designs count as one."""
    if not {"run", "generation"} <= table.variables.keys():
        return np.arange(len(table))
    run, generation = table["run"], table["generation"]
    changes = np.flatnonzero((run[1:] != run[:-1]) | (generation[1:] != generation[:-1]))
    return np.concatenate([[0], changes + 1])[: len(table)]


@dataclass(frozen=True)
class RunFilter(Brush):
    run_parts: frozenset[RunPart]

    @property
    def names(self) -> tuple[str, ...]:
        return "run", "generation"

    def holds(self, table: Table, rows: Rows) -> Mask:
        return ~members(table, self.run_parts, rows)
