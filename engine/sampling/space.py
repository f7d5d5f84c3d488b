"""The box of inputs that a sampler may propose, and its map to the unit cube."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ..brushes.brush import Brush, Range, Single
from ..errors import TradespaceError
from ..table import Table
from ..variable import Distribution, Floats, Ids, Kind, Mask, Variable


class Axis(NamedTuple):
    """What a brush leaves of one input. On a category, `low` and `high` index `codes`.

    A level stands in `codes` once for each share that it has.
    """

    variable: Variable
    low: float
    high: float
    gap: float
    """Between the values that it is rounded to, or 0."""
    codes: tuple[int, ...] = ()

    @classmethod
    def of(cls, variable: Variable, brush: Brush | None) -> "Axis":
        brush = brush if isinstance(brush, Single) else Range(variable.name)
        if variable.has_levels:
            levels = np.arange(len(variable.levels))
            kept = brush.admits(variable, levels.astype(float))
            codes = tuple(np.repeat(levels, kept * np.array(variable.shares or 1)).tolist())
            axis = cls(variable, 0.0, len(codes) - 1.0, 1.0, codes)
        else:
            assert isinstance(brush, Range)
            low, high = max(variable.bounds[0], brush.low), min(variable.bounds[1], brush.high)
            whole = variable.kind is Kind.INTEGER or (variable.kind is Kind.DATE and low < high)
            axis = cls(variable, low, high, variable.step or float(whole))
            first, last = axis.rounded(np.array([low, high]))
            inward = [first + axis.gap * (first < low), last - axis.gap * (last > high)]
            low, high = axis.rounded(np.array(inward)).tolist()
            axis = axis._replace(low=low, high=high)
        if axis.low > axis.high:
            raise TradespaceError(
                f"The brush on '{variable.name}' leaves none of its values to sample "
                f"({cls.of(variable, None) if brush != Range(variable.name) else 'it has none'}). "
                "Widen the brush, or remove it."
            )
        if not math.isfinite(axis.high - axis.low):
            raise TradespaceError(
                f"'{variable.name}' is unbounded, so it cannot be sampled. "
                "Give it bounds, or brush it from both sides."
            )
        return axis

    def __str__(self) -> str:
        if self.codes:
            return ", ".join(self.variable.levels[code] for code in dict.fromkeys(self.codes))
        ends = dict.fromkeys(self.variable.format(end, 10) for end in (self.low, self.high))
        return " to ".join(ends)

    @property
    def log(self) -> bool:
        return self.variable.distribution is Distribution.LOG_UNIFORM and not self.codes

    @property
    def step(self) -> float:
        """The gap between neighbouring values; even a real number has one."""
        return self.gap or math.ulp(max(abs(self.low), abs(self.high)))

    @property
    def size(self) -> int:
        return int((self.high - self.low) / self.step + 1e-6) + 1

    @property
    def edges(self) -> tuple[float, float]:
        """The ends, moved out by half a step where values are rounded, to give each its share."""
        below = min(self.gap, self.low) if self.log else self.gap  # a logarithm needs it above 0
        return self.low - below / 2, self.high + self.gap / 2

    def rounded(self, values: Floats) -> Floats:
        if not (step := self.variable.step):
            return np.rint(values) if self.gap else values
        first = self.variable.bounds[0]
        steps = np.rint((values - first) / step)
        # To the decimals of the bound and the step, so that three tenths are 0.3. But a step
        # such as 1/3 has no last decimal.
        decimals = max(_decimals(first), _decimals(step))
        decimals = min(decimals, max(10, 8 - math.floor(math.log10(step))))
        values = first + steps * step
        if decimals > 22:  # NumPy's power of ten is then inexact
            values = np.vectorize(lambda each: round(float(each), decimals), [float])(values)
        elif decimals:
            values = values.round(decimals) + 0.0  # which turns -0.0 into 0.0
        return np.where(steps, values, first)

    def holds(self, values: Floats) -> Mask:
        if self.codes:
            return np.isin(values, self.codes)
        return (values >= self.low) & (values <= self.high)

    def nearest(self, value: float) -> float:
        if self.codes:
            return value if value in self.codes else float(self.codes[0])
        value = (self.low + self.high) / 2 if math.isnan(value) else value
        return float(np.clip(self.rounded(np.array(value)), self.low, self.high))

    def ticks(self, count: int) -> Floats:
        """`count` values, at most `size`, evenly spaced from end to end."""
        spaced = np.geomspace if self.log and count < self.size else np.linspace
        ticks = spaced(self.low, self.high, count) if count > 1 else np.array([sum(self.edges) / 2])
        return self.decoded(self.rounded(ticks))

    def decoded(self, positions: Floats) -> Floats:
        return np.array(self.codes, float)[positions.astype(np.intp)] if self.codes else positions

    def quantiles(self, shares: Floats) -> Floats:
        """Unit coordinates below which lie these shares of a truncated, peaked distribution."""
        first, last = self.variable.bounds
        first, last = first - self.gap / 2, last + self.gap / 2
        if not math.isfinite(last - first):
            first, last = self.edges
        peak = np.nan_to_num((self.variable.default - first) / (last - first), nan=0.5).clip(0, 1)
        low, high = ends = (np.array(self.edges) - first) / (last - first)
        if self.variable.distribution is Distribution.NORMAL:
            from scipy.special import ndtr, ndtri

            below, upto = ndtr(6 * (ends - peak))
            drawn = peak + ndtri(below + shares * (upto - below)) / 6
        else:
            from scipy.stats import triang

            below, upto = triang.cdf(ends, peak)
            drawn = triang.ppf(below + shares * (upto - below), peak)
        return (drawn - low) / (high - low)


class Space:
    """The inputs' bounds, narrowed by their brushes.

    Samplers work in the unit cube, where a log-uniform input is logarithmic and each integer,
    level or second of a date has a cell. Arrays have one row per design and one column per input.
    """

    def __init__(self, inputs: Sequence[Variable], brushes: Mapping[str, Brush]) -> None:
        self.axes = axes = tuple(Axis.of(each, brushes.get(each.name)) for each in inputs)
        self.names = [each.name for each in inputs]
        self.size = math.prod(axis.size for axis in axes)
        """How many different designs there are."""
        self.free = np.flatnonzero([axis.size > 1 for axis in axes])
        """The columns that are not pinned to one value."""
        self._low, self._high = np.array([(axis.low, axis.high) for axis in axes]).T
        edges = np.array([np.log(axis.edges) if axis.log else axis.edges for axis in axes])
        self._start, self._width = edges[:, 0], edges[:, 1] - edges[:, 0]
        self._logs = [k for k, axis in enumerate(axes) if axis.log]
        self._rounded = [k for k, axis in enumerate(axes) if axis.gap]
        self._categories = [k for k, axis in enumerate(axes) if axis.codes]

    def values(self, unit: Floats) -> Floats:
        """Return the designs at points of the unit cube. Integers and categories are rounded.

        Args:
            unit: One row for each design, with a number from 0 to 1 for each input.
        """
        values = unit * self._width
        values += self._start
        for k in self._logs:
            np.exp(values[:, k], out=values[:, k])
        for k in self._rounded:
            values[:, k] = self.axes[k].rounded(values[:, k])
        values.clip(self._low, self._high, out=values)  # only against rounding
        for k in self._categories:
            values[:, k] = self.axes[k].decoded(values[:, k])
        return values

    def unit(self, values: Floats) -> Floats:
        """Return the points of the unit cube for designs, with NaN for a value outside the box.

        Args:
            values: One row for each design.
        """
        unit = np.array(values, float)
        for k, axis in enumerate(self.axes):
            position = np.searchsorted(axis.codes, unit[:, k]) if axis.codes else unit[:, k]
            unit[:, k] = np.where(axis.holds(unit[:, k]), position, np.nan)
        unit[:, self._logs] = np.log(unit[:, self._logs])
        return ((unit - self._start) / np.where(self._width, self._width, 1)).clip(0, 1)

    def distributed(self, shares: Floats) -> Floats:
        """Turn points that fill the unit cube evenly into values that follow the distributions."""
        peaked = (Distribution.NORMAL, Distribution.TRIANGULAR)
        unit = shares
        for k in self.free:
            if self.axes[k].variable.distribution in peaked and not self.axes[k].codes:
                unit = np.copy(shares) if unit is shares else unit
                unit[:, k] = self.axes[k].quantiles(shares[:, k])
        return self.values(unit)

    def draw(self, rng: np.random.Generator, count: int) -> Floats:
        """Return designs drawn from each input's distribution, inside the box.

        Args:
            rng: The run's random numbers.
            count: How many.
        """
        return self.distributed(rng.random((len(self.axes), count)).T)

    def distinct(self, rng: np.random.Generator, count: int) -> Floats:
        """So many different designs, or all that there are, in random order."""
        size = min(self.size, np.iinfo(np.int64).max)
        numbers = rng.choice(size, min(size, count), replace=False)
        columns = []
        for axis in self.axes:
            numbers, steps = np.divmod(numbers, min(axis.size, size))
            columns.append(axis.decoded(axis.rounded(axis.low + steps * axis.step)))
        return np.array(columns).T

    def inside(self, table: Table) -> Ids:
        """The designs of a table that lie in the box."""
        inside = np.ones(len(table), bool)
        for axis in self.axes:
            inside &= axis.holds(table[axis.variable.name])
        return np.flatnonzero(inside)


def _decimals(number: float) -> int:
    return -int(Decimal(repr(float(number))).as_tuple().exponent) if number % 1 else 0
