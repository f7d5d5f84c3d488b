"""The surface of a 3D glyph plot: what it is fitted to, and how it is drawn."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....engine.brushes.brush import Brush, passing
from ....engine.brushes.conditions import Condition
from ....engine.table import thinned
from ....engine.variable import DAY, Kind, Variable
from ....engine.view import PREFERENCE
from ...raster.mesh import Layer, ribbons, translucent
from ...raster.pixels import Image
from ...raster.scale import Scale, can_log
from ...raster.surface import Fit, Sheet, fit, is_clip, plotted
from ..drawing.box import Box
from ..plot import Plot

MOST_FITTED = 50_000
DEGREES = "Linear", "Quadratic", "Cubic", "Quartic"
OPACITY = 0.42


class Fitted(NamedTuple):
    notes: tuple[str, ...]
    """What to say of it, from the fullest wording to the briefest."""
    fit: Fit | None = None
    sheet: Sheet | None = None
    level: float = math.nan
    """An isosurface's, as a value of the colour variable."""


def obstacle(surface: str, axes: Sequence[Variable], color: Variable | None) -> str:
    """Why there can be no such surface, if there cannot."""
    if surface != "none" and any(variable.has_levels for variable in axes):
        return "A surface needs numbers or dates on x, y and z"
    if surface == "isosurface" and (color is None or color.has_levels):
        return "An isosurface needs a number or a date as the colour"
    return ""


def fitted(plot: Plot, scales: list[Scale]) -> Fitted:
    """To the designs that pass the brushes, save those that clip at a surface: it would jump."""
    scene, view, options = plot.scene, plot.view, plot.options
    color = scene.variable(view.color) if view.color else None
    if words := obstacle(options.surface, [scale.variable for scale in scales], color):
        return Fitted((words,))
    brushes = [
        brush
        for brush in scene.state.brushes.values()
        if not (isinstance(brush, Condition) and is_clip(brush.text, view.axes))
    ]
    target = color if options.surface == "isosurface" else None
    of_color = target and (view.color, view.color in view.log)
    weights = scene.selection.preferences if view.color == PREFERENCE else None
    depends = scene.table, scales, brushes, options.degree, options.level, of_color, weights
    return plot.memo("surface", depends, lambda: _fit(plot, scales, brushes, target))


def _fit(plot: Plot, scales: list[Scale], brushes: list[Brush], color: Variable | None) -> Fitted:
    scene, name, level = plot.scene, plot.view.color, plot.options.level
    ids = passing(scene.table, brushes)
    sampled, ids = len(ids) > MOST_FITTED, np.sort(thinned(ids, MOST_FITTED))
    columns = [plotted(scene.table[scale.name][ids], scale.log) for scale in scales]
    log = color is not None and name in plot.view.log and can_log(color)
    if color:
        columns.append(plotted(scene.values(name, ids), log))
        if level is not None and log and level <= 0:
            return Fitted(("On a log scale, the level must be above 0",))
        if level is not None:
            level = math.log10(level) if log else level * (DAY if color.kind is Kind.DATE else 1)
    if (found := fit(scales, np.array(columns), plot.options.degree, level)) is None:
        return Fitted(("Too few places for a surface",))
    sheet, value, subject = found.sheet(scales), math.nan, f"of {scales[2].variable.bare_name}"
    if color and found.level is not None:
        value = 10**found.level if log else found.level
        subject = f"of {color.bare_name}, at {color.format(value, 4)}"
    how = f"{DEGREES[found.degree - 1]} fit"
    result = "constant" if math.isnan(found.r_squared) else f"R² = {found.r_squared:.3f}"
    result = result if len(sheet.corners) else f"out of view, {result}"
    sample = f" in a sample of {MOST_FITTED:,}" * sampled
    notes = f"{how} {subject}: {result}{sample}", f"Fit {subject}: {result}", result
    return Fitted(notes, found, sheet, value)


def draw_sheet(sheet: Sheet, box: Box, ratio: float, among: Layer, face: int, wire: int) -> Image:
    faces, wires = box.in_image(sheet.corners, ratio), box.in_image(sheet.wires, ratio)
    wires = ribbons(wires, ratio)
    counts = len(faces), len(wires)
    colors = np.repeat(np.array([face, wire], np.uint32), counts)
    return translucent(
        among, np.concatenate([faces, wires]), colors, np.repeat([OPACITY, 0.4], counts)
    )
