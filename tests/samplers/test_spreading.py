import numpy as np
import pytest

from tradespace import TradespaceError
from tradespace.samplers.spreading import elites, sparsity, spread_ranked

NONE = np.empty(0, int)


def test_sparsity_is_the_gap_between_neighbours():
    places = np.array([[0.0, 0], [1, 8], [4, 2], [10, 4]])
    assert sparsity(places) == pytest.approx([1.1 + 1.25, 0.4 + 1.5, 0.9 + 0.5, 1.6 + 0.75])


def test_only_the_best_two_at_a_level_have_a_gap():
    found = sparsity(np.array([[0.0], [5], [5], [5], [5], [10]]))
    assert found == pytest.approx([1.5, 0.5, 0.5, 0, 0, 1.5])


def test_a_lonely_design_outranks_a_better_one_in_a_crowd_and_a_duplicate_is_last():
    costs = np.array([[1.0], [1], [2], [3], [4], [9]])
    places = np.array([[0.0], [0], [0], [0], [0], [1]])
    order = spread_ranked(costs, places, NONE).tolist()
    assert order.index(5) < order.index(2)
    assert order[-1] == 1


def test_elites_never_fill_more_than_half():
    costs, places = np.array([[1.0, 4], [2, 3], [5, 8], [6, 7]]), np.array([[0.0], [0], [1], [1]])
    assert [elites(costs, places, size).tolist() for size in (3, 4, 8)] == [
        [],
        [0, 2],
        [0, 1, 2, 3],
    ]


@pytest.fixture
def ridge(study_of):
    """Only level 0 is on the front. At each level the least `a` is the level itself."""

    def function(level, x, y):
        return {"a": level + x + 9 * (y - level / 10) ** 2, "b": level + 1 - x}

    levels = {"bounds": (0, 9), "step": 1.0}
    return lambda: study_of(function, "ab", level=levels, x=(0, 1), y=(0, 1)).prefer(a=-1, b=-1)


def test_spreading_finds_the_best_at_every_level(ridge):
    counts, gaps = {}, {}
    for spread in ("level", "none"):
        (study := ridge()).run("nsga2", 3000, spread=spread, population=60)
        level, a = study.table["level"], study.table["a"]
        counts[spread] = np.bincount(level.astype(int))
        gaps[spread] = max(a[level == k].min() - k for k in range(10))
    assert gaps["level"] < 0.05 < gaps["none"]
    assert counts["level"].std() < counts["none"].std() / 2


def test_a_wrong_name_is_refused(ridge):
    with pytest.raises(TradespaceError, match="Did you mean 'level'"):
        ridge().run("nsga2", 10, spread=["x", "lvel"])
