"""Rectangles and lassos: drawing them, moving them, and where they lie in a cell."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPolygonF

from ....engine.brushes.conditions import Region
from ....engine.study.core import StudyCore
from ....engine.study.state import State
from ..drawing.cell import Cell
from ..plot import Drag

SHORTEST_SIDE = 6
"""Pixels. Each side of a lasso costs a pass over the designs."""


def outlines(cell: Cell, state: State) -> Iterator[tuple[str, Region, QPolygonF]]:
    """The regions that are on and lie on the cell's two variables."""
    spans = cell.spans
    for key, region in state.brushes.items() if len(spans) == 2 else ():
        if (
            isinstance(region, Region)
            and region.on
            and {*region.names} == {s.scale.name for s in spans}
        ):
            corners = np.array(region.corners)
            if any(span.scale.log != (span.scale.name in region.log) for span in spans):
                # On other scales than it was drawn on, its sides are curves.
                corners = np.concatenate(np.linspace(corners, np.roll(corners, -1, 0), 16, axis=1))
            values = {
                n: 10 ** v.clip(-300, 300) if n in region.log else v
                for n, v in zip(region.names, corners.T, strict=True)
            }
            x, y = (
                [span.pixel(p) for p in span.scale.place(values[span.scale.name]).clip(-9, 9)]
                for span in spans
            )
            yield key, region, QPolygonF([QPointF(*at) for at in zip(x, y, strict=True)])


def region_at(cell: Cell, state: State, point: QPointF) -> tuple[str, Region, QPolygonF] | None:
    found = (
        each
        for each in outlines(cell, state)
        if each[2].containsPoint(point, Qt.FillRule.OddEvenFill)
    )
    return next(found, None)


def drawing(study: StudyCore, cell: Cell, press: QPointF, shape: str) -> Drag:
    key = next(key for k in count(1) if (key := f"`{shape} {k}`") not in study.state.brushes)
    path = [press]

    def drag(point: QPointF) -> None:
        if QLineF(path[-1], point).length() >= SHORTEST_SIDE:
            path.append(point)
        box = [press, QPointF(point.x(), press.y()), point, QPointF(press.x(), point.y())]
        corners = path if shape == "lasso" else box
        if len(corners) > 2:
            study.rebrush("Brush", {key: _region(cell, corners, shape)}, gesture=True)

    return drag


def moving(
    study: StudyCore, cell: Cell, press: QPointF, held: tuple[str, Region, QPolygonF]
) -> Drag:
    key, region, outline = held

    def drag(point: QPointF) -> None:
        moved = _region(cell, outline.translated(point - press).toList(), region.shape)
        study.rebrush("Move brush", {key: replace(moved, inverted=region.inverted)}, gesture=True)

    return drag


def _region(cell: Cell, corners: list[QPointF], shape: str) -> Region:
    x, y = cell.spans
    places = tuple((x.scale.along(x.place(at)), y.scale.along(y.place(at))) for at in corners)
    log = frozenset(span.scale.name for span in (x, y) if span.scale.log)
    return Region(x.scale.name, y.scale.name, places, log, shape)
