"""Expected hypervolume improvement, exactly, for independent objectives.

The region that the front does not dominate is cut into boxes. A design's expected gain in a box is
the product, over the objectives, of the integral of its cumulative distribution along that side
(arXiv 2006.05078). With one objective, this is the expected improvement.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..engine.analysis.covariance import FAST
from ..engine.analysis.gaussian_process import ZERO, Warp
from ..engine.jit import kernel
from ..engine.variable import Floats, Ids

MOST_BOXES = 600
"""Many objectives give more boxes than can be summed. The smallest are then left out."""
EXTRA_KNOTS = 6
"""A warp is followed in at least so many straight pieces, even if the front has one design."""
TAIL = 1e-6
"""The weight of a long tail, which leaves a slope to climb where a gain is next to impossible."""
MARGIN, REACH = 0.1, 3.0
"""In widths of the front: how far beyond its ends a gain counts fully, and how far at all."""
OUTER_WEIGHT = 0.3
"""All that lies beyond the margin counts as much as this share of the front's width."""
FEWEST_TIES, FLOOR_WEIGHT = 3, 1e-6
"""A least value that so many designs share is a floor. A gain below it has this weight."""


def floor_of(x: Floats, values: Floats) -> float:
    """The value that an objective seems unable to get below, such as a delay of 0, or -inf.

    A Gaussian process expects to go on below it, and so would spend its designs there.
    """
    least = np.nanmin(values)
    tied = values <= least + ZERO * (np.nanmax(values) - least)
    return least if len(np.unique(x[tied], axis=0)) >= FEWEST_TIES else -math.inf


class Improvement:
    """Less is better. `front` and all the designs `seen` are on the objectives' own scales.

    There is no one reference point. A gain counts fully up to a margin beyond the front's ends.
    Further out it counts thinly, so that parts of the front that are still unknown are found.
    """

    def __init__(
        self, front: Floats, seen: Floats, warps: Sequence[Warp], floors: Floats | None = None
    ) -> None:
        best, worst = front.min(axis=0), front.max(axis=0)
        low, high, poor = np.quantile(seen, [0.25, 0.75, 0.9], axis=0)
        width = np.maximum(worst - best, (high - low) / len(front))
        width = self.width = np.where(width > 1e-12 * abs(worst), width, abs(worst) + 1e-100)
        edge = worst + MARGIN * width
        reference = np.maximum(edge + REACH * width, poor)
        for k, warp in enumerate(warps):
            if warp.sign < 0:  # it must stay short of the logarithm's origin
                reference[k] = min(reference[k], worst[k] + 0.9 * (warp.origin - worst[k]))
        edge = np.minimum(edge, reference)
        thinly = OUTER_WEIGHT * width / np.maximum(reference - edge, width)
        boxes = free_boxes(front, reference, best - width / 5, MOST_BOXES)

        self._knots, self._slopes = np.zeros((2, len(warps), len(front) + EXTRA_KNOTS + 3))
        self._counts = np.zeros(len(warps), np.intp)
        self._boxes = np.empty(boxes.shape, np.intp)
        for k, warp in enumerate(warps):
            corners, bounded = warp(boxes[:, :, k]), boxes[:, :, k] > -np.inf
            first, last = warp(np.array([-np.inf if floors is None else floors[k], edge[k]]))
            knots = np.union1d(corners[bounded], [last] if first == -np.inf else [first, last])
            if warp.sign:  # between knots, the warp is taken to be straight
                knots = np.union1d(knots, np.linspace(knots[0], knots[-1], EXTRA_KNOTS))
            slopes = warp.stretch(np.append(knots[0], (knots[1:] + knots[:-1]) / 2)) / width[k]
            slopes[knots <= first] *= FLOOR_WEIGHT
            count = self._counts[k] = len(knots)
            self._knots[k, :count] = knots
            self._slopes[k, :count] = np.where(knots > last, thinly[k] * slopes, slopes)
            self._boxes[:, :, k] = bounded * (np.searchsorted(knots, corners) + 1)

    def __call__(self, means: Floats, deviations: Floats) -> Floats:
        """Its logarithm. The predictions are warped, with one row for each objective."""
        return _gains(means, deviations, self._knots, self._slopes, self._counts, self._boxes)


def free_boxes(front: Floats, reference: Floats, floor: Floats, most: int) -> Floats:
    """Lower and upper corners of disjoint boxes that fill what the front does not dominate.

    Of more than `most`, the largest are kept. Their sizes are measured from `floor`.
    """
    front = front[np.lexsort(front.T[::-1])]
    order = front.argsort(axis=0, kind="stable")
    # Ranks have no ties. The first and the last stand for minus infinity and the reference.
    values = np.vstack([floor, np.take_along_axis(front, order, axis=0), reference])
    ranks = _boxes_of_ranks(order.argsort(axis=0) + 1, values, most)
    values[0] = -np.inf
    return values[ranks, np.arange(len(reference))]


@kernel
def _boxes_of_ranks(front: Ids, values: Floats, most: int) -> Ids:
    """There is one box for each local upper bound (Lacour, Klamroth and Fonseca, 2017).

    A bound is kept as the points that define it, one for each objective.
    """
    count, size = 1, front.shape[1]
    bounds = np.zeros((2 * most * size + 1, size, size), np.intp)
    boxes = np.zeros((len(bounds), 2, size), np.intp)
    for k in range(size):
        bounds[0, k, k] = boxes[0, 1, k] = len(front) + 1
    for place, point in enumerate(front):
        for b in range(count - 1, -1, -1):
            is_cut = True
            for k in range(size):
                is_cut &= point[k] < bounds[b, k, k]
            if not is_cut:
                continue
            for k in range(size):
                is_needed = True
                for j in range(size):
                    is_needed &= j == k or bounds[b, j, k] < point[k]
                if is_needed:
                    bounds[count] = bounds[b]
                    bounds[count, k] = point
                    for j in range(size):
                        boxes[count, 0, j] = bounds[count, :j, j].max() if j else 0
                        boxes[count, 1, j] = bounds[count, j, j]
                    count += 1
            count -= 1
            bounds[b], boxes[b] = bounds[count], boxes[count]
        if count > most * (1 + (place < len(front) - 1)):
            volumes = np.ones(count)
            for b in range(count):
                for k in range(size):
                    volumes[b] *= values[boxes[b, 1, k], k] - values[boxes[b, 0, k], k]
            kept, count = np.argsort(-volumes)[:most], most
            bounds[:most], boxes[:most] = bounds[kept], boxes[kept]
    return boxes[:count]


@kernel(inline="always")
def shortfall(z: float) -> float:
    """E[max(z - Z, 0)] for a standard normal Z, with a thin, long tail that never rounds to 0."""
    far = abs(z)
    root = math.sqrt(z * z + 4)
    rest = TAIL * 8 / (root * (root + far) ** 2)  # as for Student's T with 4 degrees of freedom
    if far < 7:
        normal = math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - far / 2 * math.erfc(far / 2**0.5)
        rest += (1 - TAIL) * normal
    return max(z, 0.0) + rest


@kernel(fastmath=FAST)
def _gains(
    means: Floats, deviations: Floats, knots: Floats, slopes: Floats, counts: Ids, boxes: Ids
) -> Floats:
    size, designs = means.shape
    integrals, last = np.zeros((size, knots.shape[1] + 1, designs)), np.empty(designs)
    for k in range(size):
        last[:] = 0.0
        for g in range(counts[k]):
            before, after = integrals[k, g], integrals[k, g + 1]
            for p in range(designs):
                deviation = deviations[k, p]
                now = deviation * shortfall((knots[k, g] - means[k, p]) / deviation)
                after[p] = before[p] + slopes[k, g] * (now - last[p])
                last[p] = now
    totals = np.full(designs, 1e-300)
    for box in boxes:
        last[:] = 1.0
        for k in range(size):
            lower, upper = integrals[k, box[0, k]], integrals[k, box[1, k]]
            for p in range(designs):
                last[p] *= max(upper[p] - lower[p], 0.0)
        for p in range(designs):
            totals[p] += last[p]
    return np.log(totals)
