"""What a function may declare beyond bounds and names."""

import numpy as np
import pytest
from scipy import stats

import tradespace
from tradespace import Study, TradespaceError
from tradespace.app.panels.details.links import links_of
from tradespace.models import load_model


@pytest.mark.parametrize(
    ("entries", "law"),
    [
        ({}, stats.uniform(1, 99)),
        ({"distribution": "log-uniform"}, stats.loguniform(1, 100)),
        ({"distribution": "normal"}, stats.truncnorm(-3, 3, 50.5, 16.5)),
        ({"distribution": "triangular", "default": 34}, stats.triang(1 / 3, 1, 99)),
    ],
)
def test_an_input_follows_its_distribution(entries, law):
    declare = tradespace.model(inputs={"x": {"bounds": [1, 100], **entries}}, outputs=["y"])
    frame = Study.from_model(declare(lambda x: {"y": x})).run("random", 3000, seed=1).to_frame()
    assert stats.kstest(frame.x, law.cdf).pvalue > 0.01


@pytest.mark.parametrize("vectorized", [False, True])
def test_units_preferences_integers_and_words(vectorized):
    @tradespace.model(
        inputs={"n": {"bounds": (1, 4), "kind": "integer", "unit": "bays", "default": 3}},
        outputs={"y": {"unit": "kg", "prefer": "max"}, "parity": {"kind": "category"}},
        vectorized=vectorized,
    )
    def count(n):
        return {"y": n, "parity": np.array(["even", "odd"])[n % 2]}

    study = Study.from_model(count).evaluate().evaluate({"n": [2, 4]})
    assert list(study.to_frame().parity) == ["odd", "even", "even"]
    assert list(study.to_frame(pareto=True).n) == [4]
    assert [study.table.variable(name).label for name in "ny"] == ["n (bays)", "y (kg)"]
    assert not count.isolated


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        ({}, {}, "either bounds"),
        ({"bound": [0, 1]}, {}, "Did you mean 'bounds'"),
        ({"bounds": [0, 1, 2]}, {}, "Cannot sample"),
        ({"bounds": ["a", "b"]}, {}, "Cannot sample"),
        ({"bounds": [0, 1], "default": 2}, {}, "none of its values"),
        ({"bounds": [0, 1.5], "kind": "integer"}, {}, "whole numbers"),
        ({"bounds": [0, 1], "distribution": "log-uniform"}, {}, "above zero"),
        ({"bounds": [0, 1], "distribution": "normel"}, {}, "Did you mean 'normal'"),
        ({"levels": [1, 2], "distribution": "normal"}, {}, "equally likely"),
        ((0, 1), {"prefer": "less"}, "min, max"),
        ((0, 1), {"prefer": "min", "kind": "text"}, "not a number"),
        ((0, 1), {"unit": 3}, "needs a text"),
    ],
)
def test_a_bad_declaration_is_refused(x, y, cause):
    with pytest.raises(TradespaceError, match=cause):
        tradespace.model(inputs={"x": x}, outputs={"y": y})(lambda x: {})


def test_files_are_linked_and_figures_drawn(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outputs = {"own": {"kind": "file"}, "loose": {"kind": "file"}, "line": {"kind": "figure"}}

    @tradespace.model(inputs={"n": range(9)}, outputs=outputs)
    def report(n, folder):
        (folder / "my notes").write_text(f"own {n}")
        (loose := tmp_path / f"{n}.txt").write_text(f"loose {n}")
        return {"own": folder / "my notes", "loose": loose, "line": {"t": [0, 1], "h": [0, n]}}

    study = Study.from_model(report).evaluate({"n": [3, 4, 3]})
    for id, n in enumerate([3, 4, 3]):
        links = links_of(study.table, id, study.folders)
        assert [link.path.read_text() for link in links] == [f"own {n}", f"loose {n}"]
    (figure,) = report.details(study.table.design(1))
    assert (figure.x_label, figure.y_label, list(figure.curves[0].y)) == ("t", "h", [0, 4])


def test_a_function_without_figures_is_not_called_for_details():
    plain = tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])(lambda x: pytest.fail())
    assert plain.details({"x": 0.5}) == []


DECORATED = """
import threading, tradespace
from pathlib import Path
from parts.factor import FACTOR
LOCK = threading.Lock()  # which no pickle can hold
OFFSET = float((Path(__file__).parent / "offset.txt").read_text())

@tradespace.model(inputs={"x": (0, 1)}, outputs=["y"], files=["offset.txt"], time_limit=9)
def f(x):
    import late
    with LOCK:
        return {"y": FACTOR * x + OFFSET + late.MORE}
"""
CLASS = """
from dataclasses import dataclass
from tradespace.engine.model import Model
from tradespace.engine.settings import setting
from tradespace.engine.variable import Role, Variable

@dataclass(frozen=True)
class Scaled(Model):
    name = "scaled"
    by: float = setting(1.0, "A factor")
    inputs = (Variable("x", role=Role.INPUT, bounds=(0, 1), default=0.5),)
    outputs = (Variable("y"),)
    def evaluate(self, inputs):
        return {"y": self.by * inputs["x"]}
"""


def test_a_model_from_a_file_takes_all_it_needs_with_it(tmp_path, elsewhere):
    (tmp_path / "parts").mkdir()
    files = {"f.py": DECORATED, "c.py": CLASS, "late.py": "MORE = 100", "offset.txt": "20"}
    files |= {"parts/factor.py": "from deep import FACTOR", "deep.py": "FACTOR = 6"}
    files["m.toml"] = "python = 'f.py:f'\ninputs.x = {bounds = [0, 2]}"
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    specs = {"f.py:f": {}, "m.toml": {}, "c.py": {"by": 8}}
    models = [load_model(str(tmp_path / spec), settings) for spec, settings in specs.items()]
    assert [(m.isolated, m.time_limit) for m in models] == [(True, 9), (True, 9), (True, None)]
    assert [columns["y"][0] for columns in elsewhere(tmp_path, *models)] == [123, 126, 4]


def test_two_models_may_have_neighbours_of_one_name(tmp_path, here):
    for k in (1, 2, 1):
        (folder := tmp_path / str(k)).mkdir(exist_ok=True)
        (folder / "twin_constants.py").write_text(f"K = {k}")
        (folder / "f.py").write_text("from twin_constants import K\ndef f(x): return {'y': K}")
        (folder / "m.toml").write_text("python='f.py:f'\ninputs.x.bounds=[0,1]\noutputs.y={}")
        assert here(Study.from_model(folder / "m.toml")).y[0] == k
