"""What a drag does. Each gesture is a function of the pointer's place that changes the study."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt

from ...engine.brush import Range, Single
from ...engine.state import State
from ...engine.study import Study
from ...engine.variable import Ids, Kind
from ...engine.view import Camera, View
from ..raster.scale import LARGEST, OUTSIDE, STEPS
from .brushing import adjusted, reach
from .overlay import attractor_in
from .plot import Cell, Plot, Span

Drag = Callable[[QPointF], object]
GRASP = 5


class Grip(NamedTuple):
    """A hold on a stretch of an axis: by its start, its end or both."""

    span: Span
    start: float
    end: float
    moves: tuple[bool, bool]
    brush: Range | None = None

    def dragged(self, by: float) -> Single:
        start, end = self.start + by * self.moves[0], self.end + by * self.moves[1]
        return adjusted(self.span.scale, self.brush, start, end, self.moves)


def grips(cell: Cell, state: State, point: QPointF) -> list[Grip]:
    """What a press holds of the cell's brushes: edges, a whole closed box, or nothing."""
    edges, boxes = [], []
    for span in cell.spans:
        brush = state.brushes.get(span.scale.name)
        if isinstance(brush, Range):
            (start, end), at = reach(span.scale, brush), span.place(point)
            near = GRASP / abs(span.length)
            if not start - near <= at <= end + near:
                return []
            closed = math.isfinite(brush.low), math.isfinite(brush.high)
            at_end = closed[1] and abs(at - end) <= near
            at_start = closed[0] and abs(at - start) <= near and not at_end
            if at_start or at_end:
                edges.append(Grip(span, start, end, (at_start, at_end), brush))
            elif all(closed):
                boxes.append(Grip(span, start, end, (True, True), brush))
    return edges or (boxes if len(boxes) == len(cell.spans) else [])


def cursor_for(held: list[Grip]) -> Qt.CursorShape:
    if not held:
        return Qt.CursorShape.CrossCursor
    if len(held) > 1 or all(held[0].moves):
        return Qt.CursorShape.SizeAllCursor
    return Qt.CursorShape.SizeHorCursor if held[0].span.horizontal else Qt.CursorShape.SizeVerCursor


def brushing(study: Study, cell: Cell, press: QPointF) -> Drag:
    held = grips(cell, study.state, press) or [
        Grip(span, span.place(press), span.place(press), (False, True)) for span in cell.spans
    ]

    def drag(point: QPointF) -> None:
        new = [grip.dragged(grip.span.place(point) - grip.span.place(press)) for grip in held]
        study.rebrush("Brush", {brush.name: brush for brush in new}, gesture=True)

    return drag


def holds_attractor(cell: Cell, state: State, point: QPointF) -> bool:
    where = attractor_in(cell, state.attractor)
    if isinstance(where, QLineF):
        box = QRectF(where.p1(), where.p2()).adjusted(-GRASP, -GRASP, GRASP, GRASP)
        return box.contains(point)
    return where is not None and QLineF(where, point).length() <= 2 * GRASP


def values_at(cell: Cell, point: QPointF) -> dict[str, float]:
    """The cell's variables at a point, or at the nearest one that has ordinary values."""
    values = {}
    for span in cell.spans:
        layout = span.scale.layout
        place = min(max(span.place(point), layout.start + 1e-6), layout.end - 1e-6)
        if span.scale.variable.kind is not Kind.TEXT:
            values[span.scale.name] = span.scale.rounded(place)
    return values


def attracting(study: Study, cell: Cell) -> Drag:
    def drag(point: QPointF) -> None:
        old, new = study.state.attractor, values_at(cell, point)
        moved = {name: new.get(name, value) for name, value in old.items()}
        study.change("Move attractor", gesture=True, attractor=moved)

    return drag


def enclosed(plot: Plot, cell: Cell, box: QRectF) -> Ids:
    """The visible designs inside a box drawn on a cell."""
    ids = plot.scene.visible
    for span, axis in zip(cell.spans, filter(None, (cell.x, cell.y)), strict=True):
        low, high = sorted(
            span.place(corner) * STEPS for corner in (box.topLeft(), box.bottomRight())
        )
        positions = axis.of(ids)
        ids = ids[(low <= positions) & (positions <= high) & (positions != OUTSIDE)]
    return ids


def zoomed(view: View, cell: Cell, about: QPointF, factor: float, shift: QPointF) -> View:
    """The view with a cell's axes shrunk by `factor` about a point, and moved by `shift` pixels."""
    limits = dict(view.limits)
    for span in cell.spans:
        scale = span.scale
        if scale.name in limits:  # the plot may be a frame behind the wheel
            low, high = np.log10(limits[scale.name]) if scale.log else limits[scale.name]
            scale = replace(scale, low=float(low), high=float(high))
        fixed, moved = span.place(about), span.place(about + shift)
        ends = scale.layout.start, scale.layout.end
        low, high = (scale.value(fixed + (end - moved) * factor) for end in ends)
        if 1e-11 * abs(high) < high - low < LARGEST:
            limits[scale.name] = low, high
    return replace(view, limits=limits)


def turned(camera: Camera, by: QPointF) -> Camera:
    elevation = min(max(camera.elevation + by.y() * 0.4, -89.0), 89.0)
    return camera._replace(azimuth=(camera.azimuth - by.x() * 0.4) % 360, elevation=elevation)
