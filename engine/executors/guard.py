"""Python processes that leave nothing behind, however they or their parent end.

Each runs under a guard: a small process that runs none of a model's code, and so can always
act. Neither imports the user's main module, as `multiprocessing` would.
"""

import ctypes
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from io import TextIOWrapper
from typing import IO, Any, NoReturn

import psutil

ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)
BOOT = (
    "import importlib, json, sys; "
    "sys.path[:], sys.argv[:], module, name, arguments = json.loads(sys.argv[1]); "
    "getattr(importlib.import_module(module), name)(*arguments)"
)
HANDSHAKE = b"tradespace is listening\n"
SIGNALLED = 128
"""As in a shell, an exit status of this plus a signal's number stands for death by it."""
PR_SET_CHILD_SUBREAPER = 36


class Guarded:
    """A process that calls a function, which can talk to this one through `connect`.

    Whatever it prints goes to this process's `sys.stderr`.
    """

    def __init__(self, function: Callable[..., object], *arguments: Any) -> None:
        self._guard = subprocess.Popen(
            _command(_guard, os.getpid(), _command(function, *arguments)),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=ONE_THREAD | dict(os.environ),
            # Ctrl-C in a terminal is for the parent alone to act on.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        assert self._guard.stdin and self._guard.stdout
        self.requests, self.replies = self._guard.stdin, self._guard.stdout
        self.killed = False
        self._echo = threading.Thread(target=_echo, args=[self._guard.stderr], daemon=True)
        self._echo.start()

    def await_handshake(self) -> None:
        """Skip whatever Python printed as it started."""
        any(line.endswith(HANDSHAKE) for line in self.replies)

    def ask_to_exit(self) -> None:
        with suppress(OSError):
            self.requests.close()

    def kill(self) -> None:
        """Have it killed with all that it started, without waiting for that."""
        self.killed = True
        if sys.platform == "win32" and self._guard.poll() is None:  # no signal can be caught
            _kill_descendants(self._guard.pid)
        self._guard.terminate()

    def end(self, grace: float = 0.0) -> int:
        """Kill what is left of it after so many seconds, and give its exit status."""
        try:
            self._guard.wait(grace)
        except subprocess.TimeoutExpired:
            self.kill()
        status = self._guard.wait()
        self._echo.join(1)
        return status if status >= 0 else SIGNALLED - status

    def close(self) -> None:
        """For the thread that talks to it, or for any once none does."""
        self.end()
        self.ask_to_exit()
        self.replies.close()


def connect() -> tuple[IO[bytes], IO[bytes]]:
    """In the guarded process: the requests and replies, moved clear of what a model may use."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    replies.write(HANDSHAKE)
    replies.flush()
    return requests, replies


def _command(function: Callable[..., object], *arguments: Any) -> list[str]:
    """The path is not passed as PYTHONPATH, which a model's own programs would inherit."""
    call = [list(map(str, sys.path)), sys.argv, function.__module__, function.__name__, arguments]
    return [sys.executable, "-P", "-u", "-c", BOOT, json.dumps(call)]


def _echo(printed: IO[bytes]) -> None:
    with TextIOWrapper(printed, "utf-8", "backslashreplace") as lines:
        while line := lines.readline(1 << 16):
            with suppress(AttributeError, OSError, ValueError):  # there may be nowhere to write
                sys.stderr.write(line)
                sys.stderr.flush()


def _guard(parent_id: int, command: list[str]) -> None:
    """Run a command until it ends, the parent ends or it is told to, and then clear up."""
    told: list[int] = []
    signal.signal(signal.SIGTERM, lambda number, _: told.append(number))
    if sys.platform == "linux":  # orphans then become its children, and cannot get away
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    process = subprocess.Popen(command, process_group=None if sys.platform == "win32" else 0)
    with suppress(psutil.Error):
        parent = psutil.Process(parent_id)
        while process.poll() is None and not told and _lives(parent):
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.05)
            _reap_orphans(process.pid)
    _kill_descendants(os.getpid())
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
    status = process.wait()
    for _ in range(100):  # some may have been started while the others were killed
        if not (left := _kill_descendants(os.getpid())):
            break
        psutil.wait_procs(left, 0.01)
    exit_with(status)


def exit_with(status: int) -> NoReturn:
    """End at once, with the status that a child ended with. Windows has some above 2**31."""
    os._exit(ctypes.c_int32(status).value if status >= 0 else SIGNALLED - status)


def _lives(parent: psutil.Process) -> bool:
    return parent.is_running() if sys.platform == "win32" else os.getppid() == parent.pid


def _reap_orphans(own: int) -> None:
    if sys.platform == "linux":
        with suppress(ChildProcessError):
            peek = os.WEXITED | os.WNOHANG | os.WNOWAIT
            while (dead := os.waitid(os.P_ALL, 0, peek)) and dead.si_pid != own:
                os.waitpid(dead.si_pid, 0)


def _kill_descendants(id: int) -> list[psutil.Process]:
    found = []
    with suppress(psutil.Error):
        found = psutil.Process(id).children(recursive=True)
    for process in found:
        with suppress(psutil.Error):
            process.kill()
    return found
