"""Stepping a variable's brush through a sweep."""

from collections.abc import Sequence

from ...engine.brushes.brush import Brush, Single
from ...engine.study.core import StudyCore


class Player:
    """However many steps it takes, and whatever the user does between, it makes one undo step."""

    def __init__(self, study: StudyCore) -> None:
        self._study = study
        self._laid: dict[int, tuple[Single, Brush | None]] = {}
        """By identity, each brush that it has laid and the user's that it stands in for."""
        self._steadied = False
        self._before: object = None
        """The brushes from before its undo step, by which it knows that step."""

    def earlier(self, name: str) -> Brush | None:
        """The variable's brush, were there no sweep."""
        brush = self._study.state.brushes.get(name)
        return self._laid[id(brush)][1] if id(brush) in self._laid else brush

    def place(self, brushes: Sequence[Single]) -> int | None:
        """Which of these is in force. None after an undo, or a brush of the user's own."""
        held = self._study.state.brushes.get(brushes[0].name) if brushes else None
        return next((k for k, brush in enumerate(brushes) if brush is held), None)

    def lay(self, brush: Single) -> None:
        study, state = self._study, self._study.state
        self._laid[id(brush)] = brush, self.earlier(brush.name)
        brushes = self._restored() | {brush.name: brush}
        if self._sweeping:
            study.history.amend(brushes=brushes)
            study.notify()
            return
        self._steadied |= not state.steady_colors
        study.change("Animate brush", brushes=brushes, steady_colors=True)
        self._before = None if study.state is state else state.brushes
        if study.state is state:  # the user's brush is this very one, so there is no step yet
            study.history.amend(brushes=brushes)

    def end(self) -> None:
        """Put the earlier brush back. A sweep with nothing done after it leaves no step."""
        study, past = self._study, self._study.history.past
        steady = study.state.steady_colors and not self._steadied
        is_last = past and past[-1].state.brushes is self._before and not study.history.future
        if self._sweeping and is_last:
            past.pop()
            study.history.amend(brushes=self._restored(), steady_colors=steady)
            study.notify()
        else:
            study.change("End animation", brushes=self._restored(), steady_colors=steady)
        self._steadied = False
        self._laid.clear()

    @property
    def _sweeping(self) -> bool:
        return any(id(brush) in self._laid for brush in self._study.state.brushes.values())

    def _restored(self) -> dict[str, Brush]:
        return {name: brush for name in self._study.state.brushes if (brush := self.earlier(name))}
