"""The Gaussian of CMA-ES, with the active update and the constants of Hansen's tutorial."""

import numpy as np

from ..engine.variable import Floats


class Gaussian:
    """A point is `mean + sigma * shape @ z`, where z is standard normal.

    The covariance is never formed. Each change is made in the coordinates z, where it is well
    conditioned however narrow the Gaussian has become.
    """

    def __init__(self, mean: Floats, deviations: Floats) -> None:
        self.mean, self.sigma = mean, 1.0
        self._shape, self._inverse = np.diag(deviations), np.diag(1 / deviations)
        self._sigma_path, self._shape_path = np.zeros((2, len(mean)))

    @property
    def deviations(self) -> Floats:
        return self.sigma * np.linalg.norm(self._shape, axis=1)

    def points(self, z: Floats) -> Floats:
        return self.mean + self.sigma * z @ self._shape.T

    def whitened(self, points: Floats) -> Floats:
        return (points - self.mean) @ self._inverse.T / self.sigma

    def stretch(self, axes: Floats, factors: Floats) -> None:
        """Along these orthonormal columns, in the coordinates z."""
        self._shape = self._shape @ (axes * factors) @ axes.T
        self._inverse = (axes / factors) @ axes.T @ self._inverse

    def update(self, points: Floats) -> None:
        """Learn from a generation of at least four points, best first."""
        count, n = points.shape
        ranks = np.log((count + 1) / 2 / np.arange(1, count + 1))
        good, bad = np.maximum(ranks, 0), np.maximum(-ranks, 0)
        good, bad = good / good.sum(), bad / bad.sum()
        mass = 1 / (good @ good)
        c_sigma = (mass + 2) / (n + mass + 5)
        c_path = (4 + mass / n) / (n + 4 + 2 * mass / n)
        c_one = 2 / ((n + 1.3) ** 2 + mass)
        c_mu = min(1 - c_one, 2 * (mass - 1.75 + 1 / mass) / ((n + 2) ** 2 + mass))
        damping = 1 + c_sigma + 2 * max(0, np.sqrt((mass - 1) / (n + 1)) - 1)
        bad *= min(1 + c_one / c_mu, (1 - c_one - c_mu) / (n * c_mu))

        z = self.whitened(points)
        lengths = np.linalg.norm(z, axis=1) + 1e-9
        # A point that an earlier Gaussian drew may lie far out.
        shortened = np.minimum(1, (np.sqrt(n) + 2) / lengths)
        step = good * shortened @ z
        self.mean = self.points(step)

        self._sigma_path *= 1 - c_sigma
        self._sigma_path += np.sqrt(c_sigma * (2 - c_sigma) * mass) * step
        pace = np.linalg.norm(self._sigma_path) / np.sqrt(n - 0.5)
        self.sigma *= np.exp(min(1, c_sigma / damping * (pace - 1)))
        self._shape_path *= 1 - c_path
        if pace < 1.4 + 2 / (n + 1):  # otherwise sigma is far too small, and must grow first
            self._shape_path += np.sqrt(c_path * (2 - c_path) * mass) * self._shape @ step

        path, weights = self._inverse @ self._shape_path, good * shortened**2 - bad * n / lengths**2
        change = c_one * np.outer(path, path) + c_mu * (z.T * weights) @ z
        gains, axes = np.linalg.eigh(change)
        self.stretch(axes, np.sqrt(np.maximum(1 - c_one - c_mu * (1 - bad.sum()) + gains, 0.01)))
