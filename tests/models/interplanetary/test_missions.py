import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval

from tradespace import Study, TradespaceError
from tradespace.models import load_model
from tradespace.models.astro.bodies import G0
from tradespace.models.interplanetary import menus
from tradespace.models.interplanetary.guess import guess
from tradespace.models.interplanetary.hardware import catalogue
from tradespace.models.interplanetary.planning import plan_of
from tradespace.models.interplanetary.solver import ROUGH
from tradespace.models.interplanetary.transcription import transcribe
from tradespace.models.modelfile import model_file_text


@pytest.mark.parametrize(
    ("spec", "changes", "burns"),
    [
        ("flyby:evm", {}, 1),
        ("flyby:neptune", {"flyby_1": 2, "flyby_2": 4}, 3),
        ("lowthrust:earth-mars", {}, 7),
        ("lowthrust:deimos", {"flyby_1": 2, "flyby_4": 1}, 8),
    ],
)
def test_the_jacobian_is_that_of_finite_differences(spec, changes, burns):
    def duals(x):
        program = transcribe(plan, x, ROUGH)
        return np.vstack([program.log_mass, program.zero, program.spare])

    model, rng = load_model(spec), np.random.default_rng(1)
    design = {each.name: each.default for each in model.inputs} | changes
    plan = plan_of(model.read, menus.choice(model.read, design), burns)
    x = guess(plan, 20, rng)[0] + 0.05 * plan.scale * rng.random(len(plan.low)) * (plan.column > 0)
    steps = 1e-5 * np.diag(plan.scale)[plan.column > 0]
    slopes = np.array([(duals(x + step) - duals(x - step))[:, 0] / 2e-5 for step in steps]).T
    assert duals(x)[:, 1:] == pytest.approx(slopes, rel=1e-5, abs=1e-6)


def test_the_hardware_gives_the_published_figures():
    masses = [polyval(30, each["mass"]) for each in catalogue("launchers").values()]
    assert masses == pytest.approx([1399.9, 3346.5, 5756.3, 7432.5, 8237.6, 6304.6], abs=0.06)
    known = [(234.28, 4129), (233.83, 4141), (93.37, 3011)]
    for each, figures in zip(catalogue("thrusters").values(), known, strict=True):
        thrust, flow = (polyval(each["max_kw"], each[key]) for key in ("thrust", "flow"))
        assert (thrust, thrust / flow / G0) == pytest.approx(figures, rel=2e-4)


def test_the_menus_are_the_papers_and_no_mission_is_proposed_twice():
    study = Study.from_model("flyby:neptune")
    run = study.start("random", 20_000, seed=1)
    values = run._search.fill(20_000)
    assert [len(np.unique(values[:, k])) for k in (0, 1)] == [23, 20]
    missions = {(*row[:2], *filter(None, row[2:])) for row in values.tolist()}
    assert len(missions) == 20_000
    drawn = run._search.space.draw(np.random.default_rng(1), 20_000)
    assert (drawn[:, 2:] == 0).mean() == pytest.approx(0.5, abs=0.01)


def test_a_mission_file_is_a_model_and_its_study_does_not_need_it(tmp_path):
    text = model_file_text("flyby:evm", load_model("flyby:evm", {"hops": 5}))
    (path := tmp_path / "mine.toml").write_text(text.replace("mass = 500", "mass = 800"), "utf-8")
    study = Study.from_model(path).evaluate().save(tmp_path / "s.study")
    path.unlink()
    opened = Study.open(tmp_path / "s.study")
    assert opened.to_frame().launch_mass[0] == pytest.approx(800)
    assert (opened.model, opened.model.hops) == (study.model, 5)
    trace = opened.model.trace(opened.table.design(0))
    assert trace["mass"][-1] == opened.to_frame().final_mass[0]
    again = Study(study.model).evaluate(cluster="threads")
    assert again.to_frame().final_mass[0] == pytest.approx(trace["mass"][-1])


def test_a_margin_holds_back_mass():
    mission = load_model("flyby:neptune").mission.replace("[launch]", "[launch]\nmargin = 0.1")
    design = {"launch_open": "2030-01-09", "flyby_1": "jupiter"}
    full, less = (
        Study.from_model("flyby:neptune", **own).evaluate(design, cluster="threads").to_frame()
        for own in ({}, {"mission": mission})
    )
    assert less.final_mass[0] == pytest.approx(0.9 * full.final_mass[0], rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("isp = 320", "ips = 320", r"\[spacecraft\].*'ips'"),
        ("isp = 320", "isp = 320\nthrust = 1", "lowthrust"),
        ('"Delta IV Heavy"', '"Delta 4 Heavy"', "Did you mean 'Delta IV Heavy'"),
        ('"saturn"', '"titan"', "'titan'"),
        ("from = 3200", "from = 9200", "'max_days' needs"),
        ("opens = 2024-01-01", "", "'opens' is missing"),
        ("orbit_a = 2346770", "orbit_a = 30000", "between its surface"),
        ("[flight]", "[flight", "not valid TOML"),
    ],
)
def test_a_bad_mission_is_refused(old, new, cause):
    mission = load_model("flyby:neptune").mission
    with pytest.raises(TradespaceError, match=cause):
        load_model("flyby", {"mission": mission.replace(old, new)})
