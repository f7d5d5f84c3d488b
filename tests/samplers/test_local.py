"""The local search of `preference`. Differential evolution alone solves none of these in time."""

import numpy as np
import pytest
from scipy.stats import ortho_group

from tradespace.engine.variable import Kind
from tradespace.samplers.cma import Gaussian
from tradespace.samplers.local import folded, unfolded
from tradespace.samplers.quadratic import fit_bowl


def ellipsoid(x, condition=1e6):
    """Least at 0.3 on every input."""
    count = x.shape[1]
    turned = (x - 0.3) @ ortho_group.rvs(count, random_state=0)
    return turned**2 @ np.geomspace(1, condition, count)


@pytest.fixture
def valley(study_of):
    def build(cost, count, **more):
        def function(**inputs):
            x = np.column_stack([*inputs.values()])
            return {"f": cost(x), "sum": x.sum(axis=1)}

        inputs = {f"x{k}": (-1, 1) for k in range(count)} | more
        return study_of(function, ["f", "sum"], **inputs).prefer(f=-1)

    return build


@pytest.mark.parametrize(("count", "condition"), [(20, 1e6), (10, 1e10)])
def test_a_rotated_ellipsoid_is_solved(valley, count, condition):
    study = valley(lambda x: ellipsoid(x, condition), count)
    study.run("preference", 2500)
    assert study.table["f"].min() < 1e-6


def test_a_valley_that_is_no_quadratic_is_solved_alike_on_any_workers(valley):
    one, three = (valley(lambda x: ellipsoid(x) ** 0.25, 5) for _ in range(2))
    one.run("preference", 2500)
    three.run("preference", 2500, workers=3)
    assert one.table["f"].min() < 1e-3
    np.testing.assert_array_equal(one.inputs(), three.inputs())


def test_the_last_digits_of_a_model_do_not_steer(valley):
    exact = valley(lambda x: ellipsoid(x) ** 0.5, 5)
    rough = valley(lambda x: np.nextafter(ellipsoid(x) ** 0.5, x[:, 0] * 1e9), 5)
    for study in exact, rough:
        study.run("preference", 1200)
    np.testing.assert_array_equal(exact.inputs(), rough.inputs())


def test_results_may_come_in_any_order(valley):
    study = valley(lambda x: ellipsoid(x) ** 0.5, 4)
    study.shuffled("preference", 1400, workers=12)
    assert study.table["f"].min() < 1e-4


@pytest.mark.parametrize("rule", ["x0 <= 0", "sum <= 0.5", "x0 + x1 + x2 + x3 <= 0.5"])
def test_a_brush_added_on_the_way_moves_the_optimum_to_its_edge(valley, rule):
    study = valley(lambda x: ellipsoid(x, 1e4), 4)
    run = study.start("preference", 3000)
    run.advance(until=500)
    study.brush(rule)
    run.advance()
    # Lagrange's rule for a quadratic on a plane
    normal, gap = (np.eye(4)[0], 0.3) if rule == "x0 <= 0" else (np.ones(4), 0.7)
    turned = normal @ ortho_group.rvs(4, random_state=0)
    least = gap**2 / (turned**2 @ np.geomspace(1, 1e-4, 4))
    assert study.table["f"][study.ids(visible=True)].min() == pytest.approx(least, rel=1e-4)


def test_integers_and_categories_are_improved_too(valley):
    more = {f"n{k}": {"kind": Kind.INTEGER, "bounds": (0, 20)} for k in range(6)}
    more["alloy"] = {"kind": Kind.CATEGORY, "levels": tuple("abcdef")}
    study = valley(lambda x: ellipsoid(x[:, :4]) + abs(x[:, 4:] - 3).sum(axis=1), 4, **more)
    study.run("preference", 2500)
    assert study.table["f"].min() < 1e-6


@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1.0])
@pytest.mark.parametrize("share", [0.1, 1])
def test_odd_costs_do_not_end_the_run(valley, value, share):
    study = valley(lambda x: np.where(x[:, 0] * 1e9 % 1 < share, value, ellipsoid(x)), 2)
    assert study.run("preference", 500).done == 500
    assert np.isfinite(study.inputs()).all()


def test_the_gaussian_alone_learns_the_inverse_of_the_hessian():
    gaussian, rng = Gaussian(np.zeros(5), np.ones(5)), np.random.default_rng(0)
    for _ in range(200):
        points = gaussian.points(rng.standard_normal((10, 5)))
        gaussian.update(points[ellipsoid(points).argsort()])
    np.testing.assert_allclose(gaussian.mean, 0.3, atol=1e-5)
    axes = (gaussian.points(np.eye(5)) - gaussian.mean) @ ortho_group.rvs(5, random_state=0)
    assert np.linalg.cond(axes * np.geomspace(1, 1e3, 5)) < 5  # 1,000 at the start


def test_a_bowl_has_the_shape_of_a_quadratic_and_is_round_for_noise():
    rng = np.random.default_rng(0)
    points = rng.standard_normal((200, 4))
    bowl = fit_bowl(points, 7 + ellipsoid(points, 1e3))
    np.testing.assert_allclose(bowl.bottom, 0.3, atol=1e-5)
    np.testing.assert_allclose(bowl.curvatures / bowl.curvatures[0], [1, 10, 100, 1000], rtol=1e-4)
    curvatures = fit_bowl(points, rng.random(200)).curvatures
    assert curvatures.max() < 10 * curvatures.min()
    assert fit_bowl(points, np.ones(200)) is None


def test_folding_stays_inside_and_has_no_kink():
    unit = np.linspace(0, 1, 501)
    np.testing.assert_allclose(folded(unfolded(unit)), unit, atol=1e-11)
    line = folded(np.arange(-3, 3, 1e-4))
    assert 0 < line.min() < line.max() < 1
    assert abs(np.diff(line, 2)).max() < 1e-6
