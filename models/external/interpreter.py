"""A function that another Python runs, with the packages of its own environment."""

import inspect
import os
import pickle
import shutil
import subprocess
import weakref
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Self

from ...engine import imports
from ...engine.errors import TradespaceError
from ...engine.executors.guard import exit_with
from ...engine.executors.processes import BROKEN
from ...engine.executors.workers import GRACE
from . import loading, remote, returned
from .base import Failure
from .process import ending
from .source import Source

PLACES = "bin/python", "Scripts/python.exe", "python.exe"
"""Where an environment keeps its Python."""
BOOT = """
import sys
if sys.version_info < (3, 8):
    sys.exit("Tradespace needs Python 3.8 or later for a function.")
sys.path[:] = [folder for folder in sys.path if folder]
import pickle
for name, code in pickle.load(sys.stdin.buffer):
    module = sys.modules[name] = type(sys)(name)
    module.__package__ = name.rpartition(".")[0]
    exec(compile(code, name, "exec"), vars(module))
module.serve()
"""


def find_interpreter(home: Path, given: str) -> Path:
    """Links are not followed, since a virtual environment's Python is a link out of it."""
    path = Path(os.path.normpath(home / Path(given).expanduser()))
    choices = [path / place for place in PLACES] if path.is_dir() else [path, Path(f"{path}.exe")]
    if found := next(filter(Path.is_file, choices), None) or shutil.which(given):
        return Path(found).absolute()
    raise TradespaceError(
        f"There is no Python at '{path}'. For 'interpreter', give the folder of a virtual "
        "environment, or the path of its Python."
    )


class Died(Failure):
    def __init__(self, status: int) -> None:
        super().__init__(f"crashed: {ending(status).removeprefix('killed by ')}")
        self.status = status


class Raised(Failure):
    place = ""


class Python:
    """A process of another Python, which ends when this object does."""

    def __init__(self, interpreter: Path) -> None:
        # As if the environment were activated, so that its programs and libraries are found.
        folders = interpreter.parent, interpreter.parent / "Library" / "bin"
        path = os.pathsep.join([*map(str, filter(Path.is_dir, folders)), *os.get_exec_path()])
        env = {k: v for k, v in os.environ.items() if k != "PYTHONHOME"}
        try:
            self._process = process = subprocess.Popen(
                [interpreter, "-u", "-c", BOOT],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=env | {"PATH": path, "PYTHONIOENCODING": "utf-8:backslashreplace"},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        except OSError as error:
            raise TradespaceError(f"Cannot start '{interpreter}': {error.strerror}.") from None
        assert process.stdin and process.stdout
        self._requests, self._replies = process.stdin, process.stdout
        self.close = weakref.finalize(self, _end, process)
        modules = imports, loading, returned, remote
        packages = [f"_tradespace{name}" for name in ("", ".engine", ".models", ".models.external")]
        sent = [(f"_{each.__name__}", inspect.getsource(each)) for each in modules]
        with suppress(OSError):
            self._send([*((name, "__path__ = []") for name in packages), *sent])
        if not any(line.endswith(remote.HANDSHAKE) for line in self._replies):
            self.close()
            raise TradespaceError(
                f"'{interpreter}' did not start ({ending(process.returncode)}). "
                "For 'interpreter', give a Python of version 3.8 or later."
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def ask(self, request: str, *arguments: Any) -> Any:
        try:
            self._send((request, arguments))
            result, error, place = pickle.load(self._replies)
        except BROKEN:
            self.close()
            raise Died(self._process.returncode) from None
        if error:
            (raised := Raised(error)).place = place
            raise raised
        return result

    def load(self, source: Source, name: str) -> dict[str, Any]:
        """Run the file, and describe its function."""
        working = source.working if source.working and source.working.is_dir() else ""
        read = source.importer().read
        try:
            return self.ask("load", str(source.path), str(source.root), read, str(working), name)
        except (Raised, Died, ImportError, AttributeError) as error:
            raise TradespaceError(
                f"Correct '{source.path}', which fails{getattr(error, 'place', '')} in the "
                f"environment of 'interpreter'. {error}"
            ) from None

    def _send(self, message: Any) -> None:
        self._requests.write(pickle.dumps(message, remote.PROTOCOL))
        self._requests.flush()


class RemoteFunction:
    """Stands in for the function. It keeps a process for each thread that calls at once."""

    def __init__(
        self, interpreter: Path, source: Source, name: str, about: dict[str, Any], in_worker: bool
    ) -> None:
        self._interpreter, self._source, self._in_worker = interpreter, source, in_worker
        self._idle: SimpleQueue[Python] = SimpleQueue()
        self.__name__, self.__doc__ = name, about["doc"]
        self.__signature__ = inspect.Signature(
            [
                inspect.Parameter(key, kind, default=usual if has else inspect.Parameter.empty)
                for key, kind, has, usual in about["parameters"]
            ]
        )
        if in_worker:  # so that its imports take none of a design's time
            self._idle.put(self._start())

    def __call__(self, **_: Any) -> Any:
        raise TradespaceError(f"'{self.__name__}' runs in another Python. Use Study.evaluate.")

    def results(
        self, arguments: dict[str, Any], folder: Path | None, outputs: Sequence[Any], many: bool
    ) -> dict[str, Any]:
        if many:
            arguments = {name: (each.tolist(), each.dtype.str) for name, each in arguments.items()}
        try:
            python = self._idle.get_nowait()
        except Empty:
            python = self._start()
        try:
            return python.ask("call", arguments, str(folder or ""), outputs, many)
        except Died as death:
            if self._in_worker:  # the pool then treats it like any other crash
                exit_with(death.status)
            raise
        finally:
            if python.close.alive:
                self._idle.put(python)

    def _start(self) -> Python:
        (python := Python(self._interpreter)).load(self._source, self.__name__)
        return python


def _end(process: "subprocess.Popen[bytes]") -> None:
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    try:
        process.wait(GRACE)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
