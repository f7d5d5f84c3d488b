"""Evolving designs toward a point."""

from dataclasses import dataclass

import numpy as np

from ..engine.errors import TradespaceError
from ..engine.sampler import Search
from ..engine.table import Table
from ..engine.variable import Floats, Ids
from .evolution import Evolution
from .ranking import Objectives


@dataclass
class Attractor(Evolution):
    """Evolves designs toward the attractor, a point on any inputs or outputs."""

    name = "attractor"

    def check(self, search: Search) -> None:
        if not search.steering.attractor:
            raise TradespaceError(
                "The attractor sampler needs an attractor. "
                "Place one, at the values of any inputs or outputs that you want."
            )

    def aim(self, search: Search) -> object:
        return search.steering.attractor

    def objectives(self, search: Search) -> Objectives:
        point = search.steering.attractor
        widths = {name: search.table.spread(name)[1] for name in point}

        def distance(table: Table, ids: Ids) -> Floats:
            """In spreads of each variable; any other level of a category is one spread away."""
            total = np.zeros(len(ids))
            for name, target in point.items():
                gap = table[name][ids] - target
                scaled = np.sign(gap) if table.variable(name).has_levels else gap / widths[name]
                total = np.hypot(total, scaled)
            return total[:, None]

        return distance
