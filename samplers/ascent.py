"""Climbing a function from several starts at once, inside a box."""

from collections.abc import Callable

import numpy as np

from ..engine.variable import Floats, Mask

FIRST_STEP = 0.03
LONGEST_STEP = 0.5


def ascend(
    function: Callable[[Floats], tuple[Floats, Floats]],
    x: Floats,
    low: Floats,
    high: Floats,
    free: Mask,
    steps: int,
) -> tuple[Floats, Floats]:
    """The points reached, and their values. `function` gives each row's value and gradient.

    It is the BFGS method, projected onto the box. Each step tries one point for each start, so
    that all the starts share one call. A step that does not gain is shortened.
    """
    x, (value, slope) = x.copy(), function(x)
    slope = slope * free
    identity = np.eye(x.shape[1])
    inverse = identity * (FIRST_STEP / (np.linalg.norm(slope, axis=1) + 1e-12))[:, None, None]
    share = np.ones(len(x))
    for _ in range(steps):
        movable = free & ~(((x <= low) & (slope < 0)) | ((x >= high) & (slope > 0)))
        step = (inverse @ (slope * movable)[:, :, None])[:, :, 0] * movable
        step *= np.minimum(share, LONGEST_STEP / (abs(step).max(axis=1) + 1e-300))[:, None]
        tried = (x + step).clip(low, high)
        step = tried - x
        if abs(step * slope).sum(axis=1).max() < 1e-3:
            break
        new_value, new_slope = function(tried)
        new_slope = new_slope * free
        gains = new_value > value
        change = (slope - new_slope) * movable
        curvature = np.einsum("ij,ij->i", step, change)
        learns = gains & (curvature > 1e-12)
        weight = (learns / np.where(learns, curvature, 1))[:, None, None]
        turn = identity - weight * step[:, :, None] * change[:, None, :]
        inverse = turn @ inverse @ turn.transpose(0, 2, 1)
        inverse += weight * step[:, :, None] * step[:, None, :]
        share = np.where(learns, np.minimum(3 * share, 1), share * np.where(gains, 3, 0.25))
        x[gains], value[gains], slope[gains] = tried[gains], new_value[gains], new_slope[gains]
    return x, value
