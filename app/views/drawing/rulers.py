"""Axes and colour bars whose labels never overlap."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF

from ....engine.variable import Variable
from ...raster.coloring import Coloring
from ...raster.scale import Scale
from ...raster.ticks import Tick, slot_ticks, ticks
from .sketch import Sketch

TICK = 4
GAP = 3
WIDEST_LABEL = 96
BAR = 10
SHORTEST_WITH_SLOTS = 90
"""On a shorter axis, a slot's label would crowd out the numbers."""


def across(sketch: Sketch, scale: Scale, length: float, overhang: float = 0) -> list[Tick]:
    """Ticks for a horizontal axis, with labels that pass its ends by `overhang` at most."""
    most, widest = max(4, int(length / 55)), float(WIDEST_LABEL)
    if scale.variable.has_levels:
        most = max(1, int(length / 16))
        widest = max(56, length / max(scale.high - scale.low, 1) - 8)
    return _fitted(sketch, scale, length, most, widest, lambda s: sketch.width(s) + 8, overhang + 4)


def upward(sketch: Sketch, scale: Scale, length: float, widest: float = WIDEST_LABEL) -> list[Tick]:
    """Ticks for a vertical axis."""
    height = sketch.line_height
    most = max(4, int(length / (height if scale.variable.has_levels else 36)))
    return _fitted(sketch, scale, length, most, widest, lambda _: height, 3)


def _fitted(
    sketch: Sketch,
    scale: Scale,
    length: float,
    most: int,
    widest: float,
    room: Callable[[str], float],
    overhang: float,
) -> list[Tick]:
    """The most ticks that fit, `room` being what a label needs along the axis."""

    def apart(a: Tick, b: Tick) -> bool:
        return abs(a.place - b.place) * length >= (room(a.label) + room(b.label)) / 2

    def inside(tick: Tick) -> bool:
        return min(tick.place, 1 - tick.place) * length >= room(tick.label) / 2 - overhang

    slots = slot_ticks(scale) if length > SHORTEST_WITH_SLOTS else []
    slots = [b for k, b in enumerate(slots) if all(apart(a, b) for a in slots[:k])]
    crowded: list[Tick] = []
    while most >= 1:
        found = ticks(scale, most)
        if scale.variable.has_levels:  # an elided number would be a wrong number
            found = [Tick(tick.place, sketch.elided(tick.label, widest)) for tick in found]
        found = [t for t in found if inside(t) and all(apart(t, slot) for slot in slots)]
        if not found and crowded:
            break
        if all(apart(a, b) for a, b in pairwise(found)):
            return found + slots
        crowded, most = found, most * 3 // 4
    return [crowded[len(crowded) // 2], *slots]


def facing(marks: list[Tick], flipped: bool) -> list[Tick]:
    return [Tick(1 - tick.place, tick.label) for tick in marks] if flipped else marks


def title(sketch: Sketch, variable: Variable, room: float) -> str:
    """Short of room, the unit goes before any of the name does."""
    fits = sketch.width(variable.label) <= room
    return sketch.elided(variable.label if fits else variable.bare_name, room)


def label_width(sketch: Sketch, marks: list[Tick]) -> float:
    return max((sketch.width(tick.label) for tick in marks), default=0.0)


def bottom_room(sketch: Sketch) -> float:
    return TICK + 2 * sketch.line_height + GAP


def left_room(sketch: Sketch, marks: list[Tick]) -> float:
    return TICK + GAP + label_width(sketch, marks) + 2 * GAP + sketch.line_height


def grid(sketch: Sketch, rect: QRectF, x: list[Tick], y: list[Tick]) -> None:
    xs = [rect.left() + tick.place * rect.width() for tick in x]
    ys = [rect.bottom() - tick.place * rect.height() for tick in y]
    lines = [QLineF(at, rect.top(), at, rect.bottom()) for at in xs]
    sketch.lines(
        lines + [QLineF(rect.left(), at, rect.right(), at) for at in ys], sketch.theme.grid
    )


def bottom_axis(sketch: Sketch, rect: QRectF, marks: list[Tick], variable: Variable) -> None:
    xs, y = [rect.left() + tick.place * rect.width() for tick in marks], rect.bottom()
    sketch.lines([QLineF(x, y, x, y + TICK) for x in xs], sketch.theme.line)
    for x, tick in zip(xs, marks, strict=True):
        sketch.text(tick.label, QPointF(x, y + TICK), (0.5, 0))
    at = QPointF(rect.center().x(), y + TICK + sketch.line_height + GAP)
    sketch.text(title(sketch, variable, rect.width()), at, (0.5, 0), sketch.theme.ink)


def left_axis(
    sketch: Sketch, rect: QRectF, marks: list[Tick], variable: Variable | None, room: float
) -> None:
    x, ys = rect.left(), [rect.bottom() - tick.place * rect.height() for tick in marks]
    sketch.lines([QLineF(x - TICK, y, x, y) for y in ys], sketch.theme.line)
    for y, tick in zip(ys, marks, strict=True):
        sketch.text(tick.label, QPointF(x - TICK - GAP, y), (1, 0.5))
    at = QPointF(x - room, rect.center().y())
    if variable is not None:
        sketch.text(
            title(sketch, variable, rect.height()), at, (0, 0.5), sketch.theme.ink, turned=True
        )


def color_key(sketch: Sketch, area: QRectF, coloring: Coloring) -> float:
    """Draw a colour bar, or a legend of categories, at the right of `area`; return its width."""
    scale = coloring.scale
    if scale is None:
        return 0.0
    height = min(area.height() - 16, 260.0)
    if scale.variable.has_levels:
        height = min(height, (sketch.line_height + 4) * max(len(scale.variable.levels), 1))
    marks = upward(sketch, scale, height, widest=min(WIDEST_LABEL, area.width() / 5))
    width = BAR + GAP + label_width(sketch, marks) + GAP + sketch.line_height
    bar = QRectF(round(area.right() - width), round(area.top() + 8), BAR, round(height))
    swatches = coloring.swatches[:-1]
    if scale.variable.has_levels:
        for tick in marks:
            swatch = QRectF(bar.left(), bar.bottom() - tick.place * height - BAR / 2, BAR, BAR)
            sketch.fill(swatch, swatches[round(scale.value(tick.place)) % len(swatches)])
    else:
        sketch.image(bar, np.ascontiguousarray(swatches[::-1, None]))
        # A pointed end says that designs beyond the scale have the end's colour.
        ends = (bar.bottom(), 1, swatches[0]), (bar.top(), -1, swatches[-1])
        for clipped, (y, way, ink) in zip(coloring.clipped, ends, strict=True):
            for k in range(BAR // 2 if clipped else 0):
                sketch.fill(QRectF(bar.left() + k, y + way * k, BAR - 2 * k, way).normalized(), ink)
    for tick in marks:
        at = QPointF(bar.right() + GAP, bar.bottom() - tick.place * height)
        sketch.text(tick.label, at, (0, 0.5))
    name = title(sketch, scale.variable, area.height() - 8)
    middle = max(bar.center().y(), bar.top() - 4 + sketch.width(name) / 2)
    sketch.text(name, QPointF(area.right(), middle), (1, 0.5), sketch.theme.ink, turned=True)
    return width + 12
