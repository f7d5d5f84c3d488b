from datetime import date, datetime

import numpy as np
import pytest

import tradespace
from tradespace import Study, TradespaceError
from tradespace.models import load_model

INPUTS = {"depth": (0.1, 0.5), "ribs": range(1, 9), "alloy": ["al", "ti"]}
SOURCE = """
import tradespace
from beam_constants import DENSITY

@tradespace.model(inputs={"depth": (0.1, 0.5)}, outputs=["mass"])
def beam(depth):
    "A beam."
    return {"mass": depth * DENSITY}
"""


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_function_is_sampled_over_its_inputs(vectorized):
    @tradespace.model(inputs=INPUTS, outputs=["mass"], vectorized=vectorized)
    def beam(depth, ribs, alloy):
        return {"mass": depth * ribs * np.where(alloy == "al", 2.7, 4.5), "unused": 0}

    frame = Study.from_model(beam).run("random", n=200, seed=1).to_frame()
    assert set(frame.status) == {"ok"}
    assert (set(frame.ribs), set(frame.alloy)) == (set(range(1, 9)), {"al", "ti"})
    assert frame.depth.between(0.1, 0.5).all()
    density = [{"al": 2.7, "ti": 4.5}[alloy] for alloy in frame.alloy]
    assert list(frame.mass) == list(frame.depth * frame.ribs * density)
    assert beam(1, 2, "ti")["mass"] == 9


def test_arguments_have_their_own_types_and_defaults():
    seen = []
    days = (date(2030, 1, 1), date(2030, 1, 3))
    inputs = {"x": (0, 1), "n": range(1, 9), "day": days, "size": [0.5, 2], "on": [False, True]}

    @tradespace.model(inputs=inputs, outputs=["y"])
    def spy(x, n, day, size, on=True):
        seen.append([x, n, day, size, on])
        return {"y": 0}

    Study.from_model(spy).evaluate().evaluate({"size": 2, "on": False})
    assert seen == [[0.5, 4, datetime(2030, 1, 2), *rest] for rest in ([0.5, True], [2, False])]
    assert [type(value) for value in seen[1]] == [float, int, datetime, int, bool]


def test_a_failure_costs_one_design_and_none_runs_twice():
    calls = []

    @tradespace.model(inputs={"n": range(200)}, outputs=["y"])
    def inverse(n):
        calls.append(n)
        return {"y": 1 / (n - 150)} if n != 7 else {}

    frame = Study.from_model(inverse).evaluate({"n": range(200)}).to_frame()
    assert sorted(calls) == list(range(200))
    assert frame.status[frame.y.isna()].to_dict() == {
        7: "ValueError: the model gave no 'y'",
        150: "ZeroDivisionError: division by zero",
    }


def test_a_function_cannot_change_the_design():
    @tradespace.model(inputs={"x": (0, 1)}, outputs=["y"], vectorized=True)
    def double(x):
        x *= 2
        return {"y": x}

    frame = Study.from_model(double).evaluate().to_frame()
    assert (frame.x[0], frame.y[0]) == (0.5, 1)


@pytest.mark.parametrize(
    ("inputs", "outputs", "cause"),
    [
        ({"x": (2, 1)}, ["y"], "crossed"),
        ({"x": (0, np.inf)}, ["y"], "finite bounds"),
        ({"x": (0, 1, 2)}, ["y"], "Cannot sample 'x'"),
        ({"x": range(0)}, ["y"], "Cannot sample 'x'"),
        ({"x": ["a", "a"]}, ["y"], "different choices"),
        ({"z": (0, 1)}, ["y"], "do not match its arguments"),
        ({"x": (0, 1)}, ["status"], "taken twice"),
        ({"x": (0, 1)}, [], "list of outputs"),
    ],
)
def test_a_bad_declaration_is_refused(inputs, outputs, cause):
    with pytest.raises(TradespaceError, match=cause):
        tradespace.model(inputs=inputs, outputs=outputs)(lambda x: {})


@pytest.mark.parametrize("name", [":beam", ""])
def test_a_model_in_a_file_may_import_its_neighbours(tmp_path, name):
    (tmp_path / "beam_constants.py").write_text("DENSITY = 10")
    (tmp_path / "random.py").write_text(SOURCE)
    study = Study.from_model(f"{tmp_path / 'random.py'}{name}")
    assert (study.title, study.evaluate().to_frame().mass[0]) == ("beam", 3)


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        (None, ":beam", "no file"),
        ("def beam(): pass", ":beam", "has no model"),
        ("\n\n1 / 0", ":beam", "line 3. ZeroDivisionError"),
        ("def (", ":beam", "SyntaxError"),
        (SOURCE.replace("from beam_c", "#"), ":bean", "Did you mean 'beam'"),
        (SOURCE.replace("from beam_c", "#") + "other = beam", "", "several models"),
    ],
)
def test_a_bad_file_is_refused(tmp_path, source, name, cause):
    if source:
        (tmp_path / "beam.py").write_text(source)
    with pytest.raises(TradespaceError, match=cause):
        load_model(f"{tmp_path / 'beam.py'}{name}")


def test_the_decorator_takes_constraints_and_steps():
    inputs = {"x": {"bounds": (0, 2), "step": 0.5}}
    double = tradespace.model(inputs=inputs, outputs=["y"], constraints=["y <= 2"])(lambda x: 2 * x)
    study = Study.from_model(double).unbrush("y").run("random", 100, seed=1)
    assert set(study.table["x"]) == {0, 0.5, 1, 1.5, 2}
    fresh = Study.from_model(double).evaluate({"x": [1, 1.5]})
    assert list(fresh.to_frame(visible=True).x) == [1]
