"""The scatter plot."""

from PySide6.QtCore import QRectF

from . import rulers
from .plot import MARGIN, Plot


class Scatter(Plot):
    kind = "scatter"
    title = "Scatter plot"
    brief = "Scatter"
    channels = ("x", "y", "color", "size")

    def draw(self, area: QRectF) -> None:
        sketch, view = self.sketch, self.view
        x, y = self.axis(view.x), self.axis(view.y)
        area.adjust(0, 0, 0, -rulers.bottom_room(sketch))
        y_ticks = rulers.upward(sketch, y.scale, area.height())
        room = rulers.left_room(sketch, y_ticks)
        rect = self.snapped(area.adjusted(room, 0, 0, 0))
        x_ticks = rulers.across(sketch, x.scale, rect.width(), overhang=MARGIN)
        rulers.grid(sketch, rect, x_ticks, y_ticks)
        self.scatter(rect, x, y, self.axis(view.size) if view.size else None)
        sketch.frame(rect, self.theme.line)
        rulers.bottom_axis(sketch, rect, x_ticks, x.scale.variable)
        rulers.left_axis(sketch, rect, y_ticks, y.scale.variable, room)
