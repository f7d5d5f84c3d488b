"""Keeping a window's study in a file: its own, or else one from which it can be recovered."""

import sys
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from threading import Lock

from PySide6.QtCore import QByteArray, QObject, QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu

from ...engine.errors import TradespaceError
from ...engine.storage.loading import incomplete
from ...engine.storage.study_file import InUse, is_being_written, is_damaged, is_version_1
from ...engine.study.provenance import OpenedFile
from ...engine.study.run import Run
from ...models import MODELS, find_model
from ..api import recovery
from ..api.study import Study
from ..widgets.context import WindowContext
from ..widgets.files import ask_where_to_save, remember
from ..widgets.menus import add_action
from .following import Following

LAYOUT_INTERVAL = 2000


class Saving(QObject):
    def __init__(
        self,
        window: QMainWindow,
        views: QMainWindow,
        context: WindowContext,
        menu: QMenu,
        before: QAction,
    ) -> None:
        super().__init__(window)
        self._window, self._context, self._study = window, context, context.api
        self._lock = Lock()
        self._parts = {"window": window, "views": views}
        self._asked, self._title = (
            False,
            context.study.title + ", modified" * _is_modified(context.api),
        )
        self._shown_error: TradespaceError | None = None
        self._runs = len(context.study.runs) + (
            not len(context.study)
        )  # an example's survey is no work
        self._pending, self._typed = context.study.pending, context.study.typed
        self.save = add_action(menu, "&Save the study", self._save, QKeySequence.StandardKey.Save)
        self.save_as = add_action(menu, "Save the study &as…", self._save_as, "Ctrl+Shift+S")
        menu.insertActions(before, [self.save, self.save_as])
        self._timer = QTimer(self, interval=LAYOUT_INTERVAL)
        self._timer.timeout.connect(self._note_layout)
        context.frames.changed.connect(self._follow)
        self.following: Following | None = None
        opened = context.study.provenance.read_from
        if opened and not self._is_saved and self._study.path != opened.path:
            self._begin(opened)
        self._follow()

    def restore_layout(self) -> bool:
        """Arrange the window as it was left, if the study knows how that was."""
        layout = self._study.core.layout
        self._timer.start()
        return all(
            name in layout and part.restoreState(QByteArray.fromBase64(str(layout[name]).encode()))
            for name, part in self._parts.items()
        )

    def finish(self) -> None:
        """As the window closes. Unsaved work stays where the next start will offer it."""
        if self._timer.isActive():
            self._note_layout()
        self._timer.stop()
        try:
            if self.following and self._has_work and not self._is_saved:
                with suppress(TradespaceError):  # its writer may have ended just now
                    self._move_to(self.following.follower.path, resume=True)
            if self._study.path is None and self._has_work:  # closed before its file was begun
                self._study.keep_saved(recovery.new_path(self._study.title))
            self._study.close()
        except TradespaceError as error:
            print(f"The latest changes were not saved. {error}", file=sys.stderr)

    def hand_over(self) -> None:
        """Another window goes on with the study and its file."""
        self._note_layout()
        self._timer.stop()

    @property
    def _has_work(self) -> bool:
        study = self._study
        own_runs = any(isinstance(run, Run) for run in study.runs[self._runs :])
        own_designs = self.following and (study.path or self.following.follower.diverged)
        by_hand = study.core.pending is not self._pending or study.core.typed is not self._typed
        own_designs = own_designs or (by_hand and not self.following)
        return bool(study.core.history.past or own_runs or own_designs)

    def _begin(self, opened: OpenedFile) -> None:
        """Mere looking must not replace a damaged file, or change an older format."""
        notes = self._study.notes
        if is_damaged(opened):
            self._tell("\n\n".join([*notes, "The file stays as it is. Save to keep this study."]))
            return
        if (note := incomplete(opened.path, len(self._study))) in notes:
            self._tell(note)
        if (live := is_being_written(opened.path)) or is_version_1(opened):
            self._watch(live)
        else:
            self._keep(opened.path, resume=True)

    def _tell(self, message: str) -> None:
        QTimer.singleShot(0, self, lambda: self._context.error_reported.emit(message))

    def _watch(self, live: bool) -> None:
        if self.following is None:
            self.following = Following(self._context)
            self.following.looked.connect(self._looked)
            self._window.statusBar().addPermanentWidget(self.following)
        self.following.start(live)

    def _looked(self) -> None:
        """The file stays free for the next command, until the user has something to save."""
        following = self.following
        if following and following.watching and not following.live:
            if self._is_saved:
                following.stop()
            elif self._has_work:
                self._take_over(following)
        self._follow()

    def _take_over(self, following: Following) -> None:
        following.stop()
        self._keep(following.follower.path, resume=True)

    def _note_layout(self) -> None:
        layout = self._study.core.layout | {
            name: bytes(part.saveState().toBase64().data()).decode()
            for name, part in self._parts.items()
        }
        if layout != self._study.core.layout:
            self._study.core.layout = layout
            self._study.core.notify()

    @property
    def _is_saved(self) -> bool:
        return self._study.path is not None and not recovery.holds(self._study.path)

    def _follow(self) -> None:
        study = self._study
        if not (study.path or self._asked) and self._has_work:
            self._asked = True
            self._keep(None)
        if study.saving_error and self._shown_error is None:
            self._context.error_reported.emit(str(study.saving_error))
        self._shown_error = study.saving_error
        name = study.path.name if study.path and self._is_saved else self._title
        unsaved = self._shown_error or (not self._is_saved and (study.path or self._asked))
        if self.following and self.following.watching and not self._is_saved:
            name = self.following.follower.path.name + " (following)" * self.following.live
        title = f"{name}{' (unsaved)' * bool(unsaved)} – Tradespace" if name else "Tradespace"
        self._window.setWindowTitle(title)

    def _save(self) -> None:
        if self._is_saved:
            self._keep(self._study.path)
        elif self.following and self.following.watching and not self.following.live:
            self._take_over(self.following)
        else:
            self._save_as()

    def _save_as(self) -> None:
        stem = Path(
            "".join(c if c.isalnum() or c in " -_" else "" for c in Path(self._study.title).stem)
            or "study"
        )
        if (origin := self._study.core.provenance.origin) and origin.file:
            stem = origin.file.parent / stem
        if path := ask_where_to_save(self._window, "Save the study", stem, {"Study": ".study"}):
            self._keep(path)

    def _keep(self, path: Path | None, resume: bool = False) -> None:
        """From now on in this file or, with None, in one for recovery."""
        study, status = self._study, self._window.statusBar()
        if self._timer.isActive():
            self._note_layout()

        def kept(future: Future[None]) -> None:
            if resume and isinstance(future.exception(), InUse):
                self._watch(live=True)
            elif self._context.succeeded(future) and self._is_saved and study.path:
                remember(study.path)
                status.showMessage(f"Every change is saved to {study.path}", 6000)
            self._follow()

        self._context.background.call(lambda: self._move_to(path, resume), kept)

    def _move_to(self, path: Path | None, resume: bool) -> None:
        study = self._study
        with self._lock:
            earlier = study.path
            if path is None and earlier:  # the user has been quicker
                return
            if path and resume:
                recovery.take_over(study, path)
            else:
                study.keep_saved(path or recovery.new_path(study.title))
            if earlier and earlier != study.path and recovery.holds(earlier):
                recovery.discard(earlier)


def _is_modified(study: Study) -> bool:
    """Whether it has a preset's title but other settings, such as another planet."""
    origin = study.core.provenance.origin
    if not (study.model and origin) or origin.file or origin.name.partition(":")[0] not in MODELS:
        return False
    title, usual, _ = find_model(origin.name)
    return study.title == title and study.model != usual
