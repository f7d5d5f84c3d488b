"""The ways in which a system asks a program to end, on which it must keep its designs."""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

NAMES = "SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK", "SIGXCPU"
"""Ctrl-C, a queue or a shutdown, a closed terminal, Ctrl-Break, and a limit on processor time."""
CONSOLE_CLOSED = 2


@contextmanager
def on_ending(handle: Callable[[int], object]) -> Iterator[None]:
    """Meanwhile, the main thread calls `handle` with the number of any such signal."""
    with ExitStack() as undo:
        if threading.current_thread() is threading.main_thread():
            for number in (getattr(signal, name) for name in NAMES if hasattr(signal, name)):
                # An ignored signal stays so, as under nohup.
                if (usual := signal.getsignal(number)) not in (signal.SIG_IGN, None):
                    undo.callback(signal.signal, number, usual)
                    signal.signal(number, lambda number, _: handle(number))
            _outlast_console(undo)
        yield


def _outlast_console(undo: ExitStack) -> None:
    """Windows ends a program as soon as its handler for a closed console returns, or after 5 s."""
    if sys.platform == "win32":
        done = threading.Event()

        def closed(event: int) -> bool:
            if event == CONSOLE_CLOSED:
                signal.raise_signal(signal.SIGBREAK)
                done.wait()
            return event == CONSOLE_CLOSED

        handler = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_uint)(closed)
        install = ctypes.windll.kernel32.SetConsoleCtrlHandler
        install(handler, True)
        undo.callback(install, handler, False)
        undo.callback(done.set)
