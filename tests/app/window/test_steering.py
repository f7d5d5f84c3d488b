import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow.csv
import pytest
from PySide6.QtCore import Qt

from tradespace import Study
from tradespace.app.window.model_dialog import ModelDialog
from tradespace.engine.study.run import Phase


def test_from_the_mars_example_to_an_exported_choice(user, tmp_path):
    window = user.open()
    user.click(window.start_page.cards["porkchop:mars-2005"])
    user.wait()
    study, surveyed = user.study, len(user.study)
    assert surveyed == 300_000
    assert window.counts.labels["designs"].text() == "300,000 designs"

    user.type(window.variables.rows["dv_total"].limits["high"], "20")
    user.wait()
    passing = (study.table["dv_total"] <= 20).sum()
    assert window.counts.labels["visible"].text() == f"{passing:,} visible"

    trade = user.canvas("scatter", 1)
    user.right_click(trade, user.at(trade, tof_days=400, dv_total=12), "Place the attractor here")
    user.wait()
    user.drag(
        trade, user.at(trade, **study.state.attractor), user.at(trade, tof_days=150, dv_total=10)
    )
    assert study.state.attractor == pytest.approx({"tof_days": 150, "dv_total": 10}, rel=0.02)
    assert window.steering.sampler.currentText() == "attractor"
    user.start("attractor", 3000)
    user.wait()
    gaps = study.table.matrix(study.state.attractor, slice(surveyed, None))
    assert np.nanmin(abs(gaps / list(study.state.attractor.values()) - 1).max(axis=1)) < 1e-3

    assert study.preferences() == {"dv_total": -1, "tof_days": -1}
    least = np.nanmin(study.table["dv_total"])
    user.start("pareto", 5000)
    user.wait()
    assert np.nanmin(study.table["dv_total"]) < least

    front = study.ids(pareto=True)
    for id in front[np.argsort(study.table["tof_days"][front])][[5, len(front) // 2, -5]]:
        user.click(trade, trade.plot.locate(id)[0], Qt.KeyboardModifier.ShiftModifier)
        user.wait()
    marks = sorted(study.state.marks)
    assert len(marks) == 3
    assert set(marks) <= set(front)
    user.right_click(trade, trade.plot.locate(marks[0])[0], "Guide a search")
    user.wait()
    assert study.state.guides == set(marks)

    files = {}
    for subset, action in window.study_actions.exports.items():
        user.will_save_as(path := tmp_path / f"{subset}.csv")
        action.trigger()
        user.until(path.exists)
        files[subset] = pyarrow.csv.read_csv(path).to_pandas()
    every = files["all"]
    counts = {"random": surveyed, "attractor": 3000, "pareto": 5000, "guided": 10_000}
    assert every["sampler"].value_counts().to_dict() == counts
    assert np.array_equal(every["dv_total"], study.table["dv_total"], equal_nan=True)
    visible = every[every["dv_total"] <= 20]
    assert files["visible"]["id"].tolist() == visible["id"].tolist()
    assert files["marked"]["id"].tolist() == marks
    by_time = visible.sort_values(["tof_days", "dv_total"])
    unbeaten = by_time[by_time["dv_total"] < by_time["dv_total"].cummin().shift(fill_value=np.inf)]
    costs = ["tof_days", "dv_total"]
    assert set(map(tuple, files["pareto"][costs].values)) == set(map(tuple, unbeaten[costs].values))


def test_rows_stream_in_and_the_buttons_pause_resume_and_stop(user):
    window = user.open(Study.from_model("zdt1"))
    steering, canvas = window.steering, user.canvas("scatter")
    user.start("pareto", 50_000_000)
    run = user.study.runs[-1]
    user.until(lambda: len(canvas.plot.scene.table) > 3000)
    user.click(steering.pause_button)
    user.until_paused()
    held = run.done
    user.qtbot.wait(200)
    assert (run.phase, run.done, steering.pause_button.text()) == (Phase.PAUSED, held, "Resume")
    user.click(steering.pause_button)
    user.until(lambda: run.done > held)
    user.click(steering.stop_button)
    user.wait()
    assert run.phase is Phase.STOPPED
    assert len(canvas.plot.scene.table) == 2000 + run.done


def test_the_worker_pool_gives_the_rows_that_a_script_gets(user):
    window = user.open(Study.from_model("dtlz2").run("random", 100, seed=1))
    user.type(window.steering.seed, "7")
    user.start("preference", 1000)
    user.wait()
    script = Study.from_model("dtlz2").run("random", 100, seed=1).run("preference", 1000, seed=7)
    pd.testing.assert_frame_equal(user.study.to_frame(), script.to_frame())


def test_a_chosen_design_is_edited_by_hand_and_shown_with_its_pictures(user):
    window = user.open(Study.from_model("porkchop").run("random", 30, seed=1))
    canvas, steering = user.canvas("scatter"), window.steering
    user.click(canvas, canvas.plot.locate(7)[0])
    user.until(lambda: window.design.figures)
    assert window.design.windowTitle() == "Design 7"
    for page, figure in enumerate(window.design.figures[7], 1):
        window.design.page.setCurrentIndex(page)
        assert len(window.design.gallery.figures[0].plot.listDataItems()) == len(figure.curves)
    steering.sampler.setCurrentText("manual")
    user.wait()
    user.click(steering.copy_chosen)
    user.type(steering.forms["manual"].input_editors["eccentricity"], "0.25")
    user.click(steering.start_button)
    user.wait()
    old, new = user.study.table.design(7), user.study.table.design(30)
    assert (new["departure"], new["c3"], new["eccentricity"]) == (old["departure"], old["c3"], 0.25)


@pytest.mark.parametrize(
    ("sampler", "evaluations", "cause"),
    [("attractor", 100, "attractor"), ("guided", 100, "guide"), ("random", "many", "whole number")],
)
def test_a_run_that_cannot_start_says_why(user, sampler, evaluations, cause):
    window = user.open(Study.from_model("zdt1"))
    user.start(sampler, evaluations)
    assert cause in window.steering.error_label.text()
    assert len(user.study.runs) == 1


def test_a_model_is_set_up_from_its_declared_settings(user):
    window = user.open()
    window.choose_model()
    dialog = window.findChild(ModelDialog)
    user.type(dialog.form.editors["revolutions"], "-1")
    assert "revolutions" in dialog.error_label.text()
    dialog.form.editors["convention"].setCurrentText("thesis")
    user.type(dialog.form.editors["revolutions"], "0")
    user.wait()
    assert user.study.model.convention == "thesis"


CLOSE_IN_MID_RUN = """
import tradespace
from PySide6.QtCore import QTimer
from tradespace.app.window.application import shell

study = tradespace.Study.from_model("zdt1").run("random", 10, seed=1)
windows = shell().windows

def step():
    if len(study.runs) == 1:
        windows[0].context.drive(study.start("pareto", 10**8))
    elif len(study) > 2000:
        timer.stop()
        windows[0].close()

timer = QTimer(interval=50, timeout=step)
timer.start()
tradespace.explore(study)
print(study.runs[-1].phase)
"""


def test_closing_the_window_during_a_run_exits_cleanly(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", CLOSE_IN_MID_RUN],
        capture_output=True,
        text=True,
        timeout=180,
        cwd=tmp_path,
        env=os.environ | {"XDG_CONFIG_HOME": str(tmp_path)},
    )
    assert (done.returncode, done.stdout) == (0, "stopped\n"), done.stderr
    assert "Traceback" not in done.stderr
    assert "QThread" not in done.stderr
