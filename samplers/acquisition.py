"""How much a design promises: its expected gain, times its chance to work and pass the brushes."""

import math
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr

from ..engine.analysis.gaussian_process import GaussianProcess, Warp
from ..engine.analysis.pareto import nondominated
from ..engine.analysis.surrogate import Surrogate
from ..engine.variable import Floats
from .basins import span_of
from .goals import WORKS, Evidence
from .improvement import Improvement, floor_of

FINITE_STEP = 1e-4
"""In standard deviations."""
LEAST_BLUR = 1e-4
"""Of a limit's edge, as a share of the quantity's range. A sharp edge could not be climbed."""
SLIGHT = 2e-3
"""As a share of the span of the costs."""
RISK, LEAST_SKILL = 2.0, 2.0
"""The power of the chance that the model works, and the skill that shows a pattern in failures."""
LIKELY = 0.3
"""A design under way counts for the front if it has this chance to be feasible."""


class Attitude(NamedTuple):
    boldness: float = 1.0
    """It scales the objectives' deviations. More of it explores more."""
    doubting: bool = False
    """Whether the objectives are fitted with short length scales, and have no floors."""
    caution: float = 1.0
    """It scales the weight of the risk of a failure, unless failures seem to be random."""


class Acquisition:
    """The logarithm of the promise. Until a design is feasible, only the chance counts."""

    costs: Floats
    """Of the designs so far, with one column for each objective. They are inf if infeasible."""

    def __init__(
        self, surrogate: Surrogate, x: Floats, seen: int, evidence: Evidence, attitude: Attitude
    ) -> None:
        self._goal = goal = evidence.goal
        self._boldness = attitude.boldness
        self._limits = limits = [k for k in evidence.limits if np.isfinite(k.values).sum() > 1]
        self._labels = {each.key for each in limits if each.ends is None}
        self._processes: dict[Hashable, GaussianProcess] = {}
        learnt = {**goal.quantities, **{each.key: each.values for each in limits}}
        for key, values in learnt.items():
            if key in self._labels:
                self._processes[key] = surrogate.classifier(key, x, values, seen)
                continue
            ends = [each.ends for each in limits if each.key == key and each.ends]
            # The warp must reach an end that the designs have yet to get past.
            reach = [low for low, _ in ends if low > np.nanmax(values)]
            reach += [high for _, high in ends if high < np.nanmin(values)]
            self._processes[key] = surrogate.process(
                key, x, values, seen, np.array(reach), attitude.doubting and not ends
            )
        self._rows = [list(self._processes).index(each.key) for each in limits]
        own = [(self._processes[each.key], each.ends or (0, math.inf)) for each in limits]
        self._ends = np.array([p.warp(np.array(ends)) for p, ends in own]).reshape(-1, 2, 1)
        self._blurs = np.array([[max(p.noise, LEAST_BLUR * p.span)] for p, _ in own])
        self._powers = np.ones(len(limits))
        if works := self._processes.get(WORKS):  # the last limit
            self._powers[-1] = RISK * (attitude.caution if works.skill > LEAST_SKILL else 1)
        self._floors = None
        if len(self._warps) > 1 and not attitude.doubting:
            self._floors = np.array([floor_of(x, each) for each in goal.quantities.values()])
        # Predictions stand in for the results, lest one lucky draw of noise makes the front.
        self._seen = self.cost_at(x)
        self.costs = np.where(evidence.feasible[:, None], self._seen, np.inf)
        self._set_front(self._seen[evidence.feasible])

    def cost_at(self, x: Floats) -> Floats:
        return self._costs(self._predicted(x)[0])

    def is_slight(self, promise: float) -> bool:
        """Whether this is next to no gain in the one objective."""
        width = self._improvement.width[0] if self._improvement else math.inf
        return math.exp(min(promise, 100)) * width <= SLIGHT * span_of(self._seen)

    def expect(self, x: Floats) -> None:
        """Allow for designs that are under way, as if they turned out as predicted."""
        if not len(x):
            return
        means, deviations = self._predicted(x)
        likely = self._log_chance(means, deviations) > math.log(LIKELY)
        self._set_front(np.vstack([self._front, self._costs(means)[likely]]))
        for key in self._processes.keys() - self._labels:
            self._processes[key] = self._processes[key].expecting(x)

    def __call__(self, x: Floats) -> Floats:
        return self._promise(*self._predicted(x))

    def with_gradient(self, x: Floats) -> tuple[Floats, Floats]:
        """The predictions have exact derivatives. Those of the promise by them are differences."""
        count = len(self._processes)
        both = np.array([process.predict(x, True) for process in self._processes.values()])
        both = both.swapaxes(0, 1).reshape(2 * count, len(x), -1)
        steps = FINITE_STEP * np.tile(both[count:, :, 0], (2, 1))
        moves = np.eye(2 * count, 1 + 2 * count, 1)[:, :, None] * steps[:, None]
        values = self._promise(*(both[:, None, :, 0] + moves).reshape(2, count, -1))
        values = values.reshape(-1, len(x))
        return values[0], np.einsum("kp,kpi->pi", (values[1:] - values[0]) / steps, both[:, :, 1:])

    def _predicted(self, x: Floats) -> Floats:
        """The means and the deviations, with one row for each quantity."""
        both = np.array([process.predict(x) for process in self._processes.values()])
        return both[..., 0].swapaxes(0, 1).copy()

    def _promise(self, means: Floats, deviations: Floats) -> Floats:
        promise = self._log_chance(means, deviations)
        if self._improvement:
            promise += self._improvement(*self._objectives(means, deviations * self._boldness))
        return promise

    def _objectives(self, means: Floats, deviations: Floats) -> tuple[Floats, Floats]:
        """On the scales of `_warps`."""
        count = len(self._goal.quantities)
        if not self._goal.combine:
            return means[:count], deviations[:count]
        own = [*zip(self._processes.values(), means[:count], deviations, strict=False)]
        values = np.array([process.warp.inverse(mean) for process, mean, _ in own])
        spreads = np.array([process.warp.stretch(mean) * each for process, mean, each in own])
        mean, deviation = self._goal.combine(values, spreads)
        return mean[None], deviation[None] + 1e-150

    @property
    def _warps(self) -> list[Warp]:
        if self._goal.combine:
            return [Warp()]
        return [self._processes[key].warp for key in self._goal.quantities]

    def _costs(self, means: Floats) -> Floats:
        means = self._objectives(means, np.zeros_like(means))[0]
        return np.array([w.inverse(each) for w, each in zip(self._warps, means, strict=True)]).T

    def _log_chance(self, means: Floats, deviations: Floats) -> Floats:
        if not self._limits:
            return np.zeros(means.shape[1])
        spreads = np.hypot(deviations[self._rows], self._blurs)[:, None]
        z = ((self._ends - means[self._rows, None]) / spreads).clip(-1e60, 1e60)
        return self._powers @ _log_between(z[:, 0], z[:, 1])

    def _set_front(self, costs: Floats) -> None:
        self._front = costs[nondominated(costs)] if len(costs) else costs
        self._improvement = (
            Improvement(self._front, self._seen, self._warps, self._floors) if len(costs) else None
        )


def _log_between(low: Floats, high: Floats) -> Floats:
    """The log of the chance that a standard normal variable lies between these."""
    flipped = low + high > 0
    near, far = log_ndtr(np.where(flipped, -low, high)), log_ndtr(np.where(flipped, -high, low))
    return near + np.log1p(-np.exp(np.minimum(far - near, -1e-15)))
