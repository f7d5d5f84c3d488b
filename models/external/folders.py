"""Each design's own folder, and files that travel with a model as bytes."""

import os
import re
import shutil
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

from ...engine.errors import TradespaceError

LOCK = ".lock"
MOST_PACKED = 200 << 20


class PackedFile(NamedTuple):
    content: bytes
    executable: bool = False


class Folders(NamedTuple):
    """A folder is named after the model and the inputs, and so the same on every executor."""

    home: Path
    stem: str
    version: str
    """A digest of the model, so that an edited one leaves the files of earlier designs alone."""

    @property
    def root(self) -> Path:
        """What links start from: the model's folder, if this computer can write to it."""
        if os.access(self.home, os.W_OK):
            return self.home
        from platformdirs import user_cache_path

        return user_cache_path("tradespace") / "designs"

    def name(self, stored: Sequence[float]) -> str:
        numbers = struct.pack(f"<{len(stored)}d", *stored)
        return f"{self.stem}-files/{sha256(self.version.encode() + numbers).hexdigest()[:16]}"

    @contextmanager
    def fresh(self, stored: Sequence[float]) -> Iterator[Path]:
        """The design's folder, emptied. Another evaluation of the same inputs waits for it."""
        from filelock import FileLock

        folder = self.root / self.name(stored)
        folder.mkdir(parents=True, exist_ok=True)
        with ExitStack() as stack:
            with suppress(NotImplementedError, OSError):  # some clusters' disks have no locks
                stack.enter_context(FileLock(folder / LOCK))
            for old in folder.iterdir():
                if old.is_dir() and not old.is_symlink():
                    shutil.rmtree(old)
                elif old.name != LOCK:
                    old.unlink()
            yield folder

    def without_paths(self, text: str) -> str:
        """So that a status is the same on every computer, and the study holds no absolute path."""
        own = rf"{re.escape(self.stem)}-files[\\/][0-9a-f]{{16}}[\\/]?"
        return re.sub(rf"{re.escape(str(self.root))}[\\/]({own})?", "", text)


def pack_files(folder: Path, names: Iterable[str]) -> dict[str, PackedFile]:
    """Files, and all in folders, by their paths from `folder`; one outside it, by its own name."""
    carried, size = {}, 0
    for name in names:
        path = Path(os.path.normpath(folder / name))
        start = folder if path.is_relative_to(folder) else path.parent
        try:
            for file in sorted(filter(Path.is_file, path.rglob("*"))) if path.is_dir() else [path]:
                if (size := size + file.stat().st_size) > MOST_PACKED:
                    raise TradespaceError(
                        f"With '{name}', the model's files come to over {MOST_PACKED >> 20} MB. "
                        "Leave large ones where they are, and have the model read them there."
                    )
                if "__pycache__" not in file.parts:
                    key = file.relative_to(start).as_posix()
                    carried[key] = PackedFile(file.read_bytes(), os.access(file, os.X_OK))
        except OSError as error:
            raise TradespaceError(
                f"Cannot read '{name}': {error.strerror}. Paths start from '{folder}'."
            ) from None
    return carried


def unpack(files: Mapping[str, PackedFile], folder: Path) -> None:
    for name, (content, executable) in files.items():
        (path := folder / name).parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
        if executable:
            path.chmod(path.stat().st_mode | 0o100)


def digest(files: Mapping[str, PackedFile], *more: object) -> str:
    parts = [(name, sha256(file.content).hexdigest()) for name, file in sorted(files.items())]
    return sha256(repr((parts, more)).encode()).hexdigest()
