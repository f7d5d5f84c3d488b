"""The 3D histogram: bars as tall as their count, or as the least or mean of a variable."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF

from ...engine.settings import setting
from ...engine.table import Extent
from ...engine.variable import Floats, Ids, Kind, Variable
from ..raster.bars import bins
from ..raster.coloring import Coloring, color_by
from ..raster.grid import Statistic, grid, summarised
from ..raster.mesh import mesh
from ..raster.pixels import Image
from ..raster.scale import STEPS, Positions, Scale, fit
from .drawing.box import Box
from .histogram import COUNT, find_bin
from .parts.spatial import Spatial
from .plot import Host

GAP = 0.06
"""At each side of a bar, as a share of its bin."""
FLAT = 0.003
CORNERS = np.array(list(np.ndindex(2, 2, 2)), bool)
FACES = np.array([[np.flatnonzero(CORNERS[:, k] == end) for end in (0, 1)] for k in range(3)])
"""The four corners of a block's low and high face, along each axis."""


class Summary(NamedTuple):
    """A number for each bin, by x and y: NaN where it has none."""

    variable: Variable
    values: Floats
    log: bool = False


class Histogram3D(Spatial):
    kind = "histogram3d"
    title = "3D histogram"
    brief = "3D bins"
    channels = ("x", "y", "z", "color")
    can_flip = False
    starts_colored = False

    @dataclass(frozen=True)
    class Options(Spatial.Options):
        statistic: Statistic = setting(
            "least",
            "What a bar shows of z and of the colour. Without a z, its height is its count.",
        )
        bins: int | None = setting(
            None, "About how many bins an axis has; their width is round.", low=2, high=100
        )

    def colors(self) -> Coloring:
        scene, view = self.scene, self.view
        self.axes = x, y = [self.axis(view.x), self.axis(view.y)]
        most = self.options.bins or int(min(max(1.2 * len(scene.table) ** (1 / 4), 6), 24))
        self._edges = edges = bins(x.scale, most), bins(y.scale, most)
        self.all = self.memo("all", (x.all, y.all, most), lambda: grid(*edges, x.all, y.all)).counts
        lineage = scene.table.lineage(view.z) if view.z else None
        depends = self.all, view.z, lineage, self.options.statistic, *self.color_depends
        self.counts, self.heights, self._tints, coloring = self.memo("bins", depends, self._bin)
        return coloring

    def draw(self, area: QRectF) -> None:
        self._scale = scale = self._upward()
        from_zero = not scale.log and scale.variable.kind is not Kind.DATE
        base = float(scale.place(0)) if from_zero else 0.0
        self._tops = np.nan_to_num(scale.place(self.heights.values), nan=base).clip(0, 1)
        # A bin whose designs are all brushed out is a grey tile.
        shown = self.all if self.scene.shows_brushed_out else self.counts.values
        self._bars = i, j = np.nonzero(shown > 0)
        (x_bins, y_bins), tops = self._edges, self._tops[i, j]
        ends = (
            ([1 - GAP, GAP], np.minimum(tops, base)),
            ([GAP, 1 - GAP], np.maximum(tops, base + FLAT)),
        )
        self._lows, self._highs = (
            np.column_stack([x_bins[i] @ shares, y_bins[j] @ shares, z]) for shares, z in ends
        )
        self.draw_boxes(area, [self.axes[0].scale, self.axes[1].scale, scale])

    def fill(self, box: Box) -> None:
        def draw() -> Image:
            inks = np.full(self.all.shape, self.theme.brushed_out, np.uint32)
            inks[self.counts.values > 0] = self.coloring.colors
            corners = np.where(CORNERS, self._highs[:, None], self._lows[:, None])
            facing = FACES[range(3), (box.matrix[2] > 0).astype(int)][:, [0, 1, 2, 1, 2, 3]]
            triangles = (8 * np.arange(len(corners))[:, None] + facing.ravel()).reshape(-1, 3)
            vertices = box.in_image(corners.reshape(-1, 3), self.surface.ratio)
            return mesh(
                *self.device_size(box.rect), vertices, triangles, inks[self._bars].repeat(6)
            )

        depends = self.counts.values, self.scene.shows_brushed_out, self._scale, box.key
        self.layer(box.rect, ("bars", box.eye), depends, draw)

    def positions(self, ids: Ids) -> list[Positions]:
        """On top of their bars."""
        x, y = (axis.of(ids) for axis in self.axes)
        i, j = map(_bin_of, self._edges, (x, y))
        return [x, y, (self._tops[i, j] * STEPS).astype(np.uint16)]

    def depth_at(self, box: Box, point: QPointF) -> float:
        """At the bar under the pointer, or else on the floor."""
        if (bar := self._bar_at(box, point)) is not None:
            return bar[1] - 1e-3
        floor = box.passage(point, np.array([-9.0, -9, 0]), np.array([9.0, 9, 1e-9]))
        return float(floor[1]) if floor[0] <= floor[1] else 0.0

    def describe(self, point: QPointF) -> list[tuple[str, str]]:
        box = self.box_at(point)
        if box is None or (bar := self._bar_at(box, point)) is None:
            return []
        at = i, j = self._bars[0][bar[0]], self._bars[1][bar[0]]
        middles = self._edges[0][i].mean(), self._edges[1][j].mean()
        found = map(find_bin, (axis.scale for axis in self.axes), self._edges, middles)
        rows = [row for _, row in filter(None, found)]
        visible = np.nan_to_num(self.counts.values[at])
        rows += [("visible", f"{visible:,.0f}"), ("all", f"{self.all[at]:,}")]
        for variable, values, _ in (self.heights, self._tints) if visible else ():
            if variable is not COUNT:
                rows.append((variable.label, variable.format(values[at])))
        return list(dict.fromkeys(rows))

    def menu(self, host: Host, point: QPointF) -> list[tuple[str, Callable[[], object]]]:
        def count() -> None:
            host.change("Change view", replace(host.view, z=""))

        return super().menu(host, point) + [("Show the count as height", count)] * bool(self.view.z)

    def _bar_at(self, box: Box, point: QPointF) -> tuple[int, float] | None:
        """The foremost, and how far outward the pointer meets it."""
        back, front = box.passage(point, self._lows, self._highs)
        if not (met := back <= front).any():
            return None
        k = int(np.where(met, front, -np.inf).argmax())
        return k, float(front[k])

    def _bin(self) -> tuple[Summary, Summary, Summary, Coloring]:
        scene, view, statistic = self.scene, self.view, self.options.statistic
        x, y = (axis.of_visible(scene.visible) for axis in self.axes)

        def summary(name: str) -> Summary | None:
            if not (name and (variable := summarised(scene.variable(name), statistic))):
                return None
            values = grid(*self._edges, x, y, scene.values(name), statistic).values
            return Summary(variable, values, name in view.log)

        counts = Summary(COUNT, (grid(*self._edges, x, y).values * scene.weight).round())
        heights = summary(view.z) or counts
        tints = (view.color != view.z and summary(view.color)) or heights
        shown = tints.values[counts.values > 0]
        span: Floats | None
        if tints is counts:  # a peak is no outlier
            span = np.array([1.0, self._most(counts)])
        else:
            span = scene.steady_span(view.z if tints is heights else view.color)
        coloring = color_by(tints.variable, shown, tints.log, self.theme.palette, span)
        return counts, heights, tints, coloring

    def _most(self, counts: Summary) -> float:
        steady = self.scene.state.steady_colors
        return float(np.fmax.reduce(self.all if steady else counts.values, axis=None, initial=2))

    def _upward(self) -> Scale:
        """It takes in zero where that means something, since a bar's length is read."""
        variable, values, log = self.heights
        if variable is COUNT:
            return Scale(COUNT, 0, 1.04 * self._most(self.counts))
        extent = Extent().including(values[~np.isnan(values)])
        if self.scene.state.steady_colors:
            extent = self.scene.table.extent(self.view.z)
        scale = replace(fit(variable, extent, log), slots=())
        if scale.log or variable.kind is Kind.DATE:
            return scale
        low, high = scale.low if extent.low < 0 else 0, scale.high if extent.high > 0 else 0
        return Scale(variable, low, high if high > low else 1)


def _bin_of(edges: Floats, positions: Positions) -> Ids:
    """As `grid` bins them, where they lie in a bin."""
    order = np.argsort(edges[:, 0], kind="stable")
    starts = (edges[order, 0] * STEPS).astype(int)
    return order[np.searchsorted(starts, positions, "right") - 1]
