import numpy as np
import pytest

from tradespace.engine.brushes.ids import changed_ids, true_rows


@pytest.mark.parametrize("size", [0, 100, 65_537, 131_072, 200_003])
@pytest.mark.parametrize("share", [0, 0.3, 1])
def test_true_rows_are_numpys(size, share):
    mask = np.random.default_rng(size).random(size) < share
    assert np.array_equal(true_rows(mask), np.flatnonzero(mask))


@pytest.mark.parametrize("seed", range(20))
def test_turnover_is_the_difference_of_two_sets_unless_that_is_large(seed):
    rng = np.random.default_rng(seed)
    before = rng.random(400) < 0.6
    after = before ^ (rng.random(400) < seed / 130)
    after[[0, -1]] = rng.random(2) < 0.5
    old, new = np.flatnonzero(before), np.flatnonzero(after)
    expected = [np.setdiff1d(new, old).tolist(), np.setdiff1d(old, new).tolist()]
    if (before != after).sum() > len(new) // 8:
        assert changed_ids(old, new) is None
    else:
        assert [ids.tolist() for ids in changed_ids(old, new)] == expected
