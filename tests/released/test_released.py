"""The two promises: released programs keep working, and released studies open whole."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from tradespace import Study, TradespaceError
from tradespace.models import MODELS

HERE = Path(__file__).parent
MEMBERS = """
active_run attract begin brush can_verify change close derive designs evaluate evaluating export
folders from_frame from_model guide guides history ids is_on_verified keep_saved known layout
listeners mark model narrow notes notify open open_read open_view origin path prefer preferences
prepare read_from rebrush redo report require_idle run runs save saving_lock saving_trouble script
selection stack stack_read stacks start state steering suggest_guides table table_of title to_frame
toggle_mark trusted twins unbrush underive undo unmark verify without_model
"""


def test_a_program_written_for_the_first_release_finds_what_it_found_then(tmp_path):
    printed = subprocess.check_output([sys.executable, HERE / "program.py"], cwd=tmp_path)
    found, expected = json.loads(printed), json.loads((HERE / "program.json").read_text("utf-8"))
    for each in expected.values():
        if isinstance(each, dict):
            each["sums"] = pytest.approx(each["sums"], rel=1e-9)
    assert found == expected


def test_every_member_of_the_first_release_is_still_there():
    study = Study.from_model("zdt1")
    assert [name for name in MEMBERS.split() if not hasattr(study, name)] == []
    with pytest.raises(AttributeError, match="'Study' object has no attribute 'tabel'"):
        _ = study.tabel


def test_undocumented_members_still_chain_and_can_be_set(tmp_path):
    study = Study.from_model("zdt1").run("random", 5)
    assert study.change("Choose", chosen=1).toggle_mark(2).rebrush("Brush", {}) is study
    assert (study.state.chosen, study.ids(marked=True).tolist()) == (1, [2])
    study.title, study.layout, study.mine = "Renamed", {"a": "b"}, 7
    study.notes += ["A note"]
    opened = Study.open(study.save(tmp_path / "a.study") and tmp_path / "a.study")
    assert (opened.title, opened.layout, opened.notes) == ("Renamed", {"a": "b"}, ["A note"])
    assert (opened.read_from[0].name, opened.origin.spec(), study.mine) == ("a.study", "zdt1", 7)


@pytest.fixture
def saved(tmp_path):
    """Studies in each format version, each with its rows as a CSV. Never make them again."""
    for name in "version-1-models.zip", "version-2.zip":
        with zipfile.ZipFile(HERE / name) as archive:
            archive.extractall(tmp_path)
    return tmp_path


def opened_whole(path):
    study = Study.open(path, trust=True)
    rows = study.to_frame().drop(columns="trajectory", errors="ignore").to_csv()
    assert rows.splitlines() == path.with_suffix(".csv").read_text("utf-8").splitlines()
    return study


@pytest.mark.parametrize("name", [*MODELS, "beam", "power", "rocket", "stacked"])
def test_a_study_of_version_1_opens_draws_and_continues(saved, name):
    study = opened_whole(path := saved / f"{name}.study")
    details = study.model.details(study.table.design(0))
    assert bool(details) == (name in ("porkchop", "costate", "qlaw", "flyby", "lowthrust", "beam"))
    before = study.to_frame()
    study.keep_saved(path).evaluate().close()
    if name not in ("flyby", "lowthrust"):  # these presets have one design
        study.keep_saved(path).run("random", 2, seed=9).close()
    after = Study.open(path, trust=True).to_frame()
    assert len(after) == len(study) > len(before)
    assert after["status"].iloc[len(before)] == "ok"
    pd.testing.assert_frame_equal(
        after.iloc[: len(before)].astype(str), before.astype(str), check_index_type=False
    )


def test_version_1_still_knows_its_column_of_sources_and_its_rankings(saved):
    frame = Study.open(saved / "stacked.study").stack(saved / "measured.csv").to_frame()
    assert [name for name in frame if name.startswith("source")] == ["source", "source_2"]
    assert frame["source_2"].tolist()[-3:] == ["zdt1", *["measured.csv (2)"] * 2]
    exported = Study.open(saved / "exported.study").prefer(sum=-1)
    with pytest.raises(TradespaceError, match="follows from the preferences"):
        exported.prefer(rank=-1)


def test_version_2_keeps_the_state_and_the_runs(saved):
    study = opened_whole(saved / "rich.study")
    same = Study.open(HERE.parent / "app" / "version-1.study")
    assert study.state == same.state
    assert study.script() == same.script()
    assert len(study.run("pareto", 20)) == 115


def test_version_2_keeps_revisions_and_reruns(saved):
    frame = opened_whole(saved / "revised.study").rerun(workers=1).to_frame()
    assert sorted(frame["replaces"].dropna()) == list(range(10))
    assert frame["revision"].tolist() == [1] * 10 + [2] * 10


def test_version_2_keeps_the_order_of_events(saved):
    script = opened_whole(saved / "asynchronous.study").script()
    assert "run.replay('4:2 1:0-1 1:0-2')" in script
    assert script.count("run.avoid({\n    'x1': [0.5118216247002567, 0.9504636963259353],") == 2


def test_version_2_keeps_pending_designs(saved):
    study = opened_whole(saved / "by-hand.study")
    assert study.pending.values.tolist() == [[0.68, 28, "crushed"], [0.42, 1, "river"]]
    study.add(study.pending.assign(strength=30, cost=1, flow=70))
    assert (len(study), len(study.pending)) == (5, 0)
