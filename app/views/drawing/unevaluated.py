"""Running and pending designs. They have inputs only, so they show on the axes of inputs."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QPainter, QPen

from ...raster.axis import mirrored
from ...raster.pixels import blank, solid
from ...raster.points import markers, radii
from ...raster.scale import OUTSIDE, STEPS, Positions
from .cell import Cell, point_in
from .scene import Unevaluated
from .sketch import Sketch
from .style import Style, color

MOST_LINES = 32
"""More would hide the evaluated designs. The symbols are drawn for all."""
ROOM = 10
"""Around a cell, for symbols on its edge."""


def draw_unevaluated(sketch: Sketch, cell: Cell, group: Unevaluated, ratio: float) -> None:
    """Where one of two axes is an output, a design is on the other axis, with a line across."""
    x, y = places(cell, group)
    known = y if x is None else x
    if known is None:
        return
    rect, edge = cell.rect, np.zeros_like(known)
    if cell.x and cell.y and (x is None or y is None) and len(known) <= MOST_LINES:
        ends = [((0, at), (1, at)) if x is None else ((at, 0), (at, 1)) for at in _shares(known)]
        lines = [QLineF(point_in(rect, *a), point_in(rect, *b)) for a, b in ends]
        _dashed(sketch, lines, group.style, 0.35)
    x = x if x is not None else edge if cell.x else edge + np.uint16(STEPS // 2)
    y = y if y is not None else edge
    around = rect.adjusted(-ROOM, -ROOM, ROOM, ROOM)
    image = blank(round(around.width() * ratio), round(around.height() * ratio))
    style, area = group.style, rect.width() * rect.height() if cell.x else np.inf
    radius = style.radius * np.clip((area / len(known)) ** 0.5 / 40, 0.65, 1)
    at = _inset(x, rect.width()), _inset(y, rect.height())
    sizes, halo = radii(radius * ratio, None), sketch.theme.paper
    markers(image, *at, solid(style.color), sizes, style.shape.value, 1.0, halo)
    sketch.image(around, image)


def join_unevaluated(sketch: Sketch, cells: Sequence[Cell], group: Unevaluated) -> None:
    """Dashed lines between neighbouring parallel axes, where both are inputs."""
    lines = []
    for left, right in pairwise(cells):
        starts, ends = places(left, group)[1], places(right, group)[1]
        if starts is not None and ends is not None and len(starts) <= MOST_LINES:
            inside = np.maximum(starts, ends) != OUTSIDE
            for a, b in zip(_shares(starts[inside]), _shares(ends[inside]), strict=True):
                lines.append(QLineF(point_in(left.rect, 0.5, a), point_in(right.rect, 0.5, b)))
    _dashed(sketch, lines, group.style, 0.9)


def places(cell: Cell, group: Unevaluated) -> list[Positions | None]:
    """Along x and y from the lower left, or None for a side that is not an input."""
    return [
        mirrored(axis.scale.positions(group.inputs[axis.scale.name]), flip)
        if axis and axis.scale.name in group.inputs
        else None
        for axis, flip in zip((cell.x, cell.y), cell.flips, strict=True)
    ]


def _shares(positions: Positions) -> list[float]:
    return (positions[positions != OUTSIDE] / STEPS).tolist()


def _inset(positions: Positions, length: float) -> Positions:
    """The same places, along a side that has `ROOM` more at each end."""
    moved = (positions * float(length) + ROOM * STEPS) / (length + 2 * ROOM)
    return np.where(positions == OUTSIDE, OUTSIDE, moved).astype(np.uint16)


def _dashed(sketch: Sketch, lines: list[QLineF], style: Style, opacity: float) -> None:
    pen = QPen(color(style.color, opacity), 1, Qt.PenStyle.DashLine)

    def stroke(painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen)
        painter.drawLines(lines)

    if lines:
        sketch.add(stroke)
