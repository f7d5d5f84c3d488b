"""Worker processes, for a model that holds the GIL, may crash, or may never return."""

import faulthandler
import pickle
import signal
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from typing import IO, Any

import cloudpickle

from ..errors import TradespaceError
from ..model import Model
from ..variable import Floats
from .faults import Crash
from .guard import SIGNALLED, Guarded, connect
from .workers import GRACE, DaemonPool, Result, Workers, timed

FROM_OUTSIDE = ("crashed: SIGKILL", "crashed: SIGTERM")
"""Deaths that may be no fault of the design's, as when a machine is shut down."""
BROKEN = (EOFError, OSError, pickle.UnpicklingError)


class Processes(Workers):
    shortest_job = 0.002
    starts_slowly = True

    def __init__(self, model: Model, size: int) -> None:
        super().__init__(model, size)
        self._pool, self._threads = ProcessPool(packed(model), model.time_limit), DaemonPool(size)

    def submit(self, values: Floats) -> Future[Result]:
        return self._threads.submit(self._pool.evaluate, values)

    def close(self) -> None:
        self._pool.close()
        self._threads.shutdown()


def packed(model: Model) -> bytes:
    try:
        return cloudpickle.dumps(model)
    except Exception as error:
        raise TradespaceError(
            f"'{model.name}' cannot be sent to other processes: {error}. Make that object inside "
            "the function, load the model as file.py:object, or choose the cluster 'threads'."
        ) from error


class ProcessPool:
    """Processes that hold one model: one for each thread that calls at once, kept for reuse."""

    def __init__(self, model: bytes, time_limit: float | None) -> None:
        self._model, self._time_limit = model, time_limit
        self._idle: list[Guarded] = []
        self._busy: set[Guarded] = set()
        self._lock = threading.Lock()
        self._closed = False

    def evaluate(self, values: Floats) -> Result:
        result = self._attempt(values)
        return self._attempt(values) if result.crash in FROM_OUTSIDE else result

    def close(self) -> None:
        """Idle processes may first finish their files. Busy ones are killed."""
        with self._lock:
            self._closed = True
            idle, self._idle, busy = self._idle, [], list(self._busy)
        deadline = time.monotonic() + GRACE
        for process in idle:
            process.ask_to_exit()
        for process in busy:
            process.kill()
        for process in busy:
            process.end()
        for process in idle:
            process.end(max(0, deadline - time.monotonic()))
            process.close()

    def _attempt(self, values: Floats) -> Result:
        with self._lock:
            if self._closed:
                return Result()
            new = not self._idle
            process = Guarded(_serve) if new else self._idle.pop()
            self._busy.add(process)
        result = Result()
        try:
            result = (self._load(process) if new else None) or self._ask(process, values)
        finally:
            with self._lock:
                self._busy.remove(process)
                if kept := bool(result.batches) and not (self._closed or process.killed):
                    self._idle.append(process)
            if not kept:
                process.close()
        return Result() if self._closed else result

    def _load(self, process: Guarded) -> Result | None:
        """Give a new process the model, which takes none of a design's time."""
        try:
            process.await_handshake()
            _send(process.requests, self._model)
            problem = pickle.load(process.replies)
        except BROKEN:
            problem = _crash(process.end(GRACE))
        if problem in FROM_OUTSIDE:
            return Result(crash=problem)
        if problem:
            raise TradespaceError(
                f"A worker cannot load the model ({problem}). Give every worker the packages and "
                "files that the model needs, or choose the cluster 'threads'."
            )
        return None

    def _ask(self, process: Guarded, values: Floats) -> Result:
        """A job has the time of one design, so that none of its designs can take longer."""
        limit, start, alarm = self._time_limit, time.perf_counter(), None
        if limit:
            alarm = threading.Timer(min(limit, threading.TIMEOUT_MAX), process.kill)
            alarm.daemon = True
            alarm.start()
        try:
            _send(process.requests, values)
            return pickle.load(process.replies)
        except BROKEN:
            late = process.killed and limit
            crash = Crash(f"timed out after {limit:g} s") if late else _crash(process.end(GRACE))
            return Result((), time.perf_counter() - start, crash)
        finally:
            if alarm:
                alarm.cancel()
                alarm.join()


def _crash(status: int) -> Crash:
    with suppress(ValueError):
        return Crash(f"crashed: {signal.Signals(status - SIGNALLED).name}")
    return Crash(f"crashed: exit status {status}")


def _send(pipe: IO[bytes], message: Any) -> None:
    pickle.dump(message, pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _serve() -> None:
    """What a worker process does: load the model, and evaluate jobs until there are no more."""
    requests, replies = connect()
    faulthandler.enable()
    with suppress(EOFError, BrokenPipeError):
        pickled = pickle.load(requests)
        try:
            model = pickle.loads(pickled)
        except Exception as error:
            return _send(replies, f"{type(error).__name__}: {error}")
        _send(replies, "")
        while True:
            _send(replies, timed(model, pickle.load(requests)))
    return None
