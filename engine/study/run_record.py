"""What a study keeps of a run."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import NamedTuple

from ..sampler import Sampler, Steering


class Phase(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"
    STOPPED = "stopped"


class Change(NamedTuple):
    """The steering that a run followed once it had made so many evaluations."""

    done: int
    steering: Steering


@dataclass(kw_only=True, eq=False)
class RunRecord:
    """What a run was told and what came of it, which outlasts the run."""

    number: int
    sampler: Sampler
    budget: int
    seed: int
    """The seed that repeats it."""
    first_id: int
    changes: list[Change]
    done: int = 0
    """How many designs it has evaluated."""
    in_order: int = 0
    """How many of those are the first that the sampler proposed. A stop may leave gaps after.

    In an asynchronous run, it is how many got their rows before a stop.
    """
    seconds: float = 0.0
    cost: float = 0.0
    """The mean seconds that a design took on its worker, or 0 if that is not known."""
    phase: Phase = Phase.RUNNING
    note: str = ""
    """Why the run ended early, or why the sampler cannot follow the latest change."""
    stalls: list[int] = field(default_factory=list)
    """The evaluations made at each stall."""
    events: list[str] = field(default_factory=list)
    """If it is asynchronous, the order of its asks and results. It may lack the last few."""
    pending: Mapping[str, Sequence[float]] = field(default_factory=dict)
    """The study's pending designs when it began, by input. It is empty if there were none."""

    @property
    def active(self) -> bool:
        return self.phase in (Phase.RUNNING, Phase.PAUSED)

    def record(self) -> "RunRecord":
        """A copy that stays as it is. The phase is read first: once it is over, so is the rest."""
        phase = self.phase
        values = {each.name: copy(getattr(self, each.name)) for each in fields(self)}
        return replace(RunRecord(**values), phase=phase)
