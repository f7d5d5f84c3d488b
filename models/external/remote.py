"""What runs in a model's own environment: it loads a function, and calls it on request.

It needs only the standard library of Python 3.8, and only built-in types go through its pipes.
"""

from __future__ import annotations

import faulthandler
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any

from ...engine.imports import module_file
from .loading import Importer
from .returned import Reader

HANDSHAKE = b"tradespace is listening\n"
PROTOCOL = 4
SCALARS = type(None), bool, int, float, complex, str


class Server:
    """Each method is a request."""

    importer: Importer | None = None
    _read: Reader | None = None

    def find(self, module: str, folder: str) -> str:
        return str(module_file(module, Path(folder)) or "")

    def load(self, path: str, root: str, read: dict[str, bytes], working: str, name: str) -> Any:
        if working:
            os.chdir(working)
        self.importer = importer = Importer(Path(path), Path(root), read)
        importer.prepare()
        namespace = importer.run()
        names = [k for k, v in namespace.items() if callable(v) and not inspect.isclass(v)]
        if name not in names:
            return {"functions": names}
        self._function = function = namespace[name]
        parameters = [
            (p.name, int(p.kind), p.default is not p.empty, _plain(p.default, None))
            for p in inspect.signature(function).parameters.values()
        ]
        about = {"parameters": parameters, "doc": function.__doc__, "modules": importer.modules()}
        return {**about, "entries": getattr(function, "tradespace_entries", None)}

    def call(self, arguments: dict[str, Any], folder: str, outputs: Any, vectorized: bool) -> Any:
        assert self.importer is not None
        if vectorized:
            import numpy as np

            arguments = {k: np.array(values, kind) for k, (values, kind) in arguments.items()}
        if folder:
            arguments["folder"] = Path(folder)
        self._read = self._read or Reader(outputs, vectorized)
        with self.importer.active():
            return _plain(self._read(self._function(**arguments)))


def _plain(value: Any, other: Callable[[Any], Any] | None = str) -> Any:
    value = value.tolist() if hasattr(value, "tolist") and not inspect.isclass(value) else value
    if type(value) in SCALARS:
        return value
    if other and isinstance(value, dict):
        return {str(key): _plain(each) for key, each in value.items()}
    if other and isinstance(value, (list, tuple, range)):
        return [_plain(each) for each in value]
    return other(value) if other else None


def _model(**entries: Any) -> Callable[[Any], Any]:
    """Stands in for the decorator, since this environment need not have Tradespace."""

    def declare(function: Any) -> Any:
        function.tradespace_entries = entries
        return function

    return declare


def serve() -> None:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    faulthandler.enable()
    sys.modules["tradespace"] = ModuleType("tradespace")
    vars(sys.modules["tradespace"])["model"] = _model
    server, reply = Server(), HANDSHAKE
    with suppress(EOFError, BrokenPipeError):
        while True:
            replies.write(reply)
            replies.flush()
            name, arguments = pickle.load(requests)
            try:
                reply = pickle.dumps((getattr(server, name)(*arguments), "", ""), PROTOCOL)
            except (Exception, SystemExit) as error:
                place = server.importer.place(error) if server.importer else ""
                reply = pickle.dumps((None, f"{type(error).__name__}: {error}", place), PROTOCOL)
