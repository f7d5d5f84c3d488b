"""Results from elsewhere join a model's study without being evaluated."""

import numpy as np
import pandas as pd
import pytest

import tradespace
from tradespace import Study, TradespaceError

OLD = pd.DataFrame({"in:Depth [m]": [0.2, 0.4], "alloy": ["ti", "al"], "Mass (kg)": [7.0, 9.0]})


@pytest.fixture
def study():
    @tradespace.model(
        inputs={"depth": {"bounds": (0, 1), "unit": "m"}, "alloy": ["al", "ti"]},
        outputs={"mass": {"unit": "kg", "prefer": "min"}},
    )
    def beam(depth, alloy):
        return {"mass": 100 * depth}

    return Study.from_model(beam).evaluate({"depth": 0.5})


@pytest.mark.parametrize("method", ["add", "stack"])
@pytest.mark.parametrize("form", ["frame", "table", "study", "saved"])
def test_columns_are_matched_in_every_form(study, method, form, tmp_path):
    OLD.to_csv(tmp_path / "old.csv", index=False)
    saved = Study.from_frame(OLD).save(tmp_path / "old.study")
    forms = {"frame": OLD, "table": "old.csv", "study": saved, "saved": "old.study"}
    given = tmp_path / forms[form] if isinstance(forms[form], str) else forms[form]
    frame = getattr(study, method)(given).evaluate({"depth": 0.1}).to_frame()
    assert frame[["depth", "alloy", "mass", "status"]].to_numpy().tolist() == [
        [0.5, "al", 50, "ok"],
        [0.2, "ti", 7, "ok"],
        [0.4, "al", 9, "ok"],
        [0.1, "al", 10, "ok"],
    ]
    assert not {"Mass (kg)", "in:Depth [m]"} & {*frame}
    assert study.to_frame(pareto=True).id.tolist() == [1]


def test_a_row_that_failed_or_has_no_results_is_not_ok(study):
    status = ["Converged", "diverged", "Converged"]
    study.add({"depth": [0.1, 0.2, 0.3], "mass": [5, 0, None], "Status": status})
    frame = study.to_frame()[1:]
    assert frame.status.tolist() == ["ok", "diverged", "no results were given"]
    np.testing.assert_array_equal(frame.mass, [5, np.nan, np.nan])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ({"depth": [1], "mass (g)": [1]}, "given in g"),
        ({"depth": [1]}, "none of the model's outputs"),
        ({"mass": [1]}, "none of the model's inputs"),
        ({"alloy": ["fe"], "mass": [1]}, "al, ti"),
        ({"depth": [1], "mass": ["heavy"]}, "a number"),
    ],
)
def test_a_table_that_does_not_fit_is_refused_whole(study, table, cause):
    with pytest.raises(TradespaceError, match=cause):
        study.add(table)
    assert len(study) == 1


def test_a_tables_study_stacks_a_frame():
    frame = Study.from_frame(OLD).stack(OLD).to_frame()
    assert frame["Mass (kg)"].tolist() == [7, 9, 7, 9]
    assert frame.source.nunique() == 2


def test_a_script_adds_the_same_rows():
    given = {"x1": [0.5, 0.25], "f1": [3.0, np.nan], "f2": [4.0, np.nan]}
    study = Study.from_model("zdt1").run("random", 3, seed=1).add(given).run("pareto", 9, seed=1)
    exec(study.script(), made := {"__name__": "script"})
    pd.testing.assert_frame_equal(made["study"].to_frame(), study.to_frame())
