"""What each commit writes, and what a copy or a crash leaves."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tradespace import Study, model
from tradespace.app.api import recovery
from tradespace.engine.designs import Designs, labels
from tradespace.engine.storage import commits, records
from tradespace.engine.storage.snapshots import Snapshots
from tradespace.engine.study import revisions
from tradespace.engine.study.run import Change
from tradespace.engine.table import Table


def logging(unit="m"):
    outputs = {"y": {"unit": unit}, "log": {"kind": "text"}}
    declare = model(inputs={"x": (0, 1)}, outputs=outputs, vectorized=True)
    return declare(lambda x: {"y": 2 * x, "log": [f"the log of {each}" for each in x]})


def same(a, b):
    pd.testing.assert_frame_equal(a.to_frame(), b.to_frame(), check_exact=True)


@pytest.fixture
def written(monkeypatch):
    """The size of each record that is written."""
    sizes = []

    def pack(*arguments):
        sizes.append(len(data := records.pack(*arguments)))
        return data

    monkeypatch.setattr(commits, "pack", pack)
    return sizes


def test_a_commit_writes_as_little_in_a_large_study_as_in_a_small_one(tmp_path, written):
    def cost(rows, runs):
        path, study = tmp_path / f"{rows}.study", Study.from_model(logging())
        for _ in range(runs):
            study.run("random", rows // runs)
        run = study.mark(range(rows)).start("random", 10)
        run.changes += [Change(0, run.changes[0].steering)] * (rows // 50)
        run.stalls += [0] * (rows // 100 * 100)
        study.keep_saved(path).save(path)
        written.clear()
        study.brush("x < 0.5")
        run.advance()
        study.save(path)
        with closing(sqlite3.connect(path)) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
            study.evaluate({"x": 0.5}).save(path)
        found = sum(written), path.with_name(f"{path.name}-wal").stat().st_size
        study.close()
        same(again := Study.open(path), study)
        assert (again.state, again.runs[-1].stalls) == (study.state, run.stalls)
        assert again.runs[-1].changes == run.changes
        return found

    for rows, runs in (10, 1), (50_000, 50):
        in_records, in_the_log = cost(rows, runs)
        assert in_records < 8000
        assert in_the_log < 16 * records.PAGE


def test_levels_that_no_design_has_keep_their_places(tmp_path):
    table = Study.from_frame(pd.DataFrame({"a": ["x", None, "x"]})).core.table
    levels = tuple(f"é\udc80\n{k}" for k in range(1000))
    variable = replace(table.variable("a"), levels=levels)
    study = Study(Table([variable], {"a": np.array([700, np.nan, 3])})).save(tmp_path / "a.study")
    again = Study.open(tmp_path / "a.study").core.table
    assert again.variable("a").levels == levels
    np.testing.assert_array_equal(again["a"], study.core.table["a"])


def copy_of(path, *endings):
    for ending in ("", *endings):
        shutil.copy(f"{path}{ending}", path.with_name(f"copy.study{ending}"))
    return Study.open(path.with_name("copy.study"))


def test_a_copy_without_its_log_catches_up_and_says_that_it_may_be_incomplete(tmp_path, until):
    path = tmp_path / "a.study"
    study = Study.from_model("zdt1").run("random", 10).keep_saved(path).save(path)
    with closing(sqlite3.connect(path, isolation_level=None)) as reader:
        reader.execute("BEGIN")
        reader.execute("SELECT * FROM batches").fetchall()
        study.run("random", 1000)
        until(lambda: len(Study.open(path)) == 1010)
        reader.execute("COMMIT")  # and nothing more arrives
        until(lambda: len(copy_of(path)) == 1010 and len(copy_of(path).notes) == 1)
    (note,) = copy_of(path).notes
    assert "may be incomplete" in note
    assert "1,010 designs" in note
    assert not Study.open(path).notes
    assert not copy_of(path, "-wal").notes
    study.close()
    (tmp_path / "copy.study-wal").unlink()
    assert not copy_of(path).notes


def add(designs, xs):
    record = {"status": labels(["ok"]), "sampler": labels(["random"]), "run": 1, "generation": 0}
    for x in xs:
        own = {"id": len(designs.table), "x": x, "y": 2 * x, "log": labels([f"log {x}"])}
        designs.append(1, record | own)


def let_wait(study, xs):
    """As if these designs had finished behind a slow one."""
    table = study.core.designs.table
    longer = Designs(table.take(slice(None)))
    add(longer, xs)
    waiting = longer.table.take(slice(len(table), None)) if xs else None
    study.core.designs.snapshot = lambda: (table, waiting)


def test_waiting_designs_are_saved_once_and_open_as_part_of_their_run(tmp_path, written):
    path, study = tmp_path / "a.study", Study.from_model(logging())
    study.start("random", 1000)
    study.keep_saved(path)
    settled = []
    for arrived, waiting in (
        ([], [3, 5]),
        ([], [3, 4, 5]),
        ([], [3, 4, 5, 7]),
        ([1], [3, 4, 5, 7]),
        ([2, 3, 4, 5], [7, 8]),
        ([6, 7, 8], []),
        ([], range(10, 300)),
        ([], range(10, 301)),
    ):
        add(study.core.designs, arrived)
        settled += arrived
        let_wait(study, waiting)
        written.clear()
        frame = (again := copy_of(study.save(path).path, "-wal")).to_frame()
        assert frame["x"].tolist() == [*settled, *waiting]
        assert frame["log"].tolist() == [f"log {x}" for x in [*settled, *waiting]]
        assert frame["id"].tolist() == list(range(again.runs[0].done))
    assert sum(written) < 1000
    study.close()
    again = Study.open(path, model=logging()).keep_saved(path).run("random", 2)
    again.close()
    same(Study.open(path), again)
    assert [run.done for run in Study.open(path).runs] == [299, 2]


def test_the_file_follows_a_change_of_model_and_never_holds_half_of_it(tmp_path, monkeypatch):
    path, study = tmp_path / "a.study", Study.from_model(logging()).run("random", 50)
    study.keep_saved(path).brush("y < 1")
    snapshots, midway, rebuild = Snapshots(study.core, tmp_path), [], revisions._rebuild
    assert snapshots.settled()
    monkeypatch.setattr(
        revisions, "_rebuild", lambda *given: (midway.append(snapshots.settled()), rebuild(*given))
    )
    revisions.take_model(study.core, logging("mm"))
    assert midway == [None]
    study.run("random", 5).close()
    same(again := Study.open(path), study)
    assert (len(again.core.table.outdated), len(again.core.provenance.revisions)) == (50, 2)


def test_a_follower_with_a_newer_model_takes_the_writers_designs_as_outdated(tmp_path):
    path = tmp_path / "a.study"
    writer = Study.from_model(logging()).run("random", 5).keep_saved(path).save(path)
    with pytest.warns(RuntimeWarning, match="5 earlier"):
        study = Study.open(path, model=logging("mm"))
    follower = recovery.follower(study)
    writer.run("random", 4).close()
    follower.apply(follower.read().saved)
    assert follower.read() == (False, None)
    assert study.to_frame()["y (m)"].tolist() == writer.to_frame()["y"].tolist()
    assert len(study.core.table.outdated) == 9
    assert ["9 earlier designs" in note for note in study.notes] == [True]
