import math

import numpy as np
import pytest

from tradespace.models.astro.trig import LARGEST_ANGLE, atan2, sincos


@pytest.mark.parametrize("scale", [1e-9, 1, 10, 1e4, LARGEST_ANGLE])
def test_sincos_matches_numpy(scale):
    angles = np.r_[
        np.random.default_rng(1).uniform(-scale, scale, 3000), np.arange(-16, 17) * math.pi / 4
    ]
    expected = np.c_[np.sin(angles), np.cos(angles)]
    np.testing.assert_allclose([sincos(a) for a in angles], expected, rtol=1e-15, atol=1e-19)


def test_atan2_matches_numpy():
    rng = np.random.default_rng(2)
    points = rng.normal(size=(10_000, 2)) * 10.0 ** rng.integers(-1, 2, (10_000, 2)) ** 3
    axes = [(y, x) for y in (-1.0, -0.0, 0.0, 1e-200, 1.0) for x in (-1.0, 0.0, 1.0) if x or y]
    points = np.r_[points, axes]
    np.testing.assert_allclose([atan2(y, x) for y, x in points], np.arctan2(*points.T), rtol=1e-15)


def test_what_has_no_answer_is_nan():
    for angle in (math.nan, math.inf, 2 * LARGEST_ANGLE):
        assert np.isnan(sincos(angle)).all()
    for point in ((0.0, 0.0), (math.nan, 1.0), (1.0, math.nan)):
        assert math.isnan(atan2(*point))
