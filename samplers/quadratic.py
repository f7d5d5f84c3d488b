"""A quadratic fitted to costs, which shows the shape of a smooth valley and where its floor is."""

from typing import NamedTuple

import numpy as np

from ..engine.variable import Floats


class Bowl(NamedTuple):
    axes: Floats
    """Its principal directions, as columns."""
    curvatures: Floats
    """Along each. None is less than the fit's own error, so a poor fit gives a round bowl."""
    bottom: Floats


def coefficients(inputs: int) -> int:
    return (inputs + 1) * (inputs + 2) // 2


def fit_bowl(points: Floats, costs: Floats) -> Bowl | None:
    """The points should be about standard normal, and more than the coefficients."""
    count, n = points.shape
    costs = _rounded(costs)
    heights = costs - costs.min()
    if not (usual := np.median(heights)):
        return None
    weights = usual / (usual + heights)  # far up the sides, only relative errors matter
    rows, columns = np.triu_indices(n)
    terms = np.hstack([np.ones((count, 1)), points, points[:, rows] * points[:, columns]])
    terms *= weights[:, None]
    targets, normal = 1 - weights, terms.T @ terms
    normal[np.diag_indices_from(normal)] *= 1 + 1e-12
    try:
        fitted = np.linalg.solve(normal, targets @ terms)
    except np.linalg.LinAlgError:
        return None
    spare = count - len(fitted)
    error = np.linalg.norm(terms @ fitted - targets) / spare / np.median(weights)
    hessian = np.zeros((n, n))
    hessian[rows, columns] = fitted[n + 1 :]
    curvatures, axes = np.linalg.eigh(hessian + hessian.T)
    # The eigenvalues of a symmetric matrix of errors grow with the root of its size.
    curvatures = np.hypot(curvatures, np.sqrt(n) / 2 * error + 1e-12)
    return Bowl(axes, curvatures, -axes @ (fitted[1 : n + 1] @ axes / curvatures))


def _rounded(costs: Floats) -> Floats:
    """A model's last digits may depend on how workers share a batch. They must not steer a run."""
    scale = max(np.median(costs) - costs.min(), abs(costs.min()) / 256, abs(costs).max() / 1e100)
    exponent = np.frexp(scale)[1] - 26
    return np.ldexp(np.rint(np.ldexp(costs, -exponent)), exponent)
