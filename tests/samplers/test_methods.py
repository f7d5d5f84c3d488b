"""What `nsga2`, `annealing`, `eeda` and `swarm` each do, beyond the contract."""

import moocore
import numpy as np
import pytest
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy.stats import kstest

from tradespace.engine.errors import TradespaceError
from tradespace.engine.study.core import StudyCore
from tradespace.engine.variable import Kind
from tradespace.models import load_model
from tradespace.samplers import make_sampler
from tradespace.samplers.annealing import metropolis
from tradespace.samplers.eeda import Eeda, clustered, learnt
from tradespace.samplers.nsga2 import crossed, polynomial_steps

each = pytest.mark.parametrize("name", ["nsga2", "annealing", "eeda", "swarm"])


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@each
def test_the_least_of_ackleys_many_minima_is_found(study_of, name):
    def ackley(**inputs):
        x = np.column_stack([*inputs.values()]) - 7
        bowl, ripples = np.sqrt((x**2).mean(axis=1)), np.cos(2 * np.pi * x).mean(axis=1)
        return {"f": 20 + np.e - 20 * np.exp(-0.2 * bowl) - np.exp(ripples)}

    study = study_of(ackley, "f", **dict.fromkeys("vwxyz", (-30, 30))).prefer(f=-1)
    study.run(name, 6000)
    assert study.table["f"].min() < 0.2  # the next lowest minimum is 1.6


@each
def test_integers_and_categories_reach_the_best_of_brute_force(study_of, rng, name):
    prices = rng.random((6, 12))

    def function(**inputs):
        return {"f": sum(prices[k, x.astype(int)] for k, x in enumerate(inputs.values()))}

    inputs = {x: {"kind": Kind.CATEGORY, "levels": tuple("ABCDEFGHIJKL")} for x in "abc"}
    inputs |= {x: {"kind": Kind.INTEGER, "bounds": (0, 11)} for x in "xyz"}
    prices[3:] = abs(np.arange(12) - np.array([[0], [4], [11]]))
    study = study_of(function, "f", **inputs).prefer(f=-1)
    study.run(name, 3000)  # of 3 million
    assert study.table["f"].min() == pytest.approx(prices.min(axis=1).sum())


@pytest.mark.parametrize("name", ["annealing", "eeda", "swarm"])
def test_the_weighted_sum_is_what_is_optimised(plane, name):
    plane.run("random", 1000)
    plane.prefer(a=-1, b=-0.25).run(name, 1000)
    weights = [1 / plane.table.spread("a")[1], 0.25 / plane.table.spread("b")[1]]
    gaps = np.linalg.norm(plane.inputs() - [np.average([0.2, 0.8], weights=weights), 0.5], axis=1)
    assert (gaps < 1e-3).sum() > 100


class TestNsga2:
    @pytest.mark.parametrize(("name", "shape"), [("zdt1", {}), ("dtlz2", {"n_var": 12})])
    def test_its_front_is_as_good_as_pymoos(self, name, shape):
        theirs = minimize(get_problem(name, **shape), NSGA2(50), ("n_eval", 5000), seed=1).F
        study = StudyCore(load_model(name))
        study.begin(make_sampler("nsga2"), 5000, 1).advance(workers=1)
        ours = study.table.matrix(study.preferences(), slice(-100, None))
        assert moocore.hypervolume(ours, ref=2) > 0.95 * moocore.hypervolume(theirs, ref=2)

    def test_crossover_spreads_children_as_deb_and_agrawal_say(self, rng):
        mothers, fathers = np.full((5000, 2), 0.499), np.full((5000, 2), 0.501)
        children = crossed(mothers, fathers, np.array([False, True]), 3, rng)
        assert set(children[:, 1]) == {0.499, 0.501}
        first, second = np.split(children[:, 0], 2)
        np.testing.assert_allclose(first + second, 1)
        spread = abs(first - second)[first != 0.499] / 0.002
        assert len(spread) / 5000 == pytest.approx(0.9 * 0.5, abs=0.02)
        assert kstest(spread, lambda b: np.where(b < 1, b**4 / 2, 1 - b**-4 / 2)).pvalue > 0.01

    def test_mutation_is_polynomial_and_stays_inside(self, rng):
        steps = polynomial_steps(np.full(5000, 0.5), 20, rng)
        assert kstest(abs(steps), lambda step: 1 - (1 - step) ** 21).pvalue > 0.01
        moved = 0.01 + polynomial_steps(np.full(5000, 0.01), 0, rng)
        assert 0 < moved.min() < 0.001 < 0.99 < moved.max() < 1


class TestAnnealing:
    def test_an_uphill_step_is_accepted_with_boltzmanns_probability(self, rng):
        rise, same = np.repeat([-1.0, 10, 20, 60], 5000), np.zeros(20_000, int)
        accepted, _ = metropolis((same, 0 * rise), (same, rise), 1.5, rng)
        expected = [1, *np.exp(-np.array([10, 20, 60]) / (1.5 * 20))]
        np.testing.assert_allclose(accepted.reshape(4, -1).mean(axis=1), expected, atol=0.02)

    def test_no_heat_makes_a_chain_give_up_feasibility(self, rng):
        old, new = (np.array([0, 1]), np.array([5.0, 0])), (np.array([1, 0]), np.array([0, 5.0]))
        assert metropolis(old, new, 100, rng)[0].tolist() == [False, True]

    @pytest.mark.parametrize("sign", [1, -1])
    def test_a_ladder_traces_a_concave_front_that_no_weighted_sum_can(self, study_of, sign):
        def function(x, y, z):
            return {"a": sign * x, "b": 1 - x**2 + abs(y - 0.3) + abs(z - x)}

        study = study_of(function, "ab", x=(0, 1), y=(0, 1), z=(0, 1)).prefer(a=-sign, b=-1)
        study.run("annealing", 4000, ladder="a")
        x = study.table["x"]
        near = x[study.table["b"] - (1 - x**2) < 0.02]
        assert np.diff(np.sort([0, *near, 1])).max() < 0.05

    @pytest.mark.parametrize(("weights", "ladder"), [({"a": -1}, "a"), ({"a": -1, "b": -1}, "c")])
    def test_a_ladder_needs_two_preferences_and_is_on_one(self, plane, weights, ladder):
        with pytest.raises(TradespaceError, match=f"ladder on '{ladder}' needs.*preferred are: a"):
            plane.prefer(weights).start("annealing", 100, ladder=ladder)


class TestEeda:
    def test_separate_clumps_are_told_apart(self, rng):
        truth = rng.integers(4, size=60)
        labels = clustered(np.eye(4)[truth] + rng.normal(0, 0.01, (60, 4)), 4, rng)
        assert ((labels == labels[:, None]) == (truth == truth[:, None])).all()
        assert not clustered(np.ones((5, 3)), 4, rng).any()

    def test_the_plain_eda_samples_the_mean_and_covariance_of_the_selection(self, rng):
        points = rng.multivariate_normal([1, 2], [[1, 0.8], [0.8, 2]], 200)
        (gaussian,) = learnt(points, points.var(axis=0), Eeda(clusters=1, outliers=0), rng)
        drawn = gaussian.draw(20_000, rng)
        np.testing.assert_allclose(drawn.mean(axis=0), points.mean(axis=0), atol=0.03)
        np.testing.assert_allclose(np.cov(drawn.T), np.cov(points.T), rtol=0.05)

    def test_only_a_good_outlier_gets_a_gaussian(self, rng):
        points = np.array([[0.1, 0], [4, 2], *[[0, 0]] * 16, [-0.1, 0], [-4, -2]])
        _, outlier = learnt(points, np.ones(2), Eeda(clusters=1, outliers=0.1), rng)
        drawn = outlier.draw(20_000, rng)
        np.testing.assert_allclose([drawn.mean(0), drawn.std(0)], [[4, 2], [2, 1]], atol=0.05)

    def test_a_cluster_with_few_members_still_spans_every_input(self, rng):
        for gaussian in learnt(rng.random((6, 20)), np.full(20, 0.1), Eeda(), rng):
            assert np.linalg.matrix_rank(np.cov(gaussian.draw(100, rng).T)) == 20
