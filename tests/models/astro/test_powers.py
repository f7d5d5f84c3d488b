import numpy as np
import pytest

from tradespace.models.astro.powers import exp, log


def test_exp_agrees_with_numpy_and_levels_off():
    x = np.random.default_rng(1).uniform(-700, 700, 2000)
    assert [*map(exp, x)] == pytest.approx(np.exp(x), rel=1e-13, abs=0)
    assert (exp(0.0), exp(1e9), exp(-np.inf)) == (1, exp(700.0), exp(-700.0))


def test_log_agrees_with_numpy_near_one_and_far_from_it():
    x = np.exp(np.random.default_rng(2).normal(0, [[1e-6], [1], [150]], (3, 700))).ravel()
    assert [*map(log, x)] == pytest.approx(np.log(x), rel=2e-15, abs=0)
    assert log(0.0) < -700
