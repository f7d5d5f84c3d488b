"""Keeping a study that is about to be replaced."""

import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

from ..errors import TradespaceError
from ..files import draft_of
from .study_file import ENDING, is_being_written, lock_of, log_of


def keep_previous(path: Path) -> Path | None:
    """Copy the study in this file, if there is one, to NAME.previous.study, and return that."""
    target = path.expanduser().resolve()
    # A file that is being written will not be replaced: saving refuses it.
    if not (target.is_file() and target.stat().st_size) or is_open(target):
        return None
    previous, draft = target.with_name(f"{target.stem}.previous{ENDING}"), draft_of(target)
    try:
        if is_open(previous):
            raise OSError("it is open in another window or program")
        shutil.copy2(target, draft)
        if log_of(target).exists():
            shutil.copy2(log_of(target), log_of(draft))
            with suppress(sqlite3.Error), closing(sqlite3.connect(draft)) as database:
                database.execute("PRAGMA wal_checkpoint(FULL)")  # so the copy is whole by itself
            # A study that was never closed would seem incomplete without its log.
            shutil.copy2(log_of(target), log_of(draft))
        log_of(previous).unlink(missing_ok=True)
        draft.replace(previous)
        if log_of(draft).exists():
            log_of(draft).replace(log_of(previous))
    except OSError as error:
        raise TradespaceError(
            f"Cannot keep the study in '{path}' as '{previous.name}' ({error.strerror or error}), "
            "so it was not replaced. Close or move that file, or choose another name."
        ) from None
    finally:
        for ending in ("", "-wal", "-shm"):
            Path(f"{draft}{ending}").unlink(missing_ok=True)
    return previous


def is_open(path: Path) -> bool:
    return lock_of(path).exists() and is_being_written(path)  # asking would leave a lock's file
