"""Opening the window."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from .system import require_display

if TYPE_CHECKING:
    from ..api.study import Study
    from .main import MainWindow


def show_window(
    study: "Study | None" = None, then: "Callable[[MainWindow], object]" = lambda _: None
) -> None:
    """Show a study, or the start page, until the last window is closed."""
    require_display()
    from PySide6.QtCore import QTimer

    from ..api.signals import on_ending
    from .application import shell
    from .main import MainWindow

    with shell() as shared:
        window = MainWindow(shared, study)
        window.show()
        then(window)
        # Ctrl-C would be lost in some event handler, and other signals would skip the saving.
        with on_ending(lambda _: QTimer.singleShot(0, shared.application.exit)):
            shared.application.exec()
            shared.close_windows()
