"""The files that a program needs besides those that its model file lists."""

import ast
import io
import os
import re
import tokenize
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from hashlib import file_digest
from pathlib import Path
from typing import NamedTuple

from ...engine.model import SourceFile
from ...engine.study.digests import PLACEHOLDER, digest
from .base import Failure

SCRIPTS = {".py", ".sh", ".bat", ".cmd", ".ps1", ".m", ".jl", ".r", ".pl", ".js", ".jar", ".exe"}
IN_MODEL_FOLDER = re.compile(r"\{\{\s*model_folder\s*\}\}[\\/](?=(.{1,250}))")
PATH_END = re.compile(r"""[\s"'),;]|$""")
MOST_HASHED = 1 << 30
LAYOUT = {tokenize.NEWLINE: "\n", tokenize.INDENT: "\t", tokenize.DEDENT: "\b"}

Stamp = tuple[int, int] | None


class InPlace(NamedTuple):
    """A file that the program uses where it is, so that an edit reaches a run under way."""

    path: Path
    is_code: bool
    stamp: Stamp
    source: SourceFile

    def has_changed(self) -> bool:
        """One that is absent, as on another computer, is for the program to complain of."""
        with suppress(OSError):
            touched = _stamp(self.path) != self.stamp
            return touched and digest(_source(self.path)) != digest(self.source)
        return False


def files_in_place(
    home: Path, command: Sequence[str], texts: Iterable[str], copied: Iterable[str]
) -> dict[str, InPlace]:
    """The program, scripts given by a full path, and what follows `{{model_folder}}/`."""
    program, named = Path(os.path.normpath(home / command[0])), list(_in_model_folder(home, texts))
    is_own = program.is_relative_to(home) or not Path(command[0]).is_absolute()
    code = [program] if is_own and program not in (home / name for name in copied) else []
    code += [path for path in (*map(Path, command), *named) if _is_code(path, home)]
    code += [
        file
        for script in code
        if is_python(script) and _stamp(script)
        for module in imported(script.parent, [script])
        for file in _python_files(module)
    ]
    found = {}
    for path in (*named, *code):
        if (stamp := _stamp(path)) and path.suffix != ".log":
            with suppress(OSError):
                found[name_of(path, home)] = InPlace(path, path in code, stamp, _source(path))
    return found


@contextmanager
def unchanged(files: Mapping[str, InPlace]) -> Iterator[None]:
    """Fails a design whose results may not come from the files that the model was loaded with."""

    def require(names: Iterable[str]) -> None:
        for name in names:
            if files[name].has_changed():
                raise Failure(f"'{name}' has changed since the model was loaded")

    require(name for name, file in files.items() if file.is_code)
    before = {name: _stamp(file.path) for name, file in files.items()}
    yield
    # Data that change during every run of the program are its own writing.
    require(k for k, file in files.items() if file.is_code or before[k] == _stamp(file.path))


def imported(folder: Path, scripts: Iterable[Path]) -> list[Path]:
    """The modules and packages in a folder that scripts import, directly or through each other."""
    waiting, found = list(scripts), list[Path]()
    while waiting:
        for name in _imports(waiting.pop()):
            for module in (folder / f"{name}.py", folder / name):
                if module not in found and (files := _python_files(module)):
                    found.append(module)
                    waiting += files
    return found


def without_comments(template: bytes) -> bytes:
    """The tokens of a Python template, which has no syntax tree until it is filled in."""
    with suppress(SyntaxError, ValueError, IndexError, tokenize.TokenError):
        code = template.decode("utf-8-sig")
        held = [found[0] for found in PLACEHOLDER.finditer(code)]
        code = PLACEHOLDER.sub(lambda found: f"_held{held.index(found[0])}_", code)
        words = [
            LAYOUT.get(token.type, token.string)
            for token in tokenize.generate_tokens(io.StringIO(code).readline)
            if token.type not in (tokenize.COMMENT, tokenize.NL)
        ]
        return re.sub(r"_held(\d+)_", lambda found: held[int(found[1])], " ".join(words)).encode()
    return template


def is_python(path: Path) -> bool:
    return path.suffix.lower() == ".py"


def name_of(path: Path, home: Path) -> str:
    """The same wherever the model's folder is."""
    return path.relative_to(home).as_posix() if path.is_relative_to(home) else path.name


def _in_model_folder(home: Path, texts: Iterable[str]) -> Iterator[Path]:
    """A name may have spaces, so the longest that is a file's is taken."""
    for rest in (rest for content in texts for rest in IN_MODEL_FOLDER.findall(content)):
        names = [rest[: end.start()].replace("\\", "/") for end in PATH_END.finditer(rest)]
        paths = [Path(os.path.normpath(home / name)) for name in names]
        yield from [path for path in paths if _stamp(path)][-1:]


def _is_code(path: Path, home: Path) -> bool:
    if not (path.is_absolute() and _stamp(path)):
        return False
    is_executable = not path.suffix and os.access(path, os.X_OK)
    is_script = path.suffix.lower() in SCRIPTS
    return is_python(path) or (path.is_relative_to(home) and (is_script or is_executable))


def _python_files(module: Path) -> list[Path]:
    files = sorted(module.rglob("*.py")) if module.is_dir() else [module]
    return [file for file in files if is_python(file) and file.is_file()]


def _imports(script: Path) -> Iterator[str]:
    with suppress(OSError, SyntaxError, ValueError, RecursionError):
        # A template is valid Python only once it is filled in.
        for node in ast.walk(ast.parse(re.sub(rb"\{\{\s*\w+:.*?\}\}", b"0", script.read_bytes()))):
            if isinstance(node, ast.Import):
                yield from (each.name.partition(".")[0] for each in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


def _stamp(path: Path) -> Stamp:
    """None for anything but a file."""
    with suppress(OSError, ValueError):
        if path.is_file():
            status = path.stat()
            return status.st_mtime_ns, status.st_size
    return None


def _source(path: Path) -> SourceFile:
    if is_python(path):
        return SourceFile(path.read_bytes(), "python", path)
    if path.stat().st_size > MOST_HASHED:
        return SourceFile(repr(_stamp(path)).encode(), "data", path)
    with path.open("rb") as file:
        return SourceFile(file_digest(file, "sha256").digest(), "data", path)
