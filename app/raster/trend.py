"""Least-squares polynomials in the plotted coordinates, and their equations."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from ...engine.table import Table, thinned
from ...engine.variable import DAY, Floats, Ids, Kind
from .scale import LARGEST, Scale
from .ticks import SUPERSCRIPT

BLOCK = 1 << 13
TOLERANCE = 1e-3
"""An equation has the digits to follow its curve within this share of the spread of y."""


class Frame(NamedTuple):
    """A coordinate as it is fitted: from a typical value, in units of the farthest from that."""

    scale: Scale
    centre: float
    width: float
    low: float
    high: float

    def written(self) -> tuple[float, float]:
        """The round origin and the unit in which an equation takes it."""
        span = self.high - self.low
        if self.scale.variable.kind is Kind.DATE:
            return math.floor(self.low / DAY) * DAY, DAY
        if not span or min(abs(self.low), abs(self.high)) < 10 * span:
            return 0.0, 1.0
        return round(self.low, -math.floor(math.log10(span))), 1.0


class Trend(NamedTuple):
    x: Frame
    y: Frame
    fitted: Polynomial
    r_squared: float
    """NaN where y is constant."""

    def at(self, along: Floats) -> Floats:
        """y at x, both as powers of ten on a log scale."""
        return self.y.centre + self.y.width * self.fitted((along - self.x.centre) / self.x.width)

    def equation(self) -> list[str]:
        """In pieces, between which a line may break."""
        x, y = self.x.scale, self.y.scale
        dated = [frame.scale.variable.kind is Kind.DATE for frame in (self.x, self.y)]
        start, unit = self.x.written()
        base, y_unit = self.y.written() if dated[1] else (0.0, 1.0)
        if x.log and self.fitted.degree() == 1:
            start = 0.0
        with np.errstate(all="ignore"):
            inner = Polynomial([start - self.x.centre, unit]) / self.x.width
            powers = ((self.fitted(inner) * self.y.width + (self.y.centre - base)) / y_unit).coef
            exact = np.pad(powers.astype(float), (0, len(self.fitted.coef) - len(powers)))
            at = (np.linspace(self.x.low, self.x.high, 9) - start) / unit
            slack = TOLERANCE * ((self.y.high - self.y.low) or self.y.width) / y_unit
            terms, digits = _shortest(exact, at, slack)
        letter = "log₁₀ x" if x.log else "x"
        if start and not dated[0]:
            letter = f"({letter} {_signed(-start, 15)})"
        if y.log and len(terms) == 2 and abs(exact[0]) < 300:
            factor, rate = (
                _number(10 ** exact[0], digits),
                exact[1] * (1 if x.log else math.log(10)),
            )
            rise = _number(rate, digits)
            pieces = [f"y = {factor}", f"x^{rise}" if x.log else f"exp({rise} {letter})"]
        else:
            powered = f"({letter})" if letter.startswith("log") else letter
            names = [
                "",
                f" {letter}",
                *(f" {powered}{str(k).translate(SUPERSCRIPT)}" for k in (2, 3)),
            ]
            kept = [(c, name) for c, name in zip(terms, names, strict=False) if c] or [(0.0, "")]
            pieces = [f"{'log₁₀ ' * y.log}y = {_number(kept[0][0], digits)}{kept[0][1]}"]
            pieces += [_signed(c, digits) + name for c, name in kept[1:]]
        return pieces

    def remarks(self) -> list[str]:
        """R², and what a date means in the equation."""
        lines = [] if math.isnan(self.r_squared) else [f"R² = {self.r_squared:.4f}"]
        for letter, frame in (("x", self.x), ("y", self.y)):
            if (variable := frame.scale.variable).kind is Kind.DATE:
                lines.append(f"{letter} in days since {variable.format(frame.written()[0])}")
        return lines


def trend(table: Table, ids: Ids, x: Scale, y: Scale, degree: int) -> Trend | None:
    """The fit to the designs that have both coordinates, of a lower degree if they settle no more.

    The QR factorisation is built up a block at a time. Unlike the normal equations it does not
    square the condition number, and its last column holds the sums of squares.
    """
    ends = [(b.min(1), b.max(1), b[:, len(b[0]) // 2]) for b in _blocks(table, ids, x, y)]
    if not ends:
        return None
    lows, highs, typical = np.array(ends).transpose(1, 0, 2)
    low, high = lows.min(0), highs.max(0)
    sample = next(_blocks(table, thinned(ids, BLOCK), x, y), typical.T)
    centre = np.median(sample, axis=1)
    width = np.maximum(high - centre, centre - low)
    width[width == 0] = 1
    r = np.zeros((degree + 2, degree + 2))
    for block in _blocks(table, ids, x, y):
        u, v = (block - centre[:, None]) / width[:, None]
        rows = np.empty((degree + 2, len(r) + len(u)))
        rows[:, : len(r)], new = r.T, rows[:, len(r) :]
        new[0], new[-1] = 1, v
        for power in range(1, degree + 1):
            np.multiply(new[power - 1], u, out=new[power])
        r = np.asarray(np.linalg.qr(rows.T, "r"))
    settled = np.abs(r.diagonal()) > 1e-11 * np.linalg.norm(r, axis=0)
    terms = int(np.cumprod(settled[:-1]).sum())
    if terms < 2:
        return None
    total, left = np.sum(r[1:, -1] ** 2), np.sum(r[terms:, -1] ** 2)
    frames = (
        Frame(s, *map(float, f)) for s, *f in zip((x, y), centre, width, low, high, strict=True)
    )
    fitted = Polynomial(np.linalg.solve(r[:terms, :terms], r[:terms, -1]))
    return Trend(next(frames), next(frames), fitted, float(1 - left / total) if total else math.nan)


def _blocks(table: Table, ids: Ids, *scales: Scale) -> Iterator[Floats]:
    columns = [table[scale.name] for scale in scales]
    for start in range(0, len(ids), BLOCK):
        values = [column.take(ids[start : start + BLOCK]) for column in columns]
        with np.errstate(all="ignore"):
            block = np.array(
                [np.log10(v) if s.log else v for v, s in zip(values, scales, strict=True)]
            )
        usable = np.isfinite(block).all(axis=0)
        if usable.any():
            yield (block if usable.all() else block[:, usable]).clip(-LARGEST, LARGEST)


def _shortest(exact: Floats, at: Floats, slack: float) -> tuple[list[float], int]:
    """The coefficients, less those that are rounding errors, and the digits that they need."""
    sizes = np.abs(exact) * np.abs(at).max() ** np.arange(len(exact))
    terms = np.where(sizes < 1e-6 * slack, 0, exact).tolist()
    for digits in range(4, 17):
        errors = [float(f"{c:.{digits}g}") for c in terms] - exact
        if not np.abs(Polynomial(errors)(at)).max() > slack:
            break
    return terms, digits


def _number(value: float, digits: int) -> str:
    return (
        f"{value:.{digits}g}".replace("e+0", "e")
        .replace("e+", "e")
        .replace("e-0", "e-")
        .replace("-", "−")
    )


def _signed(value: float, digits: int) -> str:
    return f"{'−' if value < 0 else '+'} {_number(abs(value), digits)}"
