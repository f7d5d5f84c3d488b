"""Parallel coordinates."""

from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF

from ...engine.table import thinned
from ...engine.variable import Ids
from ..raster.axis import Axis
from ..raster.lines import lines
from ..raster.pixels import solid
from ..raster.scale import OUTSIDE, STEPS, Positions
from . import rulers
from .plot import Cell, Plot

GRIP = 13
"""How far to each side of an axis a drag brushes it."""
MOST_BOLD = 120


class Parallel(Plot):
    kind = "parallel"
    title = "Parallel coordinates"
    brief = "Parallel"
    channels = ("columns", "color")
    column_count = 7

    def draw(self, area: QRectF) -> None:
        sketch, axes = self.sketch, [self.axis(name) for name in self.view.columns]
        pitch = area.width() / len(axes)
        # Names too long for their place take turns on two lines.
        self._staggered = any(sketch.width(a.scale.variable.bare_name) > pitch - 4 for a in axes)
        area.adjust(0, (2 + self._staggered) * sketch.line_height + 2, 0, -4)
        ticks = [rulers.upward(sketch, a.scale, area.height(), pitch - 12) for a in axes]
        first_title = sketch.width(axes[0].scale.variable.bare_name)
        last_title = sketch.width(axes[-1].scale.variable.bare_name)
        left = max(rulers.label_width(sketch, ticks[0]) + 8, min(first_title, pitch) / 2)
        rect = self.snapped(area.adjusted(left, 0, -max(GRIP, min(last_title, pitch) / 2), 0))
        pitch = rect.width() / max(len(axes) - 1, 1)
        xs = [round(rect.left() + k * pitch) for k in range(len(axes))]
        self._gaps = [
            (self.snapped(QRectF(x0, rect.top(), x1 - x0, rect.height())), a, b)
            for (x0, a), (x1, b) in pairwise(zip(xs, axes, strict=True))
        ]
        for gap in self._gaps:
            self._draw_gap(*gap)
        for x, axis, marks in zip(xs, axes, ticks, strict=True):
            grip = min(GRIP, pitch / 2)
            cell = Cell(QRectF(x - grip, rect.top(), 2 * grip, rect.height()), y=axis)
            self.cells.append(cell)
            self._draw_axis(cell, axis, marks, pitch)

    def _draw_gap(self, rect: QRectF, a: Axis, b: Axis) -> None:
        scene, ratio, size = self.scene, self.surface.ratio, self.device_size(rect)
        visible, colors, piece = scene.visible, self.coloring.colors, (a.scale.name, b.scale.name)
        if scene.shows_brushed_out:
            grey = solid(self.theme.brushed_out)
            self.layer(
                rect, ("all", piece), (a.all, b.all), lambda: lines(size, ratio, a.all, b.all, grey)
            )
        self.layer(
            rect,
            ("visible", piece),
            (a, b, visible, colors),
            lambda: lines(size, ratio, a.of_visible(visible), b.of_visible(visible), colors),
        )
        for look, ids in scene.highlights:
            if look is not self.theme.guides:  # their rings on the axes tell them
                few = thinned(ids, MOST_BOLD)
                weight = 1.5 if look is self.theme.marked else 0.55
                bold = lines(size, ratio, a.of(few), b.of(few), solid(look.color), weight)
                self.sketch.image(rect, bold)

    def _draw_axis(self, cell: Cell, axis: Axis, marks: list[rulers.Tick], pitch: float) -> None:
        sketch, rect, variable = self.sketch, cell.rect, axis.scale.variable
        x, ys = rect.center().x(), [cell.spans[0].pixel(tick.place) for tick in marks]
        stubs = [QLineF(x - rulers.TICK, y, x, y) for y in ys]
        sketch.lines([QLineF(x, rect.top(), x, rect.bottom()), *stubs], self.theme.quiet)
        self.highlight(
            rect,
            lambda ids: (np.full(len(ids), STEPS // 2, np.uint16), axis.of(ids)),
            area=rect.height() * 40,
        )
        for y, tick in zip(ys, marks, strict=True):
            if cell is self.cells[0] or sketch.width(tick.label) < pitch - 8:
                at = QPointF(x - rulers.TICK - 3, y)
                sketch.text(tick.label, at, (1, 0.5), self.theme.ink, backed=True)
        top = rect.top() - 6 - sketch.line_height
        room = min(2 * x, 2 * (self.surface.width - x))
        sketch.text(sketch.elided(variable.unit, min(room, pitch - 4)), QPointF(x, top), (0.5, 0))
        if self._staggered:
            top, pitch = top - len(self.cells) % 2 * sketch.line_height, 2 * pitch
        name = sketch.elided(variable.bare_name, min(room, pitch - 4))
        sketch.text(name, QPointF(x, top), (0.5, 1), self.theme.ink)

    def trace(self, id: int) -> list[QPointF]:
        points = self.locate(id)
        return points if len(points) == len(self.cells) else []

    def pick(self, point: QPointF) -> int | None:
        gap = next((gap for gap in self._gaps if gap[0].contains(point)), None)
        if gap is None:
            return None
        rect, a, b = gap
        share = np.float32((point.x() - rect.left()) / rect.width())

        def crossing(ids: Ids) -> tuple[Positions, Positions]:
            left, right = a.of(ids), b.of(ids)
            y = (left * (1 - share) + right * share).astype(np.uint16)
            y[np.maximum(left, right) == OUTSIDE] = OUTSIDE
            return np.full(len(ids), share * STEPS, np.uint16), y

        return self.nearest(rect, point, crossing)
