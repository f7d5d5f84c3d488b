"""The repaint loop: any number of changes make one frame, drawn off the GUI thread."""

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, Protocol

from PySide6.QtCore import QObject, Qt, QTimer, Signal

from ...engine.cores import usable_cores
from ...engine.study.core import StudyCore
from ..raster.warm import warm_up
from ..views.drawing.scene import Scene
from ..views.drawing.style import Theme
from .pool import Pool

FRAME = 1 / 60
STREAMING_FRAME = 1 / 15
MOST_HANDS = 4
EXACT_AFTER = 400
"""Milliseconds of rest in a drag, after which the exact picture replaces a draft."""


class Client(Protocol):
    def job(self) -> Callable[[Scene], Any] | None:
        """The work for its next picture, which must touch no widget; None while it is hidden."""

    def present(self, result: Any, /) -> None: ...


class Frames(QObject):
    changed = Signal()
    """The study has changed. It comes at most once a frame, before the pictures."""
    drawn = Signal(object)
    """The clients now show this scene."""
    _woken = Signal()

    def __init__(self, study: StudyCore, theme: Theme) -> None:
        super().__init__()
        self.study, self.theme = study, theme
        self.clients: list[Client] = []
        self.scene: Scene | None = None
        self._painter, self._hands = Pool(1), Pool(min(usable_cores(), MOST_HANDS))
        self._painter.submit(warm_up)
        self._unannounced = self._undrawn = self._busy = False
        self._open, self._started, self._rested = True, 0.0, 0.0
        self._timer = QTimer(self, singleShot=True, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._exact = QTimer(self, singleShot=True, interval=EXACT_AFTER)
        self._exact.timeout.connect(self.request)
        self._woken.connect(self._schedule, Qt.ConnectionType.QueuedConnection)
        study.listeners.append(self.request)
        self.request()

    @property
    def idle(self) -> bool:
        """Whether what is shown is up to date."""
        return not (self._unannounced or self._undrawn or self._busy or self._exact.isActive())

    def request(self) -> None:
        """Ask for a frame, from any thread."""
        if not self._unannounced:
            self._unannounced = True
            self._woken.emit()

    def close(self) -> None:
        self.study.listeners.remove(self.request)
        self._open = False  # a request from another thread may still be on its way
        self._timer.stop()
        self._exact.stop()
        self._painter.shutdown()
        self._hands.shutdown()
        self.clients.clear()
        self.scene = None

    def _schedule(self) -> None:
        if self._open and not self._timer.isActive():
            self._timer.start(max(0, round(1000 * (self._started + FRAME - time.perf_counter()))))

    def _tick(self) -> None:
        self._started = time.perf_counter()
        if self._unannounced:
            self._unannounced, self._undrawn = False, True
            self.changed.emit()
        if self._busy or not self._undrawn:
            return
        earlier = self.scene
        only_grown = (
            earlier
            and earlier.state is self.study.state
            and len(earlier.table) < len(self.study.designs.table)
        )
        if only_grown and self._started < self._rested:
            self._schedule()  # new rows can wait a little, and leave the cores to the workers
        else:
            self._draw()

    def _draw(self) -> None:
        state = self.study.state
        draft = (
            self.scene is not None
            and self.study.history.in_gesture
            and state.brushes != self.scene.state.brushes
        )
        jobs = [(client, job) for client in self.clients if (job := client.job())]
        study, theme, earlier, start = self.study, self.theme, self.scene, time.perf_counter()

        def work() -> tuple[Scene, list[Future[Any]]]:
            scene = Scene(study, theme, earlier, state, draft)
            pictures = [self._hands.submit(job, scene) for _, job in jobs]
            scene.selection.pareto  # noqa: B018  # meanwhile, since they will need it last
            for name in state.derived:  # here, so that no panel works them out on the GUI thread
                scene.table.extent(name)
            wait(pictures)
            return scene, pictures

        def show(future: Future[tuple[Scene, list[Future[Any]]]]) -> None:
            now = time.perf_counter()
            self._busy, self._rested = False, now + min(max(STREAMING_FRAME, now - start), 1.0)
            if self._undrawn:
                self._schedule()
            self.scene, pictures = future.result()
            for (client, _), picture in zip(jobs, pictures, strict=True):
                if client in self.clients and not picture.exception():
                    client.present(picture.result())
            self._exact.start() if self.scene.weight > 1 else self._exact.stop()
            self.drawn.emit(self.scene)
            for picture in pictures:
                picture.result()  # only now, so that a fault in one view blanks no other

        self._busy, self._undrawn = True, False
        self._painter.call(work, show)
