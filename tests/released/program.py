"""A user's program, written against the manual of the first release. Never edit it.

It prints what it found as JSON. `program.json` is what that release printed.
"""

import json
import subprocess
import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

import tradespace
from tradespace import Study
from tradespace.app.views.plot import Plot
from tradespace.app.views.scatter import TwoAxes
from tradespace.engine.jit import kernel
from tradespace.engine.model import Model
from tradespace.engine.sampler import Sampler
from tradespace.engine.settings import setting
from tradespace.engine.variable import Role, Variable

found = {}


def note(name, frame):
    """The columns, and sums that change if any row or their order does."""
    numbers = frame.select_dtypes("number").fillna(0)
    sums = numbers.mul(np.arange(1, len(frame) + 1), axis=0).sum()
    found[name] = {"columns": list(frame.columns), "rows": len(frame), "sums": sums.tolist()}


def command(line):
    words = [sys.executable, "-P", "-c", "from tradespace.app.cli import main; main()"]
    return subprocess.run([*words, *line.split()], check=True, capture_output=True).stdout


@tradespace.model(
    inputs={
        "depth": (0.1, 0.5),
        "ribs": range(1, 9),
        "alloy": ["al", "ti"],
        "made": (date(2020, 1, 1), date(2021, 1, 1)),
    },
    outputs={"mass": {"unit": "kg", "prefer": "min"}, "sag": {"prefer": "min"}},
)
def beam(depth, ribs, alloy, made):
    if depth > 0.48:
        raise ValueError("too deep")
    density, stiffness = {"al": (2700, 70e9), "ti": (4500, 115e9)}[alloy]
    return {"mass": density * depth * 0.01 * ribs, "sag": 4e5 / (stiffness * ribs * depth**3)}


@dataclass(frozen=True)
class Tank(Model):
    """A spherical tank."""

    name = "tank"
    inputs = (Variable("radius", role=Role.INPUT, unit="m", bounds=(0.2, 2), default=1),)
    outputs = (Variable("volume", unit="m³"), Variable("mass", unit="kg"))
    skin: float = setting(5.0, "The wall's mass", unit="kg/m²", low=0)

    def evaluate(self, inputs):
        area = 4 * np.pi * inputs["radius"] ** 2
        return {"volume": area * inputs["radius"] / 3, "mass": area * self.skin}


@dataclass
class Edges(Sampler):
    """Draws designs near the bounds."""

    name = "edges"

    def ask(self, search):
        unit = search.rng.random((min(100, search.remaining), len(search.inputs))) ** 4
        return search.fill(len(unit), search.space.values(unit))


class Front(TwoAxes):
    kind, title, brief = "front", "The front alone", "Front"
    channels = ("x", "y")

    def draw(self, area):
        cell = self.lay_out(area, self.axis(self.view.x), self.axis(self.view.y))
        self.highlight(cell.rect, cell.place)


assert issubclass(Front, Plot) and callable(kernel) and callable(tradespace.explore)
tank = Study.from_model(Tank, skin=8)
tank.begin(Edges(), 150, seed=1).advance()
note("tank", tank.to_frame())

for name in [
    "random",
    "attractor",
    "preference",
    "pareto",
    "guided",
    "nsga2",
    "annealing",
    "eeda",
    "swarm",
]:
    study = Study.from_model(beam).run("random", 30, seed=1).attract(mass=20).mark([1, 2])
    note(name, study.run(name, n=120, seed=2, workers=2, cluster="threads").to_frame())

study = Study.from_model(beam).keep_saved("kept.study").run("random", 60, seed=3, method="sobol")
study.brush("mass <= 60").prefer({"mass": -1}, sag=-0.5).derive("cost", "mass * 2 + ribs")
run = study.guide(study.suggest_guides(seed=1)).start("guided", 200, seed=4, population=10)
run.advance(until=50)
study.unbrush("mass").narrow([3, 4, 5])
run.stop(at=95)
run.advance()
study.evaluate([{"depth": 0.3}, {"depth": 0.9, "alloy": "ti"}]).evaluate()
study.unbrush().mark([0, 7, 9]).unmark([7]).undo()
study.redo()
study.close()
found["run"] = [len(study), study.runs[-1].seed, study.runs[-1].note, study.notes]
note("steered", study.to_frame())
note("front", study.to_frame(visible=True, pareto=True))
note("marked", study.underive("cost").to_frame(marked=True))
found["exported"] = study.export("front.csv", pareto=True, columns=["mass", "sag"])
note("reopened", Study.open("kept.study", model=beam).run("pareto", 40, seed=5).to_frame())
found["viewed"] = bool(Study.open("kept.study").without_model)

Path("wings.csv").write_text("note\npart;span\n007;12,5\n008;14\n")
table = Study.open("wings.csv", header=2, separator="semicolon", kinds={"part": "text"})
note("table", table.stack("wings.csv", header=2, decimal="comma").save("t.study").to_frame())
note("frame", Study.from_frame(pd.DataFrame({"a": [1.5, 2.5]})).to_frame())
try:
    table.brush("nothing > 1")
except tradespace.TradespaceError as error:
    found["error"] = isinstance(error, ValueError)

zdt = Study.from_model("zdt1").run("random", 20, seed=1).run("manual", 5, sweep="x1", seed=1)
exec(zdt.script(), again := {"__name__": "again"})
note("script", again["study"].to_frame())

command("run welded-beam --sampler pareto -n 200 --seed 1 --tune population=20 --out w.study")
command("run w.study --sampler random -n 50 --seed 2 --workers 1 --out w.study")
command("export w.study --brush f1<=30 --pareto --out w.parquet")
command("eval welded-beam --designs w.parquet --out again.csv")
note("commands", pd.read_csv("again.csv"))
found["info"] = sorted(json.loads(command("info again.csv --json"))["columns"][0])

print(json.dumps(found, indent=1))
