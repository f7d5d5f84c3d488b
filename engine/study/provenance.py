"""Where a study's model and designs came from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from ..table import Table
from ..variable import Variable


class Origin(NamedTuple):
    """How to make a model again."""

    name: str
    """Of a built-in or installed model, with its preset; or of the model in `file`."""
    file: Path | None
    """A Python file, or the model file of a function, a program or a workbook."""
    settings: Mapping[str, Any]
    by_hand: bool = False
    """Whether the file only declares variables, so that a study can go on without it."""

    def spec(self) -> str:
        if self.file is None:
            return self.name
        return str(self.file) if self.file.suffix.lower() == ".toml" else f"{self.file}:{self.name}"


class Revision(NamedTuple):
    """One version of a study's model. Revisions are numbered from 1, by their places."""

    variables: tuple[Variable, ...]
    sources: Mapping[str, tuple[str, str]]
    """Each source's digest, and the one variable that it matters to, if any."""
    constraints: tuple[str, ...]
    results: int = 1
    """Revisions with the same number here give the same results."""
    keepable: int = 0
    """The `results` that the last change outdated, or -1 if they cannot hold any more."""
    summary: str = ""
    """What changed since the revision before."""


class OpenedFile(NamedTuple):
    """The file that a study was opened from, and what it held then."""

    path: Path
    revision: str
    table: Table


@dataclass
class Provenance:
    origin: Origin | None = None
    notes: list[str] = field(default_factory=list)
    """Every guess and repair that was made in reading the designs."""
    folders: dict[int, Path] = field(default_factory=dict)
    """From each id on, the folder that the paths in the designs' cells start from."""
    model_folder: Path | None = None
    """Where the model keeps its designs' files, if it has any."""
    stacks: dict[range, tuple[Path, dict[str, Any]]] = field(default_factory=dict)
    """By their ids, the tables stacked on a model's designs, and how each was read."""
    revisions: list[Revision] = field(default_factory=list)
    """The last is the present one."""
    read_from: OpenedFile | None = None
    trusted: bool = False
    """Whether the user has agreed to run the model that the file names."""
    without_model: str = ""
    """Why a study that was saved with a model has been opened without it."""

    def use_model_folder(self, first_id: int) -> None:
        """From this design on, paths start from the model's folder."""
        latest = self.folders[max(self.folders)] if self.folders else None
        if self.model_folder and latest != self.model_folder:
            self.folders[first_id] = self.model_folder
