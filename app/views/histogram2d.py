"""The 2D histogram: how many designs each bin holds, or their least or mean value."""

import math
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from ...engine.analysis.selection import NO_IDS
from ...engine.settings import setting
from ...engine.variable import Floats, Ids
from ..raster.bars import bins
from ..raster.coloring import Coloring, color_by
from ..raster.grid import Grid, Statistic, grid, summarised
from ..raster.pixels import Image
from .histogram import COUNT, find_bin
from .scatter import TwoAxes


class Histogram2D(TwoAxes):
    kind = "histogram2d"
    title = "2D histogram"
    brief = "2D bins"
    channels = ("x", "y", "color")
    starts_colored = False

    @dataclass(frozen=True)
    class Options:
        statistic: Statistic = setting(
            "least", "What a bin shows of the colour variable. Without one, it shows its count."
        )
        bins: int | None = setting(
            None, "About how many bins an axis has; their width is round.", low=2, high=400
        )

    def colors(self) -> Coloring:
        scene, view = self.scene, self.view
        self._axes = x, y = self.axis(view.x), self.axis(view.y)
        most = self.options.bins or int(min(max(2 * len(scene.table) ** (1 / 3), 8), 80))
        edges = bins(x.scale, most), bins(y.scale, most)
        self.all = self.memo("counts", (x.all, y.all, most), lambda: grid(*edges, x.all, y.all))
        name, statistic = view.color, self.options.statistic
        self._variable = summarised(scene.variable(name), statistic) if name else None
        self.visible, coloring = self.memo(
            "bins", (self.all.counts, self.options, *self.color_depends), self._bin_visible
        )
        return coloring

    def draw(self, area: QRectF) -> None:
        cell = self.lay_out(area, *self._axes)
        grey = self.theme.brushed_out if self.scene.shows_brushed_out else 0

        def draw() -> Image:
            inks = np.where(self.all.counts > 0, grey, 0).astype(np.uint32)
            inks[self.visible.counts > 0] = self.coloring.colors
            width, height = self.device_size(cell.rect)
            columns, rows = _bin_of(self.all.x_bins, width), _bin_of(self.all.y_bins, height)
            return cell.facing(np.pad(inks.T, (0, 1)).take(columns, 1).take(rows[::-1], 0))

        self.layer(cell.rect, "image", (self.coloring.colors, grey), draw)
        self.highlight(cell.rect, cell.place)
        self.sketch.frame(cell.rect, self.theme.line)

    def pick(self, point: QPointF) -> int | None:
        cell = self.cell_at(point)
        return self.nearest(cell.rect, point, cell.place, NO_IDS) if cell else None

    def describe(self, point: QPointF) -> list[tuple[str, str]]:
        x, y = (
            find_bin(span.scale, edges, span.place(point))
            for span, edges in zip(self.cells[0].spans, self.all[:2], strict=True)
        )
        if x is None or y is None:
            return []
        at, visible, variable = (x[0], y[0]), self.visible, self._variable
        rows = [x[1], y[1], ("visible", f"{round(visible.counts[at] * self.scene.weight):,}")]
        rows.append(("all", f"{self.all.counts[at]:,}"))
        if variable and visible.counts[at]:
            rows.append((variable.label, variable.format(visible.values[at])))
        return rows

    def _bin_visible(self) -> tuple[Grid, Coloring]:
        scene, name, everything = self.scene, self.view.color, self.all
        x, y = (axis.of_visible(scene.visible) for axis in self._axes)
        values = scene.values(name) if self._variable else None
        found = grid(everything.x_bins, everything.y_bins, x, y, values, self.options.statistic)
        shown = found.values[found.counts > 0]
        if self._variable:
            log, steady = name in self.view.log, scene.steady_span(name)
            return found, color_by(self._variable, shown, log, self.theme.palette, steady)
        # By all designs, so that the kind of scale holds while a brush moves.
        counts = everything.counts[everything.counts > 0]
        peaked = len(counts) and counts.max() > max(100, 20 * np.median(counts))
        most = int(counts.max(initial=0)) if scene.state.steady_colors else 0
        return found, self.count_colors(COUNT.name, shown * scene.weight, bool(peaked), most)


def _bin_of(edges: Floats, pixels: int) -> Ids:
    """The bin at each pixel along an axis, or one past the last where there is none."""
    found = np.full(pixels, len(edges))
    for k, (start, end) in enumerate(edges * pixels):
        found[math.ceil(start - 0.5) : math.ceil(end - 0.5)] = k
    return found
