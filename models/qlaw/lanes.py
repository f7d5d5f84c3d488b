"""What the kernels work on: a problem, and a block of designs that fly side by side.

Units make the central body's mu, the first semi-major axis and the first mass 1.
"""

from typing import Any, NamedTuple

import numpy as np

from ...engine.jit import kernel
from ...engine.variable import Floats

LANES = 32
SCAN = 36
"""The anomalies at which the best place to thrust is sought."""

A, E, I, RAAN, ARGP, CUT = range(6)  # noqa: E741
"""Rows of classical elements and their weights. The threshold for thrust follows the weights."""
P, F, G, H, K, L, MASS, TIME = range(8)
"""Rows of a state: modified equinoctial elements, the mass and the time."""

Five = tuple[float, float, float, float, float]
lanewise = kernel(forceinline=True)


class Problem(NamedTuple):
    target: Five
    tolerance: Five
    """Infinite for an element that is free."""
    thrust: float
    mass_flow: float
    surface: float
    deadline: float
    simple: bool
    """Whether the law is the simple one."""
    plain: bool
    """Whether no design has a penalty, and raan and argp are free."""
    through_a: bool
    through_rest: bool
    """Whether the gradient follows the maximum rates through a, and through the other elements."""
    blend: float
    """Petropoulos's b: the weight of the out-of-plane part in the maximum rate of argp."""
    endgame: bool
    shortest_arc: float
    step: float
    node_gap: float
    """The time from one node of the splines to the next."""


_ROWS = {
    # The design.
    "design_index": (),
    "m": (),
    "n": (),
    "r": (),
    "w_p": (),
    "k": (),
    "rp_min": (),
    "segment": (),
    "cubic": (6, 4),  # the weights and the threshold over this segment of their splines
    "may_coast": (),
    "first_l": (),
    # Held through a step.
    "weight": (6,),
    "scale": (),  # S_a
    "stretch": (),
    "span": (),
    "throttle": (),
    # The law at a trial state.
    "trial": (8,),
    "a": (),
    "e": (),
    "anomaly": (2,),  # its sine and cosine
    "error": (5,),
    "pull": (6,),
    "heading": (3,),  # radial, transverse, normal
    "rate": (8,),  # under full thrust, less the 1 by which L advances anyway
    "eta": (),
    "scan": (SCAN + 2,),
    "peak": (2,),
    "peak_at": (2,),
    "gap": (),  # the square of an estimate of the delta-v that is left
    "near": (),
    # Runge-Kutta's sums.
    "change": (8,),
    "alignment": (),  # the least cosine between the first heading and a later one
    # Where the step starts.
    "state": (8,),
    "first_rate": (8,),
    "first_heading": (3,),
    "first_error": (5,),
    "first_eta": (),
    # The flight so far.
    "event": (),  # what the step was shortened to meet
    "far_span": (),  # before it was shortened
    "far_eta": (),
    "stride": (),
    "arc_end": (),  # the longitude up to which the thrust must stay on
    "least_cut": (),
    "attempts": (),
    "least_periapsis": (),
    "least_gap": (),
}
BLOCK = np.dtype([(name, float, (*shape, LANES)) for name, shape in _ROWS.items()])
"""Every field is at a fixed place in one record. The compiler can then see that no two overlap,
and it turns each loop over the lanes into vector instructions. No kernel lets it fuse or reorder
arithmetic, so a design gives the same bits in any lane and on any processor."""
Block = Any


def new_block() -> tuple[Any, Floats]:
    """A block in an array of one, and the same memory as rows of lanes. It starts a cache line."""
    size = BLOCK.itemsize // 8
    memory = np.zeros(size + 8)
    start = -memory.ctypes.data % 64 // 8
    rows = memory[start : start + size]
    return rows.view(BLOCK), rows.reshape(-1, LANES)
