"""Other optima of one objective, which are worth a look once the best one is refined."""

from collections.abc import Callable, Iterator

import numpy as np

from ..engine.variable import Floats, Mask

MOST_BASINS = 2
STALL, RIDGE = 0.01, 0.02
"""A smaller gain is no progress, and a lower ridge parts no basins. Both are shares of the span."""
ALONG = np.array([0.1, 0.3, 0.5, 0.7])


def span_of(costs: Floats) -> float:
    """From the best cost to a poor one."""
    return float(np.quantile(costs[costs < np.inf], 0.9) - costs.min())


def has_stalled(costs: Floats, inputs: int) -> bool:
    """`costs` has the designs in order, one column for each objective, and inf if infeasible."""
    earlier = costs[: -(inputs + 2)]
    if costs.shape[1] > 1 or np.isfinite(earlier).sum() < 2 * inputs + 6:
        return False
    return earlier.min() - costs.min() < STALL * span_of(costs)


def other_basins(
    x: Floats, categories: Mask, costs: Floats, predict: Callable[[Floats], Floats]
) -> Iterator[tuple[int, Mask]]:
    """The best design of each further basin, and the designs of earlier basins that beat it.

    A design is in another basin if a ridge is predicted on the straight way to the best one.
    """
    costs = costs[:, 0]
    top, left, ridge = int(costs.argmin()), costs < np.inf, RIDGE * span_of(costs)
    for _ in range(MOST_BASINS):
        ways = x + ALONG[:, None, None] * (x[top] - x) * ~categories
        left &= predict(np.concatenate(ways)).reshape(len(ALONG), -1).max(axis=0) > costs + ridge
        if not left.any():
            return
        top = int(np.where(left, costs, np.inf).argmin())
        yield top, costs < costs[top]
