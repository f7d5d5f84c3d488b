"""What all windows share: the theme, and keeping Python's threads from upsetting Qt's."""

import gc
import sys
from functools import cache
from typing import Any

from PySide6.QtCore import QObject, QTimer
from PySide6.QtWidgets import QApplication

from ...engine.errors import TradespaceError
from ..views.drawing.style import DARK, LIGHT, Theme
from ..widgets.files import stored
from ..widgets.theme import apply_theme, icon, system_theme
from .splash import application

THEMES = {"System": None, "Light": LIGHT, "Dark": DARK}
THRESHOLDS = 700, 10, 10
SWITCH_INTERVAL = 0.0005
"""Seconds. By default the GUI thread would wait 5 ms for the GIL each time it let go of it."""


class Shell(QObject):
    def __init__(self, application: QApplication) -> None:
        super().__init__(application)
        self.application = application
        self.windows: list[Any] = []
        self.theme_name = str(stored().value("theme", "System"))
        self.theme: Theme = LIGHT
        application.setWindowIcon(icon("app"))
        application.styleHints().colorSchemeChanged.connect(self._apply_theme)
        application.aboutToQuit.connect(self.close_windows)
        self._apply_theme()
        self._collector = QTimer(self, interval=500)
        self._collector.timeout.connect(_collect)

    def __enter__(self) -> "Shell":
        """Python's cycle collector could free a widget on a worker's thread, and crash."""
        self._usual = gc.isenabled(), sys.getswitchinterval()
        gc.disable()
        gc.freeze()  # the libraries' objects, which would make each full collection a stutter
        sys.setswitchinterval(SWITCH_INTERVAL)
        self._collector.start()
        self._report, sys.excepthook = sys.excepthook, self._tell
        return self

    def __exit__(self, *_: object) -> None:
        self.close_windows()
        self._collector.stop()
        sys.excepthook = self._report
        sys.setswitchinterval(self._usual[1])
        gc.unfreeze()
        if self._usual[0]:
            gc.enable()

    def close_windows(self) -> None:
        for window in list(self.windows):
            window.close()

    def choose_theme(self, name: str) -> None:
        self.theme_name = name
        stored().setValue("theme", name)
        self._apply_theme()

    def _tell(self, kind: type[BaseException], error: BaseException, trace: Any) -> None:
        """A control is enabled a frame late, so any of them may be refused."""
        if isinstance(error, TradespaceError) and self.windows:
            active = [window for window in self.windows if window.isActiveWindow()]
            (active or self.windows)[-1].show_error(str(error))
            for name in ("last_type", "last_value", "last_traceback", "last_exc"):
                vars(sys).pop(name, None)  # or its frames would keep the study after its window
        else:
            self._report(kind, error, trace)

    def _apply_theme(self) -> None:
        self.theme = THEMES.get(self.theme_name) or system_theme()
        apply_theme(self.application, self.theme)
        for window in self.windows:
            if window.context is not None:
                window.context.frames.theme = self.theme
                window.context.frames.request()


@cache
def shell() -> Shell:
    return Shell(application())


def _collect() -> None:
    """Collect the generations that are due, as Python would have."""
    if due := [k for k, most in enumerate(THRESHOLDS) if gc.get_count()[k] > most]:
        gc.collect(max(due))
