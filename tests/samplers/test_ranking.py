import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from tradespace.samplers.ranking import Scores, best, ranked


def feasible(costs):
    return Scores(np.array(costs, float), np.zeros(len(costs)))


def test_feasible_then_less_violation_then_failed():
    scores = Scores(np.array([[0.0], [1], [2], [9], [8]]), np.array([np.inf, 2, 1, 0, 0]))
    assert best(scores, 9).tolist() == [4, 3, 2, 1, 0]
    assert best(scores, 3).tolist() == [4, 3, 2]


def test_failed_designs_are_ranked_by_their_miss():
    scores = Scores(np.array([[3.0], [1], [9], [2]]), np.array([np.inf, np.inf, 5, np.inf]))
    assert best(scores, 3).tolist() == [2, 1, 3]


@pytest.mark.parametrize("rows", [100, 2000])
@pytest.mark.parametrize("objectives", [2, 3])
def test_no_design_is_kept_over_one_on_an_earlier_front(rows, objectives):
    costs = np.random.default_rng(0).random((rows, objectives))
    _, ranks = NonDominatedSorting().do(costs, return_rank=True)
    assert ranks[best(feasible(costs), 25)].tolist() == sorted(ranks)[:25]


def test_objectives_that_agree_give_their_common_order():
    values = np.random.default_rng(0).random(5000)
    kept = best(feasible(np.column_stack([values, 2 * values])), 30)
    assert kept.tolist() == values.argsort()[:30].tolist()


def test_crowding_keeps_the_ends_and_thins_a_clump():
    x = np.array([0.5, 0.49, 0, 0.51, 1, 0.25, 0.75])
    kept = np.sort(x[best(feasible(np.column_stack([x, -1e6 * x])), 5)])
    np.testing.assert_allclose(kept, [0, 0.25, 0.5, 0.75, 1], atol=0.011)


def test_standing_is_by_front_and_then_by_crowding_distance():
    x = np.random.default_rng(0).random(15)
    front = np.column_stack([x, 100 * (1 - x) ** 3])
    order = ranked(feasible(front))
    assert (np.diff(np.fmin(calc_crowding_distance(front)[order], 9)) <= 0).all()
    assert set(ranked(feasible(np.vstack([front + 200, front])))[:15]) == set(range(15, 30))


@pytest.mark.parametrize("count", [1, 12, 29])
def test_shifted_crowding_agrees_with_its_definition(count):
    costs = np.random.default_rng(0).dirichlet(np.ones(5), 30)
    scaled, kept = costs / np.ptp(costs, axis=0), list(range(30))

    def room(row):
        shifted = np.maximum(scaled[[other for other in kept if other != row]], scaled[row])
        return np.linalg.norm(shifted - scaled[row], axis=1).min()

    while len(kept) > count:
        kept.remove(min(kept, key=room))
    assert best(feasible(costs * [1, 1e6, 1e-6, 3, 1]), count, shifted=True).tolist() == kept
    two_fronts = feasible(np.vstack([costs, costs + 1]))
    assert best(two_fronts, 30, shifted=True).tolist() == list(range(30))


def test_a_large_front_keeps_its_ends():
    x = np.random.default_rng(0).random(50_000)
    assert {x.argmin(), x.argmax()} <= set(best(feasible(np.column_stack([x, -x])), 10))
