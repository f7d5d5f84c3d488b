"""What the benchmarks of samplers share: a function of an array as a study."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from tradespace.engine.designs import Columns, Labels
from tradespace.engine.model import Model
from tradespace.engine.study.core import StudyCore
from tradespace.engine.variable import Floats, Role, Variable
from tradespace.samplers import make_sampler

SEEDS = range(1, 6)


class Problem(NamedTuple):
    """`function` has a row for each design: objectives, then constraints that must be at most 0.

    A design fails where its first objective is NaN.
    """

    function: Callable[[Floats], Floats]
    inputs: list[dict[str, Any]]
    """The fields of each input's `Variable`."""
    objectives: int = 1
    constraints: int = 0

    def study(self) -> StudyCore:
        inputs = [Variable(f"x{k}", role=Role.INPUT, **each) for k, each in enumerate(self.inputs)]
        costs = [f"f{k}" for k in range(self.objectives)]
        limits = [f"g{k}" for k in range(self.constraints)]
        study = StudyCore(Function(self.function, tuple(inputs), (*map(Variable, costs + limits),)))
        for name in limits:
            study.brush(f"{name} <= 0")
        return study.prefer(dict.fromkeys(costs, -1))

    def results(self, study: StudyCore) -> Floats:
        return study.table.matrix([each.name for each in study.model.outputs], slice(None))

    def solve(self, sampler: str, budget: int, seed: int, **settings: Any) -> Floats:
        """The objectives of every evaluated design, in order."""
        study = self.study()
        study.begin(make_sampler(sampler, settings), budget, seed).advance(workers=1)
        return self.costs(self.results(study))

    def costs(self, results: Floats) -> Floats:
        """The objectives, which are infinite for a design that failed or is not feasible."""
        costs, limits = np.hsplit(results, [self.objectives])
        return np.where((limits <= 0).all(axis=1)[:, None] & ~np.isnan(costs), costs, np.inf)


@dataclass(frozen=True)
class Function(Model):
    name = "function"
    function: Any = None
    inputs: tuple[Variable, ...] = ()
    outputs: tuple[Variable, ...] = ()

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        designs = np.column_stack([*inputs.values()])
        columns = self.function(designs).reshape(len(designs), -1).T
        status = Labels(np.isnan(columns[0]).astype(int), ["ok", "no solution"])
        names = [each.name for each in self.outputs]
        return dict(zip(names, columns, strict=True)) | {"status": status}
