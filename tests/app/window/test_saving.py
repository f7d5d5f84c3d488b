import os
import subprocess
import sys

import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox

from tradespace import Study
from tradespace.app.api import recovery
from tradespace.engine.view import View

MODEL = """
import tradespace

@tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])
def line(x):
    return {"y": x}
"""
RUN_UNTIL_KILLED = """
import tradespace
from PySide6.QtCore import QTimer
from tradespace.app.window.application import shell

study = tradespace.Study.from_model("zdt1").run("random", 10, seed=1)
windows = shell().windows

def step():
    if len(study.runs) == 1:
        windows[0].context.drive(study.brush("x2 <= 0.5").start("pareto", 10**8))
    elif study.path and (saved := len(tradespace.Study.open(study.path))) > 1000:
        print(saved, flush=True)

timer = QTimer(interval=50, timeout=step)
timer.start()
tradespace.explore(study)
"""


def places(window):
    return {key: (dock.geometry(), dock.isFloating()) for key, dock in window.views.docks.items()}


def test_a_saved_study_follows_every_change_and_reopens_as_it_was_left(user, tmp_path):
    window, path = user.open(Study.from_model("zdt1")), tmp_path / "a.study"
    study = user.study.mark([3])
    user.until(lambda: "unsaved" in window.windowTitle())
    user.will_save_as(path)
    window.saving.save.trigger()
    user.until(lambda: window.windowTitle().startswith("a.study"))
    assert not list(recovery.folder().iterdir())
    first, *_ = window.views.docks.values()
    window.views.resizeDocks([first], [300], Qt.Orientation.Horizontal)
    window.drawer.show()
    user.start("pareto", 500)
    user.wait()
    left = places(window)
    window.close()

    window = user.open()
    assert not window.start_page.unsaved.buttons
    window.open_file(path)
    user.wait()
    assert (user.study.state, places(window)) == (study.state, left)
    assert window.drawer.isVisible()
    pd.testing.assert_frame_equal(user.study.to_frame(), study.to_frame())
    user.start("pareto", 100)
    user.wait()
    user.until(lambda: len(Study.open(path)) == 2600)


def test_only_work_is_offered_for_recovery_and_it_can_be_discarded(user, grid, monkeypatch):
    user.open(Study.from_model("zdt1")).close()
    assert not recovery.unsaved()
    user.open_table(grid, View("scatter", x="a", y="b")).brush("a <= 3")
    user.window.close()
    ((_, discard),) = user.open().start_page.unsaved.buttons
    assert len(Study.open(recovery.unsaved()[0].path).ids(visible=True)) == 40
    monkeypatch.setattr(QMessageBox, "question", lambda *_: QMessageBox.StandardButton.Yes)
    user.click(discard)
    assert not list(recovery.folder().iterdir())


def test_a_window_killed_in_mid_run_is_recovered_at_the_next_start(user, tmp_path):
    environment = os.environ | {"XDG_CONFIG_HOME": str(tmp_path)}
    command = [sys.executable, "-c", RUN_UNTIL_KILLED]
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as process:
        try:
            saved = int(process.stdout.readline())
            assert not recovery.unsaved()  # not while its window is open
        finally:
            process.kill()
    ((recover, _),) = user.open().start_page.unsaved.buttons
    user.click(recover)
    user.wait()
    assert len(user.study) == 10 + user.study.runs[1].done >= saved
    assert user.study.state.brushes["x2"].high == 0.5
    assert "unsaved" in user.window.windowTitle()


def test_a_study_that_is_open_elsewhere_opens_without_being_written(user, tmp_path):
    other = Study.from_model("zdt1").run("random", 20).keep_saved(tmp_path / "a.study")
    user.open().open_file(tmp_path / "a.study")
    user.until(lambda: "following" in user.window.windowTitle())
    user.study.mark([1])
    user.until(lambda: user.study.path)
    assert recovery.holds(user.study.path)
    user.window.close()
    other.close()
    assert not Study.open(tmp_path / "a.study").state.marks
    assert Study.open(recovery.unsaved()[0].path).state.marks == {1}


@pytest.mark.parametrize("agree", [False, True])
def test_a_studys_python_file_runs_only_once_the_user_agrees(user, tmp_path, agree):
    (tmp_path / "m.py").write_text(MODEL)
    Study.from_model(str(tmp_path / "m.py")).run("random", 5).save(tmp_path / "a.study")
    window = user.open()
    window.open_file(tmp_path / "a.study")
    assert "m.py" in user.message()
    assert user.study.model is None
    shell, buttons = window.shell, window.findChild(QMessageBox).buttons()
    user.click(next(button for button in buttons if (button.text() == "Run it") == agree))
    (user.window,) = shell.windows
    user.wait()
    assert (user.study.model is not None, len(user.study)) == (agree, 5)
    user.until(lambda: user.study.path == (tmp_path / "a.study").resolve())


def test_a_study_is_first_offered_a_place_beside_its_model(user, tmp_path, monkeypatch):
    (folder := tmp_path / "glue").mkdir()
    (folder / "m.toml").write_text("[inputs]\nx = { bounds = [0, 1] }\n[outputs]\ny = {}\n")
    user.open(Study.from_model(folder / "m.toml"))
    offered = []
    monkeypatch.setattr(QFileDialog, "exec", lambda d: offered.extend(d.selectedFiles()))
    user.window.saving.save.trigger()
    assert offered == [str(folder / "m.study")]
