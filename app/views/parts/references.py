"""A model's published results and bounds, as labelled crosses and dotted lines."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from ....engine.model import Reference
from ....engine.settings import setting
from ....engine.table import Extent
from ...raster.axis import Axis
from ...raster.scale import OUTSIDE, STEPS, Positions
from ..drawing.cell import Span
from ..drawing.sketch import Sketch
from ..drawing.style import color
from ..plot import Plot
from .labels import Room

ARM = 4.0
WIDEST = 220
GAPS = 8, 22, 36, 52, 68, 84, 102, 120, 140
"""Pixels from a reference to its label. Beyond the first, a leader joins the two."""
DIRECTIONS = (1, 0), (-1, 0), (1, -1), (1, 1), (-1, -1), (-1, 1), (0, -1), (0, 1)
SLANTS = (0.35, 1), (-0.35, 1), (0.35, -1), (-0.35, -1)
TILE = 6
COVERING, CROSSING = 200, 90
"""As pixels of distance: the cost of a label all over designs, and of each line that it cuts."""


@dataclass(frozen=True)
class WithReferences:
    """The option of every kind of plot that draws them."""

    references: bool = setting(True, "Draw the model's published results and bounds.")


def shown_by(plot: Plot, *names: str) -> list[Reference]:
    """Those with values on both of two axes, or with one value only, which is on an axis."""
    return [
        Reference(label, {name: values[name] for name in names if name in values})
        for label, values in (plot.scene.references if plot.options.references else ())
        if (len({*names}) > 1 and values.keys() >= {*names})
        or (len(values) == 1 and values.keys() <= {*names})
    ]


def axes_with(plot: Plot, *names: str) -> list[Axis]:
    """The axes of one cell, which take in its references if they are near the designs."""
    extent, log = plot.scene.table.extent, plot.view.log
    near = [
        values
        for _, values in shown_by(plot, *names)
        if all(is_near(value, extent(name), name in log) for name, value in values.items())
    ]
    return [plot.axis(name, [each[name] for each in near if name in each]) for name in names]


def is_near(value: float, extent: Extent, log: bool) -> bool:
    """Whether an axis can take in the value by growing to twice its length."""
    low, high = extent.least_positive if log else extent.low, extent.high
    if not math.isfinite(value) or (log and value <= 0):
        return False
    if not low <= high:
        return True
    low, high, value = map(math.log, (low, high, value)) if log else (low, high, value)
    reach = high - low or (1 if log else abs(high) / 2)
    return low - reach <= value <= high + reach


def draw_references(
    plot: Plot, rect: QRectF, spans: Sequence[Span], *crowds: tuple[Positions, Positions]
) -> None:
    """Labels keep clear of all other text and, where they can, of these crowds of designs."""
    sketch, references = plot.sketch, shown_by(plot, *(span.scale.name for span in spans))
    placed = ((each.label, _shape(rect, spans, each)) for each in references)
    shapes = [(label, at) for label, at in placed if at is not None]
    if not shapes:
        return
    lines = [at for _, at in shapes if not at.isNull()]
    points = [at.p1() for _, at in shapes if at.isNull()]
    arms = [
        QLineF(at - arm, at + arm)
        for at in points
        for arm in (QPointF(ARM, s) for s in (ARM, -ARM))
    ]
    _stroke(sketch, lines, 1.1, Qt.PenStyle.DotLine)
    _stroke(sketch, arms, 1.7, Qt.PenStyle.SolidLine)
    for at in points:
        sketch.reserve(QRectF(at, at).adjusted(-ARM - 1, -ARM - 1, ARM + 1, ARM + 1))

    def lay_out() -> list[_Label]:
        labeller = _Labeller(sketch, rect, lines, crowds)
        # A line's label can go anywhere along it, so points choose first.
        ordered = sorted(shapes, key=lambda each: not each[1].isNull())
        return [label for each in ordered if (label := labeller.place(*each))]

    # Labels stay put under a moving brush, and until the designs have grown by a fifth.
    growth = int(4 * math.log2(len(plot.scene.table) + 1))
    others = [text.box for text in sketch.texts if text.box.intersects(rect)]
    depends = shapes, rect, others, growth, plot.scene.selection.preferences
    for words, box, leader in plot.memo(("references", spans[0].scale.name), depends, lay_out):
        sketch.lines([] if leader is None else [leader], sketch.theme.quiet, smooth=True)
        sketch.text(words, box.topLeft(), (0, 0), sketch.theme.ink, backed=True)


def _shape(rect: QRectF, spans: Sequence[Span], reference: Reference) -> QLineF | None:
    """A point is a line of no length."""
    pixels = {}
    for span in spans:
        if span.scale.name in reference.values:
            place = float(span.scale.place(reference.values[span.scale.name]))
            if not span.scale.layout.start <= place <= span.scale.layout.end:
                return None
            pixels[span.horizontal] = span.pixel(place)
    left, right = [pixels[True]] * 2 if True in pixels else (rect.left(), rect.right())
    top, bottom = [pixels[False]] * 2 if False in pixels else (rect.top(), rect.bottom())
    return QLineF(left, top, right, bottom) if pixels else None


def _stroke(sketch: Sketch, lines: list[QLineF], width: float, style: Qt.PenStyle) -> None:
    halo = QPen(color(sketch.theme.paper, 0.75), width + 1.8)
    pens = halo, QPen(color(sketch.theme.ink), width, style)

    def stroke(painter: QPainter) -> None:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        for pen in pens:
            painter.setPen(pen)
            painter.drawLines(lines)

    if lines:
        sketch.add(stroke)


class _Label(NamedTuple):
    words: str
    box: QRectF
    leader: QLineF | None


class _Spot(NamedTuple):
    cost: float
    source: QPointF
    direction: tuple[float, float]
    gap: float


class _Labeller:
    def __init__(
        self,
        sketch: Sketch,
        rect: QRectF,
        lines: list[QLineF],
        crowds: Sequence[tuple[Positions, Positions]],
    ) -> None:
        self._sketch, self._rect, self._lines = sketch, rect, lines
        self._room = Room(sketch, rect.adjusted(2, 1, -2, -1))
        self._leaders: list[QLineF] = []
        self._boxes: list[QRectF] = []
        self._busy = np.zeros((int(rect.height() / TILE) + 1, int(rect.width() / TILE) + 1))
        for across, up in crowds:
            inside = (across != OUTSIDE) & (up != OUTSIDE)
            rows = (1 - up[inside] / STEPS) * rect.height() / TILE
            columns = across[inside] / STEPS * rect.width() / TILE
            self._busy[rows.astype(np.intp), columns.astype(np.intp)] += 1  # once a crowd

    def place(self, label: str, shape: QLineF) -> _Label | None:
        """At the cheapest spot that is free. Without any, there is no label."""
        sketch, best, least = self._sketch, None, math.inf
        inner = self._rect.adjusted(3, 0, -3, 0)
        if not (words := sketch.elided(label, min(WIDEST, self._rect.width() * 0.75))):
            return None
        for cost, source, (across, down), gap in sorted(self._spots(shape), key=lambda s: s.cost):
            if cost >= least:
                break
            at = source + QPointF(across, down) * (gap / math.hypot(across, down))
            box = sketch.box(words, at, ((1 - across) / 2, (1 - down) / 2), False)
            if down and gap > GAPS[0]:  # above or below, it can slide in from the edge
                box.moveLeft(min(max(box.left(), inner.left()), inner.right() - box.width()))
            if inner.contains(at) and self._room.fits(box):
                leader = QLineF(source, at)
                leader.setP1(leader.pointAt((ARM + 2 if shape.isNull() else 0.5) / gap))
                if (cost := cost + self._overlap_cost(box, leader)) < least:
                    best, least = (box, leader, gap > GAPS[0]), cost
        if best is None:
            return None
        box, leader, is_far = best
        self._room.take(box, 3)
        self._boxes.append(box)
        # Among upright lines that are close together, even a near label must point out its own.
        if not (is_far or shape.dy()):
            return _Label(words, box, None)
        self._leaders.append(leader)
        return _Label(words, box, leader)

    def _spots(self, shape: QLineF) -> Iterator[_Spot]:
        if shape.isNull():
            for gap in GAPS:
                ways = (*DIRECTIONS, *SLANTS) if gap > GAPS[1] else DIRECTIONS
                yield from (_Spot(gap + k, shape.p1(), d, gap) for k, d in enumerate(ways))
        elif shape.dx():
            for k, share in enumerate(np.linspace(0.99, 0.1, 10).tolist()):
                for gap in (2, *GAPS[1:4]):
                    for direction in ((-1, -1), (-1, 1)):
                        yield _Spot(gap + 2 * k, shape.pointAt(share), direction, gap)
        else:
            step = self._sketch.line_height + 2
            for k, down in enumerate(np.arange(step * 0.7, shape.dy(), step).tolist()):
                for gap in GAPS[:3]:
                    for cost, direction in ((gap + 2 * k, (1, 0)), (gap + 2 * k + 12, (-1, 0))):
                        yield _Spot(cost, shape.p1() + QPointF(0, down), direction, gap)

    def _overlap_cost(self, box: QRectF, leader: QLineF) -> float:
        tiles = box.translated(-self._rect.topLeft())
        top, bottom, left, right = (
            int(edge / TILE) for edge in (tiles.top(), tiles.bottom(), tiles.left(), tiles.right())
        )
        covered = float(self._busy[top : bottom + 1, left : right + 1].mean())
        along = leader.translated(-self._rect.topLeft())
        passed = (
            along.pointAt(k * TILE / along.length()) for k in range(int(along.length() / TILE))
        )
        hidden = sum(self._busy[int(at.y() / TILE), int(at.x() / TILE)] ** 2 for at in passed)
        cuts = sum(_cuts(line, box) for line in (*self._lines, *self._leaders))
        cuts += 3 * sum(_cuts(leader, other) for other in self._boxes)  # it would strike out words
        cuts += sum(_meet(leader, line) for line in self._leaders)
        return COVERING * math.sqrt(covered) + CROSSING * cuts + 2 * hidden


def _cuts(line: QLineF, box: QRectF) -> bool:
    diagonals = QLineF(box.topLeft(), box.bottomRight()), QLineF(box.bottomLeft(), box.topRight())
    return any(_meet(line, diagonal) for diagonal in diagonals)


def _meet(a: QLineF, b: QLineF) -> bool:
    return a.intersects(b)[0] == QLineF.IntersectionType.BoundedIntersection
