"""What a model is: inputs in, outputs out, a batch at a time."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Literal, NamedTuple

from numpy.typing import ArrayLike

from .code import code_of
from .designs import Columns
from .errors import TradespaceError
from .preference import Preferences
from .variable import Floats, Variable
from .view import View


class Curve(NamedTuple):
    """A line through the points; `guide` is a faint one, and `arrow` has a head at its end."""

    label: str
    x: ArrayLike
    y: ArrayLike
    z: ArrayLike | None = None
    style: Literal["line", "guide", "points", "arrow"] = "line"


class Figure(NamedTuple):
    """One picture of a design. `spatial` axes share a scale, and turn if curves have a z."""

    title: str
    x_label: str
    y_label: str
    curves: Sequence[Curve]
    spatial: bool = False


class Listing(NamedTuple):
    """A small table about a design, already in words."""

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]


Detail = Figure | Listing


class Reference(NamedTuple):
    """A published result or a theoretical bound: a point, or a line if it has one value."""

    label: str
    values: Mapping[str, float]


class SourceFile(NamedTuple):
    """A file or a text that a model's results depend on, as it was when the model was made."""

    content: bytes
    kind: Literal["python", "template", "data"] = "data"
    path: Path | None = None
    """The file to watch for edits."""
    variable: str = ""
    """The one input or output that it matters to, if it matters to no other."""


def code_sources(subject: object) -> dict[str, SourceFile]:
    """The user's own code that a function or a model in memory uses."""
    return {
        name: SourceFile(code, "python", path) for name, (code, path) in code_of(subject).items()
    }


class Preset(NamedTuple):
    title: str
    summary: str
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Model(ABC):
    """The base of every model. It turns inputs into outputs, a batch of designs at a time.

    A subclass is a frozen dataclass whose fields are its settings. It must have `name`, `inputs`,
    `outputs` and `evaluate`. The first line of its docstring describes it to users.
    """

    name: ClassVar[str]
    """What users call it."""
    lanes: ClassVar[int] = 1
    """How many designs it evaluates side by side. A smaller batch is hardly quicker."""
    bounded: ClassVar[bool] = False
    """Whether every design is sure to end soon. Then a brief job is not handed to a thread."""
    miss: ClassVar[str] = ""
    """An output that a failed design keeps: how far it is from working. Samplers lessen it."""
    log_output: ClassVar[str] = ""
    """An output of words that a failed design keeps: the link to its log."""
    recommends: ClassVar[bool] = True
    """Whether its `sampler` and `budget` were chosen for it, so that the window offers them."""
    by_hand: ClassVar[bool] = False
    """Whether it cannot evaluate, so that its designs are proposed, and their results added."""

    @classmethod
    def presets(cls) -> Mapping[str, Preset]:
        """Named sets of settings. The first applies when none is named."""
        return {}

    @property
    @abstractmethod
    def inputs(self) -> Sequence[Variable]:
        """Its input variables. Each has the role `Role.INPUT`, a default, and bounds or levels."""

    @property
    @abstractmethod
    def outputs(self) -> Sequence[Variable]:
        """Its output variables."""

    @property
    def preferences(self) -> Preferences:
        """The weights by name that apply until the user states any, such as `{"mass": -1}`."""
        return {}

    @property
    def terms(self) -> Mapping[str, float]:
        """If the objective is a weighted sum of other outputs: their names and weights."""
        return {}

    @property
    def constraints(self) -> Sequence[str]:
        """The brushes that a new study starts with, such as `stress <= 250`."""
        return ()

    @property
    def views(self) -> Sequence[View]:
        """The views that a new study starts with; without any, the window chooses."""
        return ()

    @property
    def references(self) -> Sequence[Reference]:
        """What a view of these variables draws beside the designs."""
        return ()

    @property
    def sampler(self) -> str:
        """The name of the sampler that suits it best, which is offered first."""
        return "random"

    @property
    def spread(self) -> Sequence[str]:
        """The inputs over which `nsga2` spreads its search, unless it is told others."""
        return ()

    @property
    def survey(self) -> int:
        """How many random designs the window starts with. Leave it 0 if they take long."""
        return 0

    @property
    def budget(self) -> int:
        """How many evaluations the window offers for a run."""
        return 10_000

    def canonical(self, values: Floats) -> Floats:
        """Rows of inputs, made equal where they mean the same. Only one such is sampled."""
        return values

    @property
    def verifier(self) -> "Model | None":
        """If a search can exploit its numerical errors: a slower model that cannot be fooled.

        Both have an output `verified`, with the levels "no" and "yes". The verifier says "yes" of
        every design that it does not fail.
        """
        return None

    @property
    def one_by_one(self) -> bool:
        """Whether it takes its designs in turn, so that a large batch is no quicker."""
        return False

    @property
    def isolated(self) -> bool:
        """Whether it holds the GIL or may crash, and so is evaluated in worker processes.

        It is sent to them by cloudpickle, and each calls `evaluate` from one thread.
        """
        return False

    @property
    def thread_safe(self) -> bool:
        """Whether threads may call `evaluate` at once. If not, they do only if the user asks."""
        return True

    @property
    def time_limit(self) -> float | None:
        """The seconds that a design may take. Then its worker is killed, with all it started."""
        return None

    @property
    def revision_sources(self) -> Mapping[str, SourceFile]:
        """All that its results depend on, besides its variables and its settings.

        A key is what messages call it, such as `'beam.py'` or `the command`. It stays the same
        if the model's folder is moved. Unless a subclass says otherwise, these are the user's
        own code that the model uses.
        """
        return code_sources(self)

    @abstractmethod
    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        """Return each output's column by name. If designs can fail, add `Labels` under `status`.

        Several threads call this at once, unless `thread_safe` is false. A design's result must
        not depend on its batch.

        Args:
            inputs: One array for each input, with one element for each design.
        """

    def details(self, design: Mapping[str, Any]) -> Sequence[Detail]:
        """Return figures and listings of one design, for the Design panel.

        Args:
            design: Its stored values by name.
        """
        return ()

    def trace(self, design: Mapping[str, Any]) -> Mapping[str, ArrayLike]:
        """Return the time history of one design, as columns of numbers or words.

        Args:
            design: Its stored values by name.
        """
        raise TradespaceError(f"'{self.name}' has no time history. Trace a trajectory model.")


def evaluated_by_hand(model: Model) -> TradespaceError:
    """The error for any attempt to evaluate such a model."""
    return TradespaceError(
        f"'{model.name}' is evaluated by hand: it has no python, command or workbook. Use "
        "propose to get the next designs, and add to bring in their results."
    )
