"""What a sampler is, and what it knows while it works."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from .brush import Brush
from .preference import Preferences
from .space import Space
from .table import Table
from .variable import Floats, Ids, Variable


class Steering(NamedTuple):
    """The part of a study's state that a sampler follows."""

    brushes: Mapping[str, Brush]
    preferences: Preferences
    attractor: Mapping[str, float]
    guides: frozenset[int]


class Search:
    """A sampler's view of its run, which the run keeps current."""

    def __init__(
        self,
        inputs: Sequence[Variable],
        table: Table,
        steering: Steering,
        rng: np.random.Generator,
        budget: int,
    ) -> None:
        self.inputs, self.table, self.rng, self.remaining = inputs, table, rng, budget
        self.steer(steering)

    def steer(self, steering: Steering) -> None:
        self.space = Space(self.inputs, steering.brushes)
        self.steering = steering


@dataclass
class Sampler(ABC):
    """A dataclass whose fields are its settings; an instance serves one run.

    Its docstring's first line describes it.
    """

    name: ClassVar[str]
    ending: ClassVar[str] = "Every design inside the bounds and brushes has been evaluated."
    """What it means when `ask` has nothing more to propose."""

    generation: int = field(default=0, init=False)
    """Of the designs last asked for: 0 unless they were evolved from others."""

    def check(self, search: Search) -> None:  # noqa: B027
        """Raise a `TradespaceError` if the steering lacks what is needed. It must be quick."""

    @abstractmethod
    def ask(self, search: Search) -> Floats:
        """At most `search.remaining` new designs, one column per input; none ends the run."""

    def tell(self, search: Search, ids: Ids) -> None:  # noqa: B027
        """The designs last asked for are now these rows of `search.table`, in the same order."""
