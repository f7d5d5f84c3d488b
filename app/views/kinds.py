"""The kinds of plot, and sensible variables for channels that the user has not chosen."""

from dataclasses import replace

from ...engine.errors import TradespaceError, unknown
from ...engine.preference import Preferences
from ...engine.settings import configured
from ...engine.study.core import StudyCore
from ...engine.study.state import State
from ...engine.variable import Kind, Role, Variable
from ...engine.view import EXTRA_CHANNELS, HYPERVOLUME, PREFERENCE, View
from ..raster.scale import wants_log
from .convergence import Convergence
from .glyph import Glyphs
from .histogram import Histograms
from .histogram2d import Histogram2D
from .histogram3d import Histogram3D
from .levels import Levels
from .matrix import Matrix
from .parallel import Parallel
from .plot import Plot
from .scatter import Scatter

PLOTS: dict[str, type[Plot]] = {
    plot.kind: plot
    for plot in (
        Scatter,
        Matrix,
        Parallel,
        Histograms,
        Histogram2D,
        Histogram3D,
        Glyphs,
        Convergence,
        Levels,
    )
}
FIRST_KINDS = ("scatter", "matrix", "parallel")
CHANNELS = ("x", "y", "z", *EXTRA_CHANNELS, "columns")


def completed(study: StudyCore, view: View) -> View:
    """The view with its names checked and a variable on every axis."""
    if view.kind not in PLOTS:
        raise unknown("kind of view", view.kind, PLOTS)
    plot, table = PLOTS[view.kind], study.table

    def is_characteristic(name: str) -> bool:
        return (
            table.variable(name).role is not Role.RECORD
            and table.variable(name).kind is not Kind.TEXT
        )

    if "columns" in plot.channels and not view.columns:
        view = replace(view, x="", y="", z="", columns=view.axes)
    for channel in CHANNELS:
        if getattr(view, channel) and channel not in plot.channels:
            raise TradespaceError(
                f"A {view.kind} view has no '{channel}'. Its channels: {', '.join(plot.channels)}."
            )
    configured(plot.Options, view.options)
    if view.flipped and not plot.can_flip:
        raise TradespaceError(f"A {view.kind} view cannot flip its axes. Leave the flip out.")
    given = {*view.axes, view.size, view.label, view.orientation} - {""}
    for name in (given | view.log | view.flipped) - {*plot.measures} | (
        {view.color} - {"", PREFERENCE}
    ):
        table.variable(name)
    names = list(dict.fromkeys(plot.first_choices(study) + most_informative(study)))
    if "columns" in plot.channels:
        chosen = (
            []
            if view.columns
            else ([*filter(is_characteristic, names)] or names)[: plot.column_count]
        )
        ordered = tuple(name for name in table.variables if name in chosen)
        view = replace(view, columns=tuple(dict.fromkeys(view.columns)) or ordered)
    else:
        needed = ("x", "y") if plot is Histogram3D else ("x", "y", "z")  # its height is the count
        empty = [c for c in needed if c in plot.channels and not getattr(view, c)]
        chosen = ([name for name in names if name not in given] + names * 3)[: len(empty)]
        view = replace(view, **dict(zip(empty, chosen, strict=True)))  # type: ignore[arg-type]
    plot.check(study, view)
    logs = {name for name in chosen if name in table.variables and wants_log(table, name)}
    return replace(view, log=view.log | logs)


def new_view(study: StudyCore, kind: str) -> View:
    """A view as the window opens it: coloured and scaled like the others, to read with them."""
    views, names = list(study.state.views.values()), most_informative(study)
    color = (
        next((view.color for view in views if view.color), "")
        if views
        else names[min(2, len(names) - 1)]
    )
    log = {name for view in views for name in view.log}
    if not views and wants_log(study.table, color):
        log.add(color)
    log &= study.table.variables.keys()
    color = color if "color" in PLOTS[kind].channels and PLOTS[kind].starts_colored else ""
    return completed(study, View(kind, color=color, log=frozenset(log)))


def with_views(study: StudyCore) -> None:
    """Give a study that has no views its model's, or else three that suit most tables."""
    if not study.state.views:
        suggested = study.model.views if study.model else ()
        views = [completed(study, view) for view in suggested] or [
            new_view(study, kind) for kind in FIRST_KINDS
        ]
        study.history.amend(views=dict(enumerate(views, 1)))


def most_informative(study: StudyCore, state: State | None = None) -> list[str]:
    """The variables, those most worth plotting first: preferred, then varied numbers."""
    table, preferences = study.table, study.preferences(state)

    def plot_order(variable: Variable) -> tuple[bool, ...]:
        extent = table.extent(variable.name)
        return (
            variable.name not in preferences,
            variable.role is Role.RECORD or variable.kind is Kind.TEXT,
            len(table) > 1 and not extent.high > extent.low,
            variable.has_levels,
            variable.role is Role.INPUT,
            variable.kind is Kind.INTEGER and extent.high - extent.low < 16,
        )

    return [v.name for v in sorted(table.shown, key=plot_order)]


def following(study: StudyCore, weights: Preferences) -> dict[int, View]:
    """The views under new weights. A scatter plot that is as it was opened turns to the front.

    So does a convergence plot of the only objective, once there is a second.
    """
    state = study.state
    before, after = (
        most_informative(study)[:2],
        most_informative(study, replace(state, preferences=weights))[:2],
    )
    new = [name for name in after if name not in before and weights.get(name)]

    several = len(study.preferences(replace(state, preferences=weights))) > 1

    def turned(view: View) -> View:
        if view.kind == Convergence.kind and several and [view.y] == [*study.preferences()]:
            return replace(view, y=HYPERVOLUME)
        if not new or view.kind != "scatter" or view.limits or {view.x, view.y} != {*before}:
            return view
        old = next(name for name in before if name not in after)
        swap = {old: new[0], new[0]: old}
        x, y, color = (swap.get(name, name) for name in (view.x, view.y, view.color))
        log = view.log | {name for name in new if wants_log(study.table, name)}
        return replace(view, x=x, y=y, color=color, log=log)

    return {key: turned(view) for key, view in state.views.items()}
