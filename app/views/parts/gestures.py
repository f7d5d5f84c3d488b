"""What a drag does. Each gesture is a function of the pointer's place that changes the study."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt

from ....engine.brushes.brush import Range, Ranges, Single
from ....engine.study.core import StudyCore
from ....engine.study.state import State
from ....engine.variable import Ids
from ....engine.view import View
from ...raster.scale import LARGEST, OUTSIDE, STEPS
from ..drawing.brushing import adjusted, ranges_of, reach
from ..drawing.cell import Cell, Span
from ..plot import Drag, Host, Plot
from .overlay import attractor_in

GRAB_DISTANCE = 5


class Grip(NamedTuple):
    """A hold on a stretch of an axis: by its start, its end or both."""

    span: Span
    start: float
    end: float
    moves: tuple[bool, bool]
    brush: Range | None = None
    beside: tuple[Range, ...] = ()
    """The axis's other ranges."""
    inverted: bool = False

    def dragged(self, by: float) -> Single:
        start, end = self.start + by * self.moves[0], self.end + by * self.moves[1]
        new = adjusted(self.span.scale, self.brush, start, end, self.moves)
        if self.beside and isinstance(new, Range):
            new = Ranges(new.name, (*self.beside, new))
        return replace(new, inverted=self.inverted)


def grips(cell: Cell, state: State, point: QPointF) -> list[Grip]:
    """What a press holds of the cell's brushes: edges, a whole closed box, or nothing."""
    edges, boxes = [], []
    for span in cell.spans:
        brush = state.brushes.get(span.scale.name)
        if brush is None or not (parts := ranges_of(brush)):
            continue
        at, near = span.place(point), GRAB_DISTANCE / abs(span.length)
        for part in parts:
            start, end = reach(span.scale, part)
            if start - near <= at <= end + near:
                break
        else:
            return []
        closed = math.isfinite(part.low), math.isfinite(part.high)
        at_end = closed[1] and abs(at - end) <= near
        at_start = closed[0] and abs(at - start) <= near and not at_end
        beside = tuple(other for other in parts if other is not part)
        grip = Grip(span, start, end, (at_start, at_end), part, beside, brush.inverted)
        if at_start or at_end:
            edges.append(grip)
        elif all(closed):
            boxes.append(grip._replace(moves=(True, True)))
    return edges or (boxes if len(boxes) == len(cell.spans) else [])


def _fresh(cell: Cell, span: Span, state: State, press: QPointF) -> Grip:
    """A new range. On a parallel axis it joins those that are there, unless it starts in one."""
    at, brush = span.place(press), state.brushes.get(span.scale.name)
    parts = ranges_of(brush) if brush and not brush.inverted and cell.x is None else ()
    beside = tuple(p for p in parts if not reach(span.scale, p)[0] <= at <= reach(span.scale, p)[1])
    return Grip(span, at, at, (False, True), beside=beside)


def cursor_for(held: list[Grip]) -> Qt.CursorShape:
    if not held:
        return Qt.CursorShape.CrossCursor
    if len(held) > 1 or all(held[0].moves):
        return Qt.CursorShape.SizeAllCursor
    return Qt.CursorShape.SizeHorCursor if held[0].span.horizontal else Qt.CursorShape.SizeVerCursor


def brushing(study: StudyCore, cell: Cell, press: QPointF) -> Drag:
    held = grips(cell, study.state, press) or [
        _fresh(cell, span, study.state, press) for span in cell.spans
    ]

    def drag(point: QPointF) -> None:
        new = [grip.dragged(grip.span.place(point) - grip.span.place(press)) for grip in held]
        study.rebrush("Brush", {brush.name: brush for brush in new}, gesture=True)

    return drag


def holds_attractor(cell: Cell, state: State, point: QPointF) -> bool:
    where = attractor_in(cell, state.attractor)
    if isinstance(where, QLineF):
        box = QRectF(where.p1(), where.p2()).adjusted(
            -GRAB_DISTANCE, -GRAB_DISTANCE, GRAB_DISTANCE, GRAB_DISTANCE
        )
        return box.contains(point)
    return where is not None and QLineF(where, point).length() <= 2 * GRAB_DISTANCE


def attracting(study: StudyCore, cell: Cell) -> Drag:
    def drag(point: QPointF) -> None:
        old, new = study.state.attractor, cell.values_at(point)
        moved = {name: new.get(name, value) for name, value in old.items()}
        study.change("Move attractor", gesture=True, attractor=moved)

    return drag


def enclosed(plot: Plot, cell: Cell, box: QRectF) -> Ids:
    """The visible designs inside a box drawn on a cell."""
    ids = plot.scene.selection.visible
    for span, axis in zip(cell.spans, filter(None, (cell.x, cell.y)), strict=True):
        low, high = sorted(
            span.place(corner) * STEPS for corner in (box.topLeft(), box.bottomRight())
        )
        positions = axis.of(ids)
        ids = ids[(low <= positions) & (positions <= high) & (positions != OUTSIDE)]
    return ids


def toggle_log(host: Host, name: str) -> None:
    host.change("Log scale", replace(host.view, log=host.view.log ^ {name}))


def toggle_flip(host: Host, name: str) -> None:
    host.change("Flip axis", replace(host.view, flipped=host.view.flipped ^ {name}))


def zoomed(view: View, cell: Cell, about: QPointF, factor: float, shift: QPointF) -> View:
    """The view with a cell's axes shrunk by `factor` about a point, and moved by `shift` pixels."""
    limits = dict(view.limits)
    for span in cell.spans:
        scale = span.scale
        if scale.name in limits and not (
            scale.log and limits[scale.name][0] <= 0
        ):  # the plot may be a frame behind the wheel
            low, high = np.log10(limits[scale.name]) if scale.log else limits[scale.name]
            scale = replace(scale, low=float(low), high=float(high))
        fixed, moved = span.place(about), span.place(about + shift)
        ends = scale.layout.start, scale.layout.end
        low, high = (scale.value(fixed + (end - moved) * factor) for end in ends)
        if 1e-11 * abs(high) < high - low < LARGEST:
            limits[scale.name] = low, high
    return replace(view, limits=limits)
