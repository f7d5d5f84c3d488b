"""Least-squares polynomials of several variables, as surfaces to draw and as formulas."""

import math
import re
from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polygrid3d, polyvander3d

from ...engine.formulas.expression import spelled
from ...engine.variable import DAY, Floats, Kind
from .scale import LARGEST, Scale

CELLS = 32
"""Along each side of the box in which a surface is sought."""
WIRES_EVERY = 4
DIGITS = 9
NUMBER = r"[\d.e+-]+"


class Coordinate(NamedTuple):
    """A variable as it is plotted, moved and shrunk to about ±1 so that its powers stay tame."""

    scale: Scale
    centre: float
    width: float
    low: float
    high: float

    @classmethod
    def of(cls, scale: Scale, along: Floats) -> "Coordinate":
        low, high = float(along.min()), float(along.max())
        unit = DAY if scale.variable.kind is Kind.DATE else 1
        width = float(f"{(high - low) / 2 / unit:.1g}") or 1.0
        centre = round((low + high) / 2 / unit, -math.floor(math.log10(width)))
        return cls(scale, centre * unit, width * unit, low, high)

    def __call__(self, along: Floats) -> Floats:
        return (along - self.centre) / self.width

    @property
    def text(self) -> str:
        name, unit = spelled(self.scale.name), DAY if self.scale.variable.kind is Kind.DATE else 1
        name = f"log10({name})" if self.scale.log else name
        centre, width = (
            repr(each / unit).removesuffix(".0") for each in (-self.centre, self.width)
        )
        return f"({_sum(name, centre)}) / {width}"


class Sheet(NamedTuple):
    """A surface in the unit cube: the corners of its triangles, and the ends of its wires."""

    corners: Floats
    wires: Floats


class Fit(NamedTuple):
    """The surface on which a polynomial of x, y and z is zero; above it, that is positive."""

    coordinates: tuple[Coordinate, ...]
    coefficients: Floats
    """By the power of each coordinate."""
    degree: int
    r_squared: float
    level: float | None
    """An isosurface's, as it is plotted. None for z over x and y."""

    def formula(self, above: bool) -> str:
        """What holds for the designs on one side of it."""
        texts = [coordinate.text for coordinate in self.coordinates]
        return f"{_nested(self.coefficients, texts) or 0} {'>=' if above else '<='} 0"

    def sheet(self, scales: Sequence[Scale]) -> Sheet:
        """The part that lies among the designs and in a box with these scales."""
        from skimage.measure import marching_cubes

        ends = np.array([(each.low, each.high) for each in self.coordinates])
        box = np.array([(scale.low, scale.high) for scale in scales])
        whole = (ends[:, 0] == ends[:, 1]) | [False, False, self.level is None]
        ends = np.where(whole[:, None], box, ends.clip(box[:, :1], box[:, 1:]))
        lattice = np.linspace(ends[:, 0], ends[:, 1], CELLS + 1, axis=1)
        x, y, z = (each(steps) for each, steps in zip(self.coordinates, lattice, strict=True))
        with np.errstate(all="ignore"):
            field = polygrid3d(x, y, z, self.coefficients)
            field = (field / abs(field).max()).astype(np.float32)
        if not field.min() < 0 < field.max() or (ends[:, 0] == ends[:, 1]).any():
            return Sheet(np.empty((0, 3, 3)), np.empty((0, 2, 3)))
        vertices, triangles = marching_cubes(field, 0)[:2]
        # The wires are where it cuts some of the planes of the lattice.
        edges = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
        start, end = vertices[edges[:, 0]], vertices[edges[:, 1]]
        every = [WIRES_EVERY, WIRES_EVERY, CELLS if self.level is None else WIRES_EVERY]
        edges = edges[((start == end) & (start % every == 0)).any(axis=1)]
        first, last = np.array([scale.layout[3:5] for scale in scales], float).T
        along = ends[:, 0] + vertices / CELLS * (ends[:, 1] - ends[:, 0])
        places = first + (along - box[:, 0]) / (box[:, 1] - box[:, 0]) * (last - first)
        return Sheet(places[triangles], places[edges])


def plotted(values: Floats, log: bool) -> Floats:
    """Values as they lie along an axis, and NaN for those in its slots."""
    with np.errstate(all="ignore"):
        along = np.log10(values) if log else values
    return np.where(np.isfinite(along), along.clip(-LARGEST, LARGEST), np.nan)


def fit(
    scales: Sequence[Scale], columns: Floats, degree: int, level: float | None = None
) -> Fit | None:
    """Fit the last of the plotted `columns` to those before it, which are x, y and perhaps z.

    With z among them, the surface is where the fit has the value `level`, or else the median.
    The degree is lowered until the designs settle every term, and None says that they never do.
    """
    columns = columns[:, np.isfinite(columns).all(axis=0)]
    if columns.shape[1] < 3:
        return None
    coordinates = tuple(map(Coordinate.of, scales, columns))
    inputs, isosurface = (
        [c(v) for c, v in zip(coordinates, columns, strict=False)],
        len(columns) > 3,
    )
    if isosurface:
        level = float(np.median(columns[3])) if level is None else level
        target = (columns[3] - level) / (float(f"{np.ptp(columns[3]):.1g}") or 1)
    else:
        target, inputs[2] = inputs[2], np.zeros_like(inputs[2])
    most = [len(np.unique(each)) - 1 for each in inputs]  # two values cannot show a bend
    for tried in range(min(degree, sum(most)), 0, -1):
        sides = [min(tried, each) for each in most]
        powers = np.array(list(product(*(range(side + 1) for side in sides))))
        used = powers.sum(axis=1) <= tried
        terms = polyvander3d(inputs[0], inputs[1], inputs[2], sides)[:, used]
        found, _, rank, _ = np.linalg.lstsq(terms, target, rcond=1e-7)
        if rank == len(found):
            break
    else:
        return None
    # Rounded first, so that the picture and the formula are of one and the same surface.
    found = np.round(found, DIGITS - math.ceil(math.log10(abs(found).max() or 1)))
    total = np.sum((target - target.mean()) ** 2)
    r_squared = 1 - np.sum((target - terms @ found) ** 2) / total if total else math.nan
    coefficients = np.zeros((tried + 1,) * 3)
    coefficients[*powers[used].T] = found if isosurface else -found
    coefficients[0, 0, 1] += not isosurface
    return Fit(coordinates, coefficients, tried, float(r_squared), level if isosurface else None)


def is_clip(formula: str, names: Sequence[str]) -> bool:
    """Whether a formula has the form that `Fit.formula` gives on these variables."""
    name = "|".join(re.escape(spelled(name)) for name in names)
    coordinate = rf" \* \((?:{name}|log10\((?:{name})\)) [+-] {NUMBER}\) / {NUMBER}"
    rest, count = re.subn(coordinate, "", formula)
    return bool(count and re.fullmatch(r"[\d.e+\-() ]+ [<>]= 0", rest))


def _nested(coefficients: Floats, texts: Sequence[str]) -> str:
    """Horner's form, which names each coordinate least often. Empty for zero."""
    if not texts:
        return repr(float(coefficients)).removesuffix(".0") if coefficients else ""
    result = ""
    for part in coefficients[::-1]:
        higher = result and f"{f'({result})' if ' ' in result else result} * {texts[0]}"
        lower = _nested(part, texts[1:])
        result = _sum(lower, higher) if lower and higher else lower or higher
    return result


def _sum(a: str, b: str) -> str:
    return f"{a} - {b[1:]}" if b.startswith("-") else f"{a} + {b}"
