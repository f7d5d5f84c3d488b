import pandas as pd
from PySide6.QtCore import QPointF, Qt

from tradespace import Study
from tradespace.app.panels.suggestions import SuggestionsDialog
from tradespace.engine.brushes.run_filter import RunPart
from tradespace.engine.study.run import Phase


def ringed(user):
    canvases = [dock.canvas for dock in user.window.views.docks.values()]
    rings = [
        {int(id) for h in canvas.plot.scene.highlights if h.style.label == "guides" for id in h.ids}
        for canvas in canvases
    ]
    assert all(each == rings[0] for each in rings)
    return rings[0]


def test_suggest_pause_narrow_resume_and_export_the_script(user, tmp_path):
    window = user.open(Study.from_model("costate:10").run("random", 3000, seed=1))
    study, steering = user.study, window.steering
    steering.sampler.setCurrentText("guided")
    user.type(steering.budget, "5,000,000")
    user.click(steering.editors["guided"].buttons["suggest"])
    user.until(lambda: window.findChild(SuggestionsDialog))
    dialog = window.findChild(SuggestionsDialog)
    items = [dialog.list.topLevelItem(k) for k in range(dialog.list.topLevelItemCount())]
    assert int(items[0].text(0)) == study.to_frame()["f"].idxmin()
    items[-1].setCheckState(0, Qt.CheckState.Unchecked)
    user.wait()
    assert ringed(user) == {int(item.text(0)) for item in items[:-1]}

    user.click(dialog.buttons.button(dialog.buttons.StandardButton.Ok))
    run = study.runs[-1]
    user.until(lambda: run.done > 500)
    user.click(steering.pause_button)
    user.until_paused()
    assert run.phase is Phase.PAUSED
    best = study.to_frame()["f"].nsmallest(5).index
    study.mark(best)
    user.until(lambda: window.context.frames.idle)
    for button in ("use_marks", "narrow"):
        user.click(steering.editors["guided"].buttons[button])
    narrowed = len(study)
    user.click(steering.pause_button)
    user.until(lambda: len(study) > narrowed + 500)
    user.click(steering.stop_button)
    user.wait()
    assert ringed(user) == set(best)
    assert set(range(narrowed, len(study))) <= set(study.ids(visible=True))

    user.will_save_as(path := tmp_path / "history.py")
    window.runs.buttons["script"].click()
    user.until(path.exists)
    made = {"__name__": "history"}
    exec(path.read_text(), made)
    pd.testing.assert_frame_equal(made["study"].to_frame(), study.to_frame(), check_exact=True)


def test_runs_and_generations_are_listed_shown_hidden_and_coloured(user):
    study = Study.from_model("zdt1").run("random", 100, seed=4)
    study.brush("x1 <= 0.9").mark([1, 2]).run("guided", 400, seed=5).unbrush().unmark()
    window, frame = user.open(study), study.to_frame()
    runs, tree = window.runs, window.runs.tree
    window.steering_tabs.setCurrentWidget(runs)

    def select(run_part, button):
        tree.scrollToItem(runs.items[run_part])
        user.click(tree.viewport(), tree.visualItemRect(runs.items[run_part]).center())
        user.click(runs.buttons[button])
        user.wait()
        return user.canvas("scatter").plot.scene

    second = runs.items[RunPart(2)]
    second.setExpanded(True)
    told = [second.child(k).text(0) for k in range(second.childCount())]
    assert {"brushes: x1 <= 0.9", "guides: 1, 2", "random_share: 0.5"} <= set(told)
    assert told[0].startswith("seed 5")
    second.child(len(told) - 1).setExpanded(True)

    third = frame.query("run == 2 and generation == 3").index
    assert select(RunPart(1), "hide").visible.tolist() == list(range(100, 500))
    assert select(RunPart(2, 3), "hide").visible.tolist() == sorted({*range(100, 500)} - {*third})
    assert select(RunPart(2, 3), "only").visible.tolist() == third.tolist()
    study.unbrush()
    assert select(RunPart(2, 3), "color").highlights[0].ids.tolist() == third.tolist()


def test_marked_designs_are_overlaid_and_a_path_turns(user):
    study = Study.from_model("costate:10").run("random", 20, seed=1)
    window = user.open(study.mark([3, 4]).change("Choose", chosen=9))
    design = window.design
    user.until(lambda: design.figures)
    page, figure = next((k, f) for k, f in enumerate(design.figures[9], 1) if f.spatial)
    design.page.setCurrentIndex(page)
    own = sum(curve.style != "guide" for curve in figure.curves)
    curves = design.gallery.figures[0].plot.listDataItems()
    assert list(design.figures) == [9, 3, 4]
    assert len(curves) == len(figure.curves) + 2 * own
    before = curves[0].getData()[0].copy()
    user.drag(design.gallery.figures[0].plot.viewport(), QPointF(60, 60), QPointF(160, 70))
    assert (curves[0].getData()[0] != before).any()
    design.overlay.click()
    user.until(lambda: list(design.figures) == [9])
