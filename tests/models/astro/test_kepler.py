import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tradespace.models.astro.kepler import propagate

MU = 398600.4418


def flown(mu, r, v, seconds):
    return np.array(
        propagate(float(mu), tuple(map(float, r)), tuple(map(float, v)), float(seconds))
    )


@pytest.mark.parametrize(
    ("mu", "r", "v", "seconds", "expected", "tolerance"),
    [
        pytest.param(
            MU,
            (-500, 1500, 4012.09),
            (5021.38, -2900.7, 1000.354),
            74,
            (371081.2076, -213151.6370, 78036.8682),
            1e-4,
            id="all but a straight line",
        ),
        pytest.param(
            MU,
            (0, 11681, 0),
            (5.134, 4.226, 2.787),
            1000,
            (5000.77970, 14737.03370, 2714.68115),
            1e-5,
            id="ellipse",
        ),
        pytest.param(
            1, (1, 0, 0), (-1, -1, 0), 1, (-0.5960716, -0.3223493, 0), 1e-7, id="exact parabola"
        ),
    ],
)
def test_reference_positions(mu, r, v, seconds, expected, tolerance):
    assert flown(mu, r, v, seconds)[0] == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("speed", [0.5, 1, math.sqrt(2), 30])
def test_zero_time_changes_nothing(speed):
    state = [[1, 0, 0], [0.1, speed, 0]]
    assert flown(1, *state, 0).tolist() == state


def test_agrees_with_integration_forwards_and_backwards():
    def gravity(_, y):
        return np.r_[y[3:], -y[:3] / np.linalg.norm(y[:3]) ** 3]

    rng = np.random.default_rng(1)
    for speed in [0.6, 1, 1.3, math.sqrt(2) - 1e-9, math.sqrt(2) + 1e-9, 2, 50] * 3:
        r, v = (u / np.linalg.norm(u) for u in rng.normal(size=(2, 3)))
        seconds = rng.uniform(-8, 8)
        path = solve_ivp(
            gravity, (0, seconds), np.r_[r, speed * v], "DOP853", rtol=1e-12, atol=1e-12
        )
        assert flown(1, r, speed * v, seconds).ravel() == pytest.approx(path.y[:, -1], abs=1e-7)


def test_two_half_steps_make_a_whole_one_on_any_conic():
    rng = np.random.default_rng(2)
    for _ in range(3000):
        r, v = rng.normal(size=3), rng.normal(size=3) * 10 ** rng.uniform(-1, 3)
        seconds = rng.choice([-1, 1]) * 10 ** rng.uniform(-8, 3)
        whole, halves = flown(1, r, v, seconds), flown(1, *flown(1, r, v, seconds / 2), seconds / 2)
        assert (np.linalg.norm(whole - halves, axis=1) < 1e-6 * np.linalg.norm(whole, axis=1)).all()


def test_a_thousand_revolutions_of_a_circle():
    expected = np.array([[0, 1, 0], [-1, 0, 0]])
    assert flown(1, (1, 0, 0), (0, 1, 0), 1000.25 * math.tau) == pytest.approx(expected, abs=1e-9)


def test_no_orbit_gives_nan():
    assert np.isnan(flown(1, (0, 0, 0), (0, 1, 0), 1)).all()
    assert np.isnan(flown(1, (1, 0, 0), (0, 1, 0), math.nan)).all()
