import moocore
import numpy as np
import pytest
from scipy.stats import norm, qmc

from tradespace.engine.analysis.gaussian_process import Warp
from tradespace.samplers.improvement import Improvement, floor_of, free_boxes


def sphere(count, objectives):
    points = np.random.default_rng(objectives).random((count, objectives)) + 0.05
    return points / np.linalg.norm(points, axis=1, keepdims=True)


@pytest.mark.parametrize("digits", [1, 9], ids=["ties", "no ties"])
@pytest.mark.parametrize("objectives", [1, 2, 3, 5])
def test_the_boxes_fill_what_the_front_leaves_free(objectives, digits):
    front = moocore.filter_dominated(0.9 * sphere(12, objectives).round(digits))
    boxes = free_boxes(front, np.ones(objectives), np.zeros(objectives), 10_000).clip(0)
    free = np.diff(boxes, axis=1).prod(axis=2).sum()
    assert free == pytest.approx(1 - moocore.hypervolume(front, ref=1))


def test_of_too_many_boxes_the_large_ones_are_kept():
    front = sphere(40, 6)
    boxes = free_boxes(front, np.ones(6), np.zeros(6), 600).clip(0)
    assert len(boxes) == 600
    share = np.diff(boxes, axis=1).prod(axis=2).sum() / (1 - moocore.hypervolume(front, ref=1))
    assert 0.9 < share <= 1


@pytest.mark.parametrize("warp", [Warp(), Warp(1, -0.5)], ids=["plain", "logarithm"])
@pytest.mark.parametrize("objectives", [2, 3])
def test_the_expected_gain_is_the_mean_gain_in_hypervolume(objectives, warp):
    # With these ends, no gain lies beyond the front, where it would count less.
    front = np.vstack([sphere(15, objectives), np.eye(objectives)])
    improvement = Improvement(front, front, [warp] * objectives)
    mean, deviation = warp(np.full(objectives, 0.95 / objectives**0.5)), 0.04
    draws = warp.inverse(norm.ppf(qmc.Sobol(objectives, seed=0).random(2048), mean, deviation))
    volumes = [moocore.hypervolume(np.vstack([front, each]), ref=2) for each in draws]
    gain = (np.mean(volumes) - moocore.hypervolume(front, ref=2)) / np.ptp(front, axis=0).prod()
    found = improvement(mean[:, None], np.full((objectives, 1), deviation))
    assert np.exp(found) == pytest.approx(gain, rel=0.02)


def test_one_objective_has_the_expected_improvement_and_a_slope_far_from_it():
    improvement = Improvement(np.array([[1.0]]), np.array([[1.0], [3.0], [5.0]]), [Warp()])
    means = np.array([0.5, 1.0, 1.4, 10, 100, 1000])
    found, z = improvement(means[None], np.full((1, 6), 0.3)), (1 - means[:3]) / 0.3
    expected = 0.3 * (z * norm.cdf(z) + norm.pdf(z))
    np.testing.assert_allclose(np.exp(found[:3]) * improvement.width, expected, rtol=1e-4)
    assert (np.diff(found) < 0).all()


def test_nothing_is_gained_below_a_floor():
    front = np.vstack([sphere(15, 2), np.eye(2)])
    improvement = Improvement(front, front, [Warp()] * 2, np.array([0, -np.inf]))
    mean = np.array([0.01, 0.9])
    draws = norm.ppf(qmc.Sobol(2, seed=0).random(2048), mean, 0.03).clip(0)
    volumes = [moocore.hypervolume(np.vstack([front, each]), ref=1.1) for each in draws]
    gain = np.mean(volumes) - moocore.hypervolume(front, ref=1.1)
    assert np.exp(improvement(mean[:, None], np.full((2, 1), 0.03))) == pytest.approx(gain, 0.02)


def test_a_floor_is_a_least_value_of_three_different_designs():
    values = np.array([6e-17, 0, 1e-33, 2, np.nan])
    assert floor_of(np.arange(5)[:, None], values) == 0
    assert floor_of(np.array([[0], [1], [1], [2], [3]]), values) == -np.inf
