"""Any program as a model: write its inputs, run it in the design's folder, read its outputs."""

import csv
import io
import json
import os
import re
import secrets
import shutil
import sys
import threading
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

import numpy as np

from ...engine.designs import Columns, labels
from ...engine.errors import TradespaceError, unknown
from ...engine.model import SourceFile
from ...engine.variable import Floats, Kind, Variable
from . import process
from .base import External, Failure
from .declaration import (
    FILE,
    VALUES,
    Entries,
    Output,
    declared_input,
    declared_output,
    one_or_more,
    text,
    texts,
)
from .dependencies import files_in_place, imported, is_python, unchanged, without_comments
from .folders import FOLDER_NAME, Folders, PackedFile, digest, pack_files, unpack
from .results import Results, matching_line, read_end

PLACEHOLDER = re.compile(r"\{\{\s*([^{}:\n]+?)\s*(?::([^{}\n]*?) *)?\}\}")
OWN_PLACEHOLDERS = "python", "model_folder"
LOG = Variable("log", Kind.TEXT, description="What the program printed")
LOG_FILE, ERRORS_FILE = "program.log", "program-errors.log"
BY_PRODUCT = re.compile(rf"-files/{FOLDER_NAME}/|\.study(-\w+)?$")
"""What Tradespace itself may write into a folder that is listed under `files`."""
BACKTRACE = re.compile(r"^(Error termination\. )?Backtrace.*\s#0 .*", re.MULTILINE | re.DOTALL)
"""A Fortran program prints this after the cause of its error."""
USUAL_LIMIT = 3600.0
GRACE = 10.0
"""Seconds past the program's time limit, after which its worker is taken to be stuck too."""

_batch = threading.local()
"""Its `logs` link to those of the designs that this thread is evaluating, failed ones too."""


def placeholders(content: str) -> list[str]:
    """Braces around anything but a name, such as C's `{{1, 2}}`, are the program's own."""
    names = dict.fromkeys(found[1] for found in PLACEHOLDER.finditer(content))
    return [name for name in names if name.isidentifier() and name not in OWN_PLACEHOLDERS]


class ProgramModel(External):
    log_output = LOG.name

    def __init__(self, path: Path, document: Entries) -> None:
        takes = [declared_input(*pair) for pair in document["inputs"].items()]
        gives = [
            declared_output(name, entries, (*VALUES, FILE), ("file", "key", "pattern"))
            for name, entries in document["outputs"].items()
        ]
        super().__init__(path.stem, {"time_limit": USUAL_LIMIT, **document}, takes, gives)
        self._path, self._home, self._command = path, path.parent, texts(document, "command")
        if not (self._command and self._command[0]):
            raise TradespaceError(
                '\'command\' names no program. Write it as ["solver", "case.inp"].'
            )
        self._input_file = _inside(text(document, "input_file"))
        if self._input_file and not self._input_file.lower().endswith((".json", ".csv")):
            raise TradespaceError("'input_file' must end in .json or .csv. Or use a template.")
        usual = _inside(text(document, "output_file"))
        self._sources = {each.name: _source(each, usual) for each in gives}
        self._fail_if = [*map(_failure_pattern, one_or_more(document, "fail_if"))]
        self._templates = pack_files(self._home, texts(document, "templates"))
        self._stdin = self._standard_input(text(document, "stdin"))
        self._files = self._support(texts(document, "files"))
        listed = *texts(document, "templates"), *texts(document, "files"), text(document, "stdin")
        self._origins = _outside(self._home, filter(None, listed))
        self._check_placeholders()
        version = digest(
            self._files | self._templates, self._command, self._input_file, self.inputs
        )
        self.folders: Folders = Folders(self._home, path.stem, version, secrets.token_hex(4))
        self._files = self._imported_modules() | self._files
        contents = [*self._command, *map(_decoded, self._templates.values())]
        copied = self._files | self._templates
        self._in_place = files_in_place(self._home, self._command, contents, copied)

    @property
    def revision_sources(self) -> dict[str, SourceFile]:
        def setting(*words: str) -> SourceFile:
            return SourceFile("\0".join(words).encode(), "template", self._path)

        found = {"the command": setting(*self._command, self._stdin, self._input_file)}
        if self._fail_if:
            found["the list 'fail_if'"] = setting(*sorted({p.pattern for p in self._fail_if}))
        found |= {f"'{name}'": file.source for name, file in self._in_place.items()}
        for name, (content, _) in (self._files | self._templates).items():
            path = self._origins.get(name, self._home / name)
            if name in self._templates:
                content = without_comments(content) if is_python(path) else content
                found[f"'{name}'"] = SourceFile(content, "template", path)
            elif path != self._path and not BY_PRODUCT.search(name):
                found[f"'{name}'"] = SourceFile(
                    content, "python" if is_python(path) else "data", path
                )
        for each in self.gives:
            label = text(each.entries, "pattern"), text(each.entries, "key") or each.name
            how = setting(self._sources[each.name], *label)._replace(variable=each.name)
            found[f"the way to read '{each.name}'"] = how
        return found

    @property
    def outputs(self) -> list[Variable]:
        return [*super().outputs, LOG]

    @property
    def time_limit(self) -> float:
        return (self.seconds or USUAL_LIMIT) + GRACE

    def log_of(self, design: Mapping[str, float]) -> str:
        """That of the first evaluation of these inputs, for a design that has no link to it."""
        return f"{self.folders.name([design[each.name] for each in self.inputs])}/{LOG_FILE}"

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        _batch.logs = []
        return {**super().evaluate(inputs), LOG.name: labels(_batch.logs)}

    def results(self, design: dict[str, Any], stored: Sequence[float]) -> Mapping[str, Any]:
        _batch.logs.append(None)
        with unchanged(self._in_place), self.folders.fresh(stored) as folder:
            try:
                unpack(self._files | self._filled_files(design), folder)
                self._run([self._filled(word, design) for word in self._command], folder)
                results = self._read(folder)
                for name in self._files:  # a failed design keeps them, to be run again by hand
                    (folder / name).unlink(missing_ok=True)
            finally:
                _join_logs(folder)
                link = self.folders.finish(folder)
                _batch.logs[-1] = f"{link}/{LOG_FILE}"
        files = [each.name for each in self.gives if each.kind == FILE and results[each.name]]
        return results | {name: f"{link}/{results[name]}" for name in files}

    def _run(self, command: list[str], folder: Path) -> None:
        for place in (folder, self._home):
            if (place / command[0]).is_file():
                command[0] = str(place / command[0])
                break
        else:
            command[0] = shutil.which(command[0]) or command[0]
        with (
            (folder / self._stdin if self._stdin else Path(os.devnull)).open("rb") as given,
            (folder / LOG_FILE).open("wb") as out,
            (folder / ERRORS_FILE).open("wb") as errors,
        ):
            status = process.run(command, folder, given, out, errors, self.seconds or USUAL_LIMIT)
        read = [self._sources[each.name] for each in self.gives if each.kind != FILE]
        for name in dict.fromkeys([LOG_FILE, ERRORS_FILE, *read] if self._fail_if else []):
            path = folder / name
            if path.is_file() and (line := matching_line(path, self._fail_if)) is not None:
                raise Failure(f"fail_if: {line}")
        if status:
            ends = (read_end(folder / name, 8000) for name in (ERRORS_FILE, LOG_FILE))
            said = (BACKTRACE.sub("", end).strip() for end in ends)
            last = next((each.splitlines()[-1].strip() for each in said if each), "")
            readable = "".join(c for c in last if c.isprintable())
            raise Failure(process.ending(status) + f": {readable}" * bool(readable))

    def _read(self, folder: Path) -> dict[str, Any]:
        results: dict[str, Any] = {}
        files: dict[str, Results] = {}
        for output in self.gives:
            name = self._sources[output.name]
            if output.kind == FILE:
                results[output.name] = name if (folder / name).is_file() else None
                continue
            if name not in files:
                files[name] = Results(folder / (name or LOG_FILE), name or "what it printed")
            results[output.name] = files[name].value(output)
        return results

    def _standard_input(self, given: str) -> str:
        """Its name in the design's folder. It is the input file, or else a template."""
        if not given or PureWindowsPath(given).as_posix() == self._input_file:
            return given and self._input_file
        if (self._home / given).is_dir():
            raise TradespaceError(f"'stdin' needs a file, but '{given}' is a folder.")
        self._templates |= (packed := pack_files(self._home, [given]))
        return next(iter(packed))

    def _imported_modules(self) -> dict[str, PackedFile]:
        """Those that the copied scripts would find beside them, if they were run by hand."""
        copied = self._files | self._templates
        scripts = [self._home / name for name in copied if is_python(Path(name))]
        modules = [
            str(module)
            for folder in {script.parent for script in scripts}
            for module in imported(folder, [each for each in scripts if each.parent == folder])
        ]
        return {k: file for k, file in pack_files(self._home, modules).items() if k not in copied}

    def _support(self, listed: list[str]) -> dict[str, PackedFile]:
        """The listed files and those that are arguments, but never an earlier run's results."""
        named = [
            word
            for word in self._command[1:]
            if _is_inside(word) and os.path.isfile(self._home / word)  # noqa: PTH113 (never raises)
        ]
        made = {*self._templates, *self._sources.values(), self._input_file}
        wanted = [name for name in named + listed if PurePosixPath(name).as_posix() not in made]
        return {k: file for k, file in pack_files(self._home, wanted).items() if k not in made}

    def _filled(self, content: str, design: Mapping[str, Any]) -> str:
        """In one pass, so that a value is never read as a placeholder."""
        values = {"python": sys.executable, "model_folder": str(self._home), **design}

        def written(found: re.Match[str]) -> str:
            if found[1] not in values:
                return found[0]
            value = values[found[1]]
            return format(value, found[2]) if found[2] else _written(value)

        return PLACEHOLDER.sub(written, content)

    def _filled_files(self, design: Mapping[str, Any]) -> dict[str, PackedFile]:
        files = {
            name: file._replace(
                content=self._filled(_decoded(file), design).encode(errors="surrogateescape")
            )
            for name, file in self._templates.items()
        }
        if self._input_file.lower().endswith(".json"):
            content = json.dumps(design, indent=2, default=_written) + "\n"
            files[self._input_file] = PackedFile(content.encode())
        elif self._input_file:
            table = io.StringIO()
            rows: list[Iterable[str]] = [design, map(_written, design.values())]
            csv.writer(table, lineterminator="\n").writerows(rows)
            files[self._input_file] = PackedFile(table.getvalue().encode())
        return files

    def _check_placeholders(self) -> None:
        columns = self.arguments({v.name: np.array([v.default]) for v in self.inputs})
        design, used = {name: column.tolist()[0] for name, column in columns.items()}, set[str]()
        places = [("the command", word) for word in self._command]
        places += [(f"'{name}'", _decoded(file)) for name, file in self._templates.items()]
        for place, content in places:
            for name in placeholders(content):
                if name not in design:
                    raise TradespaceError(f"Correct {place}. {unknown('input', name, design)}")
            for found in PLACEHOLDER.finditer(content):
                used.add(found[1])
                try:
                    self._filled(found[0], design)
                except ValueError as error:
                    raise TradespaceError(f"Correct {found[0]} in {place}: {error}.") from None
        if not self._input_file and (idle := [name for name in design if name not in used]):
            raise TradespaceError(
                f"The input '{idle[0]}' never reaches the program. Write {{{{{idle[0]}}}}} in a "
                "template or in the command, or name an 'input_file'."
            )


def _source(output: Output, usual: str) -> str:
    """The file that an output is, or is read from; "" for what the program prints."""
    name, pattern = _inside(text(output.entries, "file")), text(output.entries, "pattern")
    text(output.entries, "key")
    if output.kind == FILE and not name:
        raise TradespaceError(f"'{output.name}' is a file. Give its name, as file = \"plot.png\".")
    try:
        if pattern and re.compile(pattern).groups != 1:
            raise re.error("it needs one group in brackets, around the value")
    except re.error as error:
        raise TradespaceError(f"Correct the pattern of '{output.name}': {error}.") from None
    return name or usual


def _failure_pattern(pattern: str) -> re.Pattern[str]:
    try:
        if (compiled := re.compile(pattern, re.MULTILINE)).search(""):
            raise re.error("it is found in any output")
    except re.error as error:
        raise TradespaceError(f"Correct the pattern '{pattern}' of 'fail_if': {error}.") from None
    return compiled


def _outside(home: Path, listed: Iterable[str]) -> dict[str, Path]:
    """Where the copied files that are not in the model's folder come from."""
    paths = [Path(os.path.normpath(home / name)) for name in listed]
    return {
        file.relative_to(path.parent).as_posix(): file
        for path in paths
        if not path.is_relative_to(home)
        for file in (path, *path.rglob("*"))
    }


def _is_inside(name: str) -> bool:
    return not (PureWindowsPath(name).anchor or ".." in PureWindowsPath(name).parts)


def _inside(name: str) -> str:
    if not _is_inside(name):
        raise TradespaceError(f"'{name}' is outside the design's own folder. Give a plain name.")
    return name and PureWindowsPath(name).as_posix()


def _decoded(file: PackedFile) -> str:
    """A template in an older encoding keeps its bytes."""
    return file.content.decode(errors="surrogateescape")


def _written(value: Any) -> str:
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value).lower() if isinstance(value, bool) else str(value)


def _join_logs(folder: Path) -> None:
    if (errors := folder / ERRORS_FILE).is_file():
        with errors.open("rb") as source, (folder / LOG_FILE).open("ab") as log:
            shutil.copyfileobj(source, log)
        errors.unlink()
