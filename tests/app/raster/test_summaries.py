"""Bins, densities, trends and envelopes, against brute force and exact arithmetic."""

import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import KDTree
from scipy.stats import binned_statistic_2d

from tradespace import Study
from tradespace.app.raster.axis import mirrored
from tradespace.app.raster.bars import bins
from tradespace.app.raster.density import neighbours
from tradespace.app.raster.grid import grid
from tradespace.app.raster.scale import OUTSIDE, STEPS, Scale, fit
from tradespace.app.raster.trend import trend
from tradespace.engine.variable import DAY, Kind, Variable


def fitted(x, y, degree, log=""):
    table = Study.from_frame(pd.DataFrame({"x": x, "y": y})).table
    scales = [fit(table.variable(n), table.extent(n), n in log) for n in "xy"]
    return trend(table, np.arange(len(table)), *scales, degree)


def evaluated(found, x):
    """The equation as it is written, read as Python."""
    text = " ".join(found.equation()).removeprefix("y = ").replace("−", "-")
    text = text.replace("²", "**2").replace("³", "**3")
    return eval(re.sub(r"(\d) ([x(])", r"\1*\2", text), {"x": x})


@pytest.mark.parametrize(("statistic", "scipys"), [("least", "min"), ("mean", "mean")])
def test_a_grid_agrees_with_scipy(statistic, scipys):
    rng = np.random.default_rng(0)
    x, y = rng.integers(0, 100, (2, 900)) / 10 + 0.05
    values = np.where(rng.random(900) < 0.1, np.nan, rng.normal(size=900))
    scale = Scale(Variable("v"), 0, 10)
    edges = bins(scale, 15)
    found = grid(edges, edges, scale.positions(x), scale.positions(y), values, statistic)
    known, lines = np.isfinite(values), np.linspace(0, 10, len(edges) + 1)
    assert (found.counts == np.histogram2d(x, y, lines)[0]).all()
    expected = binned_statistic_2d(x[known], y[known], values[known], scipys, [lines, lines])
    np.testing.assert_allclose(found.values, expected.statistic)


def test_dates_are_binned_in_whole_days():
    scale = Scale(Variable("day", Kind.DATE), 1.1e9, 1.1e9 + 200 * DAY)
    days = np.array([scale.value(place) for place in bins(scale, 30)[1:, 0]]) / DAY
    np.testing.assert_allclose(days, days.round(), rtol=0, atol=1e-4)


def test_mirroring_leaves_outside_what_is_outside():
    assert mirrored(np.array([0, STEPS, OUTSIDE], np.uint16)).tolist() == [STEPS, 0, OUTSIDE]


def test_density_counts_the_designs_within_reach():
    points = np.random.default_rng(0).beta(3, 3, (4000, 2))
    x, y = (points.T * STEPS).astype(np.uint16, order="C")
    tree, counts = KDTree(points), neighbours(x, y, 0.05)
    inner, outer = (tree.query_ball_point(points, r, return_length=True) for r in (0.047, 0.053))
    assert ((inner <= counts) & (counts <= outer)).all()


def test_a_line_through_anscombes_first_set():
    y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68, np.nan, 3]
    found = fitted([10, 8, 13, 9, 11, 14, 6, 4, 12, 7, 5, 1, np.inf], y, 1)
    assert " ".join(found.equation()) == "y = 3 + 0.5001 x"
    assert found.remarks() == ["R² = 0.6665"]


def test_a_cubic_on_dates_matches_exact_arithmetic():
    rng = np.random.default_rng(0)
    seconds = 1_120_000_000 + rng.integers(0, 600_000, 20_000)
    days = seconds / DAY - seconds.min() // DAY
    y = (1000 * (days**3 - 9 * days**2 + 5) + rng.normal(0, 3000, len(days))).round()
    pairs = list(zip(seconds.tolist(), map(int, y), strict=True))
    rows = [
        [Fraction(sum(t ** (i + j) for t, _ in pairs)) for j in range(4)]
        + [sum(v * t**i for t, v in pairs)]
        for i in range(4)
    ]
    for i in range(4):
        rows[i] = [each / rows[i][i] for each in rows[i]]
        for j in {0, 1, 2, 3} - {i}:
            rows[j] = [a - rows[j][i] * b for a, b in zip(rows[j], rows[i], strict=True)]
    exact = np.array([float(sum(rows[k][4] * t**k for k in range(4))) for t, _ in pairs[:50]])
    found = fitted(pd.to_datetime(seconds, unit="s"), y, 3)
    np.testing.assert_allclose(found.at(seconds[:50]), exact, atol=1e-6, rtol=0)
    assert np.abs(evaluated(found, days[:50]) - exact).max() < 1e-3 * np.ptp(y)
    assert found.r_squared == pytest.approx(1 - np.var(y - found.at(seconds)) / np.var(y))
    assert found.remarks()[1] == "x in days since 2005-06-28"


def test_an_equation_far_from_zero_keeps_the_digits_that_matter():
    x = 58623.99 + np.linspace(0, 0.01, 40)
    y = 7e6 + 3e4 * (x - 58623.996) ** 2
    assert np.abs(evaluated(fitted(x, y, 2), x) - y).max() <= 1e-3 * np.ptp(y)


@pytest.mark.parametrize(
    ("log", "curve", "equation"),
    [
        ("xy", lambda x: 2.5 * x**1.5, "y = 2.5 x^1.5"),
        ("y", lambda x: 4 * np.exp(-0.3 * x), "y = 4 exp(−0.3 x)"),
        ("x", lambda x: 1 + 2 * np.log10(x), "y = 1 + 2 log₁₀ x"),
        ("", lambda x: 2 * x, "y = 2 x"),
    ],
)
def test_a_line_on_log_axes_is_a_power_law_or_an_exponential(log, curve, equation):
    x = np.arange(1.0, 20)
    assert " ".join(fitted(x, curve(x), 1, log).equation()) == equation


def test_a_fit_has_no_more_terms_than_the_designs_settle():
    assert " ".join(fitted([1.0, 1, 3, 3], [1.0, 3, 5, 7], 3).equation()) == "y = 2 x"
    assert fitted([2.0, 2, 2], [1.0, 2, 3], 1) is None
    assert fitted([1.0, 2, 3], [5.0, 5, 5], 2).remarks() == []
