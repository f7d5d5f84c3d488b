"""The user's own code that a function or a model in memory uses, written out as Python.

It follows the objects and not the files. So the rest of a script does not count, a notebook needs
no file, and an edit counts only once Python has taken it in. Whatever could differ between two
launches of the same code is left out: addresses, counters, caches, and what calls have returned.
"""

import ast
import dis
import sys
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import fields, is_dataclass
from enum import Enum
from functools import cached_property, partial
from hashlib import sha256
from pathlib import Path, PurePath
from textwrap import indent
from types import FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from .imports import imported, is_local, local_modules, name_of
from .inspection import (
    bytecode_digest,
    changed_names,
    definition_of,
    is_calculated,
    lines_that_make,
    nested_codes,
    passing_names,
    tree_of,
)

OWN = "the model's code"
INSIDE = "fget", "func", "__func__"
"""Where a property and its like keep their function."""
DEEPEST, MOST_ITEMS, LONGEST = 12, 100_000, 20_000


def code_of(subject: object) -> dict[str, tuple[bytes, Path | None]]:
    """By what messages call it: code, and its file if it is the whole of one."""
    home = subject if isinstance(subject, FunctionType | MethodType) else type(subject)
    walk = _Walk("__main__" if home is partial else home.__module__ or "")
    if isinstance(home, type) and home.__module__.startswith("tradespace."):
        return {}
    # The first pass finds out which values the code itself changes.
    for _ in range(2):
        walk.restart()
        walk.add(walk.home, f"({walk.value(subject)})")
    found: dict[str, tuple[bytes, Path | None]] = {}
    for module, parts in sorted(walk.parts.items()):
        name = OWN if module == walk.home else f"'{module.replace('.', '/')}.py'"
        found[name] = "\n".join(sorted(parts)).encode(errors="backslashreplace"), None
    for key, (file, code) in local_modules(walk.imports, {}).items():
        found[f"the module '{key}'"] = code, Path(file)
    return found


class _Walk:
    def __init__(self, home: str) -> None:
        self.home = home
        self._state: set[str] = set()
        """The names of counters, caches and logs. Those of attributes start with a dot."""
        self.restart()

    def restart(self) -> None:
        self.parts: dict[str, set[str]] = defaultdict(set)
        self.imports: set[str] = set()
        """Modules that are not in memory to be followed, or that a constant was copied from."""
        self._seen: set[object] = set()
        self._texts: dict[int, tuple[object, str]] = {}

    def add(self, module: str, text: str) -> None:
        self.parts[self.home if module == "__main__" else module].add(text)

    def value(self, value: Any, depth: int = 0) -> str:
        """An expression that stands for it. The user's functions and classes are followed."""
        if id(value) not in self._texts and depth <= DEEPEST:
            self._texts[id(value)] = value, "..."  # it may hold itself
            with suppress(Exception):  # any object at all may be in use
                text = self._expression(value, depth)
                short = text if len(text) < LONGEST else repr(sha256(ascii(text).encode()).digest())
                self._texts[id(value)] = value, short
        return self._texts.get(id(value), (value, "..."))[1]

    def _expression(self, value: Any, depth: int) -> str:
        inner = partial(self.value, depth=depth + 1)
        if isinstance(value, PurePath):
            return "..."
        if isinstance(value, Enum):
            return f"({inner(type(value))}, {inner(value.value)})"
        if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
            return f"({value.shape}, {sha256(np.asarray(value).tobytes()).hexdigest()!r})"
        if value is None or isinstance(value, int | float | complex | bytes | range):
            return repr(value)
        if isinstance(value, str):
            return "..." if PurePath(value).is_absolute() else repr(str(value))
        if isinstance(value, dict | list | tuple | set | frozenset) and len(value) <= MOST_ITEMS:
            if isinstance(value, dict):
                return f"{{{', '.join(f'{inner(k)}: {inner(v)}' for k, v in list(value.items()))}}}"
            items = [*map(inner, list(value))]
            return f"[{', '.join(sorted(items) if isinstance(value, set | frozenset) else items)}]"
        if isinstance(value, partial):
            return inner((value.func, value.args, value.keywords))
        if isinstance(value, MethodType):
            return inner((value.__func__, value.__self__))
        if isinstance(value, FunctionType | type):
            return self._definition(value)
        members = getattr(value, "__dict__", {})
        if "__wrapped__" in members:  # by a cache or a compiler
            return inner(members["__wrapped__"])
        if "function" in members and type(value).__module__.startswith("tradespace."):
            return inner(members["function"])
        if isinstance(value, np.vectorize):
            return inner(value.pyfunc)
        if not self._is_own(type(value).__module__):
            return repr(getattr(value, "__name__", "") if callable(value) else type(value).__name__)
        if is_dataclass(value):  # settings have their own record, and the rest may be caches
            own = [f.name for f in fields(value) if depth or "help" not in f.metadata]
            members = {name: getattr(value, name, None) for name in own}
        kept = {k: v for k, v in members.items() if f".{k}" not in self._state}
        return f"({inner(type(value))}, {inner(kept)})"

    def _is_own(self, module: str | None) -> bool:
        if not module or module.partition(".")[0] == "tradespace":
            return False
        if module == "__main__" or (found := sys.modules.get(module)) is None:
            return True
        file = getattr(found, "__file__", None) or next(iter(getattr(found, "__path__", ())), None)
        return module == self.home or is_local(module, file, self.home.partition(".")[0])

    def _is_new(self, *key: object) -> bool:
        known = key in self._seen
        self._seen.add(key)
        return not known

    def _definition(self, value: FunctionType | type) -> str:
        if self._is_new(value):
            if isinstance(value, type):
                self._class(value)
            elif text := self._function(value):
                self.add(value.__globals__.get("__name__") or self.home, text)
        return repr(value.__name__)

    def _class(self, kind: type) -> None:
        if not self._is_own(kind.__module__):
            return
        lines = [repr(None)]
        settings = {f.name for f in fields(kind)} if is_dataclass(kind) else set()
        for name, member in sorted(vars(kind).items()):
            if isinstance(member, property | cached_property | staticmethod | classmethod):
                member = next(filter(None, (getattr(member, k, None) for k in INSIDE)), None)
            if isinstance(member, FunctionType):
                if member.__code__.co_filename != "<string>" or not name.startswith("__"):
                    lines.append(self._function(member))
            elif not (
                name.startswith(("__", "_abc")) or name in settings or f".{name}" in self._state
            ):
                lines.append(f"{name} = {self.value(member, 1)}")
        bases = ", ".join(map(self.value, kind.__bases__))
        body = indent("\n".join(lines), " ")
        self.add(kind.__module__, f"class {_identifier(kind.__name__)}({bases}):\n{body}")

    def _function(self, function: FunctionType) -> str:
        """Its text. All that it uses is added."""
        code, space = function.__code__, function.__globals__
        module = space.get("__name__") or self.home
        if not self._is_own(module):
            self.value(getattr(function, "__wrapped__", None))
            return ""
        steps = [step for each in nested_codes(code) for step in dis.get_instructions(each)]
        if code.co_name not in ("__init__", "__post_init__"):
            self._state |= changed_names(steps, code.co_freevars)
        attributes = frozenset(name for each in nested_codes(code) for name in each.co_names)
        for name in sorted({s.argval for s in steps if s.opname in ("LOAD_GLOBAL", "LOAD_NAME")}):
            self._global(space, name, attributes, code.co_filename)
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # it may have no value yet
                if name not in passing_names(tree_of(code.co_filename)):
                    self._variable(module, name, cell.cell_contents, attributes)
        defaults = function.__defaults__ or (), function.__kwdefaults__ or {}
        if (node := definition_of(code, code.co_filename)) is None:
            self.imports.update(s.argval + ".*" for s in steps if s.opname == "IMPORT_NAME")
            return (
                f"{_identifier(code.co_name)} = [{bytecode_digest(code)!r}, {self.value(defaults)}]"
            )
        self.imports.update(imported(ast.walk(node), space.get("__package__") or ""))
        written = filter(None, [*node.args.defaults, *node.args.kw_defaults])
        if any(isinstance(part, ast.Name) for each in written for part in ast.walk(each)):
            self.add(module, f"({self.value(defaults)})")
        return ast.unparse(node)

    def _variable(self, module: str, name: str, value: Any, attributes: frozenset[str]) -> None:
        if isinstance(value, ModuleType):
            if self._is_own(value.__name__) and self._is_new(value, attributes):
                space, file = vars(value), getattr(value, "__file__", None) or ""
                used = attributes & space.keys()
                self.imports.update([value.__name__] * (not used or "getattr" in attributes))
                for each in sorted(used):
                    if f".{each}" in self._state:
                        self._state.add(each)
                    self._global(space, each, attributes, file)
        elif name in self._state:
            self.value(type(value))
        elif (text := self.value(value)) != repr(name):
            self.add(module, f"{name} = {text}")

    def _global(
        self, space: Mapping[str, Any], name: str, attributes: frozenset[str], file: str
    ) -> None:
        """A value that is calculated, as from a clock, is stood for by the lines that make it."""
        if name not in space or name.startswith("__"):
            return
        value, module = space[name], space.get("__name__") or self.home
        if not self._is_new(id(space), name, isinstance(value, ModuleType) and attributes):
            return
        is_object = hasattr(value, "__dict__")
        is_code = isinstance(value, FunctionType | type | ModuleType)
        lines = [] if is_code else list(lines_that_make(tree_of(file), name, is_object))
        calculated = name in self._state or any(map(is_calculated, lines))
        if not calculated or name in self._state or (callable(value) and is_object):
            self._variable(module, name, value, attributes)
        if calculated and lines:
            self.add(module, "\n".join(map(ast.unparse, lines)))
        for line in lines if calculated else ():
            self.imports.update(imported([line], space.get("__package__") or ""))
            names = frozenset(map(name_of, ast.walk(line)))
            for node in ast.walk(line):
                if isinstance(node, ast.Name):
                    self._global(space, node.id, names, file)


def _identifier(name: str) -> str:
    return name if name.isidentifier() else "_"
