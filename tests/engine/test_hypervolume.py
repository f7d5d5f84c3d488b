import moocore
import numpy as np
import pandas as pd
import pytest

from tradespace import Study
from tradespace.engine.analysis.hypervolume import front_box, hypervolumes


def curve(values, counts, signs=None):
    names = [f"f{k}" for k in range(values.shape[1])]
    table = Study.from_frame(pd.DataFrame(values, columns=names)).core.table
    preferences = dict(zip(names, signs or [-1] * len(names), strict=True))
    return hypervolumes(table, preferences, np.arange(len(values)), np.array(counts))


def search(rows, objectives, seed=0):
    """Designs that close in on a part of a sphere."""
    rng = np.random.default_rng(seed)
    directions = rng.uniform(0.2, 1, (rows, objectives))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    return directions * (1 + np.linspace(0.3, 0, rows) * rng.random(rows))[:, None]


@pytest.mark.parametrize(("objectives", "error"), [(2, 1e-4), (3, 1e-3), (5, 0.01), (8, 0.03)])
def test_the_curve_is_moocores_hypervolume_as_a_share_of_the_box(objectives, error):
    values, counts = search(80, objectives) * 10.0 ** np.arange(objectives), [20, 41, 80]
    ideal, reference = front_box(moocore.filter_dominated(values), values)
    expected = [moocore.hypervolume(values[:n], ref=reference) for n in counts]
    signs = [(-1) ** k for k in range(1, objectives + 1)]
    found = curve(-values * signs, counts, signs)
    assert found == pytest.approx(expected / np.prod(reference - ideal), rel=error)


def test_many_designs_have_fewer_rays_and_nearly_the_same_curve():
    values, counts = search(300_000, 3), [0, 1000, 300_000]
    ideal, reference = front_box(moocore.filter_dominated(values), values)
    expected = [0, *(moocore.hypervolume(values[:n], ref=reference) for n in counts[1:])]
    assert curve(values, counts) == pytest.approx(expected / np.prod(reference - ideal), rel=0.01)


def test_the_box_reaches_a_tenth_beyond_the_front():
    values = np.array([[9, 9], [0, 2], [1, 1], [2, 0.0]])
    areas = [0, 2.2 * 0.2, 2.2 * 0.2 + 1.2, 2.2 * 0.2 + 1.2 + 0.2]
    assert curve(values, [1, 2, 3, 4]) == pytest.approx(np.array(areas) / 2.2**2, abs=1e-4)


@pytest.mark.parametrize(
    "outlier",
    [[1e9, 1e9], [np.nan, 0], [np.inf, 0.5], [-np.inf, 0.5], [-1e-4, 1e9], [1e300, -1e-4]],
)
def test_an_early_outlier_does_not_flatten_the_curve_even_from_the_front(outlier):
    values = search(60, 2)
    values -= values.min(axis=0)
    plain = curve(values, [10, 30, 60])
    assert plain[0] < 0.9 * plain[2]
    assert curve(np.vstack([outlier, values]), [11, 31, 61]) == pytest.approx(plain, rel=0.01)


def test_objectives_that_agree_or_never_vary_still_have_a_curve():
    falling = np.linspace(1, 0, 41)
    found = curve(np.column_stack([falling, falling, np.full(41, 7.0)]), [0, 20, 36, 40, 41])
    assert found[:2].tolist() == [0, 0]
    assert 0 < found[2] < found[3] < found[4] == pytest.approx(1)
