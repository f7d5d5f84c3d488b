"""The convergence plot: the best visible design of each generation, and the best so far."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF

from ...engine.analysis.verification import verification_note
from ...engine.brushes.run_filter import generation_starts
from ...engine.jit import kernel
from ...engine.table import Extent
from ...engine.variable import Floats, Ids, Kind, Variable
from ...engine.view import DISTANCE, PREFERENCE
from ..raster.pixels import solid
from ..raster.points import points
from ..raster.scale import OUTSIDE, STEPS, Positions, fit
from .drawing import rulers
from .drawing.cell import Span, point_in
from .parts.references import WithReferences, draw_references, is_near, shown_by
from .plot import MARGIN, Plot

GENERATION = Variable("generations, over all runs", Kind.INTEGER)


class Convergence(Plot):
    kind = "convergence"
    title = "Convergence"
    brief = "Convergence"
    channels = ("y",)
    measures = (PREFERENCE, DISTANCE)

    @dataclass(frozen=True)
    class Options(WithReferences):
        pass

    def draw(self, area: QRectF) -> None:
        scene, sketch, name = self.scene, self.sketch, self.view.y
        variable, sign = scene.variable(name), -1.0 if self._maximised() else 1.0
        self._starts = self.memo("starts", (scene.table,), lambda: generation_starts(scene.table))
        self._ids, self._values = self.memo(
            "bests",
            (scene.visible, name, sign, scene.selection.preferences, scene.state.attractor),
            lambda: self._bests(sign),
        )
        generations = np.searchsorted(self._starts, self._ids, "right").astype(float) - 1
        self._x = fit(GENERATION, Extent(low=0, high=max(len(self._starts) - 1, 10)))
        unbounded = replace(variable, bounds=(-np.inf, np.inf))
        extent, log = Extent().including(self._values), name in self.view.log
        references = shown_by(self, name)
        near = [values[name] for _, values in references if is_near(values[name], extent, log)]
        y = fit(unbounded, extent.including(np.array(near, float)), log)
        self._positions = self._x.positions(generations), y.positions(self._values)

        caption = QPointF(area.left(), area.top() - 4)
        area.adjust(0, 2 * sketch.line_height - 2, 0, -rulers.bottom_room(sketch))
        y_ticks = rulers.upward(sketch, y, area.height())
        room = rulers.left_room(sketch, y_ticks)
        self.rect = rect = self.snapped(area.adjusted(room, 0, 0, 0))
        x_ticks = rulers.across(sketch, self._x, rect.width(), overhang=MARGIN)
        rulers.grid(sketch, rect, [], y_ticks)
        self._draw_runs()
        dots = points(
            self.device_size(rect), self.surface.ratio, *self._positions, solid(self.theme.accent)
        )
        sketch.image(rect, dots)
        so_far = np.minimum.accumulate(sign * self._values)
        records = np.flatnonzero(so_far < np.append(np.inf, so_far[:-1]))
        self._draw_best_so_far(records)
        self.highlight(rect, self._place)
        upward = Span(y, False, rect.bottom(), -rect.height())
        draw_references(self, rect, [upward], self._positions)
        sketch.frame(rect, self.theme.line)
        rulers.bottom_axis(sketch, rect, x_ticks, GENERATION)
        rulers.left_axis(sketch, rect, y_ticks, variable, room)
        self.verdict, stalled = self._judge(variable, records)
        ink = self.theme.attractor if stalled else self.theme.ink
        sketch.text(sketch.elided(self.verdict, area.width()), caption, (0, 0), ink)

    def locate(self, id: int) -> list[QPointF]:
        (x,), (y,) = self._place(np.array([id]))
        return [] if y == OUTSIDE else [point_in(self.rect, x / STEPS, y / STEPS)]

    def pick(self, point: QPointF) -> int | None:
        return self.nearest(self.rect, point, self._place, self._ids)

    def _maximised(self) -> bool:
        name = self.view.y
        return name == PREFERENCE or self.scene.selection.preferences.get(name, 0) > 0

    def _bests(self, sign: float) -> tuple[Ids, Floats]:
        visible = self.scene.copies.without_replaced(self.scene.visible)
        values = self.scene.values(self.view.y, visible)
        rows = _least_of_each(values, sign, np.searchsorted(visible, self._starts))
        return visible[rows], values[rows]

    def _place(self, ids: Ids) -> tuple[Positions, Positions]:
        """A design is in the plot only if it is the best of its generation."""
        at = np.searchsorted(self._ids, ids)
        at[np.append(self._ids, -1)[at] != ids] = len(self._ids)
        x, y = (np.append(each, np.uint16(OUTSIDE))[at] for each in self._positions)
        return x, y

    def _across(self, id: int) -> float:
        """Just left of the generation that starts with this design."""
        generation = np.searchsorted(self._starts, id) - 0.5
        return self.rect.left() + float(self._x.place(generation)) * self.rect.width()

    def _draw_runs(self) -> None:
        sketch, rect, rows = self.sketch, self.rect, len(self.scene.table)
        for run in self.scene.runs:
            left, right = (
                self._across(min(id, rows)) for id in (run.first_id, run.first_id + run.done)
            )
            sketch.lines([QLineF(left, rect.top(), left, rect.bottom())], self.theme.line)
            names = f"{run.number} {run.sampler.name}", str(run.number)
            if name := next((n for n in names if sketch.width(n) + 4 < right - left), ""):
                sketch.text(name, QPointF(left + 2, rect.top()), (0, 1))
            stalls = [self._across(run.first_id + done) for done in run.stalls]
            tops = np.arange(rect.top(), rect.bottom() - 3, 7).tolist()
            sketch.lines(
                [QLineF(x, y, x, y + 3) for x in stalls[-60:] for y in tops], self.theme.attractor
            )

    def _draw_best_so_far(self, records: Ids) -> None:
        x, y = (each[records] / STEPS for each in self._positions)
        corners = [point_in(self.rect, *at) for at in zip(x.tolist(), y.tolist(), strict=True)]
        corners += [QPointF(self._across(len(self.scene.table)), at.y()) for at in corners[-1:]]
        bends = [(a, QPointF(b.x(), a.y()), b) for a, b in pairwise(corners)]
        steps = [QLineF(*ends) for bend in bends for ends in pairwise(bend)]
        self.sketch.lines(steps, self.theme.ink, smooth=True)

    def _judge(self, variable: Variable, records: Ids) -> tuple[str, bool]:
        """A line on the best value, and whether the last run has stalled since finding it."""
        if not len(records):
            return "", False
        id, best = self._ids[records[-1]], variable.format(self._values[records[-1]])
        best += verification_note(self.scene.table, id)
        since = len(self._starts) - np.searchsorted(self._starts, id, "right")
        for run in self.scene.runs[-1:]:
            if run.stalls and run.first_id + run.stalls[-1] > id:
                return f"Stalled at {best}: no better in {since:,} generations", True
        return f"Best so far: {best}, design {id}", False


@kernel
def _least_of_each(values: Floats, sign: float, starts: Ids) -> Ids:
    """The row of the least signed value in each stretch that has any."""
    rows, count = np.empty(len(starts), np.intp), 0
    for k in range(len(starts)):
        best, least = -1, np.inf
        for row in range(starts[k], starts[k + 1] if k + 1 < len(starts) else len(values)):
            if sign * values[row] < least:
                best, least = row, sign * values[row]
        rows[count] = best
        count += best >= 0
    return rows[:count]
