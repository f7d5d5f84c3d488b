import itertools

import moocore
import numpy as np
import pytest

from tradespace.engine.analysis import surrogate
from tradespace.engine.designs import Labels
from tradespace.engine.errors import TradespaceError
from tradespace.engine.study.run import Phase
from tradespace.engine.variable import DAY, Distribution, Kind, to_seconds
from tradespace.samplers.proposer import MOST_FITTED

JUNE = to_seconds("2005-06-01")


def share_of_front(study):
    """Of the hypervolume of `plane`, whose front is √a + √b = 0.6."""
    found = moocore.hypervolume(study.table.matrix("ab", slice(None)), ref=0.4)
    return found / (0.4**2 - 0.6**4 / 6)


@pytest.fixture
def mixed(study_of):
    """Every kind of input. The least `cost` is 0, and `scale` changes the units of x and load."""

    def build(scale=1):
        def function(x, gain, ribs, alloy, day):
            cost = (x / scale - 1) ** 2 / 4 + np.log10(gain) ** 2 + (ribs - 4) ** 2 / 9
            cost += (alloy != 2) + ((day - JUNE) / DAY / 50 - 1) ** 2
            return {"cost": cost, "load": x + ribs * scale}

        return study_of(
            function,
            ["cost", "load"],
            x=(-5 * scale, 10 * scale),
            gain={"bounds": (1e-3, 1e2), "distribution": Distribution.LOG_UNIFORM},
            ribs={"kind": Kind.INTEGER, "bounds": (1, 9)},
            alloy={"kind": Kind.CATEGORY, "levels": ("al", "fe", "ti", "mg")},
            day={"kind": Kind.DATE, "bounds": (JUNE, JUNE + 100 * DAY)},
        ).prefer(cost=-1)

    return build


class TestAims:
    def test_the_front(self, plane):
        plane.prefer(a=-1, b=-1).run("surrogate", 30)
        assert share_of_front(plane) > 0.97  # 0.88 at random

    def test_a_maximum(self, study_of):
        study = study_of(
            lambda x, y: {"lift": 5 - np.hypot(x - 3, y) ** 2}, ["lift"], x=(0, 9), y=(-1, 4)
        )
        study.prefer(lift=1).run("surrogate", 20)
        assert study.table["lift"].max() == pytest.approx(5, abs=1e-3)

    def test_the_weighted_sum(self, plane):
        plane.run("random", 20)
        plane.prefer(a=-1, b=-0.25).run("surrogate", 10, aim="preference")
        a, b = 1 / plane.table.spread("a")[1], 0.25 / plane.table.spread("b")[1]
        best = plane.inputs()[(plane.table.matrix("ab", slice(None)) @ [a, b]).argmin()]
        np.testing.assert_allclose(best, [(0.2 * a + 0.8 * b) / (a + b), 0.5], atol=0.005)

    @pytest.mark.parametrize("point", [{"a": 0.25, "b": 0.13}, {"a": 0.25, "x": 0.6}])
    def test_the_attractor(self, plane, point):
        plane.attract(point).run("surrogate", 25, aim="attractor")  # it is met at (0.6, 0.5 ± 0.3)
        x, y = plane.inputs().T
        assert np.hypot(x - 0.6, abs(y - 0.5) - 0.3).min() < 0.01

    def test_an_attractor_on_a_category(self, mixed):
        study = mixed().attract(load=3.5, alloy="fe")
        study.run("surrogate", 25, aim="attractor")
        assert abs(study.table["load"] - 3.5)[study.table["alloy"] == 1].min() < 0.01

    def test_a_derived_column(self, plane):
        plane.derive("both", "a + 2 * b").prefer(both=-1).run("surrogate", 15)
        np.testing.assert_allclose(
            plane.inputs()[plane.table["both"].argmin()], [0.6, 0.5], atol=0.01
        )

    def test_what_is_missing_is_named(self, plane):
        with pytest.raises(TradespaceError, match="needs a preference"):
            plane.start("surrogate", 5)
        with pytest.raises(TradespaceError, match="no attractor"):
            plane.prefer(a=-1).start("surrogate", 5, aim="attractor")


class TestSteering:
    @pytest.fixture
    def run(self, plane):
        run = plane.prefer(a=-1, b=-1).start("surrogate", 40)
        run.advance(until=20, workers=1)
        return run

    def test_a_brush_on_an_input_holds_from_the_next_design(self, plane, run):
        plane.brush("y >= 0.9")
        run.advance(workers=1)
        assert len(plane) == 40
        assert (plane.table["y"][20:] >= 0.9).all()
        assert np.median(plane.table["y"][20:]) < 0.905

    def test_a_preference_holds_from_the_next_design(self, plane, run):
        plane.prefer(a=1, b=0)
        run.advance(until=21, workers=1)
        assert plane.table["a"][20] > 0.6  # the front has at most 0.36

    def test_a_brush_on_an_objective_chooses_the_part_of_the_front(self, plane, run):
        plane.brush("0.04 <= a <= 0.09")
        run.advance(workers=1)
        x, y = plane.inputs(20).T
        inside = (x > 0.399) & (x < 0.501) & (abs(y - 0.5) < 0.02)
        assert inside[0]
        assert inside.sum() >= 16
        assert np.diff(np.sort([0.4, *x[inside], 0.5])).max() < 0.02

    @pytest.mark.parametrize("rule", ["a >= 0.09", "a >= b", "not (a < 0.09 or b > 0.3)"])
    def test_a_brush_on_outputs_is_a_constraint(self, plane, rule):
        plane.brush(rule).derive("c", "a + 0.3 * b").prefer(c=-1).run("surrogate", 30)
        assert plane.table["c"][plane.ids(visible=True)].min() < 0.117 + 0.002  # at (0.5, 0.5)

    def test_it_starts_from_the_designs_in_the_study(self, plane):
        plane.run("random", 25)
        plane.prefer(a=-1).run("surrogate", 1)
        assert plane.table["a"][25] < 1e-4
        assert plane.table["generation"][25] == 1

    def test_designs_under_way_are_allowed_for(self, plane):
        plane.run("random", 15)
        plane.prefer(a=-1, b=-1).start("surrogate", 8).replay("8: " + "0:0 " * 8, workers=1)
        x, y = plane.inputs(15).T
        assert np.diff(np.sort(x[abs(y - 0.5) < 0.05])).min() > 0.02
        assert share_of_front(plane) > 0.92


class TestInputs:
    def test_every_kind_is_optimised(self, mixed):
        (study := mixed()).run("surrogate", 45)
        assert study.table["cost"].min() < 0.02  # 1.4 at random

    def test_designs_are_new_and_inside_the_bounds_and_brushes(self, mixed):
        study = mixed().brush("1.5 <= x <= 9").brush("ribs < 4").brush("alloy != ti")
        study.brush("day >= 2005-08-01").brush("x + ribs >= 5").run("surrogate", 30)
        x, gain, ribs, alloy, day = study.inputs().T
        assert len(np.unique(study.inputs(), axis=0)) == 30
        assert ((x >= 1.5) & (x <= 9) & (x + ribs >= 5) & (gain >= 1e-3) & (gain <= 1e2)).all()
        assert set(ribs) <= {1, 2, 3}
        assert set(alloy) <= {0, 1, 3}
        assert ((day >= JUNE + 61 * DAY) & (day <= JUNE + 100 * DAY) & (day % 1 == 0)).all()

    def test_a_formula_on_inputs_is_followed_to_its_edge(self, plane):
        plane.brush("x + y >= 1.1").prefer(a=-1).run("surrogate", 25)
        assert plane.table["a"].min() == pytest.approx(0.08, abs=0.001)  # at (0.4, 0.7)

    def test_an_equality_brush_pins_an_input(self, mixed):
        study = mixed().brush("gain == 0.3").brush("alloy == mg").brush("day == 2005-07-01")
        study.run("surrogate", 12)
        pinned = np.unique(study.inputs()[:, [1, 3, 4]], axis=0)
        assert pinned.tolist() == [[0.3, 3, JUNE + 30 * DAY]]

    def test_a_discrete_space_is_exhausted_once(self, study_of):
        study = study_of(
            lambda n, kind: {"cost": (n - 3) ** 2 + kind},
            ["cost"],
            n={"kind": Kind.INTEGER, "bounds": (1, 7)},
            kind={"kind": Kind.CATEGORY, "levels": ("a", "b", "c")},
        )
        run = study.prefer(cost=-1).run("surrogate", 50)
        assert sorted(map(tuple, study.inputs())) == list(itertools.product(range(1, 8), range(3)))
        assert run.phase is Phase.FINISHED
        assert "been evaluated" in run.note

    def test_thirty_inputs(self, study_of):
        def function(**x):
            return {"cost": (x["x3"] - 0.3) ** 2 + (x["x17"] - x["x29"] - 0.2) ** 2}

        study = study_of(function, ["cost"], **{f"x{k}": (0, 1) for k in range(30)})
        study.prefer(cost=-1).run("surrogate", 50)
        assert study.table["cost"].min() < 2e-4  # 0.006 at random

    def test_one_seed_gives_one_result_in_any_units(self, mixed):
        def costs(seed, scale):
            study = mixed(scale).brush(f"load <= {4 * scale}")
            study.run("surrogate", 12, seed)
            return study.table["cost"]

        np.testing.assert_allclose(costs(1, 1), costs(1, 2.0**20), rtol=0.01)
        np.testing.assert_array_equal(costs(1, 1), costs(1, 1))
        assert costs(1, 1)[0] != costs(2, 1)[0]


class TestOutputs:
    def test_decades(self, study_of):
        def function(x, y):
            return {"cost": 10 ** (20 * ((x - 0.3) ** 2 + (y - 0.6) ** 2))}

        study = study_of(function, ["cost"], x=(0, 1), y=(0, 1))
        study.prefer(cost=-1).run("surrogate", 25)
        assert study.table["cost"].min() < 1.01

    def test_noise(self, study_of):
        rng = np.random.default_rng(0)

        def function(x, y):
            return {"cost": (x - 0.3) ** 2 + (y - 0.6) ** 2 + rng.normal(0, 0.02, len(x))}

        study = study_of(function, ["cost"], x=(0, 1), y=(0, 1))
        study.prefer(cost=-1).run("surrogate", 40)
        np.testing.assert_allclose(np.median(study.inputs(30), axis=0), [0.3, 0.6], atol=0.08)

    def test_it_stays_away_from_failures(self, study_of):
        def function(x, y):  # the unconstrained front runs far into the third that fails
            status = Labels((x + 0.3 * y > 0.82).astype(int), ["ok", "diverged"])
            a, b = ((x - centre) ** 2 + (y - 0.5) ** 2 for centre in (0.2, 0.8))
            return {"a": a, "b": b, "status": status}

        study = study_of(function, "ab", x=(0, 1), y=(0, 1))
        study.prefer(a=-1, b=-1).run("surrogate", 50)
        assert np.isnan(study.table["a"]).mean() < 0.2
        assert np.nanmin(study.table["b"]) < 0.03  # 0.0155 on the edge

    def test_the_miss_leads_to_a_tiny_region_that_works(self, study_of):
        def function(x, y, z):
            miss = np.linalg.norm(np.array([x, y, z]) - 0.7, axis=0)
            status = Labels((miss > 0.05).astype(int), ["ok", "does not arrive"])  # 99.95% fail
            return {"cost": x, "miss": miss, "status": status}

        study = study_of(function, ["cost", "miss"], **dict.fromkeys("xyz", (0, 1)))
        study.prefer(cost=-1).run("surrogate", 40)
        assert np.isfinite(study.table["cost"]).sum() >= 5

    @pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1e300, 1.0, 0.0])
    def test_a_run_that_can_learn_nothing_still_spends_its_budget(self, study_of, value):
        results = {"cost": value, "risk": value, "load": 1}
        study = study_of(lambda x: results, results, x=(0, 1)).prefer(cost=-1, risk=1)
        assert study.run("surrogate", 10).done == 10
        assert study.brush("load <= 0").run("surrogate", 5).done == 5

    def test_six_objectives(self, study_of):
        corners = np.exp(2j * np.pi * np.arange(6) / 6)  # the front is the hexagon between them

        def function(x, y):
            return {name: abs(x + 1j * y - at) for name, at in zip("abcdef", corners, strict=True)}

        study = study_of(function, "abcdef", x=(-4, 4), y=(-4, 4))
        study.prefer(dict.fromkeys("abcdef", -1)).run("surrogate", 30)
        assert (np.hypot(*study.inputs(15).T) < 1.1).mean() > 0.7  # 0.07 at random


def test_thousands_of_designs_are_fitted_in_part(plane, monkeypatch):
    sizes, fit = [], surrogate.fit
    monkeypatch.setattr(
        surrogate, "fit", lambda x, *a, **k: sizes.append(len(x)) or fit(x, *a, **k)
    )
    plane.run("random", 5000)
    plane.prefer(a=-1).run("surrogate", 3)
    assert 0 < max(sizes) <= MOST_FITTED
    assert plane.table["a"][5000:].min() < plane.table["a"][:5000].min() / 10
