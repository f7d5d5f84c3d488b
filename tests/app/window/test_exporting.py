import json
import threading

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog

from tradespace import Study
from tradespace.app.window.exporting import ExportDialog
from tradespace.engine.view import View

SCATTER = View("scatter", x="a", y="b")


def open_dialog(user):
    user.until(lambda: not user.window.findChild(ExportDialog))
    user.window.activateWindow()
    user.until(user.window.isActiveWindow)
    QTest.keyClick(user.window, Qt.Key.Key_E, Qt.KeyboardModifier.ControlModifier)
    dialog = user.window.findChild(ExportDialog)
    user.until(lambda: dialog.counts["all"].text() != "…")
    return dialog


def says(user, text):
    user.until(lambda: user.window.statusBar().currentMessage().startswith(text))


def test_choose_designs_and_columns_then_save_and_copy(user, grid, tmp_path, monkeypatch):
    study = user.open_table(grid, SCATTER)
    study.brush("a >= 7").prefer(a=-1, c=1).mark([1, 2, 3, 99])
    threads, export = [], Study.export

    def watched(*arguments, **options):
        threads.append(threading.current_thread())
        return export(*arguments, **options)

    monkeypatch.setattr(Study, "export", watched)
    dialog = open_dialog(user)
    assert [count.text() for count in dialog.counts.values()] == ["100", "30", "3", "4"]
    user.click(dialog.subsets["pareto"], QPoint(8, 10))
    user.click(dialog.none)
    assert not dialog.save.isEnabled()
    QTest.keyClicks(dialog.search, "A")
    user.click(dialog.every)
    user.will_save_as(path := tmp_path / "front.json")
    user.click(dialog.save)
    says(user, "Exported 3 designs")
    expected = grid.query("a >= 7 and b == 9")[["a", "parity"]].to_dict("records")
    assert json.loads(path.read_text()) == expected
    assert threads[0] is not threading.main_thread()

    dialog = open_dialog(user)
    assert dialog.subsets["pareto"].isChecked()
    user.click(dialog.subsets["marked"], QPoint(8, 10))
    user.click(dialog.copy)
    says(user, "Copied 4 designs")
    assert QApplication.clipboard().text() == "a\tparity\n" + "0.0\teven\n" * 3 + "9.0\todd\n"


def test_the_dialog_offers_what_there_is_and_outlasts_a_cancelled_save(user, grid, monkeypatch):
    study = user.open_table(grid, SCATTER)
    dialog = open_dialog(user)
    assert [button.isEnabled() for button in dialog.subsets.values()] == [True, True, False, False]
    study.brush("a < 1")
    user.until(lambda: dialog.counts["visible"].text() == "10")
    monkeypatch.setattr(QFileDialog, "exec", lambda dialog: False)
    user.click(dialog.save)
    assert dialog.isVisible()
    QTest.keyClick(dialog, Qt.Key.Key_Escape)
    study.unbrush()
    user.until(lambda: not user.window.findChild(ExportDialog))


def test_a_report_has_the_open_views(user, grid, tmp_path):
    user.open_table(grid, SCATTER, View("glyph", x="a", y="b", z="c"))
    user.will_save_as(path := tmp_path / "report.html")
    user.choose(user.window._menus["export"], "&Report")
    says(user, "Wrote the report")
    assert path.read_text("utf-8").count("<img") == 2
