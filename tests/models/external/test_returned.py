"""The forms in which a function may give its results, and those that are no results."""

from collections import namedtuple
from dataclasses import dataclass, make_dataclass
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pint
import pytest

import tradespace
from tradespace import Study
from tradespace.engine.model import Model
from tradespace.engine.variable import Role, Variable

Q = pint.Quantity
OUTPUTS = {"mass": {"unit": "kg"}, "sag": {"unit": "mm"}}
EMPTY, COMPLEX = "every output is NaN or None", "ValueError: 'sag' is a complex number"


def frame_of(function, vectorized=False, outputs=OUTPUTS, x=(2, 3)):
    declare = tradespace.model(inputs={"x": (-9, 9)}, outputs=outputs, vectorized=vectorized)
    return Study.from_model(declare(function)).evaluate({"x": x}).to_frame()


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize(
    "form",
    [
        lambda a, b: (a, b),
        lambda a, b: [a, b],
        lambda a, b: namedtuple("R", "sag other mass")(b, 0, a),
        lambda a, b: make_dataclass("R", ["sag", "mass"], slots=True)(b, a),
        lambda a, b: SimpleNamespace(sag=b, mass=a),
        lambda a, b: (pd.DataFrame if np.ndim(a) else pd.Series)({"sag": b, "mass": a}),
        lambda a, b: {"mass": np.reshape(a, (-1, 1)), "sag": pd.Series(b)},
        lambda a, b: {"mass": Q(1000 * np.atleast_1d(a), "g"), "sag": Q(b / 1000, "m")},
        lambda a, b: (a + 0j, np.asarray(b, np.complex64)),
    ],
)
def test_each_form_gives_the_same_rows(form, vectorized):
    frame = frame_of(lambda x: form(x, 10 * x), vectorized)
    assert list(frame.status) == ["ok", "ok"]
    np.testing.assert_allclose(frame[["mass", "sag"]], [[2, 20], [3, 30]])


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("form", [float, np.atleast_1d, pd.Series, lambda y: Q(y, "kN")])
def test_a_single_output_needs_no_name(form, vectorized):
    form = np.asarray if form is float and vectorized else form
    assert list(frame_of(lambda x: form(2 * x), vectorized, ["y"]).y) == [4, 6]


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("sag", [Q(1, "s"), np.ones(5), [], "high", object(), 2j])
def test_an_error_names_the_output(sag, vectorized):
    frame = frame_of(lambda x: {"mass": x, "sag": sag}, vectorized)
    assert all("'sag'" in status for status in frame.status)
    assert frame.mass.isna().all()


def test_other_mistakes_are_explained():
    assert "3 values for 'mass', 'sag'" in frame_of(lambda x: (1, 2, 3)).status[0]
    assert "'n'" in frame_of(lambda x: 0.5, outputs={"n": {"kind": "integer"}}).status[0]
    mixed = frame_of(lambda x: Q(1, "m" if x == 2 else "mm"), outputs=["y"])
    assert list(mixed.status) == [
        "ok",
        "ValueError: 'y' is in meter and in millimeter: give it a unit",
    ]


def roots(x):
    nothing = np.where(x == 1, np.nan, 1)
    return {"mass": np.where(x == 9, np.nan, nothing), "sag": np.emath.sqrt(x) * nothing}


@dataclass(frozen=True)
class Roots(Model):
    name = "roots"
    inputs = (Variable("x", role=Role.INPUT, bounds=(-9, 9), default=0),)
    outputs = Variable("mass"), Variable("sag")

    def evaluate(self, inputs):
        return roots(inputs["x"])


@pytest.mark.parametrize("kind", ["plain", "vectorized", "class"])
def test_a_complex_or_empty_result_fails_only_its_design(kind):
    x = [4, -4, 1, 9] * 30
    whole = Study(Roots()).evaluate({"x": x}).to_frame()
    frame = whole if kind == "class" else frame_of(roots, kind == "vectorized", x=x)
    assert list(frame.status) == ["ok", COMPLEX, EMPTY, "ok"] * 30
    np.testing.assert_array_equal(frame.sag, [2, np.nan, np.nan, 3] * 30)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("nothing", [None, (None, np.nan), (np.ma.masked, None)])
def test_a_run_that_gives_nothing_stops(nothing, vectorized):
    outputs = {"y": {}, "word": {"kind": "category"}}
    declare = tradespace.model(inputs={"x": (0, 1)}, outputs=outputs, vectorized=vectorized)
    with pytest.warns(RuntimeWarning, match=f"first 100 designs all failed.*{EMPTY}"):
        Study.from_model(declare(lambda x: nothing)).run("random", 1000)
