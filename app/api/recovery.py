"""Work that is not in its own file: where it is kept meanwhile, and how it gets there."""

import os
import re
import secrets
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

import platformdirs

from ...engine.storage.following import Follower
from ...engine.storage.study_file import ENDING, is_being_written, lock_of
from .opening import saved_sampler
from .study import Study


class Unsaved(NamedTuple):
    path: Path
    title: str
    changed: datetime
    size: int


def folder() -> Path:
    return Path(
        os.environ.get("TRADESPACE_RECOVERY")
        or platformdirs.user_data_path("tradespace") / "unsaved"
    ).resolve()


def holds(path: Path) -> bool:
    return path.parent == folder()


def new_path(title: str) -> Path:
    with suppress(OSError):  # saving will say what is wrong with the folder
        folder().mkdir(parents=True, exist_ok=True)
    words = re.sub(r"[^\w ,.±%-]", "_", title)[:40].lstrip(".") or "Study"
    return folder() / f"{words}.{secrets.token_hex(4)}{ENDING}"


def unsaved() -> list[Unsaved]:
    """The work that no window has open, the latest first."""
    found = []
    for path in folder().glob(f"*{ENDING}"):
        with suppress(OSError):
            if not is_being_written(path):
                stats = [each.stat() for each in _files(path) if each.exists()]
                changed = datetime.fromtimestamp(max(stat.st_mtime for stat in stats))
                size = sum(stat.st_size for stat in stats)
                found.append(Unsaved(path, path.stem.rpartition(".")[0], changed, size))
    return sorted(found, key=lambda each: each.changed, reverse=True)


def discard(path: Path) -> None:
    for each in (*_files(path), lock_of(path)):
        with suppress(OSError):
            each.unlink()


def follower(study: Study) -> Follower:
    return Follower(study.core, saved_sampler)


def take_over(study: Study, path: Path) -> None:
    """Keep the study saved in the file that it was read from, unless that has changed since."""
    study._saver.keep_saved(path, may_replace=False)


def _files(path: Path) -> list[Path]:
    return [path.with_name(path.name + ending) for ending in ("", "-wal", "-shm")]
