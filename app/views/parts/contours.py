"""Filled contours of the least value of a variable at each place."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter, QPainterPath, QPen, qGray

from ....engine.variable import Floats, Ids, Mask
from ...raster.axis import Axis
from ...raster.coloring import Coloring, color_by
from ...raster.envelope import EDGE, NODES, field, least_rows, tiles_for
from ...raster.scale import STEPS
from ...raster.ticks import Tick, contour_levels
from ..drawing.cell import Cell
from ..drawing.scene import Scene
from ..drawing.sketch import Sketch, polygon
from ..drawing.style import color
from .labels import Room

LINE, WHITE = 0xFF10141C, 0xFFFFFFFF
LABEL_EVERY = 600
"""Pixels along a line."""
SHORTEST_LABELLED = 110

Lines = list[Floats]
"""Each is an array of places, x and y, from 0 to 1."""


class Contours(NamedTuple):
    ids: Ids
    """The least design of each place."""
    coloring: Coloring
    """Of those, in bands."""
    strays: Mask
    """Which of them lie away from the bands."""
    least: int | None
    """The least of all the visible designs."""
    outline: Lines
    bands: list[tuple[int, Lines]]
    lines: list[tuple[Tick, Lines]]


def find_contours(scene: Scene, x: Axis, y: Axis, name: str, log: bool, most: int) -> Contours:
    """At about `most` round levels, or fewer."""
    from contourpy import contour_generator

    visible, values, tiles = scene.visible, scene.values(name), tiles_for(len(scene.table))
    tiles = tiles // 2 if scene.weight > 1 else tiles
    at = x.of_visible(visible), y.of_visible(visible)
    rows, best = least_rows(*at, values, x.scale.layout, y.scale.layout, tiles)
    ids, least = visible[rows], int(visible[best]) if best >= 0 else None
    steady = scene.steady_span(name)
    coloring = color_by(scene.variable(name), values[rows], log, scene.theme.palette, steady)
    assert coloring.scale is not None
    levels = [tick for tick in contour_levels(coloring.scale, most) if 0.005 < tick.place < 0.995]
    places = [tick.place for tick in levels]
    coloring, inks = _banded(coloring, places)
    # Clipped, or a spike far above the levels would spread when it is smoothed.
    heights = coloring.scale.place(values[rows]).clip(-0.25, 1.25)  # type: ignore[union-attr]
    surface = field(at[0][rows], at[1][rows], heights, tiles)
    if surface is None:
        return Contours(ids, coloring, np.ones(len(ids), bool), least, [], [], [])
    nodes = np.linspace(0, 1, NODES)
    edge, inside = (
        contour_generator(nodes, nodes, z, line_type="Separate", fill_type="OuterOffset")
        for z in (surface.cover, surface.values)
    )

    def rings(filled: tuple) -> Lines:
        return [r for p, ends in zip(*filled, strict=True) for r in np.split(p, ends[1:-1])]

    bands = [rings(inside.filled(*ends)) for ends in pairwise([-1, *places, 2])]
    lines = [(level, [*map(np.asarray, inside.lines(level.place))]) for level in levels]
    outline = rings(edge.filled(EDGE, 2))
    x_node, y_node = (np.rint(each[rows] * ((NODES - 1) / STEPS)).astype(int) for each in at)
    strays = surface.cover[y_node, x_node] < 0.05
    return Contours(
        ids, coloring, strays, least, outline, list(zip(inks, bands, strict=True)), lines
    )


def _banded(coloring: Coloring, places: list[float]) -> tuple[Coloring, list[int]]:
    """With one colour between each two levels, and those colours."""
    ramp = coloring.swatches[:-1]
    inks = ramp[np.linspace(8, len(ramp) - 1, len(places) + 1).astype(int)]
    bands = np.searchsorted(places, (np.arange(len(ramp)) + 0.5) / len(ramp))
    swatches = np.append(inks[bands], coloring.swatches[-1])
    return coloring._replace(colors=swatches[coloring.shades], swatches=swatches), inks.tolist()


def draw_contours(sketch: Sketch, cell: Cell, found: Contours) -> None:
    outline = _path(cell, found.outline)
    bands = [(color(ink), _path(cell, rings)) for ink, rings in found.bands]
    lines = _path(cell, [line for _, lines in found.lines for line in lines])

    def stroke(painter: QPainter) -> None:
        painter.save()
        painter.setClipPath(outline)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)  # or seams would show
        for ink, band in bands:
            painter.fillPath(band, ink)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(lines, QPen(color(LINE, 0.55), 0.8))
        painter.restore()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.strokePath(outline, QPen(color(sketch.theme.quiet), 0.8))

    sketch.add(stroke)


def label_levels(sketch: Sketch, cell: Cell, found: Contours) -> None:
    """On each line that is long enough, where it runs most nearly level and there is room."""
    room, outline = Room(sketch, cell.rect), _path(cell, found.outline)
    for (level, lines), (ground, _) in zip(found.lines, found.bands, strict=False):
        ink = LINE if qGray(ground) > 130 else WHITE
        for line in sorted(lines, key=len, reverse=True)[:3]:
            points = _pixels(cell, line)
            length = np.linalg.norm(np.diff(points, axis=0), axis=1).sum()
            if length < SHORTEST_LABELLED or len(points) < 12:
                continue
            rise = np.abs(points[8:] - points[:-8])
            steepness = rise[:, 1] / (rise.sum(axis=1) + 1e-9)
            for part in np.array_split(np.arange(len(rise)), int(length / LABEL_EVERY) + 1):
                off_middle = np.abs(np.linspace(-1, 1, len(part)))
                for k in part[np.argsort(steepness[part] + off_middle)][::4][:24]:
                    at = QPointF(*points[k + 4])
                    box = sketch.box(level.label, at, (0.5, 0.5), False)
                    if room.fits(box) and outline.contains(at):
                        room.take(box, 12, 8)
                        sketch.fill(box.adjusted(-1, 2, 1, -2), ground)
                        sketch.text(level.label, at, ink=ink)
                        break


def mark_least(sketch: Sketch, rect: QRectF, at: QPointF, words: str) -> None:
    """A star, with words on whichever side has room."""
    turns = np.arange(11) * np.pi / 5
    radii = np.resize([7.5, 3.1], 11)
    star = QPainterPath()
    star.addPolygon(polygon(at.x() + radii * np.sin(turns), at.y() - radii * np.cos(turns)))

    def stroke(painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillPath(star, color(WHITE))
        painter.strokePath(star, QPen(color(LINE), 1))

    sketch.add(stroke)
    Room(sketch, rect).write(words, at, reach=11)
    sketch.reserve(star.boundingRect())


def _pixels(cell: Cell, line: Floats) -> Floats:
    x, y = cell.spans
    return line * [x.length, y.length] + [x.origin, y.origin]


def _path(cell: Cell, lines: Lines) -> QPainterPath:
    path = QPainterPath()
    for line in lines:
        path.addPolygon(polygon(*_pixels(cell, line).T))
    return path
