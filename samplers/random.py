"""Sampling the whole box without regard to the results."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ..engine.errors import TradespaceError
from ..engine.sampler import EXHAUSTED, LARGEST_BATCH, Sampler, Search
from ..engine.settings import setting
from ..engine.variable import Floats
from .grid import Grid, batch_sizes

LARGEST_HYPERCUBE = 16 * LARGEST_BATCH
"""A longer run is several Latin hypercubes, since each is made whole in memory."""


@dataclass
class Random(Sampler):
    """Spreads designs over the bounds and input brushes."""

    name = "random"

    method: Literal["independent", "latin-hypercube", "sobol", "grid"] = setting(
        "independent",
        "Independent draws from each input's distribution; a Latin hypercube or a Sobol sequence, "
        "which follow it more evenly; or the finest regular grid that the evaluations allow",
    )

    def __post_init__(self) -> None:
        self._batches: Iterator[Floats] | None = None

    def check(self, search: Search) -> None:
        free = len(search.space.free)
        if self.method == "grid" and self._batches is None and search.remaining < 2**free:
            raise TradespaceError(
                f"A grid needs at least {2**free:,} evaluations to give each input two values. "
                "Ask for more, pin some inputs with brushes, or choose the method 'sobol'."
            )

    def ask(self, search: Search) -> Floats:
        if self._batches is None:
            methods = {
                "independent": _independent,
                "latin-hypercube": _latin_hypercube,
                "sobol": _sobol,
                "grid": self._grid,
            }
            self._batches = methods[self.method](search)
        return next(self._batches)

    def _grid(self, search: Search) -> Iterator[Floats]:
        grid = None
        for size in batch_sizes():
            if grid is None or grid.space.axes != search.space.axes:
                grid = Grid(search.space, search.remaining)
                shape = " × ".join(f"{count:,}" for count in grid.shape if count > 1) or "1"
                complete = f"Every design of the {shape} grid has been evaluated."
                self.ending = EXHAUSTED if len(grid) == search.space.size else complete
            yield grid.take(search, size)


def _independent(search: Search) -> Iterator[Floats]:
    for size in batch_sizes():
        yield search.fill(min(size, search.remaining))


def _latin_hypercube(search: Search) -> Iterator[Floats]:
    from scipy.stats import qmc

    source = qmc.LatinHypercube(len(search.inputs), rng=search.rng)
    left = source.random(0)
    for size in batch_sizes():
        if not len(left):
            left = source.random(min(search.remaining, LARGEST_HYPERCUBE))
        points, left = left[:size], left[size:]
        yield search.fill(len(points), search.space.distributed(points))


def _sobol(search: Search) -> Iterator[Floats]:
    from scipy.stats import qmc

    source = qmc.Sobol(len(search.inputs), rng=search.rng)
    for size in batch_sizes():
        points = source.random(size)[: search.remaining]
        yield search.fill(len(points), search.space.distributed(points))
