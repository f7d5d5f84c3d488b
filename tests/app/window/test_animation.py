"""Sweeping a brush, and saving the sweep."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import QPointF, Qt
from PySide6.QtTest import QTest

from tradespace import Study
from tradespace.engine.view import View


def open_bar(user, variable):
    bar = user.window.animation
    user.choose(bar.toggle.parent(), "&Animate")
    bar.variable.setCurrentIndex(bar.variable.findData(variable))
    bar.speed.setValue(50)
    user.until(lambda: bar.brushes and bar.brushes[0].name == variable)
    user.wait()
    return bar


@pytest.fixture
def bar(user, grid):
    user.open_table(grid, View("scatter", x="a", y="b", color="c")).brush("3 <= a <= 7")
    return open_bar(user, "a")


def steps(user):
    return [step.label for step in user.study.history.past]


def test_every_step_is_drawn_in_one_undo_step(user, bar):
    study, seen, scales = user.study, [], set()

    def note(scene):
        seen.append(user.frame.a[scene.visible].unique().tolist())
        scales.add(user.canvas("scatter").plot.coloring.scale)

    user.window.context.frames.drawn.connect(note)
    user.click(bar.loop, QPointF(8, 8))
    user.click(bar.play)
    user.until(lambda: not bar.playing)
    assert [k for n, k in enumerate(seen) if k not in seen[:n]] == [[3], [4], [5], [6], [7]]
    assert len(scales) == 1
    assert steps(user) == ["Brush", "Animate brush"]
    study.undo()
    user.wait()
    assert user.sees("3 <= a <= 7") and not study.state.steady_colors
    study.redo()
    user.wait()
    user.click(bar.back)
    user.wait()
    assert user.sees("a == 6") and bar.caption.text() == "a: 6"
    user.click(bar.close_button)
    user.wait()
    assert user.sees("3 <= a <= 7") and not study.state.steady_colors
    assert steps(user) == ["Brush"]


def test_stepping_scrubbing_and_another_variable(user, bar):
    for button, query in ((bar.forth, "a == 3"), (bar.back, "a == 7"), (bar.forth, "a == 3")):
        user.click(button)
        user.wait()
        assert user.sees(query)
    QTest.keyClick(bar.scrubber, Qt.Key.Key_Right)
    user.study.brush("b < 5")
    user.wait()
    assert user.sees("a == 4 and b < 5")
    bar.variable.setCurrentText("parity")
    user.until(lambda: bar.caption.text() == "parity: even")
    user.wait()
    assert user.sees("a in (4, 6) and b < 5")
    user.click(bar.close_button)
    user.wait()
    assert user.sees("3 <= a <= 7 and b < 5")


def test_a_loop_goes_on_until_the_user_brushes_the_variable(user, bar):
    user.click(bar.play)
    for step in (4, 1):
        user.qtbot.waitSignal(
            user.window.context.frames.drawn,
            check_params_cb=lambda _, k=step: bar.scrubber.value() == k,
        ).wait()
    user.study.unbrush("a").brush("a >= 8")
    bar._due = 0
    bar._tick()  # a step that falls due before the next frame
    user.until(lambda: not bar.playing and len(bar.brushes) == 2)
    user.click(bar.close_button)
    user.wait()
    assert user.sees("a >= 8")


def test_a_cancelled_gif_leaves_the_old_file(user, bar, tmp_path):
    (folder := tmp_path / "out").mkdir()
    (path := folder / "a.gif").write_text("old")
    user.will_save_as(path)
    user.click(bar.save)
    user.until(lambda: bar.scrubber.value() > 0)
    user.click(bar.save)
    user.wait()
    assert not bar.playing and [each.read_text() for each in folder.iterdir()] == ["old"]


def test_each_frame_shows_its_own_best_design(user, tmp_path):
    inks = [(200, 0, 0), (0, 200, 0), (0, 0, 200)]
    for k, ink in enumerate(inks):
        Image.new("RGB", (300, 300), ink).save(tmp_path / f"{k}.png")
    rows = [f"{k},{cost},{k if cost == 1 else 'none'}.png" for k in range(3) for cost in (2, 1, 3)]
    (tmp_path / "t.csv").write_text("\n".join(["k,cost,img", *rows]))
    design = user.open(Study.open(tmp_path / "t.csv").prefer(cost=-1)).design
    design.follow_best.click()
    bar = open_bar(user, "k")
    design.page.setCurrentText("Values and pictures")
    user.will_save_as(path := tmp_path / "a.gif")
    user.click(bar.save)
    user.until(path.exists)
    with Image.open(path) as movie:
        assert movie.n_frames == 3
        for k in range(3):
            movie.seek(k)
            pixels = np.asarray(movie.convert("RGB"), int)
            shown = [(abs(pixels - ink).max(axis=2) < 5).sum() > 20_000 for ink in inks]
            assert shown == [k == each for each in range(3)]
