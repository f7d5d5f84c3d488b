"""A seeded random walk through the window while samplers stream: `walk.py [ACTIONS [SEED]]`.

It fails on a crash, a hang, an exception, a warning from Qt, or growth in memory.
"""

import ctypes
import faulthandler
import gc
import os
import random
import sys
import threading
import traceback
from collections import Counter
from pathlib import Path
from tempfile import TemporaryDirectory

import psutil
from measure import report
from PySide6.QtCore import QEvent, QEventLoop, QPoint, QSettings, Qt, QTimer, qInstallMessageHandler
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QApplication,
    QColorDialog,
    QComboBox,
    QDockWidget,
    QFileDialog,
    QInputDialog,
    QLineEdit,
    QMenu,
    QTabBar,
    QToolButton,
)

from tradespace import Study
from tradespace.app.widgets.canvas import Canvas
from tradespace.app.widgets.sliders import PreferenceSlider, RangeSlider
from tradespace.app.window.application import shell
from tradespace.app.window.main import MainWindow
from tradespace.app.wizard.dialog import Wizard

EXAMPLES = "cars.csv", "zdt1", "welded-beam", "dtlz2", "porkchop:mars-2028"
TEXTS = "", "0", "1", "0.5", "-3", "40", "1e3", "nan", "2029-01-01", "f1 <= 0.5", "<b>x", "a, b"
KEYS = [getattr(Qt.Key, f"Key_{name}") for name in ("Left", "Right", "Up", "Down", "Space", "Plus")]
HELD = [Qt.KeyboardModifier.NoModifier] * 4
HELD += [Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier]
LEFT = Qt.MouseButton.LeftButton
HANG = 90
"""Seconds for one action, which may have to wait for the compiler."""
MOST_ROWS, MOST_WINDOWS, ROUNDS = 400_000, 2, 4


def pause(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


class Walker:
    def __init__(self, seed, folder):
        self.random, self.folder, self.done = random.Random(seed), folder, Counter()
        QFileDialog.exec = lambda dialog: True
        QFileDialog.selectedFiles = lambda dialog: [self.new_file(dialog.defaultSuffix())]
        QFileDialog.getOpenFileName = lambda *_, **__: (str(self.old_file() or ""), "")
        self.answering = QTimer(interval=50)
        self.answering.timeout.connect(self.answer)
        self.answering.start()

    def answer(self):
        """Qt's own questions hold up the action that asks them."""
        if isinstance(dialog := QApplication.activeModalWidget(), QInputDialog | QColorDialog):
            dialog.done(self.random.randrange(2))

    def new_file(self, ending):
        return str(self.folder / f"file-{self.random.randrange(3)}.{ending}")

    def old_file(self):
        return self.some(sorted([*self.folder.glob("*.study"), *self.folder.glob("*.csv")]))

    def some(self, things):
        return self.random.choice(things) if things else None

    def widget(self, kind, fits=lambda _: True):
        """One that the user can reach: in the dialog, if one is open."""
        found = self.top.findChildren(kind)
        return self.some([w for w in found if w.isEnabled() and _in_sight(w) and fits(w)])

    def point(self, widget):
        return QPoint(*(self.random.randrange(max(side, 1)) for side in widget.size().toTuple()))

    def step(self):
        windows = shell().windows
        for window in windows[:-MOST_WINDOWS]:
            window.close()
        if not windows:
            MainWindow(shell()).show()
        self.window = windows[-1]
        self.top = QApplication.activeModalWidget() or self.window
        if popup := QApplication.activePopupWidget():
            action = self.use_popup
        elif self.top is not self.window:
            action = self.some([self.press, self.press, self.type, self.choose, self.ask_to_exit])
            action = (
                self.ask_to_exit if isinstance(self.top, Wizard) else action
            )  # it runs commands
        elif self.window.context is None:
            action = self.wait if self.window.loader.busy else self.open
        else:
            weights = {self.drag: 14, self.click: 8, self.key: 5, self.slide: 10, self.menu: 18}
            weights |= {self.press: 12, self.type: 5, self.choose: 4, self.turn: 3, self.context: 4}
            weights |= {self.run: 5, self.stop: 1, self.undo: 7, self.float: 2, self.save: 1}
            weights |= {self.open: 0.3, self.close: 0.5}
            (action,) = self.random.choices([*weights], [*weights.values()])
            action = self.close if len(self.window.context.study) > MOST_ROWS else action
        self.done[action.__name__] += 1
        action(popup) if popup else action()
        pause(self.some([0, 0, 5, 20]))

    def wait(self):
        pause(100)

    def open(self):
        if self.random.random() < 0.3 and (path := self.old_file()):
            self.window.open_file(path)
        else:
            self.window.open_example(self.some(EXAMPLES))

    def close(self):
        self.window.close()

    def ask_to_exit(self):
        QTest.keyClick(self.top, Qt.Key.Key_Escape)

    def drag(self, kind=Canvas):
        if widget := self.widget(kind):
            held = self.some(HELD)
            QTest.mousePress(widget, LEFT, held, self.point(widget))
            for _ in range(2):
                QTest.mouseMove(widget, end := self.point(widget))
            QTest.mouseRelease(widget, LEFT, held, end)

    def slide(self):
        self.drag(self.some([RangeSlider, RangeSlider, PreferenceSlider]))

    def click(self):
        if canvas := self.widget(Canvas):
            click = self.some([QTest.mouseClick, QTest.mouseClick, QTest.mouseDClick])
            click(canvas, LEFT, self.some(HELD), self.point(canvas))

    def key(self):
        if canvas := self.widget(Canvas):
            QTest.keyClick(canvas, self.some(KEYS))

    def context(self):
        if canvas := self.widget(Canvas):
            canvas.menu_wanted.emit(self.point(canvas))

    def menu(self):
        self.use_menu(
            self.some([a for a in self.window.menuBar().actions() if a.isVisible()]).menu()
        )

    def use_menu(self, menu):
        menu.aboutToShow.emit()
        usable = [a for a in menu.actions() if a.isEnabled() and a.isVisible() and a.text()]
        if action := self.some([each for each in usable if each.text() != "&Quit"]):
            self.use_menu(action.menu()) if action.menu() else action.trigger()

    def use_popup(self, popup):
        if isinstance(popup, QMenu):
            self.use_menu(popup)
        popup.close()

    def press(self):
        button = self.widget(QAbstractButton)
        if isinstance(button, QToolButton) and button.menu():
            self.use_menu(button.menu())
        elif (
            isinstance(button, QToolButton)
            and button.defaultAction()
            and button.defaultAction().menu()
        ):
            self.use_menu(button.defaultAction().menu())
        elif button:
            QTest.mouseClick(button, LEFT)

    def type(self):
        if edit := self.widget(QLineEdit, _is_harmless):
            edit.selectAll()
            QTest.keyClick(edit, Qt.Key.Key_Delete)
            QTest.keyClicks(edit, self.some(TEXTS))
            QTest.keyClick(edit, Qt.Key.Key_Return)

    def choose(self):
        if (box := self.widget(QComboBox, _is_harmless)) and box.count():
            box.setCurrentIndex(self.random.randrange(box.count()))

    def turn(self):
        if (tabs := self.widget(QTabBar)) and tabs.count():
            tabs.setCurrentIndex(self.random.randrange(tabs.count()))

    def run(self):
        if self.window.context.study.model:
            steering = self.window.steering
            steering.sampler.setCurrentIndex(self.random.randrange(steering.sampler.count()))
            steering.budget.setText(self.some(["300", "5000", "30000"]))
            steering.start_button.click()

    def stop(self):
        if self.window.context.study.model:
            self.window.steering.stop_button.click()

    def undo(self):
        actions = self.window.study_actions
        self.some([actions.undo, actions.undo, actions.redo]).trigger()

    def float(self):
        if dock := self.widget(QDockWidget):
            dock.setFloating(not dock.isFloating())

    def save(self):
        self.window.saving.save.trigger()


def _in_sight(widget):
    return widget.isVisible() and not widget.visibleRegion().isEmpty()


def _is_harmless(editor):
    """The walk stays on threads, and never types an address."""
    names = {editor.accessibleName(), editor.parent().accessibleName()}
    return not names & {"Evaluate on", "Workers", "Example"}


def at_rest():
    """With every window closed: the widgets, the Python objects, and the megabytes."""
    shell().close_windows()
    for _ in range(3):
        pause(100)
        gc.collect()
    if trim := sys.platform == "linux" and getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)  # what the allocator keeps for reuse is no leak
    held = psutil.Process().memory_info().rss / 2**20
    return len(QApplication.allWidgets()), len(gc.get_objects()), held


def main(actions=10_000, seed=1):
    problems = Counter()
    sys.excepthook = lambda *error: problems.update(["".join(traceback.format_exception(*error))])
    threading.excepthook = lambda error: sys.excepthook(*error[:3])

    def heed(_, __, message):
        problems.update([f"Qt: {message}"])

    with TemporaryDirectory() as folder:
        os.environ["TRADESPACE_RECOVERY"] = f"{folder}/unsaved"
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        with shell():
            walker, rests = Walker(seed, Path(folder)), []
            for _ in range(ROUNDS):
                for _ in range(actions // ROUNDS):
                    faulthandler.dump_traceback_later(HANG, exit=True)
                    qInstallMessageHandler(heed)  # each time, since vispy puts in its own
                    walker.step()
                del walker.window, walker.top
                rests.append(at_rest())
            faulthandler.cancel_dump_traceback_later()
    for problem, count in problems.items():
        print(f"{count} times: {problem}")
    print(f"        {dict(walker.done.most_common())}")
    widgets, objects, held = (
        ", ".join(f"{n:,.0f}" for n in each) for each in zip(*rests, strict=True)
    )
    print(f"        at rest after each quarter: {widgets} widgets; {objects} objects; {held} MB")
    studies = sum(type(each) is Study for each in gc.get_objects())
    left = Counter(type(widget).__name__ for widget in QApplication.allWidgets())
    print(f"        widgets left: {dict(left)}")
    met = [
        report(f"Troubles in {actions:,} actions", str(problems.total()), "none", not problems),
        report("Widgets left behind", str(rests[-1][0]), "OpenGL's canvas", rests[-1][0] <= 1),
        report("Studies left behind", str(studies), "none", not studies),
    ]
    if actions >= 10_000:  # a shorter walk is still loading kernels and filling caches
        growth = rests[-1][2] / rests[1][2] - 1
        met.append(report("Growth in the second half", f"{growth:.0%}", "under 10%", growth < 0.1))
    return all(met)


if __name__ == "__main__":
    faulthandler.enable()
    try:
        sys.exit(not main(*map(int, sys.argv[1:])))
    finally:
        sys.excepthook = sys.__excepthook__  # or a fault of the walk's own would go untold
