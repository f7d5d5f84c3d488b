"""Loading kernels before they are wanted, on a thread that nobody waits for."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ...engine.analysis.pareto import nondominated
from ...engine.variable import Variable
from .axis import Axis, correlation, nearest
from .bars import bars, count
from .camera import project
from .coloring import PLAIN, Palette, color_by
from .lines import lines
from .pixels import blank, solid
from .points import points
from .scale import Scale

SCALE = Scale(Variable("x"), 0.0, 1.0)


def warm_up() -> None:
    """Those that the GUI thread calls: a kernel's first call waits while any thread compiles."""
    some = Axis(SCALE).of(np.zeros(0, np.intp))
    nearest(some, some, 0j, 1.0, 1.0)
    project(some, some, some, np.eye(3, 4))


def warm_up_steps() -> list[Callable[[], object]]:
    """Those of the usual views, in steps of a few seconds at most."""
    values, ink, edges = np.zeros(2), solid(0), np.zeros((1, 2))
    few, many, size = np.zeros(2, np.uint16), np.zeros(2000, np.uint16), (99, 99)
    return [
        warm_up,
        partial(SCALE.positions, values),
        partial(color_by, SCALE.variable, values, False, Palette(ink, ink, 0)),
        lambda: bars(blank(*size), edges, count(edges, few, PLAIN), 1.0, ink),
        partial(correlation, few, few, SCALE.layout, SCALE.layout),
        partial(nondominated, edges),
        *(partial(draw, size, 1.0, at, at, ink) for at in (few, many) for draw in (points, lines)),
    ]
