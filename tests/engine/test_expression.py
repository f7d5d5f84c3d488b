import math

import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from tradespace import Study, TradespaceError
from tradespace.engine.brushes.brush import Levels, Range, Ranges
from tradespace.engine.brushes.conditions import Region, for_samplers
from tradespace.engine.formulas.expression import Expression
from tradespace.engine.formulas.functions import inside

NAN = math.nan
FRAME = pd.DataFrame(
    {
        "a": [1.0, 4.0, NAN],
        "b (m)": [2.0, -1.0, 3.0],
        "in": [5, 6, 7],
        "alloy": pd.Categorical(["al", "t^i", None]),
        "start": pd.to_datetime(["2005-08-01", "2005-08-03", "2005-09-01"]),
        "end": pd.to_datetime(["2005-08-02 12:00", "2005-08-13 00:00", None]),
    }
)
TABLE = Study.from_frame(FRAME).table


def values(text, table=TABLE):
    return Expression(text, table)(table, slice(None))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a^2 + 2 * `b (m)`", [3, -18, NAN]),
        ("b (m)", [2, -1, 3]),
        ("2^3^2 / `in` % 100", [2.4, 512 / 6, 512 / 7]),
        ("sqrt(`b (m)`)", [2**0.5, NAN, 3**0.5]),
        ("1 / (a - 1)", [math.inf, 1 / 3, NAN]),
        ("9^9^9^9", [math.inf] * 3),
        ("degrees(atan2(1, 1)) + cos(pi)", [44] * 3),
        ("max(a, `b (m)`, 3)", [3, 4, NAN]),
        ("where(alloy == 'al', 10, 20)", [10, 20, 20]),
        ("0 < a <= 1", [1, 0, 0]),
        ("a != 1", [0, 1, 0]),
        ("not a == 1", [0, 1, 1]),
        ("(a > 0) + (`in` > 5)", [1, 2, 1]),
        ("alloy in ['t^i'] or missing(alloy)", [0, 1, 1]),
        ("`in` not in (5, 7)", [0, 1, 0]),
        ("end - start", [1.5, 10, NAN]),
        ("start + 2 >= '2005-08-05'", [0, 1, 1]),
    ],
)
def test_a_formula_means_what_it_says(text, expected):
    np.testing.assert_allclose(values(text), expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os').getcwd()", "Use columns"),
        ("open('x')", "no function 'open'"),
        ("a.real", "Use columns"),
        ("[x for x in a]", "Use columns"),
        ("a) + (a", "Cannot read"),
        ("", "Cannot read"),
        ("c + 1", "no column 'c'"),
        ("b (m) + 1", "no function 'b'"),
        ("alloy * 2", "holds words"),
        ("alloy == 'steel'", "no level"),
        ("start > 5", "to a date"),
        ("sqrt(1, 2)", "takes 1"),
        ("-" * 300 + "a", "nested"),
        ("(" * 5000 + "a" + ")" * 5000, "Cannot read"),
        ("a+" * 60_000 + "a", "characters"),
    ],
)
def test_anything_else_is_refused(text, cause):
    with pytest.raises(TradespaceError, match=cause):
        Expression(text, TABLE)


@pytest.mark.parametrize("seed", range(30))
def test_random_arithmetic_agrees_with_pandas(seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame(rng.uniform(1, 2, (5, 2)), columns=["p", "q"])

    def term(depth):
        if not depth:
            return rng.choice(["p", "q", "0.75"])
        form = rng.choice(
            ["{} + {}", "{} - {}", "{} * {}", "{} / q", "({})", "sin({})", "-({})**2"]
        )
        return form.format(term(depth - 1), term(depth - 1))

    text = f"p + {term(4)}"
    np.testing.assert_allclose(values(text, Study.from_frame(frame).table), frame.eval(text))


def test_inside_agrees_with_matplotlib_on_a_concave_polygon():
    rng = np.random.default_rng(0)
    angles = np.sort(rng.uniform(0, math.tau, 25))
    corners = rng.uniform(0.2, 1, (25, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    points = rng.uniform(-1, 1, (5000, 2))
    assert np.array_equal(inside(*points.T, corners), Path(corners).contains_points(points))


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize(
    ("brush", "kept"),
    [
        (lambda **flags: Range("a", 2, missing=True, **flags), [1, 2]),
        (lambda **flags: Range("start", high=TABLE["start"][1], **flags), [0, 1]),
        (lambda **flags: Ranges("in", (Range("in", 5, 5), Range("in", 7)), **flags), [0, 2]),
        (lambda **flags: Levels("alloy", frozenset(), True, **flags), [0, 1]),
        (
            lambda **flags: Region("a", "in", ((0.3, 0), (1, 0), (1, 99)), frozenset("a"), **flags),
            [1],
        ),
        (lambda **flags: Region("start", "in", ((0, 5.5), (2e9, 5.5), (2e9, 99)), **flags), [1, 2]),
    ],
)
def test_every_brush_inverts_and_is_the_same_to_a_sampler(brush, kept, inverted):
    brush = brush(inverted=inverted)
    expected = np.isin(range(3), kept) != inverted
    for each in (brush, for_samplers(brush, TABLE)):
        assert each.keeps(TABLE, slice(None)).tolist() == expected.tolist()


def test_a_formula_on_inputs_confines_sampling_and_one_on_outputs_constrains():
    study = Study.from_model("zdt1").brush("x1 + x2 <= 0.5").run("random", 500, seed=1)
    study.brush("f1 * f2 >= 0.4").prefer(f2=-1).run("pareto", 6000, seed=1)
    frame = study.to_frame()
    assert len(frame) == 6500
    assert (frame["x1"] + frame["x2"] <= 0.5).all()
    best = study.to_frame(pareto=True).iloc[0]
    assert best["f1"] * best["f2"] == pytest.approx(0.4, rel=0.1)
