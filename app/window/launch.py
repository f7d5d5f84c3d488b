"""Opening the window."""

import signal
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
    from .application import shell
    from .main import MainWindow

    with shell() as shared:
        window = MainWindow(shared, study)
        window.show()
        then(window)
        # Ctrl-C closes the windows, where it would otherwise be lost in some event handler.
        usual = signal.signal(signal.SIGINT, lambda *_: shared.application.quit())
        try:
            shared.application.exec()
        finally:
            signal.signal(signal.SIGINT, usual)
