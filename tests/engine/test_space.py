import math

import numpy as np
import pytest
from scipy import stats

from tradespace.engine.brushes.brush import Levels, Range
from tradespace.engine.errors import TradespaceError
from tradespace.engine.sampling.fingerprints import Fingerprints
from tradespace.engine.sampling.space import Space
from tradespace.engine.variable import Distribution, Kind, Variable

INPUTS = [
    Variable("x", bounds=(-2, 6)),
    Variable("gain", bounds=(0.01, 100), distribution=Distribution.LOG_UNIFORM),
    Variable("ribs", Kind.INTEGER, bounds=(1, 4)),
    Variable("alloy", Kind.CATEGORY, levels=("al", "fe", "ti")),
    Variable("day", Kind.DATE, bounds=(1e9, 1e9 + 1000)),
    Variable("point", bounds=(0.1, 0.1)),
]


def draws(variable, brush=None):
    space = Space([variable], {variable.name: brush} if brush else {})
    return space.draw(np.random.default_rng(0), 20_000)[:, 0]


def test_the_corners_and_the_centre_of_the_cube():
    space = Space(INPUTS, {"alloy": Levels("alloy", frozenset({"fe"}), excluded=True)})
    values = space.values(np.array([[0.0], [0.5001], [1.0]]).repeat(6, axis=1))
    expected = [
        [-2, 0.01, 1, 0, 1e9, 0.1],
        [2, 1, 3, 2, 1e9 + 500, 0.1],
        [6, 100, 4, 2, 1e9 + 1e3, 0.1],
    ]
    np.testing.assert_allclose(values, expected, rtol=0, atol=1e-3)
    assert space.free.tolist() == [0, 1, 2, 3, 4]


def test_unit_inverts_values_and_marks_what_is_outside():
    space = Space(INPUTS, {"x": Range("x", 0), "alloy": Levels("alloy", frozenset({"al", "ti"}))})
    values = space.draw(np.random.default_rng(0), 100)
    np.testing.assert_allclose(space.values(space.unit(values)), values, rtol=1e-14)
    outside = np.isnan(space.unit(np.array([[-1, -1, 2, 1, 1e9, 0.1]])))
    assert outside.tolist() == [[True, True, False, True, False, False]]


@pytest.mark.parametrize(
    ("distribution", "whole"),
    [
        (Distribution.UNIFORM, stats.uniform(1, 12)),
        (Distribution.LOG_UNIFORM, stats.loguniform(1, 13)),
        (Distribution.NORMAL, stats.norm(4, 2)),
        (Distribution.TRIANGULAR, stats.triang(0.25, 1, 12)),
    ],
)
@pytest.mark.parametrize("ends", [(1, 13), (3, 7), (12, 13)])
def test_draws_follow_the_truncated_distribution(distribution, whole, ends):
    variable = Variable("x", bounds=(1, 13), default=4, distribution=distribution)
    low, high = whole.cdf(ends)
    shares = (whole.cdf(draws(variable, Range("x", *ends))) - low) / (high - low)
    assert stats.kstest(shares, "uniform").pvalue > 0.01


def test_the_end_values_of_an_integer_get_their_full_share():
    values, counts = np.unique(draws(INPUTS[2], Range("ribs", 1.5)), return_counts=True)
    assert values.tolist() == [2, 3, 4]
    assert stats.chisquare(counts).pvalue > 0.01


def test_even_real_values_can_be_counted_out():
    above = math.nextafter(1, 2)
    space = Space([INPUTS[0], INPUTS[2]], {"x": Range("x", 1, above)})
    designs = sorted(space.distinct(np.random.default_rng(0), 100).tolist())
    assert designs == [[x, ribs] for x in (1, above) for ribs in (1, 2, 3, 4)]


@pytest.mark.parametrize(
    ("brush", "message"),
    [
        (Range("x", 7), r"'x' leaves none .*\(-2 to 6\)"),
        (Range("day", 0, 1), r"\(2001-09-09"),
        (Levels("alloy", frozenset()), r"\(al, fe, ti\)"),
    ],
)
def test_a_brush_that_leaves_nothing_is_explained(brush, message):
    with pytest.raises(TradespaceError, match=message):
        Space(INPUTS, {brush.name: brush})


@pytest.mark.parametrize("kind", [Kind.REAL, Kind.INTEGER])
def test_an_unbounded_input_needs_a_brush(kind):
    with pytest.raises(TradespaceError, match="'x' is unbounded"):
        draws(Variable("x", kind))
    assert draws(Variable("x", kind), Range("x", 1, 3)).mean() == pytest.approx(2, abs=0.02)


def test_fingerprints_agree_with_a_set():
    rng, prints, known = np.random.default_rng(0), Fingerprints(), set()
    for most in (0, 1, 50, 5000, 5000):
        values = rng.integers(0, 9, (3000, 3)) * rng.choice([-1.0, 1.0], (3000, 3))  # with -0.0
        expected = []
        for row, design in enumerate(map(tuple, values)):
            if design not in known and len(expected) < most:
                known.add(design)
                expected.append(row)
        assert prints.add(values, most).tolist() == expected
    assert len(prints) == len(known)


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ((-np.inf, np.inf), [0.1, 0.3, 0.5, 0.7]),
        ((0.3, 0.69), [0.3, 0.5]),
        ((0.11, 0.7), [0.3, 0.5, 0.7]),
    ],
)
def test_an_input_in_steps_takes_each_equally_often(rule, expected):
    x = Variable("x", bounds=(0.1, 0.8), step=0.2)
    space, rng = Space([x], {"x": Range("x", *rule)}), np.random.default_rng(1)
    values, counts = np.unique(space.draw(rng, 20_000), return_counts=True)
    assert values.tolist() == sorted(space.distinct(rng, 9)[:, 0]) == expected
    assert counts == pytest.approx(20_000 / len(expected), rel=0.05)
