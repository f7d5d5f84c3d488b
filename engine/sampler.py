"""What a sampler is, and what it knows while it works."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from .analysis.verification import find_verified_copies
from .brushes.brush import Brush, passing
from .brushes.text import brush_text
from .model import Model
from .preference import Preferences
from .sampling.fingerprints import Fingerprints
from .sampling.space import Space
from .table import Table
from .variable import Floats, Ids, Variable
from .wording import listed

LARGEST_BATCH = 65_536
ENDLESS = 2**50
EXHAUSTED = "Every design inside the bounds and brushes has been evaluated."


class Steering(NamedTuple):
    """What the user has asked of a sampler. Fields that it does not follow are empty.

    Args:
        brushes: The brushes. Those on inputs are already part of `Search.space`.
        preferences: The weights by variable, from -1 (minimise) to 1 (maximise).
        attractor: The attractor's values by variable.
        guides: The ids of the guides.
        derived: The formula of each derived column.
    """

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
    """What a sampler knows about its run. The run makes it, and keeps it up to date.

    Designs are arrays with one row for each design and one column for each input.
    """

    inputs: Sequence[Variable]
    """The model's inputs, in the order of the columns."""
    table: Table
    """The study's designs so far. `table[name]` is a column, and a design's id is its row."""
    space: Space
    """The box of inputs that may be proposed."""
    steering: Steering
    """What the user has asked for."""
    rng: np.random.Generator
    """The only source of random numbers, so that a seed repeats the run."""
    remaining: int
    """How many more designs the run may propose."""
    wanted: int
    """How many designs an asynchronous sampler should propose now, at most."""
    pending: Floats
    """The designs that have been proposed and have no results yet, here or elsewhere."""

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
        self.wanted, self.pending = 1, np.empty((0, len(self.inputs)))
        self.steer(steering)

    def steer(self, steering: Steering) -> None:
        self.space = Space(self.inputs, steering.brushes)
        self.steering, self._searched = steering, 0
        self._tried = self._passed = 0
        names = set(self.space.names)
        self._filters = [
            b for key, b in steering.brushes.items() if key not in names and {*b.names} <= names
        ]

    def end(self) -> None:
        """Let go of what is large, since a study keeps its past runs."""
        self.table = Table((), {})
        vars(self).pop("_evaluated", None)

    def known(self) -> Ids:
        """Return the ids of the designs in the box, except outdated and replaced ones."""
        return find_verified_copies(self.table).without_replaced(self.space.inside(self.table))

    def claim(self, values: Floats, most: int | None = None) -> Ids:
        """Return the rows that are new and pass the brushes. The sampler must then propose them.

        A design is new if it is not in the study, not pending, and not yet claimed.

        Args:
            values: Candidate designs.
            most: The most rows to return. The default is `remaining`.
        """
        most = self.remaining if most is None else most
        if not self._filters:
            return self._evaluated.add(self._canonical(values), most)
        allowed = self._allowed(values)
        self._tried, self._passed = self._tried + len(values), self._passed + len(allowed)
        return allowed[self._evaluated.add(self._canonical(values[allowed]), most)]

    def fill(self, count: int, wanted: Floats | None = None) -> Floats:
        """Claim and return designs: the new ones among `wanted`, and then random ones.

        Args:
            count: How many. There are fewer only if the box has no more new designs.
            wanted: The designs to prefer.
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
                self._searched = len(values)
                break
            tries *= 2
        return np.concatenate(found)

    def capacity(self) -> int:
        """About how many different designs pass the brushes on inputs, or 0 if that is unknown."""
        space = self.space
        if self._has_synonyms and space.size < ENDLESS:
            return 0
        if not self._filters:
            return space.size
        values = space.draw(np.random.default_rng(0), 1024)
        return space.size * len(self._allowed(values)) // len(values)

    def _allowed(self, values: Floats) -> Ids:
        """The rows that pass the brushes on inputs that cut more from the box than its sides."""
        proposed = Table(self.inputs, dict(zip(self.space.names, values.T, strict=True)))
        return passing(proposed, self._filters)

    @property
    def shortage(self) -> str:
        """Why no design was found, if formulas on the inputs are the cause."""
        if self._passed == self._tried or self._tried == 1:
            return ""
        rules = listed(brush_text(brush, self.table) for brush in self._filters)
        if not self._searched:  # as on a grid
            rest = "Those have been evaluated." if self._passed else "Widen that brush."
            return f"Of {self._tried:,} designs proposed, {self._passed:,} passed {rules}. {rest}"
        if self._searched >= self.space.size:
            return "" if self._passed else f"No design inside the bounds passes {rules}. Widen it."
        return (
            f"No new design passed {rules} among {self._searched:,} random ones. Widen that brush. "
            "Random numbers never meet an equation, so give it a range, or have the model "
            "calculate one input from the others."
        )

    @cached_property
    def _evaluated(self) -> Fingerprints:
        """Built at first use, which is on the run's thread."""
        known = Fingerprints(len(self.table) + min(self.remaining, 16 * LARGEST_BATCH))
        for start in range(0, len(self.table), LARGEST_BATCH):
            columns = [self.table[name][start : start + LARGEST_BATCH] for name in self.space.names]
            values = np.array(columns).T
            if len(self.table.stale):  # those may be evaluated again
                values = values[self.table.current(start + np.arange(len(values))) - start]
            known.add(self._canonical(values), LARGEST_BATCH)
        if len(self.pending):
            known.add(self._canonical(self.pending), len(self.pending))
        return known


@dataclass
class Sampler(ABC):
    """The base of every sampler. It proposes designs, and learns from their results.

    A subclass is a dataclass whose fields are its settings. It must have `name` and `ask`. The
    first line of its docstring describes it to users. One object serves one run.
    """

    name: ClassVar[str]
    """What users call it."""
    follows: ClassVar[tuple[str, ...]] = ("brushes",)
    """The fields of `Steering` that it is given. A run records changes to these alone."""
    ask_seconds: ClassVar[float] = 0.0005
    """If it is asynchronous: about how long it takes to propose a design. It must be above 0.

    The designs of a model that is quicker than this do not run side by side.
    """

    ending: str = field(default=EXHAUSTED, init=False)
    """What it means when `ask` has nothing more to propose."""
    generation: int = field(default=0, init=False)
    """The generation of the designs last asked for. It is 0 unless they come from others."""

    stalls: int = field(default=0, init=False)
    """How often it has stopped improving and started again."""
    own_guides: Set[int] = field(default=frozenset(), init=False)
    """Guides that it chose for itself."""

    @property
    def is_asynchronous(self) -> bool:
        """Whether it is asked whenever a worker is free, and told of each result as it ends."""
        return False

    def check(self, search: Search) -> None:  # noqa: B027
        """Raise a `TradespaceError` if the steering lacks what is needed. It must be quick.

        Args:
            search: The run, at its start and after each change of the steering.
        """

    @abstractmethod
    def ask(self, search: Search) -> Floats:
        """Return at most `search.remaining` new designs. Returning none ends the run.

        An asynchronous sampler returns at most `search.wanted`. If it returns none while designs
        of the run are under way, it is asked again after the next result.

        Args:
            search: The run. Its `fill` or `claim` makes sure that the designs are new.
        """

    def tell(self, search: Search, ids: Ids) -> None:  # noqa: B027
        """Learn from the designs that `ask` last returned.

        An asynchronous sampler is told before each `ask` of the designs that have ended since the
        last one. They come in any order, so it must recognise them by their inputs.

        Args:
            search: The run.
            ids: Their rows in `search.table`, in the same order.
        """
