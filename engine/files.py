"""Writing a file of any kind so that it is replaced only once its successor is complete."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from .errors import TradespaceError


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise unless a file of any kind can be written there."""
    with _explained(path):
        draft = draft_of(_target(path))
        draft.touch(exist_ok=False)
        draft.unlink()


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
        remedy = "Choose another place"
        if isinstance(error, PermissionError) and error.filename2:
            remedy = "Close it if it is open in another program, or choose another name"
        raise TradespaceError(
            f"Cannot write '{path}'. {error.strerror or error}. {remedy}."
        ) from None
