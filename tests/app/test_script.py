import numpy as np
import pandas as pd
import pytest

from tradespace import Study, TradespaceError, model
from tradespace.engine.brushes.brush import Range
from tradespace.engine.brushes.conditions import Region
from tradespace.engine.executors import choice

BEAM = """
import tradespace

@tradespace.model(
    inputs={"depth": (0.1, 0.5), "ribs": range(1, 9), "alloy": ["al", "it's\\nti"]},
    outputs=["mass (kg)", "sag"],
)
def beam(depth, ribs, alloy):
    return {"mass (kg)": depth * ribs * len(alloy), "sag": 1 / (ribs * depth**3)}
"""


def assert_reproduced(study):
    made = {"__name__": "history"}
    exec(study.script(), made)
    pd.testing.assert_frame_equal(made["study"].to_frame(), study.to_frame(), check_exact=True)


def test_changes_in_mid_run_stops_and_given_designs_are_reproduced():
    study = Study.from_model(
        "porkchop:mars-2007", convention="thesis", latest_departure="2007-11-01"
    )
    study.evaluate([{"departure": "2007-09-01T01:02:03"}, {"eccentricity": np.inf}])
    study.run("random", 1500, method="sobol").brush("dv_total < 20 and departure > 2007-07-01")
    run = study.start("pareto", 3000)
    run.advance(500)
    study.prefer(c3=-1, vinf=-0.5).brush("periapsis >= 5000")
    run.advance(1200)
    study.unbrush("departure").mark([3, 40, 900])
    run.stop(at=2017)
    run.advance()
    assert run.done == 2017
    run = study.start("guided", 1500, random_share=0.2)
    run.advance(300)
    study.guide([5, 1600]).narrow().prefer(c3=0)
    run.advance()
    study.unbrush().attract(arrival="2008-08-01", vinf=3).run("attractor", 400, population=20)
    study.evaluate().run("manual", 5, design=7, values={"anomaly": 3}, sweep="eccentricity")
    assert_reproduced(study)


@pytest.mark.parametrize("seed", range(6))
def test_any_steering_of_a_users_model_is_reproduced(tmp_path, monkeypatch, seed):
    if seed:  # starting worker processes for every run would take a minute
        monkeypatch.setattr(choice, "usual_choice", lambda model: "threads")
    (tmp_path / "beam.py").write_text(BEAM)
    study, rng = Study.from_model(f"{tmp_path / 'beam.py'}:beam"), np.random.default_rng(seed)
    study.run("random", 60).prefer(sag=-1).attract(sag=20).mark([1])
    changes = [
        lambda: study.unbrush("depth").brush(f"depth > {rng.uniform(0.1, 0.4)}"),
        lambda: study.unbrush("alloy").brush("alloy != al"),
        lambda: study.unbrush("sag").brush(f"sag <= {rng.uniform(10, 99)} or missing"),
        lambda: study.prefer({"mass (kg)": rng.uniform(-1, 1)}),
        lambda: study.attract(alloy="al", ribs=rng.integers(1, 9)),
        lambda: study.guide(rng.integers(0, len(study), 3)),
        lambda: study.brush("generation <= 4"),
        study.unbrush,
        lambda: study.brush("depth * ribs <= 3 or sag < 9"),
        lambda: study.rebrush(
            "", {"ribs": Range("ribs", 2, 3, inverted=True, on=rng.random() < 0.7)}
        ),
        lambda: study.rebrush(
            "", {"lasso": Region("depth", "sag", ((0, 0), (1, 0), (0.1, 4)), frozenset({"sag"}))}
        ),
        lambda: (
            study.underive("stiff")
            if study.state.derived
            else study.derive("stiff", "1 / sag").prefer(stiff=1)
        ),
    ]
    for sampler in rng.permutation(["attractor", "preference", "pareto", "guided"]):
        run = study.start(sampler, 400)
        while run.active:
            run.advance(run.done + 50)
            rng.choice(changes)()
            if rng.random() < 0.1:
                run.stop()
    assert_reproduced(study)


def test_a_stacked_table_is_reproduced(tmp_path):
    Study.from_model("zdt1").run("random", 30).export(tmp_path / "earlier.csv")
    study = Study.from_model("zdt1").run("random", 20).evaluate()
    study.stack(tmp_path / "earlier.csv", separator="comma", kinds={"f1": "real"})
    study.save(tmp_path / "a.study")
    study = Study.open(tmp_path / "a.study")
    assert_reproduced(study.evaluate().run("pareto", 200))


def test_a_model_without_a_name_is_refused():
    unnamed = model(inputs={"x": (0, 1)}, outputs=["y"])(lambda x: {"y": x})
    with pytest.raises(TradespaceError, match="must name its model"):
        Study.from_model(unnamed).script()
