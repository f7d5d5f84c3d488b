from dataclasses import dataclass

import numpy as np
import pytest

from tradespace.engine.model import Model
from tradespace.engine.study.core import StudyCore
from tradespace.engine.variable import Role, Variable
from tradespace.samplers import make_sampler


@dataclass(frozen=True)
class Function(Model):
    name = "function"
    function: object = None
    inputs: tuple = ()
    outputs: tuple = ()

    @property
    def miss(self):
        return "miss" if any(output.name == "miss" for output in self.outputs) else ""

    def evaluate(self, inputs):
        return self.function(**inputs)


class Trial(StudyCore):
    def run(self, sampler, budget, seed=1, workers=1, **settings):
        run = self.start(sampler, budget, seed, **settings)
        run.advance(workers=workers)
        return run

    def shuffled(self, sampler, budget, workers, **settings):
        """An asynchronous run, in which any of the designs under way may be the next to end."""
        run = self.start(sampler, budget, asynchronous=True, **settings)
        ends = np.random.default_rng(0).integers(workers, size=budget - workers + 1)
        events = ["1:"] * (workers - 1) + [f"1:{end}" for end in ends] + ["0:0"] * (workers - 1)
        run.replay(" ".join(events), workers=1)
        return run

    def start(self, sampler, budget, seed=1, **settings):
        return self.begin(make_sampler(sampler, settings), budget, seed)

    def inputs(self, start=0):
        return self.table.matrix([x.name for x in self.model.inputs], slice(start, None))


@pytest.fixture
def study_of():
    """A study of a function. Each input is given by its bounds, or by a variable's fields."""

    def build(function, outputs, **inputs):
        fields = {n: f if isinstance(f, dict) else {"bounds": f} for n, f in inputs.items()}
        variables = tuple(Variable(name, role=Role.INPUT, **f) for name, f in fields.items())
        return Trial(Function(function, variables, tuple(map(Variable, outputs))))

    return build


@pytest.fixture
def plane(study_of):
    """Two outputs in conflict: the front runs along y = 0.5, from x = 0.2 to 0.8."""

    def function(x, y):
        return {"a": (x - 0.2) ** 2 + (y - 0.5) ** 2, "b": (x - 0.8) ** 2 + (y - 0.5) ** 2}

    return study_of(function, "ab", x=(0, 1), y=(0, 1))
