"""Showing new designs as another program adds them to the study's file."""

from concurrent.futures import Future

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QLabel

from ...engine.errors import TradespaceError
from ...engine.storage.following import Update
from ..api import recovery
from ..widgets.context import WindowContext

INTERVAL = 400
HELP = (
    "Another window or program is writing this study, and its new designs appear here. You can "
    "brush and mark them now, and add designs of your own once it has ended."
)


class Following(QLabel):
    """The status bar's word that it goes on. It also watches for a writer that is yet to come."""

    looked = Signal()
    """The study is as its file is."""

    def __init__(self, context: WindowContext) -> None:
        super().__init__("Following live: another program is writing this study")
        self.setToolTip(HELP)
        self.setContentsMargins(6, 0, 6, 0)
        self.follower = recovery.follower(context.api)
        self.watching = self.live = False
        self._context, self._reading = context, False
        self._timer = QTimer(self, singleShot=True, interval=INTERVAL)
        self._timer.timeout.connect(self._read)
        context.closing.connect(self.stop)

    def start(self, live: bool) -> None:
        self.watching = True
        self._set_live(live)
        self._read()

    def stop(self) -> None:
        self.watching = False
        self._timer.stop()
        self._set_live(False)

    def _read(self) -> None:
        if not self._reading:
            self._reading = True
            self._context.background.call(self.follower.read, self._arrived)

    def _arrived(self, future: Future[Update]) -> None:
        self._reading = False
        if not self.watching:
            self.follower.look_again()
            return
        try:
            live, saved = future.result()
            if saved:
                self.follower.apply(saved)
        except TradespaceError as error:
            self.stop()
            self._context.error_reported.emit(
                f"{error} This window no longer follows that file. To keep what it shows, save "
                "the study under another name."
            )
        else:
            self._set_live(live)
            self._timer.start()
        self.looked.emit()

    def _set_live(self, live: bool) -> None:
        self.setVisible(live)
        if live != self.live and not self._context.running:
            self._context.study.evaluating = live  # two programs cannot both add designs
        self.live = live
