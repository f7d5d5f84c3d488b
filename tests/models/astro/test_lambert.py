import math

import numpy as np
import pytest
from lamberthub import izzo2015

from tradespace.models.astro.kepler import propagate
from tradespace.models.astro.lambert import Outcome, Route, lambert, quick_lambert

PROGRADE, RETROGRADE = Route(), Route(prograde=False)


def solve(mu, r1, r2, seconds, route=PROGRADE):
    return lambert(float(mu), tuple(map(float, r1)), tuple(map(float, r2)), float(seconds), route)


def test_curtis_example_5_2():
    _, v1, v2 = solve(398600, (5000, 10000, 2100), (-14600, 2500, 7000), 3600)
    assert v1 == pytest.approx((-5.9925, 1.9254, 3.2456), abs=1e-4)
    assert v2 == pytest.approx((-3.3125, -4.1966, -0.38529), abs=1e-4)


@pytest.mark.parametrize(
    ("problem", "v1"),
    [
        pytest.param(
            (398600.4, (10000, 0, 0), (8000, -5000, 0), 7200),
            (0.3659128, 5.8228806, 0),
            id="prograde is the long way",
        ),
        pytest.param(
            (398600.433, (7000, 0, 0), (0, -7000, -500), 3600),
            (-0.6968044, 7.1961053, 0.5140075),
            id="prograde",
        ),
        pytest.param(
            (398600.433, (7000, 0, 0), (0, -7000, -500), 3600, RETROGRADE),
            (4.7719698, -5.5191485, -0.3942249),
            id="retrograde",
        ),
        pytest.param(
            (
                1.32712440018e11,
                (-7.52669489e7, -3.72205805e8, -9.17950811e6),
                (-6.15200041e6, -3.9198566e8, -5.0652086e5),
                3489390.108265222,
            ),
            (19.5911734, -7.2247886, 2.4595171),
            id="a short arc",
        ),
        pytest.param(
            (
                1.32712428e11,
                (-35554348.96083943, -102574987.1271735, 648696.8197808797),
                (-35568329.91571891, -102569794.94952534, 650816.2458259527),
                38826939.4980258,
            ),
            (37.9542433, -14.0930468, -5.7535373),
            id="359.992 degrees",
        ),
    ],
)
def test_awkward_problems(problem, v1):
    outcome, found, _ = solve(*problem)
    assert outcome == Outcome.SOLVED
    assert found == pytest.approx(v1, abs=1e-7)


@pytest.mark.parametrize(
    ("r2", "seconds", "route", "expected"),
    [
        ((-2, 0, 0), 1, PROGRADE, Outcome.COLLINEAR),
        ((2, 0, 0), 1, PROGRADE, Outcome.COLLINEAR),
        ((1, 0, 0), 1, PROGRADE, Outcome.COLLINEAR),
        ((0, 0, 0), 1, PROGRADE, Outcome.ILL_POSED),
        ((0, math.nan, 0), 1, PROGRADE, Outcome.ILL_POSED),
        ((0, 1, 0), 0, PROGRADE, Outcome.ILL_POSED),
        ((0, 1, 0), -1, PROGRADE, Outcome.ILL_POSED),
        ((0, 1, 0), math.inf, PROGRADE, Outcome.ILL_POSED),
        ((0, 1, 0), 1, Route(revolutions=-1), Outcome.ILL_POSED),
        ((0, 1, 0), 1, Route(revolutions=1), Outcome.TOO_SHORT),
    ],
)
def test_no_solution_says_why(r2, seconds, route, expected):
    outcome, v1, v2 = solve(1, (1, 0, 0), r2, seconds, route)
    assert outcome == expected
    assert np.isnan([v1, v2]).all()


@pytest.mark.parametrize("prograde", [True, False])
@pytest.mark.parametrize(
    ("revolutions", "long_period"), [(0, False), (1, False), (1, True), (4, False), (4, True)]
)
def test_agrees_with_lamberthub(prograde, revolutions, long_period):
    rng, solved = np.random.default_rng(revolutions), 0
    for _ in range(500):
        r1, r2 = rng.normal(size=(2, 3))
        seconds = 10 ** rng.uniform(1 if revolutions else -2, 2.5)
        outcome, *ours = solve(1, r1, r2, seconds, Route(prograde, revolutions, long_period))
        try:
            theirs = izzo2015(
                1.0, r1, r2, seconds, revolutions, prograde, long_period, 35, 1e-10, 1e-10
            )
        except ValueError:
            assert outcome == Outcome.TOO_SHORT
        else:
            np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-9)
            solved += 1
    assert solved > 100


def test_the_long_period_has_the_greater_energy():
    short, long = (
        solve(1, (1, 0, 0), (0, 1.5, 0), 30, Route(True, 1, b))[1] for b in (False, True)
    )
    assert np.linalg.norm(long) > np.linalg.norm(short)


@pytest.mark.parametrize("excess", [0, 1e-12, 1e-8, -1e-8, 2e-5, -2e-5, 1e-4, -1e-3, 1e-2])
@pytest.mark.parametrize("seconds", [0.01, 1.0, 10.0])
def test_recovers_orbits_at_and_near_the_parabola(excess, seconds):
    r1, v1 = (1.0, 0.0, 0.0), (-1.0, 1.0 + excess, 0.0)
    r2, v2 = propagate(1.0, r1, v1, seconds)
    np.testing.assert_allclose(solve(1, r1, r2, seconds)[1:], (v1, v2), atol=1e-10)


@pytest.mark.parametrize("revolutions", [0, 1, 3])
@pytest.mark.parametrize("turn", [1e-7, 1e-3, math.pi - 1e-9, math.pi + 1e-9, math.tau - 1e-7])
def test_recovers_a_circle_all_but_in_line(turn, revolutions):
    problem = (1, (1, 0, 0), (math.cos(turn), math.sin(turn), 0), turn + revolutions * math.tau)
    found = [solve(*problem, Route(True, revolutions, b))[1] for b in (False, True)]
    assert any(v1 == pytest.approx((0, 1, 0), abs=1e-6) for v1 in found)


def test_the_quick_solver_agrees_or_declines():
    rng, answered = np.random.default_rng(3), 0
    for _ in range(5000):
        turn = rng.choice([-1, 1]) * 10 ** rng.uniform(-7, 0.5) + math.pi * rng.integers(2)
        r2 = 10 ** (rng.normal() * rng.choice([0, 0.5])) * np.array([np.cos(turn), np.sin(turn), 0])
        route = Route(rng.random() < 0.5, int(rng.random() < 0.1))
        problem = 1.0, (1.0, 0.0, 0.0), tuple(r2), 10 ** rng.uniform(-2, 2), route
        quick = np.array(quick_lambert(*problem))
        if not np.isnan(quick).all():
            assert np.allclose(quick, lambert(*problem)[1:], rtol=0, atol=1e-8)
            answered += 1
    assert answered > 1500
    for r2, seconds in (((-2.0, 1e-15, 0.0), 5.0), ((0.0, 1.0, 0.0), 0.0), ((0.0, 1.0, 0.0), -2.0)):
        assert np.isnan(quick_lambert(1.0, (1.0, 0.0, 0.0), r2, seconds, PROGRADE)).all()
