"""A window on a study that something else is writing."""

import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from tradespace import Study, TradespaceError
from tradespace.app.api import recovery
from tradespace.engine.storage.study_file import is_being_written

VERSION_1 = Path(__file__).parents[1] / "version-1.study"
WRITER = """
import sys, tradespace
study = tradespace.Study.from_model("zdt1").keep_saved(sys.argv[1])
for line in sys.stdin:
    eval(line).save(sys.argv[1])
    print(flush=True)
"""


def opened(user, path):
    user.open().open_file(path)
    user.wait()
    return user.study


@pytest.mark.parametrize("killed", [False, True])
def test_a_window_follows_a_writer_and_then_goes_on_with_what_both_did(user, tmp_path, killed):
    path, pipes = tmp_path / "a.study", {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", WRITER, path], text=True, **pipes) as writer:

        def do(line):
            print(line, file=writer.stdin, flush=True)
            assert writer.stdout.readline()

        do("study.run('random', 20, seed=1)")
        study, window = opened(user, path), user.window
        user.until(lambda: "a.study (following)" in window.windowTitle())
        assert window.saving.following.isVisible()
        views = study.brush("x1 <= 0.5").mark([1]).state.views
        with pytest.raises(TradespaceError, match="being evaluated"):
            study.run("random", 1)
        do("study.run('random', 30, seed=2).mark([40]).brush('f1 <= 0.9')")
        user.until(lambda: window.counts.labels["designs"].text() == "50 designs")
        assert Study.open(path).state.marks == {40}
        do("study.run('random', 5, seed=3)")
        writer.kill() if killed else writer.stdin.close()
    user.until(lambda: window.windowTitle().startswith("a.study –") and study.path == path)
    assert not window.saving.following.isVisible()
    assert not list(recovery.folder().iterdir())
    user.start("random", 7)
    user.wait()
    window.close()
    again = Study.open(path)
    expected = Study.from_model("zdt1")
    for seed, n in enumerate([20, 30, 5], 1):
        expected.run("random", n, seed=seed)
    pd.testing.assert_frame_equal(again.to_frame()[:55], expected.to_frame())
    assert ([run.done for run in again.runs], again.notes) == ([20, 30, 5, 7], [])
    assert (again.state.marks, set(again.state.brushes)) == ({1, 40}, {"x1", "f1"})
    assert again.state.views == views


def test_a_window_that_only_looks_leaves_the_file_to_the_next_command(user, tmp_path):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    study = opened(user, path)
    user.until(lambda: not user.window.saving.following.live)
    assert path.read_bytes() == VERSION_1.read_bytes()
    for rows in (100, 105):
        Study.open(path).keep_saved(path).run("random", 5).close()
        user.until(lambda rows=rows: len(study) == rows and not user.window.saving.following.live)
    assert not is_being_written(path)
    study.mark([104])
    user.window.close()
    assert (Study.open(path).state.marks, recovery.unsaved()) == ({3, 4, 104}, [])


@pytest.mark.parametrize("saved", [False, True])
def test_designs_that_a_script_added_before_the_window_opened_stay(user, tmp_path, saved):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    study = Study.open(path).evaluate()
    user.open(study.save(path) if saved else study)
    user.until(lambda: study.path == path)
    user.window.close()
    assert len(study) == len(Study.open(path)) == 96


def test_a_file_that_now_holds_another_study_is_left_alone(user, tmp_path):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    study = opened(user, path)
    Study.from_model("zdt1").run("random", 3).save(path)
    assert "another study" in user.message()
    study.mark([9])
    user.window.close()
    assert (len(Study.open(path)), len(Study.open(recovery.unsaved()[0].path))) == (3, 95)


def test_a_window_says_that_a_file_is_damaged_and_does_not_write_to_it(user, tmp_path):
    path = tmp_path / "a.study"
    Study.from_model("zdt1").run("random", 3000).save(path)
    path.write_bytes(cut := path.read_bytes()[:500_000])
    study = opened(user, path)
    assert f"from id {len(study)} on" in user.message()
    study.mark([1])
    user.window.close()
    assert path.read_bytes() == cut
