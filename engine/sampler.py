"""What a sampler is, and what it knows while it works."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from .analysis.verification import find_verified_copies
from .brushes.brush import Brush, passing
from .model import Model
from .preference import Preferences
from .sampling.fingerprints import Fingerprints
from .sampling.space import Space
from .table import Table
from .variable import Floats, Ids

LARGEST_BATCH = 65_536
EXHAUSTED = "Every design inside the bounds and brushes has been evaluated."


class Steering(NamedTuple):
    """The part of a study's state that a sampler follows."""

    brushes: Mapping[str, Brush]
    preferences: Preferences
    attractor: Mapping[str, float]
    guides: Set[int]
    derived: Mapping[str, str]

    def only(self, fields: Sequence[str]) -> "Steering":
        return Steering({}, {}, {}, frozenset(), self.derived)._replace(
            **{f: getattr(self, f) for f in fields}
        )


class Search:
    """A sampler's view of its run, which the run keeps current."""

    def __init__(
        self,
        model: Model,
        table: Table,
        steering: Steering,
        rng: np.random.Generator,
        budget: int,
    ) -> None:
        self.inputs, self.terms, self.miss = model.inputs, model.terms, model.miss
        self.spread, self._canonical = model.spread, model.canonical
        self._has_synonyms = type(model).canonical is not Model.canonical or any(
            each.shares for each in self.inputs
        )
        self.table, self.rng, self.remaining = table, rng, budget
        self.steer(steering)

    def steer(self, steering: Steering) -> None:
        self.space = Space(self.inputs, steering.brushes)
        self.steering = steering
        names = set(self.space.names)
        self._filters = [
            b for key, b in steering.brushes.items() if key not in names and {*b.names} <= names
        ]

    def end(self) -> None:
        """Let go of what is large, since a study keeps its past runs."""
        self.table = Table((), {})
        vars(self).pop("_evaluated", None)

    def known(self) -> Ids:
        """The study's designs in the box, less those that a verified copy has replaced."""
        return find_verified_copies(self.table).without_replaced(self.space.inside(self.table))

    def claim(self, values: Floats, most: int | None = None) -> Ids:
        """Which rows, up to `most`, are new and allowed. The sampler must then propose them."""
        most = self.remaining if most is None else most
        if not self._filters:
            return self._evaluated.add(self._canonical(values), most)
        # Brushes on inputs that cut more from the box than its sides.
        proposed = Table(self.inputs, dict(zip(self.space.names, values.T, strict=True)))
        allowed = passing(proposed, self._filters)
        return allowed[self._evaluated.add(self._canonical(values[allowed]), most)]

    def fill(self, count: int, wanted: Floats | None = None) -> Floats:
        """Claim `count` designs: the new ones among `wanted`, then random ones.

        There are fewer only when the space is exhausted.
        """
        values = self.space.draw(self.rng, count) if wanted is None else wanted
        new = self.claim(values, count)
        if len(new) == count:
            return values[:count] if not count or new[-1] < count else values[new]
        found, tries = [values[new]], count
        while lacking := count - sum(map(len, found)):
            # Among this many different designs enough are new, unless the space has no more.
            spare = LARGEST_BATCH * bool(self._filters or self._has_synonyms)
            enough = len(self._evaluated) + lacking + spare
            certain = tries > 4 * enough or tries > self.space.size
            values = (
                self.space.distinct(self.rng, enough)
                if certain
                else self.space.draw(self.rng, tries)
            )
            found.append(values[self.claim(values, lacking)])
            if certain:
                break
            tries *= 2
        return np.concatenate(found)

    @cached_property
    def _evaluated(self) -> Fingerprints:
        """Built at first use, which is on the run's thread."""
        known = Fingerprints(len(self.table) + min(self.remaining, 16 * LARGEST_BATCH))
        for start in range(0, len(self.table), LARGEST_BATCH):
            columns = [self.table[name][start : start + LARGEST_BATCH] for name in self.space.names]
            known.add(self._canonical(np.array(columns).T), LARGEST_BATCH)
        return known


@dataclass
class Sampler(ABC):
    """A dataclass whose fields are its settings; an instance serves one run.

    Its docstring's first line describes it.
    """

    name: ClassVar[str]
    follows: ClassVar[tuple[str, ...]] = ("brushes",)
    """The fields of `Steering` that it is given. A run records changes to these alone."""

    ending: str = field(default=EXHAUSTED, init=False)
    """What it means when `ask` has nothing more to propose."""
    generation: int = field(default=0, init=False)
    """Of the designs last asked for: 0 unless they were evolved from others."""

    stalls: int = field(default=0, init=False)
    """How often it has stopped improving and started again."""
    own_guides: Set[int] = field(default=frozenset(), init=False)
    """Guides that it chose for itself."""

    def check(self, search: Search) -> None:  # noqa: B027
        """Raise a `TradespaceError` if the steering lacks what is needed. It must be quick."""

    @abstractmethod
    def ask(self, search: Search) -> Floats:
        """At most `search.remaining` new designs, one column per input; none ends the run."""

    def tell(self, search: Search, ids: Ids) -> None:  # noqa: B027
        """The designs last asked for are now these rows of `search.table`, in the same order."""
