import numpy as np
import pandas as pd
import pytest

from tradespace import Study, TradespaceError
from tradespace.engine.analysis.selection import select
from tradespace.engine.brushes.run_filter import HIDDEN, RunFilter, RunPart
from tradespace.engine.brushes.text import brush_text
from tradespace.engine.preference import scorer


@pytest.fixture
def study():
    frame = pd.DataFrame(
        {
            "mass": [1.0, 2.0, 3.0, np.nan, np.inf],
            "sag (mm)": [9.0, 4.0, 5.0, 1.0, 0.5],
            "a < b and c": [0, 1, 0, 1, 0],
            "alloy": pd.Categorical(["al", "ti", "al", None, "o'neil, x"]),
            "day": pd.date_range("2005-08-01", periods=5),
        }
    )
    return Study.from_frame(frame)


@pytest.mark.parametrize(
    ("rule", "kept"),
    [
        ("mass <= 2", [0, 1]),
        ("mass<2", [0]),
        ("mass > 2", [2, 4]),
        ("2 <= mass", [1, 2, 4]),
        ("1 < mass <= 3", [1, 2]),
        ("3 > mass >= 1", [0, 1]),
        ("mass == 3", [2]),
        ("mass > -1e3 and sag (mm) < 5", [1, 4]),
        ("`sag (mm)` >= 5", [0, 2]),
        ("`a < b and c` = 1", [1, 3]),
        ("alloy == al", [0, 2]),
        ("alloy != 'al'", [1, 4]),
        ('alloy in [ti, "o\'neil, x"]', [1, 4]),
        ("alloy not in (ti)", [0, 2, 4]),
        ("alloy != al and alloy != ti", [4]),
        ("alloy in [al, ti] and alloy != al", [1]),
        ("day >= 2005-08-04", [3, 4]),
        ("2005-08-01T12:00 < day < '2005-08-03'", [1]),
    ],
)
def test_a_brush_keeps_what_it_says(study, rule, kept):
    assert study.brush(rule).ids(visible=True).tolist() == kept


@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        ("mas <= 2", "Did you mean 'mass'"),
        ("mass", "Cannot read"),
        ("mass <=", "Cannot read"),
        ("mass <= heavy", "needs a number"),
        ("mass <= nan", "Give a number"),
        ("3 <= mass <= 1", "crossed"),
        ("alloy < ti", "no order"),
        ("alloy == steel", "no level"),
        ("day > 5", "needs a date"),
    ],
)
def test_a_bad_brush_names_the_cause_and_changes_nothing(study, rule, cause):
    with pytest.raises(TradespaceError, match=cause):
        study.brush(rule)
    assert not study.state.brushes


def test_the_front_is_among_the_visible_and_follows_the_signs(study):
    study.prefer({"mass": -1, "sag (mm)": -0.2})
    assert study.ids(pareto=True).tolist() == [0, 1, 4]
    assert study.brush("mass >= 3").ids(pareto=True).tolist() == [2, 4]
    assert study.prefer(mass=1).ids(pareto=True).tolist() == [4]


@pytest.mark.parametrize("weights", [{"mass": 2}, {"mass": "low"}, {"alloy": 1}, {"nope": 1}])
def test_bad_preferences_are_refused(study, weights):
    with pytest.raises(TradespaceError, match=next(iter(weights))):
        study.prefer(weights)


def test_a_models_preferences_apply_until_the_user_states_any():
    study = Study.from_model("zdt1")
    assert study.preferences() == {"f1": -1, "f2": -1}
    assert study.prefer(x1=1).preferences() == {"x1": 1}
    assert study.prefer(x1=0).preferences() == {}


def test_marks_survive_brushing(study):
    study.mark([0, 2]).brush("mass >= 2")
    assert study.ids(marked=True).tolist() == [0, 2]
    assert study.ids(marked=True, visible=True).tolist() == [2]
    with pytest.raises(TradespaceError, match="no design 5"):
        study.mark([5])


def test_every_change_undoes_and_redoes(study):
    states = [study.state]
    for change in (
        lambda: study.brush("mass < 3"),
        lambda: study.prefer(mass=-1),
        lambda: study.mark([1]),
        lambda: study.attract(mass=2),
        study.unbrush,
    ):
        states.append(change().state)
    for state in states[-2::-1]:
        study.undo()
        assert study.state is state
    for state in states[1:]:
        study.redo()
        assert study.state is state


def test_a_gesture_is_one_step(study):
    for gesture in ([1, 2], [3, 4]):
        for id in gesture:
            study.change("Choose", gesture=True, chosen=id)
        study.history.settle()
    study.undo()
    assert study.state.chosen == 2
    study.undo()
    assert study.state.chosen is None


def test_a_selection_kept_up_as_rows_arrive_equals_a_fresh_one():
    study = Study.from_model("dtlz2").brush("f1 <= 1.2")
    for seed in range(4):
        kept = study.run("random", 500, seed=seed).selection()
    fresh = select(study.table, study.state.brushes, study.preferences())
    assert np.array_equal(kept.visible, np.flatnonzero(study.table["f1"] <= 1.2))
    assert np.array_equal(kept.pareto, fresh.pareto)


def test_neither_units_nor_an_outlier_decide_the_score():
    a, b = np.random.default_rng(0).random((2, 400))
    wild = np.where(b == b.max(), 1e9, b)
    scores = []
    for columns in ({"a": a, "b": b}, {"a": 1000 * a + 7, "b": wild}):
        table = Study.from_frame(pd.DataFrame(columns)).table
        scores.append(scorer(table, {"a": 1, "b": -0.5})(table, np.flatnonzero(wild < 1)))
    assert scores[0] == pytest.approx(scores[1])
    assert np.corrcoef(scores[0], (a - 0.5 * b)[wild < 1])[0, 1] > 0.999


@pytest.mark.parametrize(
    "rule",
    [
        "mass <= 2",
        "mass > 0.1",
        "0 < mass <= 0.30000000000000004 or missing",
        "mass == 3",
        "day > 2005-08-02",
        "day <= 2005-08-02",
        "`a < b and c` >= 1",
        "alloy not in ['ti'] or missing",
        "alloy in []",
        "alloy in ['al', \"o'neil, x\"]",
        "2005-08-01 12:00:00.250000 < day <= 2005-08-03",
    ],
)
def test_a_brush_is_written_as_it_was_typed(study, rule):
    (brush,) = study.brush(rule).state.brushes.values()
    assert brush_text(brush, study.table) == rule


def test_narrowing_keeps_the_marked_designs_and_little_else():
    study = Study.from_model("welded-beam").unbrush().run("random", 3000, seed=1)
    frame = study.to_frame()
    marked = frame.sort_values("f1").index[:3]
    study.mark(marked).narrow().run("random", 500, seed=1)
    assert set(marked) <= set(study.ids(visible=True))
    for name in ("x1", "x2", "x3", "x4"):
        low, high = frame[name][marked].min(), frame[name][marked].max()
        assert (abs(study.table[name][3000:] - (low + high) / 2) <= 0.62 * (high - low)).all()


def test_hidden_runs_and_generations_do_not_steer():
    study = Study.from_model("zdt1").run("random", 50, seed=1).run("pareto", 300, seed=1)
    study.rebrush(
        "Hide", {HIDDEN: RunFilter(frozenset({RunPart(1), RunPart(2, 3), RunPart(2, 5)}))}
    )
    expected = study.to_frame().query("run == 2 and generation not in (3, 5)")
    assert study.ids(visible=True).tolist() == expected.index.tolist()
    assert not study.steering().brushes
