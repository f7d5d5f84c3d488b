"""A user at the real window: everything goes through mouse and key events."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QContextMenuEvent, QDragEnterEvent, QDropEvent, QMouseEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QFileDialog, QMenu, QMessageBox

from tradespace import Study
from tradespace.app.window.application import shell
from tradespace.app.window.main import MainWindow

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
TIMEOUT = 180_000
"""Milliseconds: enough to compile every kernel on a slow machine."""


class User:
    def __init__(self, qtbot, monkeypatch):
        self.qtbot, self.monkeypatch = qtbot, monkeypatch

    def open(self, study=None):
        self.window = MainWindow(shell(), study)
        self.window.resize(1366, 745)
        with self.qtbot.waitExposed(self.window, timeout=TIMEOUT):
            self.window.show()
        self.window.activateWindow()
        if study is not None:
            self.wait()
        return self.window

    def open_table(self, frame, *views):
        study = Study.from_frame(frame).change("Open views", views=dict(enumerate(views, 1)))
        study.history.past.clear()
        self.frame = frame
        self.open(study)
        return study

    def sees(self, query):
        """Whether every view shows just the rows that pandas finds."""
        expected, docks = self.frame.query(query).index.tolist(), self.window.views.docks.values()
        return all(dock.canvas.plot.scene.visible.tolist() == expected for dock in docks)

    def drop(self, path):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(path)])
        for kind in (QDragEnterEvent, QDropEvent):
            event = kind(QPointF(9, 99), Qt.DropAction.CopyAction, data, LEFT, PLAIN)
            QApplication.sendEvent(self.window, event)

    @property
    def study(self):
        return self.window.context.api

    def canvas(self, kind, which=0):
        return [d.canvas for d in self.window.views.docks.values() if d.kind == kind][which]

    def until(self, done):
        self.qtbot.waitUntil(lambda: bool(done()), timeout=TIMEOUT)

    def wait(self):
        """Until no run is under way and the window shows the study as it is."""
        for _ in range(2):
            self.qtbot.wait(20)
            self.until(
                lambda: (
                    (context := self.window.context) and context.frames.idle and not context.running
                )
            )

    def until_paused(self):
        """Until the designs under way have ended, and the run's thread waits to be resumed."""
        self.until(lambda: self.study.runs[-1]._wake._waiters)
        self.until(lambda: self.window.context.frames.idle)

    def click(self, widget, point=None, keys=PLAIN):
        QTest.mouseClick(
            widget, LEFT, keys, widget.rect().center() if point is None else _whole(point)
        )

    def drag(self, widget, start, end, keys=PLAIN, midway=lambda: None):
        start, end = QPointF(start), QPointF(end)
        QTest.mousePress(widget, LEFT, keys, _whole(start))
        self.move(widget, (start + end) / 2, keys, LEFT)
        self.wait()
        midway()
        self.move(widget, end, keys, LEFT)
        QTest.mouseRelease(widget, LEFT, keys, _whole(end))
        self.wait()

    def move(self, widget, point, keys=PLAIN, buttons=Qt.MouseButton.NoButton):
        point = QPointF(_whole(point))
        event = QMouseEvent(
            QMouseEvent.Type.MouseMove,
            point,
            widget.mapToGlobal(point),
            Qt.MouseButton.NoButton,
            buttons,
            keys,
        )
        QApplication.sendEvent(widget, event)

    def type(self, edit, text):
        edit.selectAll()
        QTest.keyClick(edit, Qt.Key.Key_Delete)
        QTest.keyClicks(edit, text)
        QTest.keyClick(edit, Qt.Key.Key_Return)

    def right_click(self, widget, point, entry):
        point = _whole(point)
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, point, widget.mapToGlobal(point))
        QApplication.sendEvent(widget, event)
        self.choose(next(menu for menu in widget.findChildren(QMenu) if menu.isVisible()), entry)

    def choose(self, menu, entry):
        if not menu.isVisible():
            menu.popup(self.window.mapToGlobal(QPoint(300, 50)))
        action = next(action for action in menu.actions() if action.text().startswith(entry))
        assert action.isEnabled()
        self.click(menu, menu.actionGeometry(action).center())
        self.qtbot.wait(10)

    def start(self, sampler, evaluations):
        steering = self.window.steering
        steering.sampler.setCurrentText(sampler)
        steering.sampler.activated.emit(steering.sampler.currentIndex())
        self.type(steering.budget, str(evaluations))
        self.click(steering.start_button)

    def will_save_as(self, path):
        self.monkeypatch.setattr(QFileDialog, "exec", lambda dialog: True)
        self.monkeypatch.setattr(QFileDialog, "selectedFiles", lambda dialog: [str(path)])

    def message(self):
        self.until(lambda: self.window.findChild(QMessageBox))
        return self.window.findChild(QMessageBox).text()

    @staticmethod
    def at(canvas, cell=0, **values):
        """The pixel at which a cell shows these values."""
        cell = canvas.plot.cells[cell]
        point = cell.rect.center()
        for span in cell.spans:
            if span.scale.name in values:
                pixel = span.pixel(float(span.scale.place(values[span.scale.name])))
                point.setX(pixel) if span.horizontal else point.setY(pixel)
        return point


def _whole(point):
    return QPointF(point).toPoint()


@pytest.fixture
def user(qtbot, monkeypatch):
    with shell():
        yield User(qtbot, monkeypatch)


GRID = pd.DataFrame(
    [
        (a, b, a * b / 2, "odd" if a % 2 else "even")
        for a in np.arange(10.0)
        for b in np.arange(10.0)
    ],
    columns=["a", "b", "c", "parity"],
).astype({"parity": "category"})


@pytest.fixture
def grid():
    return GRID.copy()
