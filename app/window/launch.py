"""Opening the window."""

import signal
from typing import TYPE_CHECKING

from .system import require_display

if TYPE_CHECKING:
    from ..api import Study


def show_window(study: "Study | None" = None) -> None:
    """Show a study, or the start page, until the last window is closed."""
    require_display()
    from .application import shell
    from .main import MainWindow

    with shell() as shared:
        MainWindow(shared, study).show()
        # Ctrl-C closes the windows, where it would otherwise be lost in some event handler.
        usual = signal.signal(signal.SIGINT, lambda *_: shared.application.quit())
        try:
            shared.application.exec()
        finally:
            signal.signal(signal.SIGINT, usual)
