"""Verifying designs from the window: the action, its progress in the status bar, its outcome."""

from collections.abc import Collection
from concurrent.futures import Future
from threading import Event

import numpy as np
from PySide6.QtWidgets import QMenu, QMessageBox

from ...engine.analysis.verification import VERIFIED
from ...engine.brushes.brush import Levels
from ...engine.study.evaluating import add_designs
from ...engine.study.verifying import Outcome, front_to_verify, outcome, pending_values
from ...engine.wording import counted
from ..widgets.context import WindowContext
from ..widgets.controls import Waiting, tell
from ..widgets.menus import add_action

SHORTCUT = "Ctrl+Shift+V"
ONLY_VERIFIED = Levels(VERIFIED, frozenset({"yes"}))


class Verification(Waiting):
    """It shows only while it works."""

    def __init__(self, context: WindowContext, menu: QMenu) -> None:
        super().__init__(ending="Stop")
        self._context, self._study = context, context.study
        self._rows: range | None = None
        """Those that the verification under way will add."""
        self._stop = Event()
        menu.addSeparator()
        self.action = add_action(menu, "", self.start, SHORTCUT)
        self.button.clicked.connect(self._stop.set)
        context.closing.connect(self._stop.set)
        context.frames.changed.connect(self._follow)
        context.frames.drawn.connect(self._name)
        self._follow()
        self._name()

    def start(self) -> None:
        context, study = self._context, self._study
        if context.running:
            return
        first, (_, picked) = len(study), self._subject()
        where = context.worker_count, context.cluster, context.threads

        def work() -> Outcome:
            ids = front_to_verify(study) if picked is None else np.array(sorted(picked), np.intp)
            values = pending_values(study, ids)
            self._rows = range(first, first + len(values))
            study.notify()
            add_designs(study, values, True, *where, self._stop)
            return outcome(study, ids, first)

        self._stop.clear()
        self._rows = range(first, first)
        context.add_designs(work, self._ended)
        self._follow()

    def _ended(self, future: Future[Outcome]) -> None:
        self._rows = None
        self._follow()
        if not self._context.succeeded(future):
            return
        study, (text, shown) = self._study, future.result()
        if shown is not None:
            study.change("Choose design", chosen=shown)
        box = tell(self.window(), "Verification", text)
        if study.state.brushes.get(VERIFIED) != ONLY_VERIFIED and shown is not None:
            button = box.addButton("Show only verified designs", QMessageBox.ButtonRole.ActionRole)
            button.clicked.connect(lambda: study.rebrush("Brush", {VERIFIED: ONLY_VERIFIED}))

    def _follow(self) -> None:
        rows = self._rows
        self.setVisible(rows is not None)
        self.action.setEnabled(not self._context.running and len(self._study) > 0)
        if rows is not None:
            done = self._study.designs.finished - rows.start
            title = f"Verifying: {done:,} of {len(rows):,}" if rows else "Verifying…"
            self.show_progress(title, done / max(len(rows), 1))

    def _name(self) -> None:
        what, _ = self._subject()
        self.action.setText(f"&Verify {what}")
        self.action.setToolTip(f"Verify {what} ({SHORTCUT})")

    def _subject(self) -> tuple[str, Collection[int] | None]:
        """What would be verified. Designs that are done give way to the next choice."""
        state, scene = self._study.state, self._context.frames.scene
        done = scene.copies.of if scene else {}
        if any(id not in done for id in state.marks):
            return f"the {counted(len(state.marks), 'marked design')}", state.marks
        if state.chosen is not None and state.chosen not in done:
            return f"design {state.chosen}", [state.chosen]
        return "the Pareto front", None
