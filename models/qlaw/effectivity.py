"""How well thrust pays here, as a share of how well it pays at the best place on the orbit."""

import math

import numpy as np

from ...engine.jit import kernel
from ..astro.trig import sincos
from .lanes import SCAN, Block, lanewise
from .law import Angle, Pull, ascent

SCAN_SIN, SCAN_COS = (f(np.arange(SCAN + 2) * math.tau / SCAN) for f in (np.sin, np.cos))


@kernel
def effectivity(b: Block, lanes: int) -> None:
    """Find eta, from a scan of the anomaly and a parabola through each of its two highest peaks."""
    for at in range(SCAN + 2):
        anomaly = Angle(SCAN_SIN[at], SCAN_COS[at])
        for k in range(lanes):
            b.scan[at, k] = _strength(b, k, anomaly)
    for k in range(lanes):
        b.peak[0, k] = b.peak[1, k] = b.peak_at[0, k] = b.peak_at[1, k] = 0
    for at in range(1, SCAN + 1):
        for k in range(lanes):
            before, here, after = b.scan[at - 1, k], b.scan[at, k], b.scan[at + 1, k]
            height = here if (here > before) & (here >= after) else 0.0
            place = at + (after - before) / (2 * (2 * here - before - after))
            first, second, first_at = b.peak[0, k], b.peak[1, k], b.peak_at[0, k]
            second_at = place if height > second else b.peak_at[1, k]
            b.peak[0, k], b.peak[1, k] = max(height, first), max(min(height, first), second)
            b.peak_at[0, k], b.peak_at[1, k] = (
                (place, first_at) if height > first else (first_at, second_at)
            )
    for k in range(lanes):
        here = _strength(b, k, Angle(b.anomaly[0, k], b.anomaly[1, k])) + 1e-300
        b.eta[k] = math.sqrt(here / max(here, _peak_value(b, k, 0), _peak_value(b, k, 1)))


@lanewise
def _peak_value(b: Block, k: int, peak: int) -> float:
    sin, cos = sincos(b.peak_at[peak, k] * (math.tau / SCAN))
    return max(b.peak[peak, k], _strength(b, k, Angle(sin, cos)))


@lanewise
def _strength(b: Block, k: int, anomaly: Angle) -> float:
    """The square of the steepest rate of the law's function, but for a constant factor."""
    at = b.pull
    pull = Pull(at[0, k], at[1, k], at[2, k], at[3, k], at[4, k], at[5, k])
    radial, along, normal = ascent(pull, anomaly)
    return (radial * radial + along * along + normal * normal) / (1 + pull.e * anomaly.cos) ** 2
