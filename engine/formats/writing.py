"""Exporting a table as CSV or TSV that reads back exactly."""

import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..errors import TradespaceError
from ..evaluation import usable_cores
from ..table import Table
from ..variable import DAY, Floats, Kind, Variable
from .cells import KEPT_EMPTY
from .dates import digits_needed, split_seconds
from .formulas import guarded
from .numbers import LARGEST_EXACT, NUMBER

STANDARD_OUTPUT = "-"
SEPARATORS = {".csv": ",", ".tsv": "\t"}
CELLS_AT_ONCE = 500_000
NEEDS_QUOTES = r'[",;|\t\r\n]|---|===|^([#%`\s]|//|(?i:sep=))|\s$'

Speller = Callable[[Floats], pa.Array]


def check_destination(path: str | os.PathLike[str]) -> None:
    """Raise now what `write_table` would raise about this path, before any long work."""
    if str(path) != STANDARD_OUTPUT:
        _separator(path)
        check_writable(path)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise unless a file of any kind can be written there."""
    with _explained(path):
        draft = _draft(_target(path))
        draft.touch(exist_ok=False)
        draft.unlink()


def write_table(table: Table, path: str | os.PathLike[str]) -> None:
    """Write .csv or .tsv, or CSV to standard output for "-". A failure leaves an old file whole."""
    if str(path) != STANDARD_OUTPUT:
        separator = _separator(path)
        with replacing(path) as file:
            file.writelines(_blocks(table, separator))
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.writelines(_blocks(table, ","))
        sys.stdout.buffer.flush()
    else:  # as in a notebook
        sys.stdout.writelines(bytes(block).decode() for block in _blocks(table, ","))


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only once it is complete."""
    with _explained(path):
        target = _target(path)
        draft = _draft(target)
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def _separator(path: str | os.PathLike[str]) -> str:
    if (ending := Path(path).suffix.lower()) not in SEPARATORS:
        raise TradespaceError(
            f"Cannot write '{path}'. Its ending picks the format: use {' or '.join(SEPARATORS)}."
        )
    return SEPARATORS[ending]


def _target(path: str | os.PathLike[str]) -> Path:
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise TradespaceError(f"Cannot write '{path}'. Its folder does not exist: make it first.")
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        what = "read-only" if target.is_file() else "a folder or a device"
        raise TradespaceError(f"Cannot write '{path}'. It is {what}: choose another name.")
    return target


def _draft(target: Path) -> Path:
    return target.with_name(f".tradespace-{secrets.token_hex(6)}.part")


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TradespaceError(
            f"Cannot write '{path}'. {error.strerror or error}. Choose another place."
        ) from None


def _blocks(table: Table, separator: str) -> Iterator[bytes]:
    """The header, then the rows, spelled a few blocks at a time on every core."""
    names = _cells(list(table.variables), f"{NEEDS_QUOTES}|^({NUMBER})$")
    yield (separator.join(names.to_pylist()) + "\n").encode()
    spellers = {name: _speller(variable, table[name]) for name, variable in table.variables.items()}
    step, cores = max(1, CELLS_AT_ONCE // max(1, len(spellers))), usable_cores()

    def block(start: int) -> bytes:
        cells = [spell(table[name][start : start + step]) for name, spell in spellers.items()]
        cells[-1] = pc.binary_join_element_wise(cells[-1].fill_null(""), "\n", "")
        lines = pc.binary_join_element_wise(*cells, separator, null_handling="replace")
        empty = separator * (len(cells) - 1) + "\n"
        lines = pc.if_else(pc.equal(lines, empty), KEPT_EMPTY + empty, lines)
        return lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()]

    with ThreadPoolExecutor(cores) as threads:
        starts = range(0, len(table), step)
        for first in range(0, len(starts), 4 * cores):
            yield from threads.map(block, starts[first : first + 4 * cores])


def _cells(texts: list[str], needs_quotes: str = NEEDS_QUOTES) -> pa.Array:
    cells = guarded(pa.array(texts, pa.string()))
    in_quotes = pc.binary_join_element_wise('"', pc.replace_substring(cells, '"', '""'), '"', "")
    return pc.if_else(pc.match_substring_regex(cells, needs_quotes), in_quotes, cells)


def _speller(variable: Variable, column: Floats) -> Speller:
    """How to spell any part of a column. The whole column decides, so that all parts agree."""
    if variable.has_levels:
        levels = _cells(list(variable.levels))
        return lambda values: levels.take(_nullable(values).cast(pa.int64()))
    finite = column[np.isfinite(column)]
    if variable.kind is Kind.DATE:
        return partial(_dates, digits=digits_needed(finite) if (finite % DAY).any() else None)
    if (finite != np.floor(finite)).any() or (np.abs(finite) >= LARGEST_EXACT).any():
        return _reals
    return _integers if variable.kind is Kind.INTEGER else _whole_reals


def _nullable(values: Floats) -> pa.Array:
    return pa.array(values, from_pandas=True)


def _reals(values: Floats) -> pa.Array:
    return _nullable(values).cast(pa.string())


def _whole_reals(values: Floats) -> pa.Array:
    """With a decimal point, or they would read back as integers."""
    return pc.replace_substring_regex(_reals(values), r"^(-?\d+)$", r"\1.0")


def _integers(values: Floats) -> pa.Array:
    infinite = np.isinf(values)
    digits = _nullable(np.where(infinite, 0, values)).cast(pa.int64()).cast(pa.string())
    return pc.if_else(infinite, _reals(values), digits) if infinite.any() else digits


def _dates(values: Floats, digits: int | None) -> pa.Array:
    """ISO 8601 with so many decimals of a second, or with None the day alone."""
    missing = ~np.isfinite(values)
    whole, part = split_seconds(np.where(missing, 0, values), digits or 0)
    moments = pa.array(whole, pa.timestamp("s"), mask=missing)
    if digits is None:
        return moments.cast(pa.date32()).cast(pa.string())
    text = pc.replace_substring(moments.cast(pa.string()), " ", "T")
    decimals = pc.utf8_lpad(pa.array(part).cast(pa.string()), digits, "0")
    return pc.binary_join_element_wise(text, decimals, ".") if digits else text
