"""Keeping the best visible design chosen."""

from collections.abc import Callable

import numpy as np
from PySide6.QtCore import QObject, Signal

from ...engine.preference import costs, scorer
from ...engine.table import CHUNK
from ..views.scene import Memo, Scene
from .desk import Desk


def best_of(scene: Scene) -> int | None:
    """The first of the visible designs with the highest preference score."""
    table, preferences = scene.table, scene.selection.preferences
    if not preferences:
        return None
    score, best, most = scorer(table, preferences), None, -np.inf
    for start in range(0, len(scene.visible), CHUNK):
        ids = scene.visible[start : start + CHUNK]
        # One preference goes by its values, whose last digits a score would round away.
        merit = score(table, ids) if len(preferences) > 1 else -costs(table, preferences, ids)[:, 0]
        k = np.argmax(np.fmax(merit, -np.inf))
        if merit[k] > most:
            best, most = int(ids[k]), merit[k]
    return best


class Follower(QObject):
    """A client of the frames, so that the ring moves in the same frame as the brush."""

    toggled = Signal(bool)

    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._frames, self._study, self._memo = desk.frames, desk.study, Memo()
        self.on = False
        self._led: int | None = None
        desk.frames.clients.append(self)
        desk.frames.changed.connect(self._yield)

    def switch(self, on: bool) -> None:
        if on != self.on:
            self.on, self._led, self._memo = on, self._study.state.chosen, Memo()
            self.toggled.emit(on)
            self._frames.request()

    def job(self) -> Callable[[Scene], tuple[int | None, Scene]] | None:
        memo = self._memo

        def find(scene: Scene) -> tuple[int | None, Scene]:
            return memo("best", (scene.selection,), lambda: best_of(scene)), scene

        return find if self.on else None

    def present(self, result: tuple[int | None, Scene]) -> None:
        self._yield()
        best, scene = result
        if self.on and scene.state.stacked is self._study.state.stacked:
            self._led = best
            if best != self._study.state.chosen:
                self._study.history.amend(chosen=best)
                if scene.weight == 1:  # after a draft, the exact frame is on its way already
                    self._study.notify()

    def _yield(self) -> None:
        """A user who picks a design wants to see that one."""
        history = self._study.history
        picked = history.past and history.past[-1].label == "Choose design" and not history.future
        if picked and history.state.chosen not in (self._led, None):
            self.switch(False)
