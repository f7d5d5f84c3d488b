"""Gaussian-process regression of one output, with a Matérn 5/2 kernel.

Rasmussen and Williams, "Gaussian Processes for Machine Learning", 2006, chapters 2 and 5. The
prior on the length scales grows with the number of inputs, after arXiv 2402.02746.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.optimize import minimize
from scipy.special import erfcx

from ..jit import kernel
from ..variable import Floats, Mask

FAST = {"reassoc", "contract"}
LENGTHS = math.log(0.01), math.log(1000)
NUGGETS = math.log(1e-10), math.log(10)
"""The variance of the noise, as a share of that of the signal."""
SHIFTS = 0.03, 0.1, 0.3, 1, 3, 10
"""How far beyond the last value a logarithm's origin may lie, in distances from the median."""
SWEEPS, DAMPING = 5, 0.6
PRIOR_MODE, PRIOR_WIDTH = math.sqrt(2) - 3, math.sqrt(3)
"""Of the logarithm of a length scale, for one input."""
NOISE_PENALTY = 0.05
"""For each factor of e in the nugget. Where the designs cannot tell, there is no noise."""


class Warp(NamedTuple):
    """An increasing map of an output, on whose scale it is smoother: a shifted logarithm, or none.

    A `sign` of 1 draws in a long upper tail, and -1 a long lower one.
    """

    sign: int = 0
    origin: float = 0.0

    def __call__(self, values: Floats) -> Floats:
        """Values beyond the origin go to infinity."""
        if not self.sign:
            return values - self.origin
        with np.errstate(divide="ignore"):
            return self.sign * np.log(np.maximum(self.sign * (values - self.origin), 0))

    def inverse(self, warped: Floats) -> Floats:
        if not self.sign:
            return warped + self.origin
        return self.origin + self.sign * np.exp(np.minimum(self.sign * warped, 200))

    def stretch(self, warped: Floats) -> Floats:
        """The slope of the inverse."""
        return np.exp(np.minimum(self.sign * warped, 200))


class GaussianProcess(NamedTuple):
    """Its inputs are about 0 to 1, except categories, of which only equality counts."""

    x: Floats
    """One row for each input, and one column for each design."""
    categories: Mask
    parameters: Floats
    """The logarithms of the length scales and of the nugget."""
    warp: Warp
    targets: Floats
    mean: float
    variance: float
    weights: Floats
    whitening: Floats
    """The inverse of the Cholesky factor of the designs' correlations."""

    @property
    def noise(self) -> float:
        """Its standard deviation, on the warped scale."""
        return math.sqrt(self.variance * math.exp(self.parameters[-1]))

    @property
    def span(self) -> float:
        """The range of what it was fitted to, on the warped scale."""
        return float(np.ptp(self.targets))

    def predict(self, x: Floats, slopes: bool = False) -> tuple[Floats, Floats]:
        """The warped mean and deviation at each row of `x`, without noise, in their first columns.

        With `slopes`, further columns have their derivatives by each input.
        """
        scales = np.exp(-2 * self.parameters[:-1])
        own = self.x, self.categories, scales, self.weights, self.whitening
        return _predict(np.ascontiguousarray(x), *own, self.mean, self.variance, slopes)

    def expecting(self, x: Floats) -> "GaussianProcess":
        """As it will be if these designs turn out as predicted: just as now, but surer there."""
        both = np.hstack([self.x, x.T])
        factor = _factor(both, self.categories, self.parameters)[0]
        weights = np.append(self.weights, np.zeros(len(x)))
        return self._replace(x=both, weights=weights, whitening=_inverse(factor))


Solved = tuple[float, GaussianProcess, Floats]
"""The negative log likelihood, the process, and how fast its correlations fall."""


def warps_for(values: Floats, reach: Floats) -> list[Warp]:
    """Those that are worth trying. All are finite at the values and at those in `reach`."""
    middle, both = float(np.median(values)), np.append(values, reach)
    found = [Warp(0, middle)]
    if len(np.unique(values)) < 6:
        return found
    for sign, end, last in ((1, both.min(), values.min()), (-1, both.max(), values.max())):
        gap = abs(middle - last)
        origins = [end - sign * shift * gap for shift in SHIFTS] + [0.0]
        found += [Warp(sign, float(each)) for each in origins if sign * (end - each) > 0]
    return found


def fit(
    x: Floats,
    categories: Mask,
    values: Floats,
    warps: list[Warp],
    start: Floats | None = None,
    steps: int = 50,
) -> GaussianProcess:
    """The most probable length scales, noise and warp. `x` has one row for each design.

    The search takes so many steps from the parameters `start`. With 0, they stay as they are.
    """
    x = np.ascontiguousarray(x.T)
    warped = np.column_stack([warp(values) for warp in warps])
    # With this Jacobian, likelihoods on different scales can be compared.
    penalties = warped.sum(axis=0) * [warp.sign for warp in warps]

    def solve(parameters: Floats) -> Solved:
        factor, falls = _factor(x, categories, parameters)
        whitening = _inverse(factor)
        ones, white = whitening.sum(axis=1), whitening @ warped
        means = ones @ white / (ones @ ones)
        white -= np.outer(ones, means)
        variances = (white**2).mean(axis=0) + 1e-300
        costs = len(values) / 2 * np.log(variances) + penalties
        k = costs.argmin()
        found = warps[k], warped[:, k], means[k], variances[k], white[:, k] @ whitening, whitening
        cost = costs[k] + np.log(factor.diagonal()).sum()
        return cost, GaussianProcess(x, categories, parameters, *found), falls

    start = _usual(len(categories)) if start is None else start
    return solve(_tuned(solve, start, steps * bool(np.ptp(values))))[1]


def classify(
    x: Floats, categories: Mask, labels: Mask, start: Floats | None = None, steps: int = 50
) -> GaussianProcess:
    """A process that is, with its noise, above 0 where the label is true. Else as `fit`.

    Expectation propagation stands each label in for a noisy value, to which the process is fitted.
    """
    x, signs = np.ascontiguousarray(x.T), 2.0 * labels - 1
    precisions, pulls = np.full(len(signs), 0.5), 0.6 * signs

    def solve(parameters: Floats) -> Solved:
        factor, falls = _factor(x, categories, parameters, 1 / precisions)
        whitening = _inverse(factor)
        white = whitening @ (pulls / precisions)
        found = Warp(), signs, 0.0, 1.0, white @ whitening, whitening
        cost = white @ white / 2 + np.log(factor.diagonal()).sum()
        return cost, GaussianProcess(x, categories, parameters, *found), falls

    parameters = _usual(len(categories)) if start is None else start
    for rounds in range(steps // 10, -1, -1):
        for _ in range(SWEEPS):
            process = solve(parameters)[1]
            # What the other designs say of each one, and then that with its own label.
            own = (process.whitening**2).sum(axis=0)
            variances = np.maximum(1 / own - 1 / precisions, 1e-9)
            means = pulls / precisions - process.weights / own
            z = signs * means / np.sqrt(variances)
            hazards = math.sqrt(2 / math.pi) / erfcx(-z.clip(-20, 20) / math.sqrt(2))
            shrinks = (hazards * (z + hazards)).clip(1e-6, 1 - 1e-6)
            new = shrinks / (1 - shrinks) / variances
            pulls += DAMPING * (
                new * (means + signs * hazards * np.sqrt(variances) / shrinks) - pulls
            )
            precisions += DAMPING * (new - precisions)
        parameters = _tuned(solve, parameters, 6 * bool(rounds))
    return solve(parameters)[1]


def _usual(inputs: int) -> Floats:
    return np.append(np.full(inputs, math.log(inputs) / 2 - 0.7), -7.0)


def _tuned(solve: Callable[[Floats], Solved], start: Floats, steps: int) -> Floats:
    """The parameters after so many steps toward the most probable ones."""
    usual = PRIOR_MODE + math.log(len(start) - 1) / 2

    def cost(parameters: Floats) -> tuple[float, Floats]:
        value, process, falls = solve(parameters)
        precision = process.whitening.T @ process.whitening
        weights = process.weights / math.sqrt(process.variance)
        slopes = _slopes(process.x, process.categories, precision, weights, falls)
        slopes *= np.exp(np.append(-2 * parameters[:-1], parameters[-1]))
        unusual = (parameters[:-1] - usual) / PRIOR_WIDTH
        value += unusual @ unusual / 2 + NOISE_PENALTY * parameters[-1]
        return value, slopes + np.append(unusual / PRIOR_WIDTH, NOISE_PENALTY)

    if not steps:
        return start
    bounds = [LENGTHS] * (len(start) - 1) + [NUGGETS]
    options = {"maxfun": steps, "gtol": 0.03, "ftol": 1e-7}
    return minimize(cost, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x


def _factor(
    x: Floats, categories: Mask, parameters: Floats, noises: Floats | float = 0.0
) -> tuple[Floats, Floats]:
    """The Cholesky factor of the correlations, and how fast each falls with distance."""
    correlations, falls = _correlations(x, categories, np.exp(-2 * parameters[:-1]))
    nugget = math.exp(parameters[-1])
    while True:
        np.fill_diagonal(correlations, 1 + nugget + noises)
        upper, failed = lapack.dpotrf(correlations.T)
        if not failed:
            return upper.T, falls
        nugget *= 100  # against rounding, where designs nearly coincide


def _inverse(factor: Floats) -> Floats:
    return lapack.dtrtri(factor.T)[0].T


@kernel(fastmath=FAST, inline="always")
def _row(
    point: Floats, x: Floats, categories: Mask, scales: Floats, values: Floats, falls: Floats
) -> None:
    """A point's correlations with the first designs, and -2 times their slopes by distance²."""
    count = len(values)
    for j in range(count):
        values[j] = 0.0
    for k in range(len(point)):
        at, scale, others = point[k], 5 * scales[k], x[k]
        if categories[k]:
            for j in range(count):
                values[j] += scale * (others[j] != at)
        else:
            for j in range(count):
                values[j] += scale * (others[j] - at) ** 2
    for j in range(count):
        r = math.sqrt(values[j])
        decay = math.exp(-r)
        values[j], falls[j] = (1 + r + r * r / 3) * decay, 5 / 3 * (1 + r) * decay


@kernel(fastmath=FAST)
def _correlations(x: Floats, categories: Mask, scales: Floats) -> tuple[Floats, Floats]:
    """Below the diagonal only."""
    count = x.shape[1]
    values, falls = np.zeros((count, count)), np.zeros((count, count))
    for i in range(count):
        _row(x[:, i], x, categories, scales, values[i, :i], falls[i, :i])
    return values, falls


@kernel(fastmath=FAST)
def _slopes(
    x: Floats, categories: Mask, precision: Floats, weights: Floats, falls: Floats
) -> Floats:
    """Of the negative log likelihood: trace((K⁻¹ - ααᵀ) ∂K) / 2, short of a factor each."""
    slopes, shares = np.zeros(len(x) + 1), np.empty(len(weights))
    for i in range(len(weights)):
        slopes[-1] += (precision[i, i] - weights[i] ** 2) / 2
        for j in range(i):
            shares[j] = (precision[i, j] - weights[i] * weights[j]) * falls[i, j]
        for k in range(len(x)):
            at, others, total = x[k, i], x[k], 0.0
            if categories[k]:
                for j in range(i):
                    total += shares[j] * (others[j] != at)
            else:
                for j in range(i):
                    total += shares[j] * (others[j] - at) ** 2
            slopes[k] += total
    return slopes


@kernel(fastmath=FAST)
def _predict(
    points: Floats,
    x: Floats,
    categories: Mask,
    scales: Floats,
    weights: Floats,
    whitening: Floats,
    mean: float,
    variance: float,
    slopes: bool,
) -> tuple[Floats, Floats]:
    inputs, count = x.shape
    shape = len(points), 1 + inputs * slopes
    means, deviations = np.zeros(shape), np.zeros(shape)
    values, falls, solved = np.empty(count), np.empty(count), np.empty(count)
    for p in range(len(points)):
        _row(points[p], x, categories, scales, values, falls)
        total, unexplained = mean, 1.0
        for i in range(count):
            total += weights[i] * values[i]
            white, row = 0.0, whitening[i]
            for j in range(i + 1):
                white += row[j] * values[j]
            unexplained -= white * white
            if slopes:
                solved[i] = 0.0
                for j in range(i + 1):
                    solved[j] += row[j] * white
        deviation = math.sqrt(variance * max(unexplained, 1e-13))
        means[p, 0], deviations[p, 0] = total, deviation
        for k in range(inputs * slopes):
            if not categories[k]:
                at, others, of_mean, of_rest = points[p, k], x[k], 0.0, 0.0
                for j in range(count):
                    slope = falls[j] * (others[j] - at)
                    of_mean += slope * weights[j]
                    of_rest -= slope * solved[j]
                means[p, 1 + k] = of_mean * scales[k]
                deviations[p, 1 + k] = of_rest * scales[k] * variance / deviation
    return means, deviations
