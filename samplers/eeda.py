"""Shirazi, Holt, Armellin and Baresi's enhanced estimation of distribution algorithm."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..engine.sampler import Search
from ..engine.settings import setting
from ..engine.variable import Floats, Ids
from .population import Population
from .preference import WeightedSumSearch
from .ranking import Scorer

ROUNDS = 5
"""Of k-means. The clusters are drawn afresh each generation, so they need not settle."""
PRIOR = 0.2
"""A covariance is blended with the whole selection's variances, as if these came from so many
more members for each input."""
LASTING = 0.8
"""Those variances keep this share from one generation to the next, or more. A small population
would otherwise lose an input's variance by chance, and freeze half-way down a slope."""
OUTLIER = 0.2
"""The weight of an outlier's Gaussian, as a share of its parent cluster's."""


@dataclass
class Eeda(WeightedSumSearch):
    """Draws designs from a mixture of Gaussians fitted to those with the best weighted sum."""

    name = "eeda"
    usual_size = 100

    selected: float = setting(
        0.5, "The best share of the population, to which the mixture is fitted", low=0, high=1
    )
    clusters: int = setting(3, "Gaussians fitted to the selected designs", low=1, high=100)
    outliers: float = setting(
        0.1,
        "The best share of a cluster, whose outliers get Gaussians of their own",
        low=0,
        high=1,
    )
    threshold: float = setting(
        1.0, "Standard deviations from its cluster's centre that make an outlier", low=0, high=100
    )

    def populate(self, search: Search, ids: Ids) -> Population:
        return Mixture(search, self.scorer(search), ids, self)


class Gaussian(NamedTuple):
    """Its covariance is `rows.T @ rows + diag(widths**2)`, which needs no factorising to sample."""

    weight: float
    centre: Floats
    rows: Floats
    widths: Floats

    def draw(self, count: int, rng: np.random.Generator) -> Floats:
        along = rng.standard_normal((count, len(self.rows))) @ self.rows
        return self.centre + along + self.widths * rng.standard_normal(along.shape)


class Mixture(Population):
    def __init__(self, search: Search, scorer: Scorer, ids: Ids, settings: Eeda) -> None:
        super().__init__(search, scorer, ids)
        self._settings, self._variances = settings, np.zeros(len(self._moves.free))

    def _propose(self) -> Floats:
        rng, size, free = self._rng, len(self._unit), self._moves.free
        selected = self._unit[: max(2, round(self._settings.selected * size)), free]
        self._variances = np.maximum(selected.var(axis=0), LASTING * self._variances)
        mixture = learnt(selected, self._variances, self._settings, rng)
        weights = np.array([each.weight for each in mixture])
        counts = rng.multinomial(size, weights / weights.sum())
        children, centres = self._unit.copy(), self._unit.copy()
        centres[:, free] = np.repeat([each.centre for each in mixture], counts, axis=0)
        children[:, free] = np.concatenate(
            [each.draw(count, rng) for each, count in zip(mixture, counts, strict=True)]
        )
        return self._moves.inside(self._moves.with_discrete_mutations(children), centres)


def learnt(
    points: Floats, variances: Floats, settings: Eeda, rng: np.random.Generator
) -> list[Gaussian]:
    """The parent clusters of these points, which are sorted best first, and their outliers'."""
    labels = clustered(points, settings.clusters, rng)
    prior, mixture = PRIOR * points.shape[1], []
    for label in np.unique(labels):
        members = points[labels == label]
        centre, count = members.mean(axis=0), len(members)
        offsets, total = members - centre, count + prior
        widths = np.sqrt(variances * prior / total)
        mixture.append(Gaussian(count, centre, offsets / math.sqrt(total), widths))
        squares = (offsets**2).sum(axis=1)
        leading = squares[: math.ceil(settings.outliers * count)]
        for row in np.flatnonzero(leading > settings.threshold**2 * squares.mean()):
            # Half the distance is the deviation: as the paper's variance it would not scale.
            mixture.append(
                Gaussian(OUTLIER * count, members[row], offsets[:0], abs(offsets[row]) / 2)
            )
    return mixture


def clustered(points: Floats, count: int, rng: np.random.Generator) -> Ids:
    """Each point's cluster by k-means++. Points that coincide may leave fewer than `count`."""
    points = points - points.mean(axis=0)
    centres = [points[rng.integers(len(points))]]
    nearest = np.full(len(points), np.inf)
    while len(centres) < count:
        nearest = np.minimum(nearest, ((points - centres[-1]) ** 2).sum(axis=1))
        if not nearest.any():
            break
        totals = nearest.cumsum()
        centres.append(points[totals.searchsorted(rng.random() * totals[-1])])
    means = np.array(centres)
    for _ in range(ROUNDS):
        labels = ((means**2).sum(axis=1) - 2 * points @ means.T).argmin(axis=1)
        members = labels == np.unique(labels)[:, None]
        means = members @ points / members.sum(axis=1, keepdims=True)
    return labels
