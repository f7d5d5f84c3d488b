"""What every sampler promises."""

import itertools

import numpy as np
import pytest

from tradespace.engine.designs import Labels
from tradespace.engine.errors import TradespaceError
from tradespace.engine.study.run import Phase
from tradespace.engine.variable import DAY, Distribution, Kind, to_seconds
from tradespace.samplers import SAMPLERS, make_sampler
from tradespace.samplers.evolution import Evolution

JUNE = to_seconds("2005-06-01")
# `surrogate` is too slow for these budgets. It has the same promises in its own file.
CASES = [(name, {}) for name in SAMPLERS if name not in ("manual", "surrogate")]
CASES += [
    ("manual", {"sweep": "x"}),
    ("guided", {"box": "narrowed"}),
    ("annealing", {"ladder": "cost"}),
]
CASES += [("random", {"method": method}) for method in ("latin-hypercube", "sobol", "grid")]

every = pytest.mark.parametrize(("name", "settings"), CASES, ids=str)
steered = pytest.mark.parametrize(
    "name", [name for name, kind in SAMPLERS.items() if issubclass(kind, Evolution)]
)


def steer(study, scale=1):
    """Say enough for any sampler: `cost` and `risk` should both be near zero."""
    study.run("random", 12)
    study.prefer(cost=-1, risk=-1).attract(cost=0, risk=0.5 * scale).mark([0, 1, 2])
    return study


@pytest.fixture
def mixed(study_of):
    """Every kind of input. Large `x` fails, and `scale` changes the units of x, risk and load."""

    def build(scale=1):
        def function(x, gain, ribs, alloy, day):
            x = x / scale
            rest = np.log10(gain) ** 2 + (ribs - 4) ** 2 / 9 + (alloy != 2)
            rest += ((day - JUNE) / DAY / 50 - 1) ** 2
            return {
                "cost": (x - 1) ** 2 + rest,
                "risk": ((x - 3) ** 2 + rest) * scale,
                "load": (x + ribs) * scale,
                "status": Labels((x > 8).astype(int), ["ok", "too long"]),
            }

        study = study_of(
            function,
            ["cost", "risk", "load"],
            x=(-5 * scale, 10 * scale),
            gain={"bounds": (1e-3, 1e2), "distribution": Distribution.LOG_UNIFORM},
            ribs={"kind": Kind.INTEGER, "bounds": (1, 9)},
            alloy={"kind": Kind.CATEGORY, "levels": ("al", "fe", "ti", "mg")},
            day={"kind": Kind.DATE, "bounds": (JUNE, JUNE + 100 * DAY)},
        )
        return steer(study, scale)

    return build


@every
def test_designs_are_new_and_inside_the_bounds_and_brushes(mixed, name, settings):
    study = mixed().brush("0.5 <= x <= 9").brush("ribs < 7").brush("alloy != fe")
    study.brush("day >= 2005-06-20")
    for _ in range(2):
        study.run(name, 1500, **settings)
    x, gain, ribs, alloy, day = study.inputs(12).T
    assert len(x) >= 1000
    assert len(np.unique(study.inputs(), axis=0)) == len(study)
    assert ((x >= 0.5) & (x <= 9) & (gain >= 1e-3) & (gain <= 1e2)).all()
    assert set(ribs) <= {1, 2, 3, 4, 5, 6}
    assert set(alloy) <= {0, 2, 3}
    assert ((day >= JUNE + 19 * DAY) & (day <= JUNE + 100 * DAY) & (day % 1 == 0)).all()


@every
def test_designs_do_not_pile_up_on_a_bound(study_of, name, settings):
    def function(x, y):  # best on the bounds, so that steps keep overshooting them
        return {"cost": x + y, "risk": 5 - x + y}

    study = study_of(function, ["cost", "risk"], x=(1, 2), y=(1, 2))
    steer(study).run(name, 2500, **settings)
    assert np.isin(study.inputs(), [1, 2]).mean() <= (
        0.04 if "grid" in settings.values() else 0.001
    )


@every
def test_an_equality_brush_pins_an_input(mixed, name, settings):
    study = mixed().brush("gain == 0.3").brush("alloy == mg").brush("day == 2005-07-01")
    study.run(name, 300, **settings)
    assert np.unique(study.inputs(12)[:, [1, 3, 4]], axis=0).tolist() == [[0.3, 3, JUNE + 30 * DAY]]


@every
def test_a_brush_that_leaves_no_room_is_refused(mixed, name, settings):
    with pytest.raises(TradespaceError, match=r"'ribs' leaves none.*1 to 9.*Widen"):
        mixed().brush("2.2 <= ribs <= 2.8").start(name, 100, **settings)


@every
def test_a_discrete_space_is_exhausted_once_and_the_run_says_so(study_of, name, settings):
    study = study_of(
        lambda x, n, kind: {"cost": (x - 3) ** 2 + n + kind, "risk": x + kind},
        ["cost", "risk"],
        x={"kind": Kind.INTEGER, "bounds": (1, 30), "distribution": Distribution.LOG_UNIFORM},
        n={"kind": Kind.INTEGER, "bounds": (-2, 2), "distribution": Distribution.NORMAL},
        kind={"kind": Kind.CATEGORY, "levels": ("a", "b", "c")},
    )
    run = steer(study).run(name, 5000, **settings)
    rows = sorted(map(tuple, study.inputs()))
    if name == "manual":
        assert [x for x, *rest in rows if rest == [0, 0]] == list(range(1, 31))
    else:
        assert rows == list(itertools.product(range(1, 31), range(-2, 3), range(3)))
    again = study.run(name, 5000, **settings)
    assert run.phase is again.phase is Phase.FINISHED
    assert run.note
    assert again.done == 0
    assert "been evaluated" in again.note


@every
def test_one_seed_gives_one_result_on_any_number_of_workers(mixed, name, settings):
    def rows(seed, workers):
        study = mixed()
        study.run(name, 1200, seed, workers, **settings)
        return study.inputs().tolist()

    assert rows(5, 1) == rows(5, 3)
    if not {"sweep", "grid"} & {*settings, *settings.values()}:
        assert rows(5, 1) != rows(6, 1)


@every
def test_units_do_not_decide(mixed, name, settings):
    scale = 2.0**20  # exact in binary, so the runs agree to the bit
    plain, scaled = mixed().brush("load <= 5"), mixed(scale).brush(f"load <= {5 * scale}")
    for study in plain, scaled:
        study.brush("cost <= 1").run(name, 600, **settings)
    np.testing.assert_array_equal(plain.table["cost"], scaled.table["cost"])


@every
def test_a_pause_marks_and_brushes_on_records_change_nothing(mixed, name, settings):
    straight, paused = mixed().guide([0, 1]), mixed().guide([0, 1])
    straight.run(name, 2500, **settings)
    run = paused.start(name, 2500, **settings)
    run.advance(until=200)
    run.pause()
    paused.brush("generation <= 1").brush("id < 5").brush("sampler == random").mark([7])
    run.resume()
    run.advance()
    np.testing.assert_array_equal(straight.inputs(), paused.inputs())


@every
def test_a_new_brush_holds_from_the_next_generation(mixed, name, settings):
    study = mixed()
    run = study.start(name, 2500, **settings)
    run.advance(until=200)
    before = len(study)
    study.brush("x <= -1").brush("alloy == al")
    run.advance()
    assert len(study) > before + 500
    assert (study.table["x"][before:] <= -1).all()
    assert (study.table["alloy"][before:] == 0).all()


@steered
def test_output_brushes_are_constraints(mixed, name):
    # No random design comes near, so it is less violation that leads the way.
    study = mixed().brush("2 <= load <= 2.01").brush("cost <= 2")
    study.run(name, 4000)
    visible = study.ids(visible=True)
    assert len(visible) > 200
    assert visible.min() > 50


@steered
def test_failed_designs_rank_last(study_of, name):
    def function(x, y):
        status = Labels((x < 0.9).astype(int), ["ok", "no solution"])
        risk = np.where(y < 0.5, np.nan, x + y)
        return {"cost": x + (y - 0.7) ** 2, "risk": risk, "status": status}

    study = steer(study_of(function, ["cost", "risk"], x=(0, 1), y=(0, 1)))
    study.run(name, 2000)
    assert np.isfinite(study.table["risk"][-500:]).mean() > 0.3  # 0.05 at random
    assert np.nanmin(study.table["cost"]) < 0.95


@steered
def test_the_miss_leads_to_a_tiny_region_that_works(study_of, name):
    def function(**inputs):
        x = np.column_stack([*inputs.values()])
        miss = np.linalg.norm(x - 0.7, axis=1)  # 3 random designs in a billion are within 0.015
        status = Labels((miss > 0.015).astype(int), ["ok", "does not arrive"])
        miss[x[:, 0] < 0.2] = np.nan
        return {"cost": x[:, 0], "risk": x[:, 1], "miss": miss, "status": status}

    study = study_of(function, ["cost", "risk", "miss"], **dict.fromkeys("vwxyz", (0, 1)))
    steer(study).run(name, 3000)
    assert np.isfinite(study.table["cost"]).sum() > 100


@steered
def test_units_do_not_decide_when_the_first_designs_all_fail(study_of, name):
    def rows(scale):
        def function(x, y):
            miss = np.hypot(x - 0.7, y - 0.7)
            status = Labels((miss > 0.01).astype(int), ["ok", "does not arrive"])
            return {"cost": x, "risk": y * scale, "miss": miss, "status": status}

        study = study_of(function, ["cost", "risk", "miss"], x=(0, 1), y=(0, 1))
        steer(study, scale).run(name, 700, population=20)
        assert np.isnan(study.table["cost"][:32]).all()
        assert np.isfinite(study.table["cost"]).sum() > 20
        return study.inputs().tolist()

    assert rows(1) == rows(2.0**20)


@steered
@pytest.mark.parametrize("value", [np.nan, np.inf, -np.inf, 1.0])
def test_a_run_that_can_learn_nothing_still_spends_its_budget(study_of, name, value):
    results = {"cost": value, "risk": value, "load": 1}
    study = study_of(lambda x: results, results, x=(0, 1))
    assert steer(study).brush("cost <= 0").run(name, 1500).done == 1500


@steered
def test_only_evolved_designs_have_a_generation(mixed, name):
    study = mixed()
    study.run(name, 400, population=20)
    generations = study.table["generation"][12:]
    newcomers = 10 if name == "guided" else 20 - np.isfinite(study.table["cost"][:12]).sum()
    assert generations[:newcomers].tolist() == [0] * newcomers
    assert generations[newcomers:].tolist() == [1 + k // 20 for k in range(400 - newcomers)]


@pytest.mark.parametrize("name", ["pareto", "guided", "preference", "attractor"])
class TestAsynchronous:
    def test_results_in_any_order_lead_to_new_and_feasible_designs(self, mixed, name):
        study = mixed().brush("0.5 <= x <= 9").brush("alloy != fe").brush("cost <= 1")
        assert study.shuffled(name, 300, workers=8, population=16).done == 300
        x, _, _, alloy, _ = study.inputs(12).T
        assert len(np.unique(study.inputs(), axis=0)) == len(study)
        assert ((x >= 0.5) & (x <= 9) & (alloy != 1)).all()
        assert (study.table["cost"][-100:] <= 1).mean() > 0.3  # 0.01 at random

    def test_a_new_brush_holds_from_the_next_design(self, mixed, name):
        run = (study := mixed()).start(name, 120, asynchronous=True)
        run.advance(until=60, workers=1)
        study.brush("x <= -1")
        run.advance(workers=1)
        assert (study.table["x"][12 + 60 :] <= -1).sum() == 60

    def test_a_discrete_space_is_exhausted(self, study_of, name):
        whole = {"kind": Kind.INTEGER, "bounds": (1, 7)}
        study = study_of(
            lambda x, y: {"cost": x, "risk": y - x}, ["cost", "risk"], x=whole, y=whole
        )
        assert steer(study).run(name, 500, asynchronous=True).phase is Phase.FINISHED
        assert sorted(map(tuple, study.inputs())) == list(itertools.product(range(1, 8), repeat=2))


def test_an_unknown_sampler_or_setting_is_named():
    with pytest.raises(TradespaceError, match="Did you mean 'pareto'"):
        make_sampler("paretto", {})
    with pytest.raises(TradespaceError, match="Did you mean 'method'"):
        make_sampler("random", {"methd": "grid"})
    assert all(kind.name == name for name, kind in SAMPLERS.items())
