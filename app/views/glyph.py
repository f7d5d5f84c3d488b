"""The 3D glyph plot."""

import math
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from ...engine.state import State
from ...engine.variable import Floats, Ids
from ..raster.pixels import Image, blank, solid
from ..raster.points import points, radii, radius_for
from ..raster.scale import OUTSIDE, STEPS, Positions
from ..raster.spheres import project, rotation, spheres, turned
from ..raster.ticks import Tick, slot_ticks, ticks
from . import opengl
from .overlay import paint_attractor
from .plot import Drag, Host, Plot, point_in

LABEL_ROOM = 100, 44
"""Across and up, in all, for the labels around the box."""


class Glyphs(Plot):
    kind = "glyph"
    title = "3D glyph plot"
    brief = "3D glyphs"
    channels = ("x", "y", "z", "color", "size")

    def draw(self, area: QRectF) -> None:
        view = self.view
        self.rect = rect = self.snapped(area.adjusted(-4, -4, 4, 4))
        self.axes = [self.axis(name) for name in (view.x, view.y, view.z)]
        self._turn = rotation(view.camera)
        # The size at which the box fits from every side, so that turning does not resize it.
        room = rect.width() - LABEL_ROOM[0], rect.height() - LABEL_ROOM[1]
        self._side = max(20, min(room[0] / math.sqrt(2), room[1] / 1.42)) * view.camera.zoom
        shares = self._side / rect.width(), self._side / rect.height(), 1 / math.sqrt(3)
        self._matrix = self._turn * np.array(shares)[:, None]
        self._pending: opengl.Glyphs | None = None
        marks = [self._ticks(k) for k in range(3)]
        self._draw_walls(marks)
        self._draw_designs()
        self._draw_labels(marks)

    def finish(self) -> None:
        if self._pending is not None:
            self._image[:] = opengl.draw(self._pending)

    def point(self, places: Floats) -> QPointF:
        """Where a point of the unit cube falls."""
        x, y, _ = self._matrix @ (places - 0.5) + 0.5
        return point_in(self.rect, x, y)

    def locate(self, id: int) -> list[QPointF]:
        if any(id >= len(axis.all) or axis.all[id] == OUTSIDE for axis in self.axes):
            return []
        return [self.point(np.array([axis.all[id] for axis in self.axes]) / STEPS)]

    def pick(self, point: QPointF) -> int | None:
        if not self.rect.contains(point):
            return None
        return self.nearest(self.rect, point, self._place)

    def paint_over(self, painter: QPainter, state: State) -> None:
        if all(axis.scale.name in state.attractor for axis in self.axes):
            places = np.array([a.scale.place(state.attractor[a.scale.name]) for a in self.axes])
            if np.isfinite(places).all():
                paint_attractor(painter, self.theme, self.point(places))

    def cursor(self, state: State, point: QPointF) -> Qt.CursorShape:
        return Qt.CursorShape.OpenHandCursor

    def drag(self, host: Host, press: QPointF) -> Drag:
        view = host.view

        def turn(point: QPointF) -> None:
            camera = turned(view.camera, point.x() - press.x(), point.y() - press.y())
            host.change("Turn", replace(view, camera=camera), gesture=True)

        return turn

    def zoom(self, host: Host, factor: float) -> None:
        view = host.view
        camera = view.camera._replace(zoom=min(max(view.camera.zoom / factor, 0.4), 8.0))
        host.change("Zoom", replace(view, camera=camera), gesture=True)

    def _place(self, ids: Ids) -> tuple[Positions, Positions]:
        x, y, z = (axis.of(ids) for axis in self.axes)
        return project(x, y, z, self._matrix)[:2]

    def _draw_designs(self) -> None:
        scene, rect, ratio = self.scene, self.rect, self.surface.ratio
        pixels, (x, y, z) = self.device_size(rect), self.axes
        if scene.shows_brushed_out:
            grey = solid(self.theme.brushed_out)
            self.layer(
                rect,
                "all",
                (x.all, y.all, z.all, self._matrix.tobytes()),
                lambda: points(
                    pixels, ratio, *project(x.all, y.all, z.all, self._matrix)[:2], grey
                ),
            )
        visible, colors = scene.visible, self.coloring.colors
        size = self.axis(self.view.size) if self.view.size else None

        def glyphs() -> Image:
            at = project(
                x.of_visible(visible), y.of_visible(visible), z.of_visible(visible), self._matrix
            )
            radius = max(0.8, 1.2 * radius_for(len(visible), 2 * self._side**2) * ratio)
            sizes = radii(radius, size.of_visible(visible) if size else None)
            if not len(visible):
                return blank(*pixels)
            if len(visible) > self.surface.opengl_limit or radius < 2:
                return spheres(*pixels, *at, colors, sizes)
            self._pending, self._image = opengl.Glyphs(pixels, *at, colors, sizes), blank(*pixels)
            return self._image

        self.layer(
            rect, "visible", (x, y, z, size, visible, colors, self._matrix.tobytes()), glyphs
        )
        self.highlight(rect, self._place)

    def _ticks(self, k: int) -> list[Tick]:
        scale, length = self.axes[k].scale, self._side * math.hypot(*self._turn[:2, k])
        return ticks(scale, max(2, int(length / 34))) + slot_ticks(scale)

    def _corner(self, base: Floats, k: int, place: float) -> QPointF:
        moved = base.copy()
        moved[k] = place
        return self.point(moved)

    def _draw_walls(self, marks: list[list[Tick]]) -> None:
        """The three faces of the box that lie behind the designs, with their grid."""
        far = (self._turn[2] < 0).astype(float)
        grid: list[QLineF] = []
        edges: list[QLineF] = []
        for wall in range(3):
            for k in {0, 1, 2} - {wall}:
                along = 3 - wall - k
                for place in (0.0, 1.0, *(tick.place for tick in marks[k])):
                    base = far.copy()
                    base[k] = place
                    line = QLineF(self._corner(base, along, 0), self._corner(base, along, 1))
                    (edges if place in (0, 1) else grid).append(line)
        self.sketch.lines(grid, self.theme.grid, smooth=True)
        self.sketch.lines(edges, self.theme.line, smooth=True)

    def _draw_labels(self, marks: list[list[Tick]]) -> None:
        """Label the box's lowest edge along x and along y, and its leftmost along z."""
        sketch = self.sketch
        lowest, leftmost = ((self._turn[row] < 0).astype(float) for row in (1, 0))
        for k, base in enumerate((lowest, lowest, leftmost)):
            edge = QLineF(self._corner(base, k, 0), self._corner(base, k, 1))
            if edge.length() < 20:
                continue
            out = edge.normalVector().unitVector()
            way = QPointF(out.dx(), out.dy())
            if QPointF.dotProduct(way, edge.center() - self.rect.center()) < 0:
                way = -way
            # Each label hangs by the side that faces the box.
            anchor = 0.5 - way.x() / 2, 0.5 - way.y() / 2
            depth = 0.0
            for tick in marks[k]:
                words = sketch.elided(tick.label, 80)
                self._label(words, edge.pointAt(tick.place) + way * 6, anchor, self.theme.quiet)
                depth = max(
                    depth, abs(way.x()) * sketch.width(words) + abs(way.y()) * sketch.line_height
                )
            title = sketch.elided(self.axes[k].scale.variable.label, max(edge.length(), 130))
            turned = abs(way.x()) > 0.95
            self._label(title, edge.center() + way * (depth + 12), anchor, self.theme.ink, turned)

    def _label(
        self, words: str, at: QPointF, anchor: tuple[float, float], ink: int, turned: bool = False
    ) -> None:
        """Nudged to stay in the picture, and left out where another label already is."""
        box, rect = self.sketch.box(words, at, anchor, turned), self.rect
        nudge = QPointF(
            max(0, rect.left() - box.left()) - max(0, box.right() - rect.right()),
            max(0, rect.top() - box.top()) - max(0, box.bottom() - rect.bottom()),
        )
        if ink == self.theme.quiet and nudge.manhattanLength() > 4:
            return
        box = box.translated(nudge).adjusted(-2, 0, 2, 0)
        if not any(box.intersects(text.box) for text in self.sketch.texts):
            self.sketch.text(words, at + nudge, anchor, ink, turned)
