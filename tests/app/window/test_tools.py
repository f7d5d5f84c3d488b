import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tradespace.app.panels.formulas import ColumnDialog
from tradespace.app.views.drawing import scene
from tradespace.engine.view import View

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
SCATTER = View("scatter", x="a", y="b")


def test_a_lasso_is_drawn_moved_inverted_switched_off_and_removed(user, grid):
    study, window = user.open_table(grid, SCATTER), user.window
    canvas = user.canvas("scatter")
    window.study_actions.tools["lasso"].trigger()
    first, *rest = (user.at(canvas, a=a, b=b) for a, b in ((0.5, 0.5), (6, 0.5), (0.5, 6)))
    QTest.mousePress(canvas, LEFT, PLAIN, first.toPoint())
    for point in rest:
        user.move(canvas, point, buttons=LEFT)
    QTest.mouseRelease(canvas, LEFT, PLAIN, rest[-1].toPoint())
    user.wait()
    assert user.sees("a >= 1 and b >= 1 and a + b <= 6")
    user.drag(canvas, user.at(canvas, a=2, b=2), user.at(canvas, a=4, b=3))
    moved = "a >= 3 and b >= 2 and a + b <= 9"
    assert user.sees(moved)

    window.left_tabs.setCurrentWidget(window.brushes)
    (row,) = window.brushes.rows.values()
    assert row.text.text() == "lasso on a and b"
    for button, query in (
        (row.invert, f"not ({moved})"),
        (row.on, "a >= 0"),
        (row.on, f"not ({moved})"),
    ):
        button.click()
        user.wait()
        assert user.sees(query)
    user.click(row.remove)
    assert not study.state.brushes


def test_a_rectangle_on_a_log_axis_inverts_as_a_whole(user, grid):
    user.open_table(
        grid.assign(b=10 ** grid["b"]), View("scatter", x="a", y="b", log=frozenset("b"))
    )
    canvas = user.canvas("scatter")
    user.window.study_actions.tools["rectangle"].trigger()
    user.drag(canvas, user.at(canvas, a=1.5, b=30), user.at(canvas, a=4.5, b=3e5))
    next(iter(user.window.brushes.rows.values())).invert.click()
    user.wait()
    assert user.sees("not (2 <= a <= 4 and 100 <= b <= 1e5)")


def test_a_parallel_axis_takes_several_ranges(user, grid):
    user.open_table(grid, View("parallel", columns=("a", "b")))
    canvas = user.canvas("parallel")
    for start, end, query in (
        (0.5, 2.5, "1 <= a <= 2"),
        (6.5, 7.5, "a in (1, 2, 7)"),
        (2.5, 4.5, "a in (1, 2, 3, 4, 7)"),
    ):
        user.drag(canvas, user.at(canvas, a=start), user.at(canvas, a=end))
        assert user.sees(query)


def test_a_typed_brush_works_or_says_why_not(user, grid):
    user.open_table(grid, SCATTER)
    panel = user.window.brushes
    user.type(panel.entry, "a * d > 3")
    assert "no column 'd'" in panel.error_label.text()
    user.type(panel.entry, "a * b > 30 or parity == 'odd'")
    user.wait()
    assert user.sees("a * b > 30 or parity == 'odd'")


def test_a_derived_column_is_added_plotted_brushed_and_undone(user, grid):
    study, window = user.open_table(grid, SCATTER), user.window
    dialog = ColumnDialog(study, window)
    dialog.open()
    QTest.keyClicks(dialog.name, "sum")
    user.type(dialog.formula, "a + b")
    user.wait()
    user.choose(window.views.docks[1].channels.buttons["y"].menu(), "sum")
    user.type(window.variables.rows["sum"].limits["high"], "3")
    study.change("Choose", chosen=21)
    user.wait()
    assert user.sees("a + b <= 3")
    assert window.design.values.topLevelItem(4).text(1) == "3"
    while study.history.past:
        study.undo()
    user.wait()
    assert "sum" not in window.variables.rows
    assert user.canvas("scatter").plot.view == SCATTER


def test_a_dropped_table_is_stacked_and_that_undoes(user, grid, tmp_path):
    study = user.open_table(grid, SCATTER)
    pd.DataFrame({"a": [20], "b": [5], "d": [1]}).to_csv(tmp_path / "more.csv", index=False)
    user.drop(tmp_path / "more.csv")
    user.until(lambda: len(study) == 101)
    user.wait()
    canvas, boxes = user.canvas("scatter"), user.window.variables.rows["source"].boxes
    assert canvas.plot.pick(user.at(canvas, a=20, b=5)) == 100
    assert [boxes.item(k).text() for k in range(boxes.count())] == ["DataFrame", "more.csv"]
    study.undo()
    user.wait()
    assert user.sees("a >= 0")
    assert "source" not in user.window.variables.rows


def test_a_large_table_is_drafted_in_a_drag_and_exact_after_it(user, monkeypatch):
    monkeypatch.setattr(scene, "DRAFT", 4096)
    frame = pd.DataFrame(np.random.default_rng(0).random((50_000, 2)), columns=["a", "b"])
    study = user.open_table(frame, View("histogram", columns=("a",)))
    canvas, seen = user.canvas("histogram"), []
    user.window.context.frames.drawn.connect(
        lambda scene: seen.append((len(scene.visible), scene.weight))
    )
    user.drag(canvas, user.at(canvas, a=0.2), user.at(canvas, a=0.8))
    brush = study.state.brushes["a"]
    count, weight = next(each for each in seen if each[1] > 1)
    assert count * weight == pytest.approx(0.3 * 50_000, rel=0.1)
    assert user.sees(f"{brush.low} <= a <= {brush.high}")
