"""Exporting a table. A file is replaced only once its successor is complete."""

import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from ..errors import TradespaceError
from ..table import Table
from ..variable import Ids
from .options import Progress, unheard
from .to_parquet import write_parquet
from .to_text import delimited, json_records
from .to_workbook import MOST_ROWS, check_sheet, write_workbook

Writer = Callable[[Table, BinaryIO, Progress], None]

STANDARD_OUTPUT = "-"
WRITERS: dict[str, Writer] = {
    ".csv": lambda table, file, told: file.writelines(delimited(table, ",", told)),
    ".tsv": lambda table, file, told: file.writelines(delimited(table, "\t", told)),
    ".xlsx": write_workbook,
    ".parquet": write_parquet,
    ".json": lambda table, file, told: file.writelines(json_records(table, told)),
}


def check_destination(path: str | os.PathLike[str]) -> None:
    """Raise now what `write_table` would raise about this path, before any long work."""
    if str(path) != STANDARD_OUTPUT:
        _writer(path)
        check_writable(path)


def check_size(path: str | os.PathLike[str], rows: int, columns: int) -> None:
    """Raise unless a file with this ending holds a table so large."""
    if WRITERS.get(Path(path).suffix.lower()) is write_workbook:
        check_sheet(rows, columns)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise unless a file of any kind can be written there."""
    with _explained(path):
        draft = draft_of(_target(path))
        draft.touch(exist_ok=False)
        draft.unlink()


def write_table(table: Table, path: str | os.PathLike[str], progress: Progress = unheard) -> None:
    """Write the format that the ending names, or CSV to standard output for "-"."""
    if str(path) != STANDARD_OUTPUT:
        write = _writer(path)
        with replacing(path) as file:
            write(table, file, progress)
    elif hasattr(sys.stdout, "buffer"):
        sys.stdout.flush()
        sys.stdout.buffer.writelines(delimited(table, ","))
        sys.stdout.buffer.flush()
    else:  # as in a notebook
        sys.stdout.writelines(bytes(block).decode() for block in delimited(table, ","))


def clipboard_text(table: Table, ids: Ids, names: Iterable[str] | None = None) -> str:
    """These rows and columns with tabs between them, as a spreadsheet pastes them."""
    if len(ids) > MOST_ROWS:
        raise TradespaceError(
            f"{len(ids):,} rows are more than a spreadsheet holds. "
            f"Copy at most {MOST_ROWS:,}, or use File > Export to save them."
        )
    return b"".join(delimited(table.take(ids, names), "\t")).decode()


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A new file that takes the place of `path` only once it is complete."""
    with _explained(path):
        target = _target(path)
        draft = draft_of(target)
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


def _writer(path: str | os.PathLike[str]) -> Writer:
    if (ending := Path(path).suffix.lower()) not in WRITERS:
        *most, last = WRITERS
        raise TradespaceError(
            f"Cannot write '{path}'. Its ending picks the format: use {', '.join(most)} or {last}."
        )
    return WRITERS[ending]


def _target(path: str | os.PathLike[str]) -> Path:
    target = Path(path).expanduser().resolve()
    if not target.parent.is_dir():
        raise TradespaceError(f"Cannot write '{path}'. Its folder does not exist: make it first.")
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        what = "read-only" if target.is_file() else "a folder or a device"
        raise TradespaceError(f"Cannot write '{path}'. It is {what}: choose another name.")
    return target


def draft_of(target: Path) -> Path:
    return target.with_name(f".tradespace-{secrets.token_hex(6)}.part")


@contextmanager
def _explained(path: str | os.PathLike[str]) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TradespaceError(
            f"Cannot write '{path}'. {error.strerror or error}. Choose another place."
        ) from None
