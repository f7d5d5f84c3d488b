"""Finding the user's own modules that some Python code imports, without running any of them.

It also runs in a model's own environment, so it needs only the standard library of Python 3.8.
"""

from __future__ import annotations

import ast
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from importlib.machinery import ModuleSpec
from importlib.util import find_spec, resolve_name
from pathlib import Path

STANDARD = Path(os.__file__).resolve().parent
INSTALLED = {"site-packages", "dist-packages"}
BY_NAME = {"import_module", "__import__"}


def is_local(name: str, file: str | None, package: str = "") -> bool:
    """Whether a module is the user's own and not a library's. All those of `package` are."""
    if (top := name.partition(".")[0]) == "tradespace" or not file:
        return False
    path = Path(file)
    return top == package or not (INSTALLED & {*path.parts} or STANDARD in path.resolve().parents)


def nodes(code: bytes | str) -> Iterator[ast.AST]:
    with suppress(SyntaxError, ValueError, RecursionError):
        yield from ast.walk(ast.parse(code))


def imported(code: Iterable[ast.AST], package: str) -> Iterator[str]:
    """The full names that a module of this package imports. Some may not be modules."""
    for node in code:
        if isinstance(node, ast.Import):
            yield from (each.name for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            with suppress(ImportError, ValueError):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from (f"{module}.{each.name}" for each in node.names)
        elif isinstance(node, ast.Call) and name_of(node.func) in BY_NAME:
            # The name may be made only as the code runs, so all that begin like it count.
            texts = [n.value for n in ast.walk(node) if isinstance(n, ast.Constant)]
            start = next((each for each in texts if isinstance(each, str)), "")
            yield (package if start[:1] in ("", ".") else start.rstrip(".")) + ".*"


def name_of(node: ast.AST) -> str:
    return getattr(node, "id", "") or getattr(node, "attr", "")


def local_modules(
    names: Iterable[str], read: Mapping[str, bytes], package: str = ""
) -> dict[str, tuple[str, bytes]]:
    """These and all that they import, with their files and code, under keys such as `a/b.py`.

    `read` has the code of files that have been read already.
    """
    found: dict[str, tuple[str, bytes]] = {}
    done: set[str] = set()
    wanted = set(names)
    while wanted := wanted - done:
        done.add(name := wanted.pop())
        for key, file in _files(name, package):
            with suppress(OSError):
                if key not in found:
                    found[key] = file, read[file] if file in read else Path(file).read_bytes()
                    wanted.update(imported(nodes(found[key][1]), ".".join(key.split("/")[:-1])))
    return dict(sorted(found.items()))


def _files(name: str, package: str) -> Iterator[tuple[str, str]]:
    """The source files of a module and of the packages above it."""
    top, *rest = name.split(".")
    spec: ModuleSpec | None = None
    with suppress(ImportError, OSError, ValueError):
        spec = find_spec(top) if top and top != "__main__" else None
    if spec is None:
        return
    folders = list(spec.submodule_search_locations or ())
    origin = spec.origin if spec.has_location else None
    if not is_local(top, origin or next(iter(folders), None), package):
        return
    if origin and origin.endswith(".py"):
        yield f"{top}/__init__.py" if folders else f"{top}.py", origin
    for folder in map(Path, folders):
        path, files = folder, []
        for part in rest:
            if part == "*":
                files += sorted(path.glob("*.py"))
            else:
                path = path / part
                files += [path / "__init__.py", path.with_name(f"{part}.py")]
        for file in filter(os.path.isfile, files):
            yield f"{top}/{file.relative_to(folder).as_posix()}", str(file)


def module_file(name: str, first: Path) -> Path | None:
    """The source file of a module, such as `pkg.module`, from this folder or from the path."""
    top = name.partition(".")[0]
    for folder in (first, *map(Path, sys.path)):
        if file := file_under(folder, name):
            return file
    files = dict(_files(name, top))  # an editable install may have a finder of its own
    stem = name.replace(".", "/")
    found = files.get(f"{stem}/__init__.py") or files.get(f"{stem}.py")
    return Path(found) if found else None


def file_under(folder: Path, name: str) -> Path | None:
    path = folder.joinpath(*name.split("."))
    files = path / "__init__.py", path.with_name(f"{path.name}.py")
    return next(filter(os.path.isfile, files), None)
