"""A rectangle of a plot, and the scales that run along its sides."""

from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from ....engine.variable import Ids, Kind
from ...raster.axis import Axis, mirrored
from ...raster.pixels import Image
from ...raster.scale import OUTSIDE, STEPS, Positions, Scale


class Span(NamedTuple):
    """A scale laid along one side of a cell."""

    scale: Scale
    horizontal: bool
    origin: float
    length: float

    def pixel(self, place: float) -> float:
        return self.origin + place * self.length

    def place(self, point: QPointF) -> float:
        return ((point.x() if self.horizontal else point.y()) - self.origin) / self.length


class Cell(NamedTuple):
    """A rectangle with one or two axes. Brushing, zooming and attractors work on any cell."""

    rect: QRectF
    x: Axis | None = None
    y: Axis | None = None
    flips: tuple[bool, bool] = (False, False)
    """Whether x and y run backward. Places and positions are the scale's either way."""

    @property
    def spans(self) -> list[Span]:
        rect = self.rect
        sides = (
            (self.x, True, rect.left(), rect.width()),
            (self.y, False, rect.bottom(), -rect.height()),
        )
        return [
            Span(axis.scale, horizontal, start + flip * length, -length if flip else length)
            for (axis, horizontal, start, length), flip in zip(sides, self.flips, strict=True)
            if axis
        ]

    def place(self, ids: Ids) -> tuple[Positions, Positions]:
        """Where designs lie from the lower left; midway along a side that has no axis."""
        x, y = (
            mirrored(axis.of(ids), flip) if axis else np.full(len(ids), STEPS // 2, np.uint16)
            for axis, flip in zip((self.x, self.y), self.flips, strict=True)
        )
        return x, y

    def facing(self, image: Image) -> Image:
        """An image that was drawn along the scales, turned the way that the axes run."""
        across, up = (-1 if flip else 1 for flip in self.flips)
        return np.ascontiguousarray(image[::up, ::across])

    def values_at(self, point: QPointF) -> dict[str, float]:
        """Its variables at a point, or at the nearest one that has ordinary values."""
        spans = (span for span in self.spans if span.scale.variable.kind is not Kind.TEXT)
        return {span.scale.name: span.scale.ordinary(span.place(point)) for span in spans}

    def locate(self, id: int) -> QPointF | None:
        """Where a design lies; on a cell with one axis, on its base line or middle."""
        if any(id >= len(a.all) or a.all[id] == OUTSIDE for a in (self.x, self.y) if a):
            return None
        (x,), (y,) = self.place(np.array([id], np.intp))
        return point_in(self.rect, x / STEPS, y / STEPS if self.y else 0)


def point_in(rect: QRectF, x: float, y: float) -> QPointF:
    return QPointF(rect.left() + x * rect.width(), rect.bottom() - y * rect.height())
