import numpy as np
import pandas as pd
import pytest
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from tradespace import Study, TradespaceError
from tradespace.engine.analysis import pareto
from tradespace.engine.view import View


def test_a_derived_column_keeps_up_with_new_rows_and_can_be_an_objective():
    study = Study.from_model("zdt1").run("random", 100, seed=1)
    study.derive("gap", "abs(f1 - 0.3)").derive("both", "gap + abs(x2 - 0.6)").prefer(both=-1)
    assert len(study.ids(pareto=True)) == 1
    frame = study.run("pareto", 5000, seed=1).to_frame()
    assert np.array_equal(frame["both"], abs(frame["f1"] - 0.3) + abs(frame["x2"] - 0.6))
    assert frame["both"].min() < 1e-3
    assert study.ids(pareto=True).tolist() == [frame["both"].idxmin()]


def test_a_column_made_again_under_its_old_name_is_not_stale():
    study = Study.from_frame(pd.DataFrame({"a": [1.0, 2, 3]})).derive("b", "a").brush("b >= 2")
    assert study.ids(visible=True).tolist() == [1, 2]
    study.underive("b").derive("b", "4 - a").brush("b >= 2")
    assert study.ids(visible=True).tolist() == [0, 1]
    for _ in range(3):
        study.undo()
    assert study.table["b"].tolist() == [1, 2, 3]


def test_removing_a_column_takes_what_uses_it():
    study = Study.from_frame(pd.DataFrame({"a": [1.0, 2]})).derive("b", "a").derive("c", "b")
    views = {1: View("scatter", x="a", y="c"), 2: View("parallel", columns=("a", "c"), color="c")}
    study.change("", views=views).brush("a + c > 0").prefer(c=1)
    with pytest.raises(TradespaceError, match="'c' is derived from 'b'"):
        study.underive("b")
    state = study.underive("c").state
    assert (state.brushes, state.preferences) == ({}, {})
    assert state.views == {2: View("parallel", columns=("a",))}


def test_rank_and_score_follow_the_preferences_and_the_rows():
    study = Study.from_model("dtlz2").derive("rank", "pareto_rank()").brush("rank <= 2")
    study.derive("score", "preference_score()")
    for weights in ({"f1": -1, "f2": -1, "f3": -1}, {"f1": 1}, {"f2": 0, "f3": 0}):
        frame = study.prefer(weights).run("random", 200, seed=1).to_frame()
        signed = frame[list(study.preferences())] * [-w for w in study.preferences().values()]
        expected = NonDominatedSorting().do(signed.values, return_rank=True)[1] + 1
        assert frame["rank"].tolist() == expected.tolist()
        assert study.ids(visible=True).tolist() == np.flatnonzero(expected <= 2).tolist()
    assert frame["score"].corr(frame["f1"]) == pytest.approx(1)
    study.change("", preferences={"f1": 1, "score": 1, "rank": -1})
    assert study.to_frame()["score"].equals(frame["score"])
    for misuse in (lambda: study.prefer(rank=-1), lambda: study.derive("x", "2 * score")):
        with pytest.raises(TradespaceError, match="preferences"):
            misuse()


def test_a_large_table_has_its_first_ten_ranks(monkeypatch):
    costs = np.random.default_rng(0).integers(0, 30, (2000, 3)).astype(float)
    exact = NonDominatedSorting().do(costs, return_rank=True)[1] + 1
    monkeypatch.setattr(pareto, "MOST_RANKED", 100)
    assert pareto.ranks(costs).tolist() == np.minimum(exact, 11).tolist()


def test_a_second_table_stacks_by_name_and_undoes(tmp_path):
    (tmp_path / "a.csv").write_text("n,kind,source\n1,x,sun\n2,y,sun\n3,x,sun\n")
    (tmp_path / "b.csv").write_text("kind,extra,n\nz,7,0.5\nx,8,1.5\n")
    study = Study.open(tmp_path / "a.csv").derive("twice", "2 * n").brush("n < 2")
    frame = study.stack(tmp_path / "b.csv").stack(tmp_path / "b.csv").to_frame()
    assert frame["source_2"].tolist() == ["a.csv"] * 3 + ["b.csv"] * 2 + ["b.csv (2)"] * 2
    assert frame["twice"].tolist() == [2, 4, 6, 1, 3, 1, 3]
    assert frame["kind"].tolist() == list("xyxzxzx")
    assert frame["extra"].isna().tolist() == [True] * 3 + [False] * 4
    assert study.ids(visible=True).tolist() == [0, 3, 4, 5, 6]
    study.undo()
    study.undo()
    assert (len(study), study.ids(visible=True).tolist()) == (3, [0])


def test_a_model_goes_on_from_a_stacked_table(tmp_path):
    earlier = Study.from_model("zdt1").run("pareto", 3000, seed=1)
    earlier.export(tmp_path / "earlier.csv", pareto=True)
    study = Study.from_model("zdt1").run("random", 10, seed=1).stack(tmp_path / "earlier.csv")
    frame = study.run("pareto", 40, seed=1).to_frame()
    assert frame["id"].tolist() == list(range(len(frame)))
    assert frame.groupby("source", observed=True)["run"].unique().map(list).to_dict() == {
        "zdt1": [1, 2],
        "earlier.csv": [0],
    }
    assert frame.query("run == 2")["f2"].median() < frame.query("run == 1")["f2"].min()


@pytest.mark.parametrize(
    ("text", "cause"),
    [("n\n2005-01-01\n", "integer in one table and date"), ("m\n1\n", "no column")],
)
def test_a_table_that_does_not_fit_is_refused(tmp_path, text, cause):
    (tmp_path / "b.csv").write_text(text)
    with pytest.raises(TradespaceError, match=cause):
        Study.from_frame(pd.DataFrame({"n": [1]})).stack(tmp_path / "b.csv")
