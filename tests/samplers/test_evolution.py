import numpy as np
import pytest
from pymoo.problems import get_problem
from scipy.stats import ortho_group

from tradespace.engine.errors import TradespaceError
from tradespace.engine.preference import scorer
from tradespace.engine.variable import Kind


def gap(study, point, start=0):
    return np.linalg.norm(study.inputs(start) - point, axis=1)


@pytest.mark.parametrize(
    ("name", "lack"),
    [("attractor", "an attractor")]
    + [(n, "a preference") for n in ("preference", "pareto", "guided", "nsga2", "annealing")],
)
def test_missing_steering_is_named(plane, name, lack):
    with pytest.raises(TradespaceError, match=f"The {name} sampler needs {lack}"):
        plane.start(name, 100)


@pytest.mark.parametrize("name", ["pareto", "preference", "guided"])
def test_one_objective_is_solved_in_a_rotated_ill_conditioned_valley(study_of, name):
    left, right = ortho_group.rvs(7, size=2, random_state=0)
    matrix = left * np.logspace(1, -3, 7) @ right

    def function(**inputs):
        return {"f": abs((np.column_stack([*inputs.values()]) - 0.3) @ matrix.T).sum(axis=1)}

    study = study_of(function, "f", **{f"x{k}": (-1, 1) for k in range(7)}).prefer(f=-1)
    study.run("random", 100)
    study.mark([0, 1, 2]).run(name, 15_000)
    assert study.table["f"].min() < 1e-5


def test_pareto_covers_the_front_from_end_to_end(plane):
    plane.prefer(a=-1, b=-1).run("pareto", 2000)
    x, y = plane.inputs()[plane.ids(pareto=True)].T
    assert np.diff(np.sort([0.2, *x, 0.8])).max() < 0.01
    assert np.median(abs(y - 0.5)) < 0.005


def test_pareto_reaches_a_scaled_front_of_six_objectives(study_of):
    source, scales = get_problem("dtlz2", n_var=12, n_obj=6), 10.0 ** np.arange(6)

    def function(**inputs):
        costs = source.evaluate(np.column_stack([*inputs.values()])) * scales
        return dict(zip("abcdef", costs.T, strict=True))

    study = study_of(function, "abcdef", **{f"x{k}": (0, 1) for k in range(12)})
    study.prefer(dict.fromkeys("abcdef", -1)).run("pareto", 5000)
    latest = study.table.matrix("abcdef", slice(-1000, None)) / scales
    assert np.median(np.linalg.norm(latest, axis=1)) < 1.05  # the front is the unit sphere
    assert (latest.max(axis=0) > 0.9).all()


def test_preference_finds_the_best_of_the_score_that_shades_the_views(plane):
    plane.run("random", 1000)
    plane.prefer(a=-1, b=-0.25).run("preference", 1000)
    score = scorer(plane.table, plane.preferences())(plane.table, np.arange(2000))
    # A weighted sum of squared distances is least at the weighted mean of their centres.
    weights = [1 / plane.table.spread("a")[1], 0.25 / plane.table.spread("b")[1]]
    assert gap(plane, [np.average([0.2, 0.8], weights=weights), 0.5])[score.argmax()] < 1e-4


def test_a_new_preference_turns_the_run(plane):
    run = plane.prefer(a=-1).start("preference", 2000)
    run.advance(until=1000)
    assert gap(plane, [0.2, 0.5]).min() < 1e-4
    plane.prefer(a=0, b=-1)
    run.advance()
    assert gap(plane, [0.8, 0.5]).min() < 1e-4


def test_the_attractor_is_reached_on_inputs_and_outputs_and_followed_when_moved(plane):
    run = plane.attract(x=0.2, a=0.09).brush("y >= 0.5").start("attractor", 2400)
    run.advance(until=1200)
    assert gap(plane, [0.2, 0.8]).min() < 1e-4
    plane.attract(x=0.21, y=0.79)  # near enough that the best designs are all in the old clump
    run.advance()
    assert gap(plane, [0.21, 0.79]).min() < 1e-4


def test_an_attractor_on_a_category_favours_only_its_own_level(study_of):
    kinds = {"kind": Kind.CATEGORY, "levels": tuple("abcdefgh")}
    study = study_of(lambda x, kind: {"f": x + kind}, "f", x=(0, 1), kind=kinds)
    study.attract(kind="f", x=0.3).run("attractor", 600)
    assert gap(study, [0.3, 5]).min() < 1e-3


@pytest.mark.parametrize("weights", [{"a": -1}, {"a": -1, "b": -1}])
def test_a_run_starts_from_the_best_designs_of_the_study(plane, weights):
    plane.run("random", 50_000)
    plane.prefer(weights).run("pareto", 20, population=20)
    assert (plane.table["generation"][50_000:] == 1).all()
    assert np.median(abs(plane.table["y"][50_000:] - 0.5)) < 0.02


def test_a_converged_population_starts_again(plane):
    run = plane.prefer(a=-1).run("pareto", 6000)
    restart = np.flatnonzero(plane.table["generation"] == 0)[20]
    assert gap(plane, [0.2, 0.5])[:restart].min() < 1e-8
    assert np.median(gap(plane, [0.2, 0.5], restart)[:20]) > 0.1
    assert run.done == 6000


class TestGuided:
    @pytest.fixture
    def wells(self, study_of):
        """Two narrow wells on a plain. Design 0 lies in the deeper and design 1 in the other."""

        def function(x, y):
            first, second = np.hypot(x - 0.2, y - 0.2), np.hypot(x - 0.8, y - 0.7) + 0.001
            return {"f": np.minimum(np.minimum(first, second), 0.02)}

        study = study_of(function, "f", x=(0, 1), y=(0, 1)).prefer(f=-1)
        study.run("manual", 1, values="x=0.201, y=0.201")
        study.run("manual", 1, values="x=0.81, y=0.71")
        return study

    def test_it_needs_guides(self, wells):
        with pytest.raises(TradespaceError, match="needs guides"):
            wells.start("guided", 100)

    @pytest.mark.parametrize("share", [0, 0.5])
    def test_it_follows_the_guides_and_not_the_best_of_the_study(self, wells, share):
        wells.mark([1]).run("guided", 600, random_share=share)
        assert gap(wells, [0.8, 0.7]).min() < 1e-3
        assert (wells.table["generation"][2:] == 0).sum() == 20 * share

    def test_new_guides_reseed_a_run_and_it_goes_on_without_any(self, wells):
        run = wells.guide([1]).start("guided", 1000)
        run.advance(until=400)
        wells.guide([0])
        run.advance(until=500)
        wells.guide([])
        run.advance()
        assert np.median(gap(wells, [0.2, 0.2], 900)) < 1e-3

    def test_a_narrowed_box_surrounds_the_guides(self, plane):
        plane.run("manual", 1, values="x=0.4, y=0.1")
        plane.run("manual", 1, values="x=0.6, y=0.1")
        plane.prefer(a=-1).mark([0, 1])
        plane.run("guided", 300, box="narrowed", random_share=0.75, population=400)
        np.testing.assert_allclose(plane.inputs().min(axis=0), [0.35, 0.05], atol=0.005)
        np.testing.assert_allclose(plane.inputs().max(axis=0), [0.65, 0.15], atol=0.005)

    def test_a_guide_outside_the_brushes_lends_its_other_inputs(self, wells):
        wells.mark([1]).brush("x <= 0.5").run("guided", 100)
        x, y = wells.inputs()[2]
        assert x <= 0.5
        assert y == pytest.approx(0.71)
