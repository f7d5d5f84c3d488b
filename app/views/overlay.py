"""What is painted over a plot from the state: brushes, the attractor, the chosen design."""

from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF

from ...engine.state import State
from .brushing import stretches
from .glyph import Glyphs
from .look import Theme, color
from .parallel import Parallel
from .plot import Cell, Plot


def paint_overlay(painter: QPainter, plot: Plot, state: State, hovered: int | None = None) -> None:
    theme = plot.theme
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for cell in plot.cells:
        painter.setPen(QPen(color(theme.accent, 0.9), 1))
        painter.setBrush(color(theme.accent, 0.05 if cell.x else 0.16))
        painter.drawRects(list(brush_boxes(cell, state)))
    painter.setBrush(Qt.BrushStyle.NoBrush)
    for id, width in ((hovered, 1.2), (state.chosen, 2.0)):
        if id is not None:
            _paint_design(painter, plot, plot.locate(id), width)
    for cell in plot.cells:
        _paint_attractor(painter, theme, attractor_in(cell, state.attractor))
    if isinstance(plot, Glyphs) and all(a.scale.name in state.attractor for a in plot.axes):
        places = np.array([a.scale.place(state.attractor[a.scale.name]) for a in plot.axes])
        if np.isfinite(places).all():
            _paint_attractor(painter, theme, plot.point(places))


def brush_boxes(cell: Cell, state: State) -> Iterator[QRectF]:
    """The parts of a cell that the brushes on its variables keep; none if it has no brush."""
    rect = cell.rect
    sides = {True: [(rect.left(), rect.right())], False: [(rect.bottom(), rect.top())]}
    brushed = [span for span in cell.spans if span.scale.name in state.brushes]
    for span in brushed:
        kept = stretches(span.scale, state.brushes[span.scale.name])[:50]
        sides[span.horizontal] = [(span.pixel(start), span.pixel(end)) for start, end in kept]
    for (left, right), (bottom, top) in product(sides[True], sides[False]) if brushed else ():
        yield QRectF(left, top, right - left, bottom - top)


def attractor_in(cell: Cell, attractor: Mapping[str, float]) -> QPointF | QLineF | None:
    """A point where the cell has all its coordinates, and a line where it has one of two."""
    rect, at = cell.rect, {}
    for span in cell.spans:
        if span.scale.name in attractor:
            place = float(span.scale.place(attractor[span.scale.name]).clip(0, 1))
            at[span.horizontal] = span.pixel(place)
    if True in at and False in at:
        return QPointF(at[True], at[False])
    if True in at:
        return QLineF(at[True], rect.top(), at[True], rect.bottom())
    if False in at:
        line = QLineF(rect.left(), at[False], rect.right(), at[False])
        return line if cell.x else line.center()
    return None


def _paint_attractor(painter: QPainter, theme: Theme, where: QPointF | QLineF | None) -> None:
    if isinstance(where, QLineF):
        painter.setPen(QPen(color(theme.attractor), 1.5, Qt.PenStyle.DashLine))
        painter.drawLine(where)
    elif where is not None:
        arms = [QPointF(1, 0), QPointF(-1, 0), QPointF(0, 1), QPointF(0, -1)]
        for ink, width in ((theme.paper, 4.5), (theme.attractor, 2.2)):
            painter.setPen(QPen(color(ink), width))
            painter.drawEllipse(where, 6.5, 6.5)
            painter.drawLines([QLineF(where + arm * 3, where + arm * 10) for arm in arms])


def _paint_design(painter: QPainter, plot: Plot, points: list[QPointF], width: float) -> None:
    for ink, extra in ((plot.theme.paper, 2.0), (plot.theme.ink, 0.0)):
        painter.setPen(QPen(color(ink), width + extra))
        if isinstance(plot, Parallel) and len(points) == len(plot.cells):
            painter.drawPolyline(QPolygonF(points))
        for point in points:
            radius = 6.0 if len(points) == 1 else 4.0
            painter.drawEllipse(point, radius, radius)
