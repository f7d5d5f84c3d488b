"""Keeping the best visible design chosen."""

from collections.abc import Callable

from PySide6.QtCore import QObject, Signal

from ...engine.analysis.best import best_among
from ..views.drawing.memo import Memo
from ..views.drawing.scene import Scene
from ..widgets.context import WindowContext


def best_of(scene: Scene) -> int | None:
    contenders = scene.copies.without_replaced(scene.visible)
    return best_among(scene.table, scene.selection.preferences, contenders)


class BestFollower(QObject):
    """A client of the frames, so that the ring moves in the same frame as the brush."""

    toggled = Signal(bool)

    def __init__(self, context: WindowContext) -> None:
        super().__init__()
        self._frames, self._study, self._memo = context.frames, context.study, Memo()
        self.on = False
        self._last_best: int | None = None
        context.frames.clients.append(self)
        context.frames.changed.connect(self._stop_if_picked)

    def switch(self, on: bool) -> None:
        if on != self.on:
            self.on, self._last_best, self._memo = on, self._study.state.chosen, Memo()
            self.toggled.emit(on)
            self._frames.request()

    def job(self) -> Callable[[Scene], tuple[int | None, Scene]] | None:
        memo = self._memo

        def find(scene: Scene) -> tuple[int | None, Scene]:
            return memo("best", (scene.selection,), lambda: best_of(scene)), scene

        return find if self.on else None

    def present(self, result: tuple[int | None, Scene]) -> None:
        self._stop_if_picked()
        best, scene = result
        if self.on and scene.state.stacked is self._study.state.stacked:
            self._last_best = best
            if best != self._study.state.chosen:
                self._study.history.amend(chosen=best)
                if scene.weight == 1:  # after a draft, the exact frame is on its way already
                    self._study.notify()

    def _stop_if_picked(self) -> None:
        """A user who picks a design wants to see that one."""
        history = self._study.history
        picked = history.past and "chosen" in history.past[-1].fields and not history.future
        if picked and history.state.chosen not in (self._last_best, None):
            self.switch(False)
