"""The samplers, and making one by name."""

import inspect
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

from ..engine import plugins
from ..engine.errors import TradespaceError, unknown
from ..engine.sampler import Sampler
from ..engine.settings import configured, settings_of
from .annealing import Annealing
from .attractor import Attractor
from .eeda import Eeda
from .guided import Guided
from .manual import Manual
from .nsga2 import Nsga2
from .pareto import Pareto
from .preference import Preference
from .random import Random
from .surrogate import Surrogate
from .swarm import Swarm

BUILT_IN: dict[str, type[Sampler]] = {
    "random": Random,
    "manual": Manual,
    "attractor": Attractor,
    "preference": Preference,
    "pareto": Pareto,
    "guided": Guided,
    "nsga2": Nsga2,
    "annealing": Annealing,
    "eeda": Eeda,
    "swarm": Swarm,
    "surrogate": Surrogate,
}


class Samplers(Mapping[str, type[Sampler]]):
    """The built-in samplers, and then those of installed packages that are not broken."""

    def __getitem__(self, name: str) -> type[Sampler]:
        if name in BUILT_IN:
            return BUILT_IN[name]
        kind = plugins.load("sampler", name, _is_sampler)
        # A run is saved under its sampler's name, by which it must be found again.
        return type(kind.__name__, (kind,), {"name": name, "__doc__": kind.__doc__})

    def __iter__(self) -> Iterator[str]:
        yield from BUILT_IN
        for name in sorted(plugins.offered("sampler").keys() - BUILT_IN):
            try:
                self[name]
            except TradespaceError as error:
                warnings.warn(str(error), RuntimeWarning, stacklevel=1)
            else:
                yield name

    def __len__(self) -> int:
        return sum(1 for _ in self)


SAMPLERS = Samplers()


def make_sampler(name: str, settings: Mapping[str, Any] | None = None) -> Sampler:
    """A sampler for one run, with settings given as texts or Python values."""
    if name not in BUILT_IN and name not in plugins.offered("sampler"):
        raise unknown("sampler", name, SAMPLERS)
    return configured(SAMPLERS[name], settings or {})


def _is_sampler(found: Any) -> bool:
    if not (inspect.isclass(found) and issubclass(found, Sampler)) or inspect.isabstract(found):
        return False
    settings_of(found)  # which raises now what would later break the form
    return True
