"""Finding an output in what a program wrote: JSON, CSV or any text."""

import csv
import json
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from .base import Failure
from .declaration import Output, text

MOST_READ = 64 << 20
BLOCK, MOST_BEFORE = 8 << 20, 60
# Fortran writes D for E, and no letter at all before an exponent of three digits.
NUMBER = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[EDQ]([+-]?\d+)|([+-]\d{3}))?", re.IGNORECASE)
NOT_FINITE = re.compile(r"[+-]?(nan|inf|1\.#)|\*+$", re.IGNORECASE)
FIRST_WORD = re.compile(r"(?:[^\s,;}]|,(?=\d))+")
UNIT = r"(?:[ \t]*[(\[][^()\[\]\n]*[)\]])?"


def read_end(path: Path, most: int) -> str:
    with path.open("rb") as file:
        file.seek(max(0, path.stat().st_size - most))
        return re.sub(r"\r\n?", "\n", file.read(most).decode(_encoding(path), "replace"))


def matching_line(path: Path, patterns: Sequence[re.Pattern[str]]) -> str | None:
    """The first line in which a pattern is found. All of the file is searched, however long."""
    with path.open(encoding=_encoding(path), errors="replace") as file:
        while block := file.read(BLOCK) + file.readline(BLOCK):
            if found := [match for each in patterns if (match := each.search(block))]:
                first = min(found, key=re.Match.start)
                at = first.end() - len(first[0].lstrip() or first[0])
                start = max(block.rfind("\n", 0, at) + 1, at - MOST_BEFORE)
                return " ".join(block[start : at + 1000].partition("\n")[0].split())
    return None


def _encoding(path: Path) -> str:
    with path.open("rb") as file:
        return "utf-16" if file.read(2) in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"


class Results:
    """One file. Its ending tells its form, and `title` is what a status calls it."""

    def __init__(self, path: Path, title: str) -> None:
        if not path.is_file():
            raise Failure(f"the program wrote no {title}")
        self._text, self._ending, self._title = (
            read_end(path, MOST_READ),
            path.suffix.lower(),
            title,
        )
        self._is_cut = path.stat().st_size > MOST_READ

    def value(self, output: Output) -> float | str:
        try:
            return self._value(output)
        except Failure as failure:
            limit = f"only the last {MOST_READ >> 20} MB of an output are read: "
            raise Failure(limit * self._is_cut + str(failure)) from None

    def _value(self, output: Output) -> float | str:
        key, is_word = text(output.entries, "key") or output.name, output.variable.has_levels
        found: Any
        if pattern := text(output.entries, "pattern"):
            found = next(reversed(re.findall(pattern, self._text, re.MULTILINE)), None)
        elif self._json is not None:
            found = _within(self._json, key)
        elif self._ending in (".csv", ".tsv"):
            found = self._cells.get(key)
        else:
            found = _after(self._text, key, is_word)
        if found is None or not str(found).strip():
            raise Failure(f"no '{key}' in {self._title}")
        if isinstance(found, dict | list):
            raise Failure(f"'{key}' is not a single value")
        return str(found).strip() if is_word else _number(key, found)

    @cached_property
    def _json(self) -> Any:
        if self._ending == ".json" or self._text.lstrip().startswith("{"):
            with suppress(ValueError, RecursionError):
                return json.loads(self._text)
        if self._ending == ".json":
            raise Failure(f"{self._title} is not valid JSON")
        return None

    @cached_property
    def _cells(self) -> dict[str, str]:
        """The last row under a header; or else rows of a name and a value."""
        lines = [line for line in self._text.splitlines() if line.strip()] or [""]
        separator = max(",;\t", key=lines[0].count)
        rows = [[c.strip() for c in row] for row in csv.reader(lines, delimiter=separator)]
        pairs = {row[0]: row[1] for row in rows if len(row) == 2}
        if len(rows) == 1 or (pairs and NUMBER.fullmatch(rows[0][-1])):
            return pairs
        if len(rows[0]) != len(rows[-1]):
            raise Failure(f"the last row of {self._title} does not match its header")
        return pairs | dict(zip(rows[0], rows[-1], strict=True))


def _within(data: Any, key: str) -> Any:
    """The value under a key, or at a path such as `stages.0.mass`."""
    for step in [key] if isinstance(data, Mapping) and key in data else key.split("."):
        if isinstance(data, list) and step.isdecimal() and int(step) < len(data):
            data = data[int(step)]
        elif isinstance(data, Mapping):
            data = data.get(step)
        else:
            return None
    return data


def _after(content: str, key: str, whole_line: bool) -> str | None:
    """What follows a label's last use. `mass = 1` on a line of its own beats `dry mass = 2`."""
    label = rf"{re.escape(key)}(?!\w)[\"']?{UNIT}"
    for sign in (r"[ \t]*[=:]\s*", r"[ \t]+" if key[-1].isalnum() else r"\s*"):
        for start in (r"^[ \t]*", r"(?<!\w)"):
            for case in (re.NOFLAG, re.IGNORECASE):
                pattern = rf"{start}{label}{sign}(?=(\S.*))"
                if found := re.findall(pattern, content, re.MULTILINE | case):
                    first = FIRST_WORD.match(found[-1])
                    return first[0] if first and not whole_line else found[-1]
    return None


def _number(key: str, found: Any) -> float:
    written = str(int(found) if isinstance(found, bool) else found).strip()
    if parts := NUMBER.fullmatch(written):
        if math.isfinite(number := float(f"{parts[1]}e{parts[2] or parts[3] or 0}")):
            return number
    elif not NOT_FINITE.match(written):
        raise Failure(f"'{key}' is not a number: {written[:30]!a}")
    raise Failure(f"'{key}' is not finite: {written[:30]!a}")
