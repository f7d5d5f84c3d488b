"""The convergence plot: the best design of each generation, or the front's hypervolume."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF

from ...engine.analysis.hypervolume import hypervolumes
from ...engine.analysis.selection import NO_IDS
from ...engine.analysis.verification import verification_note
from ...engine.brushes.run_filter import generation_starts
from ...engine.jit import kernel
from ...engine.study.core import StudyCore
from ...engine.table import Extent
from ...engine.variable import Floats, Ids, Kind, Variable
from ...engine.view import DISTANCE, HYPERVOLUME, PREFERENCE
from ...engine.wording import counted
from ..raster.pixels import solid
from ..raster.points import points
from ..raster.scale import OUTSIDE, STEPS, Positions, Scale, fit
from .drawing import rulers
from .drawing.cell import Span, point_in
from .parts.references import WithReferences, draw_references, is_near, shown_by
from .plot import MARGIN, Plot

GENERATION = Variable("generations, over all runs", Kind.INTEGER)
EVALUATIONS = Variable("evaluations", Kind.INTEGER)
SHARE = Variable("hypervolume", unit="share of the front's box")
CHECKPOINTS = 400
LATEST_SHARE, FEWEST_LATEST = 0.2, 10


class Convergence(Plot):
    kind = "convergence"
    title = "Convergence"
    brief = "Convergence"
    channels = ("y",)
    measures = (HYPERVOLUME, PREFERENCE, DISTANCE)

    @dataclass(frozen=True)
    class Options(WithReferences):
        pass

    @classmethod
    def first_choices(cls, study: StudyCore) -> list[str]:
        return [HYPERVOLUME] * (len(study.preferences()) > 1)

    def draw(self, area: QRectF) -> None:
        objectives = list(self.scene.selection.preferences)
        # The hypervolume of one objective says less than its values do.
        is_single = self.view.y == HYPERVOLUME and len(objectives) == 1
        self._name = objectives[0] if is_single else self.view.y
        caption = QPointF(area.left(), area.top() - 4)
        area.adjust(0, 2 * self.sketch.line_height - 2, 0, -rulers.bottom_room(self.sketch))
        draw = self._draw_hypervolume if self._name == HYPERVOLUME else self._draw_bests
        self.verdict, stalled = draw(area)
        self.sketch.frame(self.rect, self.theme.line)
        ink = self.theme.attractor if stalled else self.theme.ink
        self.sketch.text(self.sketch.elided(self.verdict, area.width()), caption, (0, 0), ink)

    def _draw_axes(self, area: QRectF, y: Scale) -> QRectF:
        sketch = self.sketch
        y_ticks = rulers.upward(sketch, y, area.height())
        room = rulers.left_room(sketch, y_ticks)
        self.rect = rect = self.snapped(area.adjusted(room, 0, 0, 0))
        x_ticks = rulers.across(sketch, self._x, rect.width(), overhang=MARGIN)
        rulers.grid(sketch, rect, [], y_ticks)
        rulers.bottom_axis(sketch, rect, x_ticks, self._x.variable)
        rulers.left_axis(sketch, rect, y_ticks, y.variable, room)
        self._draw_runs()
        return rect

    def _draw_hypervolume(self, area: QRectF) -> tuple[str, bool]:
        scene, rows = self.scene, len(self.scene.table)
        depends = scene.table, scene.visible, scene.selection.preferences
        self._ids, latest, self.counts, self.shares = self.memo("curve", depends, self._curve)
        self._x = fit(EVALUATIONS, Extent(low=0, high=max(rows, 10)))
        extent = Extent().including(self.shares if self.shares.any() else np.array([0, 1.0]))
        y = fit(SHARE, extent, HYPERVOLUME in self.view.log)
        self._positions = self._x.positions(self.counts.astype(float)), y.positions(self.shares)
        rect = self._draw_axes(area, y)
        if not scene.selection.preferences:
            return "A hypervolume needs preferences", False
        if not self.shares[-1]:
            return "No visible design has results yet", False
        left, right = self._across(rows - latest), self._across(rows)
        band = QRectF(left, rect.top(), right - left, rect.height())
        self.sketch.fill(band, self.theme.accent, 0.1)
        self._draw_steps(np.flatnonzero(np.diff(self.shares, prepend=-1) > 0), self.theme.accent)
        self.highlight(rect, self._place, area=rect.width() * 20)
        before = self.shares[np.searchsorted(self.counts, rows - latest)]
        return f"The last {counted(latest, 'design')} {_gain_text(before, self.shares[-1])}", False

    def _curve(self) -> tuple[Ids, int, Ids, Floats]:
        """The designs that count, how many are the latest, and hypervolumes by count of rows."""
        scene, table, rows = self.scene, self.scene.table, len(self.scene.table)
        # After a large random survey, a share of all designs would be the whole search.
        searched = np.count_nonzero(table["generation"] > 0) if scene.runs else 0
        latest = max(LATEST_SHARE * (searched or rows), FEWEST_LATEST)
        latest = min(round(float(f"{latest:.2g}")), rows)
        even = np.linspace(0, rows, CHECKPOINTS + 1).astype(np.intp)
        counts = np.union1d(even, [rows - latest])
        ids = table.succeeded(scene.copies.without_replaced(scene.visible))
        if not (preferences := scene.selection.preferences):
            return ids[:0], latest, counts, np.zeros(len(counts))
        shares = hypervolumes(table, preferences, ids, counts, scene.selection.pareto)
        return ids, latest, counts, shares

    def _draw_bests(self, area: QRectF) -> tuple[str, bool]:
        scene, sketch, name = self.scene, self.sketch, self._name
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
        rect = self._draw_axes(area, y)
        dots = points(
            self.device_size(rect), self.surface.ratio, *self._positions, solid(self.theme.accent)
        )
        sketch.image(rect, dots)
        so_far = np.minimum.accumulate(sign * self._values)
        records = np.flatnonzero(so_far < np.append(np.inf, so_far[:-1]))
        self._draw_steps(records, self.theme.ink)
        self.highlight(rect, self._place)
        upward = Span(y, False, rect.bottom(), -rect.height())
        draw_references(self, rect, [upward], self._positions)
        return self._judge(variable, records)

    def locate(self, id: int) -> list[QPointF]:
        (x,), (y,) = self._place(np.array([id]))
        return [] if y == OUTSIDE else [point_in(self.rect, x / STEPS, y / STEPS)]

    def pick(self, point: QPointF) -> int | None:
        drawn = NO_IDS if self._name == HYPERVOLUME else self._ids  # a curve has only highlights
        return self.nearest(self.rect, point, self._place, drawn)

    def describe(self, point: QPointF) -> list[tuple[str, str]]:
        if self._name != HYPERVOLUME or not self.rect.contains(point):
            return []
        count = self._x.value((point.x() - self.rect.left()) / self.rect.width())
        k = abs(self.counts - count).argmin()
        return [
            (EVALUATIONS.name, f"{self.counts[k]:,}"),
            (SHARE.name, f"{self.shares[k]:.3g} of the box around the present front"),
        ]

    def _maximised(self) -> bool:
        name = self._name
        return name == PREFERENCE or self.scene.selection.preferences.get(name, 0) > 0

    def _bests(self, sign: float) -> tuple[Ids, Floats]:
        visible = self.scene.copies.without_replaced(self.scene.visible)
        values = self.scene.values(self._name, visible)
        rows = _least_of_each(values, sign, np.searchsorted(visible, self._starts))
        return visible[rows], values[rows]

    def _place(self, ids: Ids) -> tuple[Positions, Positions]:
        """A design is in the plot if it is the best of its generation, or counts on the curve."""
        at = np.searchsorted(self._ids, ids)
        absent = self._ids.take(at, mode="clip") != ids if len(self._ids) else slice(None)
        if self._name == HYPERVOLUME:
            at = np.searchsorted(self.counts, ids, "right")
        at[absent] = len(self._positions[0])
        x, y = (np.append(each, np.uint16(OUTSIDE))[at] for each in self._positions)
        return x, y

    def _across(self, id: int) -> float:
        """Where the designs from this one on begin: for generations, just left of its own."""
        at = id if self._name == HYPERVOLUME else np.searchsorted(self._starts, id) - 0.5
        return self.rect.left() + float(self._x.place(at)) * self.rect.width()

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

    def _draw_steps(self, records: Ids, ink: int) -> None:
        x, y = (each[records] / STEPS for each in self._positions)
        corners = [point_in(self.rect, *at) for at in zip(x.tolist(), y.tolist(), strict=True)]
        corners += [QPointF(self._across(len(self.scene.table)), at.y()) for at in corners[-1:]]
        bends = [(a, QPointF(b.x(), a.y()), b) for a, b in pairwise(corners)]
        steps = [QLineF(*ends) for bend in bends for ends in pairwise(bend)]
        self.sketch.lines(steps, ink, smooth=True)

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


def _gain_text(before: float, after: float) -> str:
    if after > 2 * before:
        return "more than doubled it" if before else "gave all of it"
    gain = 100 * (after / before - 1)
    if gain < 0.01:
        return "added under 0.01%" if gain > 0 else "added nothing"
    return f"added {float(f'{gain:.2g}'):g}%"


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
