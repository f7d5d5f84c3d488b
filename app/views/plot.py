"""The base of every kind of plot: one picture of one view at one moment."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from ...engine.settings import configured
from ...engine.state import State
from ...engine.study import Study
from ...engine.table import thinned
from ...engine.variable import Ids, Kind
from ...engine.view import View
from ..raster.axis import Axis, nearest
from ..raster.pixels import Image, blank, solid
from ..raster.points import LARGEST_RADIUS, markers, points, radii, radius_for
from ..raster.scale import OUTSIDE, STEPS, Positions, Scale
from .look import color
from .rulers import color_key
from .scene import Memo, Scene
from .sketch import Sketch

Placer = Callable[[Ids], tuple[Positions, Positions]]
"""Where designs lie in a rectangle."""

Drag = Callable[[QPointF], object]
"""What follows the pointer while its button is down."""

MARGIN = 8
PICK_RADIUS = 8
MOST_HIGHLIGHTED = 30_000


class Surface(NamedTuple):
    """Where a plot will be painted: its logical size, and the device pixels to a logical one."""

    width: int
    height: int
    ratio: float = 1.0
    opengl_limit: int = 0
    """The most glyphs that OpenGL should be asked to draw."""


class Span(NamedTuple):
    """A scale laid along one side of a cell."""

    scale: Scale
    horizontal: bool
    origin: float
    length: float

    def pixel(self, place: float) -> float:
        return self.origin + place * self.length

    def place(self, point: QPointF) -> float:
        return ((point.x() if self.horizontal else point.y()) - self.origin) / self.length


class Cell(NamedTuple):
    """A rectangle with one or two axes. Brushing, zooming and attractors work on any cell."""

    rect: QRectF
    x: Axis | None = None
    y: Axis | None = None

    @property
    def spans(self) -> list[Span]:
        rect = self.rect
        across = [Span(self.x.scale, True, rect.left(), rect.width())] if self.x else []
        return across + (
            [Span(self.y.scale, False, rect.bottom(), -rect.height())] if self.y else []
        )

    def values_at(self, point: QPointF) -> dict[str, float]:
        """Its variables at a point, or at the nearest one that has ordinary values."""
        values = {}
        for span in self.spans:
            layout = span.scale.layout
            place = min(max(span.place(point), layout.start + 1e-6), layout.end - 1e-6)
            if span.scale.variable.kind is not Kind.TEXT:
                values[span.scale.name] = span.scale.rounded(place)
        return values

    def locate(self, id: int) -> QPointF | None:
        """Where a design lies; on a cell with one axis, on its base line or middle."""
        if any(id >= len(a.all) or a.all[id] == OUTSIDE for a in (self.x, self.y) if a):
            return None
        x = self.x.all[id] / STEPS if self.x else 0.5
        return point_in(self.rect, x, self.y.all[id] / STEPS if self.y else 0)


def point_in(rect: QRectF, x: float, y: float) -> QPointF:
    return QPointF(rect.left() + x * rect.width(), rect.bottom() - y * rect.height())


class Host(Protocol):
    """What a plot may ask of the widget that shows it."""

    study: Study

    @property
    def view(self) -> View: ...

    def change(self, label: str, view: View, gesture: bool = False) -> None: ...


class Plot(ABC):
    """Building one lays out and rasterises, off the GUI thread. After that it is only read."""

    kind: ClassVar[str]
    title: ClassVar[str]
    brief: ClassVar[str]
    """For the toolbar."""
    channels: ClassVar[tuple[str, ...]]
    """The fields of `View` that the kind uses."""
    measures: ClassVar[tuple[str, ...]] = ()
    """What its axes can show besides variables."""
    column_count: ClassVar[int] = 0
    """How many columns it starts with."""

    @dataclass(frozen=True)
    class Options:
        """Declared with `setting`, they make the view's menu and the options of `plot`."""

    def __init__(self, scene: Scene, view: View, surface: Surface, memo: Memo) -> None:
        self.scene, self.view, self.surface, self.memo = scene, view, surface, memo
        self.theme = scene.theme
        self.options: Any = configured(self.Options, view.options)
        self.sketch = Sketch(scene.theme)
        self.cells: list[Cell] = []
        self.coloring = memo(
            "coloring",
            (
                scene.visible,
                scene.selection.preferences,
                scene.state.steady_colors,
                view.color,
                view.log,
                scene.theme,
            ),
            lambda: scene.coloring(view),
        )
        area = QRectF(MARGIN, MARGIN, surface.width - 2 * MARGIN, surface.height - 2 * MARGIN)
        area.adjust(0, 0, -color_key(self.sketch, area, self.coloring), 0)
        self.draw(area)
        memo.sweep()

    @abstractmethod
    def draw(self, area: QRectF) -> None:
        """Add to `sketch` and `cells`."""

    def finish(self) -> None:  # noqa: B027
        """Whatever must be done on the GUI thread before painting."""

    def paint(self, painter: QPainter) -> None:
        whole = QRectF(0, 0, self.surface.width, self.surface.height)
        painter.fillRect(whole, color(self.theme.paper))
        self.sketch.paint(painter)

    def cell_at(self, point: QPointF) -> Cell | None:
        return next((cell for cell in self.cells if cell.rect.contains(point)), None)

    def locate(self, id: int) -> list[QPointF]:
        """Every point at which a design is drawn."""
        return [point for cell in self.cells if (point := cell.locate(id)) is not None]

    def pick(self, point: QPointF) -> int | None:
        """The design under the pointer. Highlighted ones are on top, so they come first."""
        cell = self.cell_at(point)
        if cell is None or cell.x is None or cell.y is None:
            return None
        x, y = cell.x, cell.y
        return self.nearest(cell.rect, point, lambda ids: (x.of(ids), y.of(ids)))

    def describe(self, point: QPointF) -> list[tuple[str, str]]:
        """Names and values for the tooltip where there is no single design."""
        return []

    def values_at(self, point: QPointF) -> dict[str, float]:
        """Where an attractor would be, if it were placed at a point."""
        cell = self.cell_at(point)
        return cell.values_at(point) if cell else {}

    def paint_over(self, painter: QPainter, state: State) -> None:  # noqa: B027
        """Whatever it draws from the very latest state, beyond what its cells get."""

    def trace(self, id: int) -> list[QPointF]:
        """The line that stands for a design, if one does."""
        return []

    def cursor(self, state: State, point: QPointF) -> Qt.CursorShape | None:
        """The pointer's shape where `drag` would answer."""
        return None

    def drag(self, host: Host, press: QPointF) -> Drag | None:
        """A gesture of its own, in place of those that every cell has."""
        return None

    def zoom(self, host: Host, factor: float) -> None:  # noqa: B027
        """The wheel has turned outside any cell."""

    def double_click(self, host: Host, point: QPointF) -> bool:
        """Whether it has answered, in place of clearing brushes."""
        return False

    def menu(self, host: Host, point: QPointF) -> list[tuple[str, Callable[[], object]]]:
        """Its own entries for a right-click."""
        return []

    def axis(self, name: str) -> Axis:
        return self.scene.axis(name, name in self.view.log, self.view.limits.get(name))

    def snapped(self, rect: QRectF) -> QRectF:
        """On whole device pixels, so that images stay sharp, and never empty."""
        ratio = self.surface.ratio
        left, top, right, bottom = (
            round(edge * ratio) / ratio
            for edge in (rect.left(), rect.top(), rect.right(), rect.bottom())
        )
        return QRectF(left, top, max(right - left, 2), max(bottom - top, 2))

    def device_size(self, rect: QRectF) -> tuple[int, int]:
        return round(rect.width() * self.surface.ratio), round(rect.height() * self.surface.ratio)

    def layer(
        self, rect: QRectF, piece: Hashable, depends: tuple[object, ...], draw: Callable[[], Image]
    ) -> None:
        """Add an image that is drawn again only when something it depends on has changed."""
        size = self.device_size(rect)
        self.sketch.image(rect, self.memo(piece, (size, self.theme, *depends), draw))

    def scatter(self, rect: QRectF, x: Axis, y: Axis, size: Axis | None = None) -> None:
        """The brushed-out, the visible and the highlighted designs on two axes."""
        scene, ratio, pixels = self.scene, self.surface.ratio, self.device_size(rect)
        visible, colors = scene.visible, self.coloring.colors
        piece = x.scale.name, y.scale.name
        if scene.shows_brushed_out:
            grey = solid(self.theme.brushed_out)
            self.layer(
                rect,
                ("all", piece),
                (x.all, y.all),
                lambda: points(pixels, ratio, x.all, y.all, grey),
            )
        self.layer(
            rect,
            ("visible", piece),
            (x, y, size, visible, colors),
            lambda: points(
                pixels,
                ratio,
                x.of_visible(visible),
                y.of_visible(visible),
                colors,
                size.of_visible(visible) if size else None,
            ),
        )
        self.highlight(rect, lambda ids: (x.of(ids), y.of(ids)))
        self.cells.append(Cell(rect, x, y))

    def highlight(self, rect: QRectF, place: Placer, area: float = 0) -> None:
        """Pareto designs, marks and guides, each in its look, sized for a plot of this area."""
        if not self.scene.highlights:
            return
        image, area = blank(*self.device_size(rect)), area or rect.width() * rect.height()
        for look, ids in self.scene.highlights:
            shrink = max(0.5, radius_for(3 * len(ids), area) / LARGEST_RADIUS)
            sizes = radii(look.radius * shrink * self.surface.ratio, None)
            x, y = place(thinned(ids, MOST_HIGHLIGHTED))
            halo = (
                self.theme.paper if len(ids) < area / 400 else 0
            )  # halos would fray a dense front
            markers(image, x, y, solid(look.color), sizes, look.shape.value, 1.0, halo)
        self.sketch.image(rect, image)

    def nearest(
        self, rect: QRectF, point: QPointF, place: Placer, drawn: Ids | None = None
    ) -> int | None:
        """The design at a point, among the visible ones or else those that are `drawn`."""
        at = complex(point.x() - rect.left(), rect.bottom() - point.y())
        groups = [(group.ids, PICK_RADIUS / 2) for group in reversed(self.scene.highlights)]
        for ids, reach in [*groups, (self.scene.visible if drawn is None else drawn, PICK_RADIUS)]:
            x, y = place(ids)
            best = nearest(x, y, at, rect.width(), rect.height())
            if best >= 0:
                gap = point_in(rect, x[best] / STEPS, y[best] / STEPS) - point
                if QPointF.dotProduct(gap, gap) <= reach**2:
                    return int(ids[best])
        return None
