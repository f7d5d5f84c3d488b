"""A model is edited, and its study goes on."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tradespace import Study, TradespaceError
from tradespace.app.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:The model is now:RuntimeWarning")
MODEL = '''
import tradespace
from materials import DENSITY

@tradespace.model(
    inputs={"x": {"bounds": (1, 2), "unit": "m"}, "alloy": ["al", "ti"]},
    outputs={"mass": {"unit": "kg", "prefer": "min"}, "sag": {"prefer": "min"}},
)
def rod(x, alloy):
    """A rod."""
    return {"mass": DENSITY[alloy] * x, "sag": 1 / x}
'''
HERE = {"cluster": "threads"}


def edit(name, *pairs):
    text = Path(name).read_text()
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    Path(name).write_text(text)


def again(**more):
    return Study.open("rod.study", trust=True, **more)


def outdated(study):
    frame = study.to_frame()
    return frame.index[frame.outdated == "yes"].tolist() if "outdated" in frame else []


@pytest.fixture(autouse=True)
def first(tmp_path, monkeypatch):
    """Ten designs in rod.study."""
    monkeypatch.chdir(tmp_path)
    Path("rod.py").write_text(MODEL)
    Path("materials.py").write_text('DENSITY = {"al": 2.7, "ti": 4.5}\n')
    return Study.from_model("rod.py:rod").run("random", 10, seed=1, **HERE).save("rod.study")


def test_an_unchanged_model_adds_no_column_and_no_note(first):
    edit("rod.py", "A rod.", "A long rod.", "1 / x}", "(1/x),\n  }  # at the tip")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        study = again()
    pd.testing.assert_frame_equal(study.to_frame(), first.to_frame())
    assert not study.notes


@pytest.mark.parametrize(
    ("file", "old", "new"), [("rod.py", "1 / x", "2 / x"), ("materials.py", "2.7", "27")]
)
def test_a_corrected_model_outdates_the_designs(file, old, new):
    edit(file, old, new)
    with pytest.warns(RuntimeWarning, match=f"{file}' changed.*10 earlier designs"):
        study = again()
    assert outdated(study) == [*range(10)]
    assert study.to_frame(pareto=True).empty
    study.run("pareto", 30, seed=2, **HERE).save("rod.study")
    for each in (study, again(), Study.open("rod.study")):
        assert len(each.to_frame(visible=True)) == 40
        assert each.to_frame().revision.tolist() == [1] * 10 + [2] * 30
        assert each.to_frame(pareto=True).index.min() >= 10


@pytest.mark.parametrize("sampler", ["pareto", "preference", "nsga2", "guided", "swarm"])
def test_outdated_results_steer_no_sampler(sampler):
    """Two studies whose outdated results differ, and nothing else, go on alike."""
    ends = []
    for wrong in ("9 / x", "-x"):
        edit("rod.py", "1 / x", wrong)
        study = Study.from_model("rod.py:rod").run("random", 60, seed=1, **HERE).mark([3, 4])
        edit("rod.py", wrong, "1 / x")
        study.reload()
        ends.append(study.run(sampler, 150, seed=2, **HERE).to_frame()[60:])
    pd.testing.assert_frame_equal(*ends)


def test_what_is_only_added_keeps_the_results(first):
    edit("materials.py", "4.5}", '4.5, "fe": 7.9}')
    edit(
        "rod.py",
        *("(1, 2)", "(0.5, 3)", '["al", "ti"]', '["fe", "al", "ti"], "load": (0, 2)'),
        *("(x, alloy)", "(x, alloy, load=1)", "1 / x}", 'load / x, "cost": 3 * x}'),
        *('"sag": {', '"cost": {"prefer": "min"}, "sag": {'),
    )
    study = again().run("pareto", 60, seed=2, **HERE)
    frame, before = study.to_frame(), first.to_frame()
    assert not outdated(study)
    assert "still hold" in study.notes[0]
    assert frame.alloy[:10].tolist() == before.alloy.tolist()
    assert frame.load[:10].eq(1).all()
    assert frame.cost.isna().tolist() == [True] * 10 + [False] * 60
    density = frame.alloy.astype(str).map({"al": 2.7, "ti": 4.5, "fe": 7.9})
    np.testing.assert_allclose(frame.mass, density * frame.x)
    assert (frame.alloy == "fe").any()
    assert frame.x.max() > 2
    now = study.rerun(**HERE).to_frame(visible=True)
    assert len(now) == 70
    np.testing.assert_allclose(now.cost, 3 * now.x)


def test_an_addition_does_not_hide_a_correction():
    edit("rod.py", "1 / x}", '2 / x, "cost": x}', '"sag": {', '"cost": {}, "sag": {')
    assert len(outdated(again())) == 10


def test_rerun_replaces_the_designs_and_moves_their_marks(first):
    first.mark([3]).save("rod.study")
    edit("rod.py", "1 / x", "2 / x")
    study = again().rerun(**HERE).save("rod.study")
    now = again().to_frame(visible=True)
    assert now.replaces.tolist() == [*range(10)]
    np.testing.assert_array_equal(now.sag, 2 / first.to_frame().x)
    assert study.to_frame(marked=True).index.tolist() == [13]
    assert len(study.rerun(**HERE)) == 20


def test_rerun_of_the_front_takes_the_earlier_front(first):
    edit("rod.py", "1 / x", "2 / x")
    new = again().rerun(pareto=True, **HERE).to_frame()[10:]
    assert new.replaces.tolist() == first.to_frame(pareto=True).index.tolist()


def test_failed_designs_are_tried_again_once_the_cause_is_gone():
    edit("rod.py", '    """A rod."""', '    x > 1.5 and open(__file__ + ".licence")')
    study = Study.from_model("rod.py:rod").evaluate({"x": [1.2, 1.6, 1.9]}, **HERE)
    Path("rod.py.licence").touch()
    now = study.rerun(failed=True, **HERE).to_frame(visible=True)
    assert (now.x.tolist(), set(now.status)) == ([1.2, 1.6, 1.9], {"ok"})
    assert len(study.rerun(failed=True, **HERE)) == 5


def test_the_user_can_say_that_the_results_hold(first):
    edit("rod.py", "1 / x", "x ** -1")
    again().run("random", 2, **HERE).save("rod.study")
    study = again(keep_results=True).save("rod.study")
    assert "outdated" not in again().to_frame()
    assert set(first.to_frame(pareto=True).index) & set(study.to_frame(pareto=True).index)


def test_keeping_results_does_not_bring_back_older_ones():
    edit("rod.py", "1 / x", "2 / x")
    again().run("random", 3, **HERE).save("rod.study")
    edit("rod.py", "2 / x", "2 * x ** -1")
    assert outdated(again(keep_results=True)) == [*range(10)]


def test_an_edit_that_is_taken_back_restores_the_results():
    edit("rod.py", "1 / x", "2 / x")
    again().run("random", 3, **HERE).save("rod.study")
    edit("rod.py", "2 / x", "1 / x")
    assert outdated(again()) == [10, 11, 12]


def test_two_units_never_share_a_column(first):
    first.brush("mass <= 8").save("rod.study")
    edit("rod.py", '"kg"', '"g"', "DENSITY[alloy] * x", "1000 * DENSITY[alloy] * x")
    with pytest.raises(TradespaceError, match="cannot be kept"):
        again(keep_results=True)
    study = again()
    assert "'mass' was in kg and is now in g" in study.notes[0]
    frame = study.rerun(**HERE).to_frame()
    assert frame.mass[:10].isna().all()
    np.testing.assert_allclose(frame.mass[10:], 1000 * frame["mass (kg)"][:10])
    assert len(study.to_frame(visible=True)) == 10


def test_inputs_in_an_old_unit_are_not_evaluated_again():
    edit("rod.py", '(1, 2), "unit": "m"', '(1000, 2000), "unit": "mm"')
    with pytest.warns(RuntimeWarning, match="Left out 10 designs"):
        assert len(again().rerun(**HERE)) == 10


def test_a_renamed_input_is_told_and_keeps_its_values(first):
    edit("rod.py", '"x"', '"span"', "(x,", "(span,", "* x", "* span", "/ x", "/ span")
    study = again()
    assert "'x' seems to be called 'span'" in study.notes[0]
    assert study.to_frame().span.tolist() == first.to_frame().x.tolist()


def test_a_removed_level_stays_in_old_designs_and_is_not_sampled():
    edit("rod.py", '["al", "ti"]', '["ti"]')
    frame = again().run("pareto", 40, seed=1, **HERE).to_frame()
    assert (set(frame.alloy[:10]), set(frame.alloy[10:])) == ({"al", "ti"}, {"ti"})
    np.testing.assert_allclose(frame.mass[10:], 4.5 * frame.x[10:])


def test_brushes_follow_the_models_constraints():
    edit("rod.py", ")\ndef rod", '    constraints=["mass <= 4"],\n)\ndef rod')
    again().save("rod.study")
    edit("rod.py", "mass <= 4", "mass <= 6")
    study = again()
    frame = study.to_frame()
    assert study.to_frame(visible=True).index.tolist() == frame.index[frame.mass <= 6].tolist()
    assert frame.mass.between(4, 6).any()


def test_a_moved_model_is_linked_again(tmp_path):
    (tmp_path / "new").mkdir()
    for name in ("rod.py", "materials.py"):
        Path(name).rename(tmp_path / "new" / name)
    assert "--model" in again().without_model
    Study.open("rod.study", model="new/rod.py:rod").save("rod.study")
    assert not outdated(again().run("random", 1, **HERE))
    assert "shares no input or output" in Study.open("rod.study", model="zdt1").without_model


@pytest.mark.parametrize("kind", ["csv", "xlsx", "parquet", "json"])
def test_an_exported_table_keeps_outdated_designs_off_its_front(kind):
    edit("rod.py", "1 / x", "2 / x")
    study = again().run("random", 5, seed=2, **HERE)
    study.export(f"all.{kind}")
    read = Study.open(f"all.{kind}").prefer(mass=-1, sag=-1)
    assert read.to_frame(pareto=True).id.tolist() == study.to_frame(pareto=True).id.tolist()
    assert len(Study.from_model("rod.py:rod").add(f"all.{kind}")) == 5


def test_a_variable_may_have_the_name_of_a_record():
    edit("rod.py", '"sag"', '"outdated"', '"mass"', '"revision"')
    study = Study.from_model("rod.py:rod").evaluate({"x": [1.25]}, **HERE)
    edit("rod.py", "1 / x", "2 / x")
    study.reload()
    frame = study.rerun(**HERE).to_frame()
    assert frame.outdated.tolist() == [0.8, 1.6]
    assert frame.outdated_2.tolist() == ["yes", "no"]


def test_designs_from_a_study_of_another_revision_are_outdated():
    assert not outdated(Study.from_model("rod.py:rod").add("rod.study"))
    edit("rod.py", "1 / x", "2 / x")
    study = Study.from_model("rod.py:rod").run("random", 2, **HERE).add("rod.study")
    assert outdated(study.run("random", 2, **HERE)) == [*range(2, 12)]
    assert not outdated(study.keep_results())


def test_a_script_is_refused_once_it_could_not_give_the_same_rows():
    edit("rod.py", "1 / x", "2 / x")
    with pytest.raises(TradespaceError, match="earlier revision"):
        again().script()


@pytest.fixture
def command(capsys):
    def command(line):
        with pytest.raises(SystemExit) as ended:
            main([*line.split(), "--trust", "--out", "rod.study"])
        said = capsys.readouterr().err
        assert not ended.value.code, said
        return " ".join(said.split())

    return command


def test_the_commands_keep_results_or_evaluate_them_again(command):
    edit("materials.py", "2.7", "2.8")
    command("run rod.study -n 2 --cluster threads --keep-results")
    assert (len(again()), outdated(again())) == (12, [])
    edit("materials.py", "2.8", "2.9")
    assert "materials.py" in command("run rod.study -n 1 --cluster threads")
    assert outdated(again()) == list(range(12))
    command("rerun rod.study --outdated --cluster threads")
    new = again().to_frame().iloc[12:]
    assert len(new) == 13
    assert np.allclose(new.mass, new.x * new.alloy.map({"al": 2.9, "ti": 4.5}).astype(float))


def test_the_commands_follow_a_moved_model_and_add_results(command):
    Path("rod.py").rename("bar.py")
    command("run rod.study -n 2 --cluster threads --model bar.py:rod")
    Path("old.csv").write_text("X,alloy,Mass (kg),sag\n1.5,ti,7,0.6\n")
    command("add rod.study old.csv")
    assert (len(again()), outdated(again())) == (13, [])
    assert again().to_frame()[["x", "mass"]].iloc[-1].tolist() == [1.5, 7]
