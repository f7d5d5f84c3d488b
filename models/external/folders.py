"""Each design's own folder, and files that travel with a model as bytes."""

import os
import re
import shutil
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, partial
from hashlib import file_digest, sha256
from itertools import count, islice, takewhile
from pathlib import Path
from typing import NamedTuple

from ...engine.errors import TradespaceError

FOLDER_NAME = r"[0-9a-f]{16}(?:-\d+)?"
FINISHED = ".lock"
"""How the name of a file starts that marks a folder as complete."""
MOST_COMPARED, SMALL = 20, 1 << 20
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
    owner: str = ""
    """Evaluations with one owner never share a folder, even if their files are the same."""

    @property
    def root(self) -> Path:
        """What links start from: the model's folder, if this computer can write to it."""
        if os.access(self.home, os.W_OK):
            return self.home
        from platformdirs import user_cache_path

        return user_cache_path("tradespace") / "designs"

    def name(self, stored: Sequence[float]) -> str:
        """That of the first evaluation of these inputs. Later ones add `-2`, `-3` and so on."""
        numbers = struct.pack(f"<{len(stored)}d", *stored)
        return f"{self.stem}-files/{sha256(self.version.encode() + numbers).hexdigest()[:16]}"

    @contextmanager
    def fresh(self, stored: Sequence[float]) -> Iterator[Path]:
        """A new folder, which no other evaluation has. Pass it to `finish` at the end."""
        (first := self.root / self.name(stored)).parent.mkdir(parents=True, exist_ok=True)
        for folder in _replicates(first):
            with suppress(FileExistsError):
                folder.mkdir()
                break
        yield folder

    def finish(self, folder: Path) -> str:
        """The link to an evaluation's files.

        If an earlier run left the very same files, those are linked and these are removed. So a
        run that is repeated gives the same rows.
        """
        mark = f"{FINISHED}-{self.owner}"
        before = takewhile(folder.__ne__, _replicates(folder.with_name(folder.name[:16])))
        free = (each for each in before if not (self.owner and (each / mark).exists()))
        own = cache(partial(_contents, folder))
        for earlier in islice(free, MOST_COMPARED):
            with suppress(OSError):
                if any(earlier.glob(f"{FINISHED}*")) and _contents(earlier) == own():
                    (earlier / mark).touch(exist_ok=not self.owner)
                    shutil.rmtree(folder, ignore_errors=True)
                    return f"{folder.parent.name}/{earlier.name}"
        with suppress(OSError):  # a program may have removed its folder
            (folder / mark).touch()
        return f"{folder.parent.name}/{folder.name}"

    def without_paths(self, text: str) -> str:
        """So that a status is the same on every computer, and the study holds no absolute path."""
        own = rf"{re.escape(self.stem)}-files[\\/]{FOLDER_NAME}[\\/]?"
        return re.sub(rf"{re.escape(str(self.root))}[\\/]({own})?", "", text)


def _replicates(first: Path) -> Iterator[Path]:
    return (first.with_name(first.name + f"-{k}" * (k > 1)) for k in count(1))


def _contents(folder: Path) -> dict[Path, bytes]:
    """A digest of each file. A log may quote the folder's own name, which does not count."""
    found = {}
    for path in folder.rglob("*"):
        if path.is_file() and not path.name.startswith(FINISHED):
            with path.open("rb") as file:
                start = file.read(SMALL).replace(folder.name.encode(), b"")
                found[path.relative_to(folder)] = file_digest(file, partial(sha256, start)).digest()
    return found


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
