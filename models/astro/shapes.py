"""Curves that several models' figures share."""

import math

import numpy as np

from ...engine.model import Curve


def globe(radius: float) -> list[Curve]:
    """Three great circles."""
    turn = np.linspace(0, math.tau, 60)
    ring = radius * np.array([np.cos(turn), np.sin(turn), 0 * turn])
    return [Curve("", x, y, z, "guide") for x, y, z in (np.roll(ring, k, axis=0) for k in range(3))]
