"""The samplers, and making one by name."""

from collections.abc import Mapping
from typing import Any

from ..engine.errors import unknown
from ..engine.sampler import Sampler
from ..engine.settings import configured
from .annealing import Annealing
from .attractor import Attractor
from .eeda import Eeda
from .guided import Guided
from .manual import Manual
from .nsga2 import Nsga2
from .pareto import Pareto
from .preference import Preference
from .random import Random
from .swarm import Swarm

SAMPLERS: dict[str, type[Sampler]] = {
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
}


def make_sampler(name: str, settings: Mapping[str, Any] | None = None) -> Sampler:
    """A sampler for one run, with settings given as texts or Python values."""
    if name not in SAMPLERS:
        raise unknown("sampler", name, SAMPLERS)
    return configured(SAMPLERS[name], settings or {})
