"""A model that changes: noticing an edit, and dealing with outdated and failed designs."""

from collections.abc import Callable, Iterable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path
from threading import Event

from PySide6.QtCore import QTimer, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMessageBox, QPushButton, QSizePolicy, QToolBar

from ...engine.study.core import StudyCore
from ...engine.study.rerun import outdated_to_do, rerun, to_rerun
from ...engine.study.revisions import keep_results
from ...engine.table import Table
from ...engine.wording import counted, listed
from ..api.opening import news
from ..widgets.background import BackgroundJob
from ..widgets.context import WindowContext
from ..widgets.controls import Waiting, label, tell
from ..widgets.menus import add_action

WATCH_INTERVAL = 1000
Stamps = dict[Path, tuple[int, int] | None]


class RevisionBar(QToolBar):
    """It shows while the model's files differ from the model in use, or designs are outdated."""

    reload_wanted = Signal()

    def __init__(self, context: WindowContext, menu: QMenu) -> None:
        super().__init__(movable=False)
        self.setObjectName("Revisions")
        self._context, self._study = context, context.study
        self._loaded = self._stamps = _stamps(_files(context.study))
        self._news = " ".join(news(context.study))
        self._counted: tuple[Table | None, int, int] = None, 0, 0
        self._dismissed: object = None
        self._rows: range | None = None
        self._stop, self.progress = Event(), Waiting(ending="Stop")
        self.progress.button.clicked.connect(self._stop.set)
        context.closing.connect(self._stop.set)

        menu.addSeparator()
        self.reload = add_action(menu, "Re&load the model", self.reload_wanted.emit, "Ctrl+Shift+R")
        self.outdated = add_action(menu, "Evaluate the &outdated designs again", self._rerun)
        self.front = add_action(
            menu, "Evaluate only their &Pareto front again", partial(self._rerun, pareto=True)
        )
        self.keep = add_action(menu, "&Keep the outdated results…", self._ask_to_keep)
        self.failed = add_action(
            menu, "Evaluate the &failed designs again", partial(self._rerun, failed=True)
        )

        self.message = label(wrap=True)
        self.message.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.message.setContentsMargins(8, 0, 0, 0)
        self.addWidget(self.message)
        self.buttons = {}
        for action, text in (
            (self.reload, "Reload the model"),
            (self.outdated, "Evaluate them again"),
            (self.front, "Only their front"),
            (self.keep, "They still hold…"),
        ):
            self.buttons[action] = self._add_button(text, action.trigger)
        self._add_button("Later", self._dismiss)

        self._watching, self._clock = BackgroundJob(context), QTimer(self, interval=WATCH_INTERVAL)
        self._clock.timeout.connect(self._watch)
        self._clock.start()
        context.frames.changed.connect(self.follow)
        context.run_ended.connect(self.follow)

    def follow(self) -> None:
        study, idle = self._study, not self._context.running
        if idle and self._counted[0] is not (table := study.designs.table):
            self._counted = table, len(outdated_to_do(study)), table.failed()
        _, outdated, failed = self._counted
        last = study.provenance.revisions[-1:]
        can_run = study.model and not study.model.by_hand
        self.reload.setVisible(bool(self._loaded))
        for action, possible in (
            (self.reload, True),
            (self.outdated, can_run and outdated),
            (self.front, can_run and outdated and study.preferences()),
            (self.keep, outdated and last and last[0].keepable > 0),
            (self.failed, can_run and failed),
        ):
            action.setEnabled(idle and bool(possible))
        edited = [path.name for path, stamp in self._stamps.items() if stamp != self._loaded[path]]
        if edited:
            text = f"Edited: {listed(edited)}. The study still uses the model as it was before."
            text += " Stop the run to reload it." * (not idle)
        else:
            count = f"Outdated, and so off the Pareto front: {counted(outdated, 'design')}."
            text = self._news or count * bool(outdated)
        self.message.setText(text)
        for action, button in self.buttons.items():
            button.setVisible(action.isEnabled() and (action is self.reload) == bool(edited))
        self.setVisible(bool(text) and self._dismissed != self._stamps and self._rows is None)
        self.progress.setVisible(self._rows is not None)
        if (rows := self._rows) is not None:
            done = len(study) - rows.start
            self.progress.show_progress(
                f"Evaluating again: {done:,} of {len(rows):,}", done / len(rows)
            )

    def _add_button(self, text: str, clicked: Callable[[], object]) -> QAction:
        button = QPushButton(text)
        button.clicked.connect(lambda: clicked())
        return self.addWidget(button)

    def _dismiss(self) -> None:
        self._dismissed = self._stamps
        self.follow()

    def _watch(self) -> None:
        def seen(stamps: Stamps) -> None:
            if stamps != self._stamps:
                self._stamps = stamps
                self.follow()

        if self._loaded and not self._watching.busy:  # a network drive may take its time
            self._watching.ask(partial(_stamps, self._loaded), seen)

    def _rerun(self, failed: bool = False, pareto: bool = False) -> None:
        context, study = self._context, self._study
        ids, note = to_rerun(study, failed=failed, pareto=pareto)
        if note:
            context.error_reported.emit(note)
        if context.running or not len(ids):
            return

        def ended(future: Future[None]) -> None:
            self._rows, self._news = None, ""
            self.follow()
            context.succeeded(future)

        self._stop.clear()
        self._rows = range(len(study), len(study) + len(ids))
        where = context.worker_count, context.cluster, context.threads
        context.add_designs(partial(rerun, study, ids, *where, self._stop), ended)
        self.follow()

    def _ask_to_keep(self) -> None:
        def keep() -> None:
            self._news = ""
            self._context.attempt(keep_results, self._study)

        text = (
            "Keep the earlier results only if the model would give the same ones now. They then "
            "count as current, and this cannot be undone."
        )
        box = tell(self.window(), "Keep the results?", text, QMessageBox.Icon.Question)
        box.button(QMessageBox.StandardButton.Ok).setText("Cancel")
        box.addButton("Keep them", QMessageBox.ButtonRole.ActionRole).clicked.connect(keep)


def _files(study: StudyCore) -> list[Path]:
    origin = study.provenance.origin
    if not (study.model and origin and origin.file):
        return []
    return [origin.file, *(s.path for s in study.model.revision_sources.values() if s.path)]


def _stamps(paths: Iterable[Path]) -> Stamps:
    found: Stamps = dict.fromkeys(paths)
    for path in found:
        with suppress(OSError):
            found[path] = (status := path.stat()).st_mtime_ns, status.st_size
    return found
