import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from dataclasses import fields
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tradespace import Study, TradespaceError, model
from tradespace.engine.brushes.brush import Levels, Range, Ranges
from tradespace.engine.brushes.conditions import Region
from tradespace.engine.brushes.run_filter import HIDDEN, RunFilter, RunPart
from tradespace.engine.storage import documents
from tradespace.engine.study.state import Group, State
from tradespace.engine.view import Camera, View

VERSION_1 = Path(__file__).with_name("version-1.study")
COMMAND = [sys.executable, "-m", "tradespace.app.cli"]
LOGGED = """
import pathlib, time, tradespace
folder = pathlib.Path(__file__).parent
(folder / "was run").touch()

@tradespace.model(inputs={"x": (0, 1), "alloy": ["al", "'; DROP TABLE batches"]}, outputs=["y"])
def slow(x, alloy):
    time.sleep(0.01)
    with open(folder / "log", "a") as log:
        log.write(".")
    while (folder / "log").stat().st_size > 100 and (folder / "hang").exists():
        time.sleep(0.05)
    return {"y": 2 * x}
"""
FILLS_THE_DISK = """
import atexit, pathlib, resource, time, tradespace
evaluated, saved = 0, pathlib.Path("saved")
atexit.register(lambda: pathlib.Path("evaluated").write_text(str(evaluated)))

@tradespace.model(inputs={"x": (0, 1)}, outputs=["y"], vectorized=True)
def line(x):
    global evaluated
    if evaluated > 300 and not saved.exists():  # once some are saved, leave room for 3 MB more
        while (rows := len(tradespace.Study.open("a.study"))) <= 100:
            time.sleep(0.05)
        saved.write_text(str(rows))
        most = pathlib.Path("a.study-wal").stat().st_size + 3_000_000
        resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
    evaluated += len(x)
    return {"y": 2 * x}
"""
posix = pytest.mark.skipif(os.name != "posix", reason="it needs signals and resource limits")


def rich_study():
    """One of everything that format version 1 holds. `version-1.study` is this study."""
    study = Study.from_model("porkchop:venus-2011", convention="thesis").run("random", 40, seed=1)
    study.derive("<b>cost</b>", "dv_total + tof_days / 100").derive("rank", "pareto_rank()")
    run = study.brush("c3 < 200").guide([1, 2]).start("guided", 100, seed=2, population=10)
    run.advance(30)
    study.prefer({"<b>cost</b>": -1, "vinf": -0.5}).brush("periapsis + anomaly > 6500")
    run.stop(at=55)
    run.advance()
    study.attract(departure="2012-03-01").mark([3, 4]).rebrush(
        "",
        {
            "vinf": Ranges("vinf", (Range("vinf", 0, 9), Range("vinf", 12, missing=True))),
            "status": Levels("status", frozenset({"ok"}), inverted=True, on=False),
            "`lasso 1`": Region("tof_days", "c3", ((0, 0), (900, 0), (0, 9)), frozenset({"c3"})),
            HIDDEN: RunFilter(frozenset({RunPart(2, 2), RunPart(7)})),
        },
    )
    view = View(
        "glyph",
        "departure",
        "arrival",
        "c3",
        "rank",
        "vinf",
        "id",
        "anomaly",
        log=frozenset({"c3"}),
        limits={"c3": (5.0, 50.0)},
        camera=Camera(10, 20, 1.5),
    )
    flipped = View(
        "scatter", x="c3", y="vinf", flipped=frozenset({"c3"}), options={"trend": "linear"}
    )
    return study.change(
        "",
        views={1: view, 4: flipped, 5: View("parallel", columns=("c3", "<b>cost</b>"))},
        groups={"=1+1": Group(frozenset({5, 6}), 0xFF112233, "a note", False)},
        tints={RunPart(1): 2},
        chosen=8,
        hide_brushed_out=True,
        steady_colors=True,
    )


def assert_same(a, b):
    pd.testing.assert_frame_equal(a.to_frame(), b.to_frame(), check_exact=True)
    assert a.state == b.state
    assert (a.title, a.notes) == (b.title, b.notes)


def test_a_study_reopens_as_it_was_in_another_folder_and_sampling_continues(tmp_path):
    study = rich_study().save(tmp_path / "a.study")
    assert [path.name for path in tmp_path.iterdir()] == ["a.study"]
    (tmp_path / "moved").mkdir()
    again = Study.open(shutil.move(tmp_path / "a.study", tmp_path / "moved" / "b.STUDY"))
    assert_same(study, again)
    assert again.model == study.model
    assert again.script() == study.script()
    assert_same(study.run("pareto", 200, seed=3), again.run("pareto", 200, seed=3))


def test_every_field_of_the_state_and_of_a_view_is_saved():
    assert documents.dump_state(State()).keys() == {f.name for f in fields(State)} - {"stacked"}
    assert documents.dump_view(View("")).keys() == {f.name for f in fields(View)}


def test_format_version_1_opens_whole():
    study = Study.open(VERSION_1)
    assert study.state == rich_study().state
    assert (study.title, study.model.convention) == ("Earth-Venus 2011", "thesis")
    assert [(r.sampler.name, r.seed, r.done, len(r.changes)) for r in study.runs] == [
        ("random", 1, 40, 1),
        ("guided", 2, 55, 2),
    ]
    frame = study.to_frame()
    assert frame["id"].tolist() == list(range(95))
    inputs = [variable.name for variable in study.model.inputs]
    fresh = (
        Study.from_model("porkchop:venus-2011", convention="thesis")
        .evaluate(frame[inputs])
        .to_frame()
    )
    np.testing.assert_allclose(frame["dv_total"], fresh["dv_total"], rtol=1e-9)
    assert frame["status"].tolist() == fresh["status"].tolist()
    assert len(study.run("pareto", 20)) == 115


def test_a_table_keeps_its_values_its_stack_and_the_way_to_its_files(tmp_path):
    (tmp_path / "old" / "data").mkdir(parents=True)
    table = tmp_path / "old" / "data" / "t.csv"
    table.write_text("'; DROP TABLE,n,when\n=1+1,inf,2005-01-02\n<b>x</b>,,2005-01-03 04:05:06.5\n")
    study = Study.open(table).stack(table).save(tmp_path / "old" / "t.study")
    assert str(tmp_path).encode() not in (tmp_path / "old" / "t.study").read_bytes()
    again = Study.open((tmp_path / "old").rename(tmp_path / "new") / "t.study")
    pd.testing.assert_frame_equal(again.to_frame(), study.to_frame())
    assert again.folders[0] == (tmp_path / "new" / "data").resolve()


def test_an_empty_study_reopens(tmp_path):
    Study.from_model("zdt1").save(tmp_path / "a.study")
    assert len(Study.open(tmp_path / "a.study").run("random", 3)) == 3


def test_a_python_file_runs_only_on_trust_and_a_study_opens_without_it(tmp_path):
    (tmp_path / "m.py").write_text(LOGGED)
    Study.from_model(f"{tmp_path / 'm.py'}:slow").run("random", 3).save(tmp_path / "a.study")
    (tmp_path / "was run").unlink()
    with pytest.raises(TradespaceError, match="--trust"):
        Study.open(tmp_path / "a.study").run("random", 1)
    assert not (tmp_path / "was run").exists()
    assert len(Study.open(tmp_path / "a.study", trust=True).run("random", 2)) == 5
    (tmp_path / "m.py").rename(tmp_path / "away.py")
    viewed = Study.open(tmp_path / "a.study", trust=True)
    assert (len(viewed), viewed.model) == (3, None)
    assert "is missing" in viewed.without_model
    viewed.mark([1]).save(tmp_path / "a.study")
    (tmp_path / "away.py").rename(tmp_path / "m.py")
    assert len(Study.open(tmp_path / "a.study", trust=True).run("random", 2)) == 5


def test_a_model_without_a_file_can_be_given(tmp_path):
    def line(name):
        return model(inputs={name: (0, 1)}, outputs=["y"])(lambda **x: {"y": x[name]})

    Study.from_model(line("x")).run("random", 3).save(tmp_path / "a.study")
    assert Study.open(tmp_path / "a.study").model is None
    with pytest.warns(RuntimeWarning, match="outdated: 3"):
        Study.open(tmp_path / "a.study", model=line("z"))
    assert len(Study.open(tmp_path / "a.study", model=line("x")).run("random", 1)) == 4


def test_a_second_writer_is_refused_and_a_reader_is_not(tmp_path):
    path = tmp_path / "a.study"
    first = Study.from_model("zdt1").keep_saved(path).run("random", 50, seed=1).save(path)
    with pytest.raises(TradespaceError, match="another window or program"):
        Study.from_model("dtlz2").save(path)
    assert_same(Study.open(path), first)
    first.run("pareto", 100).close()
    assert_same(Study.open(path), first)
    assert [each.name for each in tmp_path.iterdir()] == ["a.study"]


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        ("PRAGMA user_version = 3", "version 3.*Update"),
        ("PRAGMA application_id = 0", "not a study"),
        ("DELETE FROM batches", "damaged"),
        (
            """UPDATE documents SET json = replace(json, '"file":null', '"file":"/m.py"')""",
            "relative",
        ),
        ("UPDATE batches SET arrow = substr(arrow, 1, 3000)", "damaged"),
        ("UPDATE documents SET json = '[' WHERE name = 'state'", "damaged"),
        ("""UPDATE documents SET json = replace(json, '"chosen":8', '"chosen":999')""", "damaged"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_explained_and_left_alone(tmp_path, harm, cause):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    with closing(sqlite3.connect(path)) as database, database:
        database.execute(harm)
    before = path.read_bytes()
    with pytest.raises(TradespaceError, match=cause):
        Study.open(path)
    assert path.read_bytes() == before


@pytest.mark.parametrize("share", [0, 0.001, 0.3, 0.6, 0.9, 0.999])
def test_a_truncated_file_is_refused(tmp_path, share):
    data = VERSION_1.read_bytes()
    (tmp_path / "cut.study").write_bytes(data[: int(share * len(data))])
    with pytest.raises(TradespaceError, match=r"damaged|not a study"):
        Study.open(tmp_path / "cut.study")


@posix
def test_a_read_only_folder_is_read_and_refuses_saving(tmp_path):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(shutil.copy(VERSION_1, folder))
        Path(folder).chmod(0o555)
        script = (
            "import os, sys, tradespace\n"
            f"tradespace.Study.open(sys.argv[1]).save({str(tmp_path / 'warm.study')!r})\n"
            "os.geteuid() or os.setuid(65534)  # root may write anywhere\n"
            "study = tradespace.Study.open(sys.argv[1])\n"
            "print(len(study), flush=True)\n"
            "study.save(sys.argv[1])"
        )
        done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, text=True)
        Path(folder).chmod(0o755)
        assert done.stdout == "95\n"
        assert "TradespaceError: Cannot write" in done.stderr
        assert path.read_bytes() == VERSION_1.read_bytes()


@posix
def test_a_full_disk_stops_the_run_and_keeps_what_was_saved(tmp_path):
    (tmp_path / "m.py").write_text(FILLS_THE_DISK)
    arguments = ["run", "m.py", "--sampler", "random", "-n", "100000000", "--out", "a.study"]
    done = subprocess.run(
        [*COMMAND, *arguments, "--cluster", "threads", "--workers", "1"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 2
    assert "Cannot save" in done.stderr
    assert "Traceback" not in done.stderr
    frame = Study.open(tmp_path / "a.study").to_frame()
    assert len(frame) >= int((tmp_path / "saved").read_text()) > 100
    assert int((tmp_path / "evaluated").read_text()) < 100_000_000
    assert frame["y"].equals(2 * frame["x"])


@posix
@pytest.mark.parametrize("how", [signal.SIGINT, getattr(signal, "SIGKILL", None)])
def test_a_run_that_is_killed_reopens_with_its_finished_batches_and_continues(tmp_path, how, until):
    (tmp_path / "m.py").write_text(LOGGED)
    (tmp_path / "hang").touch()
    run = ["--sampler", "random", "--seed", "1", "--workers", "1", "--out", "a.study", "-n"]
    process = subprocess.Popen(
        [*COMMAND, "run", "m.py", *run, "100000"],
        cwd=tmp_path,
        # A test run in the background would otherwise hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    log, path = tmp_path / "log", tmp_path / "a.study"
    until(lambda: log.exists() and log.stat().st_size > 100)
    # Only the job under way, of at most five designs, may be lost.
    seen = until(lambda: (saved := len(Study.open(path))) > 95 and saved)
    process.send_signal(how)
    process.wait(120)
    (tmp_path / "hang").unlink()
    study = Study.open(path, trust=True)
    assert seen <= len(study) == study.runs[0].done
    script = Study.from_model(str(tmp_path / "m.py"))
    again = script.start("random", 100_000, seed=1)
    again.stop(at=len(study))
    again.advance()
    pd.testing.assert_frame_equal(study.to_frame(), script.to_frame())

    refused = subprocess.run(
        [*COMMAND, "run", "a.study", *run, "7"], cwd=tmp_path, capture_output=True
    )
    assert (refused.returncode, b"--trust" in refused.stderr) == (2, True)
    subprocess.run([*COMMAND, "run", "a.study", "--trust", *run, "7"], cwd=tmp_path, check=True)
    assert Study.open(path).to_frame()["run"].tolist() == [1] * len(study) + [2] * 7


def version_of(path):
    return int.from_bytes(path.read_bytes()[60:64])


def test_version_1_is_only_read_until_it_is_saved_and_then_becomes_version_2(tmp_path):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    study = Study.open(path)
    assert (path.read_bytes(), [*tmp_path.iterdir()]) == (VERSION_1.read_bytes(), [path])
    study.keep_saved(path).run("random", 5).close()
    assert (version_of(path), [*tmp_path.iterdir()]) == (2, [path])
    assert_same(Study.open(path), study)
    assert Study.open(path).script() == study.script()


@pytest.mark.parametrize("step", ["commits._Commit.put_waiting", "study_file.shutil.copymode"])
def test_a_migration_that_is_cut_short_loses_nothing(tmp_path, step):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    script = (
        "import os, sys, tradespace\n"
        "from tradespace.engine.storage import commits, study_file\n"
        f"{step} = lambda *_: os._exit(9)\n"
        "tradespace.Study.open(sys.argv[1]).keep_saved(sys.argv[1])"
    )
    assert subprocess.run([sys.executable, "-c", script, path]).returncode == 9
    assert path.read_bytes() == VERSION_1.read_bytes()
    Study.open(path).save(path)
    assert_same(Study.open(path), Study.open(VERSION_1))
