"""A damaged study gives the right values, with a note of what is lost, or else a clear error."""

import re
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from tradespace import Study, TradespaceError, model
from tradespace.engine.storage import records
from tradespace.engine.storage.repair import LOST

ROWS = 3000


@model(inputs={"x": (0, 1), "alloy": ["al", "ti"]}, outputs={"y": {}, "log": {"kind": "text"}})
def noted(x, alloy):
    return {"y": 2 * x, "log": f"{alloy} {x} " * 3}


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """Its file has had many commits, so it also holds deleted records."""
    path = tmp_path_factory.mktemp("whole") / "a.study"
    study = Study.from_model(noted).keep_saved(path)
    for k in range(3):
        study.run("random", ROWS // 3, seed=k).mark([k, 1000 * k + 999]).save(path)
    study.brush("y <= 1.5").close()
    return study, path.read_bytes()


def harmed(data, rng):
    data, at = bytearray(data), int(rng.integers(len(data)))
    match rng.integers(5):
        case 0:
            for k in rng.integers(len(data), size=5):
                data[k] ^= 1 << rng.integers(8)
        case 1:  # SQLite's own structure is at the start of a page
            data[at - at % records.PAGE + rng.integers(110)] ^= rng.integers(1, 256)
        case 2 | 3 as kind:
            size = 4096 if kind == 2 else records.PAGE
            data[at - at % size : at - at % size + size] = bytes(size)
        case 4:
            del data[at:]
    return bytes(data)


def check(study, found):
    """It returns how many designs are whole."""
    truth, frame = study.to_frame().astype(object), found.to_frame().astype(object)
    kept = frame["status"] != LOST
    assert frame["id"].tolist() == list(range(len(frame)))
    assert frame[kept].equals(truth.loc[kept.index[kept]])
    assert frame.loc[~kept, ["x", "alloy", "y", "log"]].isna().all(axis=None)
    notes = " ".join(found.notes)
    if "Any designs" not in notes:
        said = re.findall(r"lost ([\d,]+) design", notes)
        assert sum(int(each.replace(",", "")) for each in said) == len(study) - kept.sum()
    if "Some brushes" not in notes:
        assert found.state.brushes == study.state.brushes
        assert set(found.state.marks) == {id for id in study.state.marks if id < len(found)}
        assert [run.seed for run in found.runs] == [0, 1, 2]
    return kept.sum()


def test_no_damage_changes_a_value_silently(whole, tmp_path):
    (study, data), rng, path, kept = whole, np.random.default_rng(1), tmp_path / "a.study", []
    for _ in range(60):
        path.write_bytes(bad := harmed(data, rng))
        try:
            kept.append(check(study, Study.open(path)))
        except TradespaceError as error:
            assert re.search("damaged|not a study|format version", str(error))
        assert (path.read_bytes(), [*tmp_path.iterdir()]) == (bad, [path])
    assert len(kept) > 50
    assert sum(0 < each < ROWS for each in kept) > 20


@pytest.mark.parametrize("page", [0, 1, 2, 3])
def test_a_lost_header_or_root_page_loses_nothing(whole, tmp_path, page):
    study, data = whole[0], bytearray(whole[1])
    data[page * records.PAGE : (page + 1) * records.PAGE] = bytes(records.PAGE)
    (tmp_path / "a.study").write_bytes(data)
    found = Study.open(tmp_path / "a.study")
    assert check(study, found) == ROWS
    assert found.notes == ["The file 'a.study' was damaged. Nothing was lost."]


def test_a_damaged_study_continues_with_its_ids_and_the_damaged_file_is_kept(whole, tmp_path):
    (study, data), path = whole, tmp_path / "a.study"
    value = np.float64(study.to_frame()["y"][1500]).tobytes()
    path.write_bytes(bad := data.replace(value, bytes(8)))
    (tmp_path / "a.damaged.study").write_text("an earlier one")
    found = Study.open(path, model=noted)
    assert ROWS - ROWS // 32 <= check(study, found) < ROWS
    assert found.to_frame().loc[1500, ["status", "run"]].tolist() == [LOST, 2]
    found.keep_saved(path).prefer(y=-1).run("pareto", 50, seed=1).close()
    found.save(path)
    assert (tmp_path / "a.damaged-2.study").read_bytes() == bad
    assert len([*tmp_path.iterdir()]) == 3
    again = Study.open(path)
    pd.testing.assert_frame_equal(again.to_frame(), found.to_frame())
    assert again.to_frame(marked=True)["y"].equals(study.to_frame(marked=True)["y"])
    assert "a.damaged-2.study" in again.notes[-1]


def test_lost_documents_leave_the_designs_and_the_numbers_of_the_runs(whole, tmp_path):
    study, data = whole
    (tmp_path / "a.study").write_bytes(
        data.replace(b"run 2{", b"RUN 2{").replace(b"state{", b"?" * 6)
    )
    found = Study.open(tmp_path / "a.study", model=noted)
    assert (check(study, found), found.state.brushes) == (ROWS, {})
    assert [(run.first_id, run.done) for run in found.runs] == [(k, 1000) for k in (0, 1000, 2000)]
    assert found.run("random", 1).save(tmp_path / "b.study").to_frame()["run"].iloc[-1] == 4
    assert len(Study.open(tmp_path / "b.study").runs) == 4


def test_a_record_of_any_size_is_found_without_sqlite(tmp_path):
    rng, path = np.random.default_rng(1), tmp_path / "a.db"
    sizes = [0, 30, 8000, *range(65_460, 65_475), 73_000, 74_000, 131_000, 1_100_000]
    bodies = [rng.bytes(size) for size in sizes]
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(f"PRAGMA page_size = {records.PAGE}")
        database.execute("CREATE TABLE t (id INTEGER PRIMARY KEY, record BLOB)")
        rows = [(k, records.pack(7, k, "a", body)) for k, body in enumerate(bodies)]
        database.executemany("INSERT INTO t VALUES (?, ?)", rows)
    found = {record.id: record.body for record in records.scan(path.read_bytes())}
    assert found == dict(enumerate(bodies))
