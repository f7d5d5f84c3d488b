from datetime import date

import numpy as np
import pandas as pd
import pytest

import tradespace
from tradespace import Study, TradespaceError
from tradespace.app.window import launch

CARS = pd.DataFrame({"cost": [1, 2, 3, 4, 2], "speed": [10, 30, 20, 50, 5]})


@tradespace.model(
    inputs={
        "x": (0.0, 1.0),
        "n": range(1, 4),
        "alloy": ["al", "ti"],
        "day": (date(2030, 1, 1), date(2030, 1, 3)),
    },
    outputs=["y"],
)
def toy(x, n, alloy, day):
    return {"y": x * n + (alloy == "ti") + 100 * day.day}


def test_sample_brush_prefer_and_take_the_front():
    study = Study.from_model("zdt1").run("random", n=200, seed=1)
    study.brush("f1 <= 0.5").prefer(f1=-1, f2=-1).run("pareto", n=300, seed=2)
    frame = study.to_frame()
    assert list(frame.columns[-6:]) == ["f1", "f2", "status", "run", "sampler", "generation"]
    assert frame.sampler.value_counts().to_dict() == {"pareto": 300, "random": 200}
    kept = frame[frame.f1 <= 0.5]
    costs = kept[["f1", "f2"]].to_numpy()
    beaten = [((costs <= c).all(1) & (costs < c).any(1)).any() for c in costs]
    pd.testing.assert_frame_equal(study.to_frame(pareto=True), kept[~np.array(beaten)])


def test_a_seed_gives_one_result_on_any_number_of_workers():
    def sample(seed, workers):
        return Study.from_model("zdt1").run("random", 500, seed=seed, workers=workers).to_frame()

    assert sample(1, 1).equals(sample(1, 3))
    assert not sample(1, 1).equals(sample(2, 1))


def test_a_started_run_waits_to_be_advanced():
    study = Study.from_model("zdt1")
    run = study.start("random", 8, seed=3, method="latin-hypercube")
    assert (len(study), run.seed) == (0, 3)
    with pytest.raises(TradespaceError, match="under way"):
        study.evaluate()
    run.advance()
    assert sorted(study.table["x1"] * 8 // 1) == list(range(8))


def test_titles_settings_and_notes(tmp_path):
    study = Study.from_model("porkchop:mars-2007", convention="thesis")
    assert study.title == study.model.presets()["mars-2007"].title
    assert (study.model.convention, study.notes) == ("thesis", [])
    (tmp_path / "cars.txt").write_text("a;b\n1;2\n")
    study = Study.open(tmp_path / "cars.txt")
    assert (study.title, study.notes) == ("cars.txt", ["Split the columns at semicolons."])


def test_given_designs_are_evaluated_in_order_and_outside_the_bounds(tmp_path):
    path = tmp_path / "given.csv"
    path.write_text("in:X [m],alloy,day,remark\n5,ti,2031-05-07,a\n,al,2030-01-01,b\n5,ti,,c\n")
    study = Study.from_model(toy).evaluate(path)
    frame = study.to_frame()
    assert list(frame.y) == [711, 101, 211]
    assert (list(frame.id), set(frame.run), set(frame.sampler)) == ([0, 1, 2], {0}, {"given"})
    assert study.notes == [
        "'x': used the default in 1 row.",
        "'day': used the default in 1 row.",
        "Used the default of each input not given: 'n'.",
        "Ignored the columns that are not inputs: 'remark'.",
    ]


@pytest.mark.parametrize(
    ("designs", "results"),
    [
        (None, [201]),
        ({}, [201]),
        ([], []),
        ({"x": 2, "day": "2030-01-09"}, [904]),
        ({"x": [2, 3]}, [204, 206]),
        ([{"x": 2}, {"n": 3}], [204, 201.5]),
        (pd.DataFrame({"alloy": ["ti", "al"]}), [202, 201]),
    ],
)
def test_designs_in_python_forms(designs, results):
    assert list(Study.from_model(toy).evaluate(designs).table["y"]) == results


def test_an_exported_study_evaluates_to_the_same_outputs(tmp_path):
    study = Study.from_model(toy).run("random", 50, seed=1)
    study.export(tmp_path / "all.csv")
    again = Study.from_model(toy).evaluate(tmp_path / "all.csv")
    assert again.to_frame().iloc[:, :7].equals(study.to_frame().iloc[:, :7])


@pytest.mark.parametrize(
    ("flags", "ids"),
    [
        ({}, [0, 1, 2, 3, 4]),
        ({"visible": True}, [0, 1, 2, 4]),
        ({"pareto": True}, [0, 1]),
        ({"marked": True}, [1, 3]),
        ({"marked": True, "visible": True}, [1]),
    ],
)
def test_which_designs_are_given_out(tmp_path, flags, ids):
    study = Study.from_frame(CARS).brush("cost < 4").prefer(cost=-1, speed=1).mark([3, 1])
    pd.testing.assert_frame_equal(study.to_frame(**flags), CARS.loc[ids])
    assert study.export(tmp_path / "out.csv", **flags) == len(ids)
    assert pd.read_csv(tmp_path / "out.csv").to_dict("list") == CARS.loc[ids].to_dict("list")


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: Study.from_model("zdt"), "Did you mean 'zdt1'"),
        (lambda: Study.from_model("zdt1:big"), "no zdt1 preset 'big'"),
        (lambda: Study.from_model(print), "not a model"),
        (lambda: Study.from_model(toy, size=1), "no setting 'size'"),
        (lambda: Study.from_model(toy).run("randon", 5), "Did you mean 'random'"),
        (lambda: Study.from_model(toy).run("random", 5, workers=0), "workers"),
        (lambda: Study.from_model(toy).evaluate({"alloy": "fe"}), "al, ti"),
        (lambda: Study.from_model(toy).evaluate({"n": 1.5}), "whole numbers"),
        (lambda: Study.from_model(toy).evaluate({"x": "wide"}), "a number, not 'wide'"),
        (lambda: Study.from_model(toy).evaluate({"day": 53594}), "a date"),
        (lambda: Study.from_model(toy).evaluate({"x": [1], "n": [1, 2]}), "not a table"),
        (lambda: Study.from_model("welded-beam").evaluate({"x1 [mm]": 1}), "takes in"),
        (lambda: Study.from_frame(CARS).evaluate(), "Open a model"),
    ],
)
def test_mistakes_are_explained(mistake, cause):
    with pytest.raises(TradespaceError, match=cause):
        mistake()


def test_explore_takes_a_study_a_frame_a_path_or_nothing(tmp_path, monkeypatch):
    shown = []
    monkeypatch.setattr(launch, "show_window", shown.append)
    study = Study.from_model(toy)
    CARS[:2].to_csv(tmp_path / "cars.csv", index=False)
    for source in (None, study, CARS, tmp_path / "cars.csv"):
        tradespace.explore(source)
    assert shown[:2] == [None, study]
    assert [len(each) for each in shown[2:]] == [5, 2]


@pytest.mark.parametrize("ending", [".csv", ".study", ".toml", ".py:f"])
def test_a_path_that_the_system_refuses_gets_a_clear_error(ending):
    opener = Study.open if ending in (".csv", ".study") else Study.from_model
    with pytest.raises(TradespaceError, match="aaa"):
        opener("a" * 300 + ending)
