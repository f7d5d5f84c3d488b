"""Running a program without a shell, so that nothing it starts outlives its time limit."""

import os
import secrets
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

from .base import Failure

MARK = "TRADESPACE_PROCESS_"
POLL_INTERVAL = 0.05


def run(
    command: Sequence[str],
    folder: Path,
    given: IO[bytes],
    out: IO[bytes],
    errors: IO[bytes],
    seconds: float,
) -> int:
    """Its exit status.

    It stays in this process's group, and so ends with a worker that is killed.
    """
    mark, deadline = MARK + secrets.token_hex(8).upper(), time.monotonic() + seconds
    try:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={**os.environ, "PWD": str(folder), mark: "1"},
            stdin=given,
            stdout=out,
            stderr=errors,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise Failure(f"cannot start '{Path(command[0]).name}': {error.strerror}") from None
    # A wait with a timeout polls, which would add a third to the time of a short program.
    waiter = threading.Thread(target=process.wait, daemon=True)
    waiter.start()
    try:
        while waiter.is_alive():
            if time.monotonic() > deadline:
                raise Failure(f"timed out after {seconds:g} s")
            waiter.join(POLL_INTERVAL)
    finally:
        if process.returncode is None:
            _kill(process.pid, mark)
            waiter.join()
    return process.returncode


def ending(status: int) -> str:
    with suppress(ValueError):
        return f"killed by {signal.Signals(-status).name}"
    return f"exit status {status}"


def _kill(pid: int, mark: str) -> None:
    """A descendant whose parent has gone is known by the mark in its environment."""
    import psutil

    doomed = []
    with suppress(psutil.Error):
        doomed.append(first := psutil.Process(pid))
        first.suspend()  # so that it starts no more
        doomed += first.children(recursive=True)
    doomed += [p for p in psutil.process_iter(["environ"]) if mark in (p.info["environ"] or ())]
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()
