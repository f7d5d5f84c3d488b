"""The views and the design's details as the frames of a GIF."""

import math
from collections.abc import Callable
from pathlib import Path

import numpy as np
from PySide6.QtCore import QPoint, QRect, QSize, Qt
from PySide6.QtGui import QFont, QPainter, QPalette
from PySide6.QtWidgets import QWidget

from ..export.gif import Gif
from ..panels.design import DesignPanel
from ..panels.details.gallery import TILE, Gallery
from ..raster.pixels import Image, blank
from ..views.drawing.sketch import to_qimage
from ..views.drawing.style import color
from ..widgets.background import BackgroundJob
from ..widgets.context import WindowContext
from .view_area import ViewArea

CAPTION, GAP = 34, 10
RAMP_COLORS = 96
LOWEST = 420


class Movie:
    def __init__(
        self,
        context: WindowContext,
        views: ViewArea,
        design: DesignPanel,
        milliseconds: int,
        loop: bool,
    ) -> None:
        self._context, self._design, self._encoding = context, design, BackgroundJob(context)
        self._views, self._places = views, _places(views)
        self._whole = QRect(0, CAPTION, 0, LOWEST if not self._places else 0)
        for place in self._places.values():
            self._whole |= place
        # A second gallery, as high as the views, since the panel may be too short for all it has.
        self._gallery: Gallery | None = None
        if design.isVisible() and (design.items or design.follower.on):
            self._gallery = self._make_gallery()
        width = self._whole.width() + (self._gallery.width() + 2 * GAP if self._gallery else 0)
        self._size = QSize(max(width, LOWEST), CAPTION + self._whole.height() + GAP)
        theme = context.frames.theme
        ramp = theme.palette.ramp
        fixed = [theme.paper, theme.ink, theme.quiet, theme.line, theme.grid, theme.accent]
        fixed += [theme.brushed_out, theme.pareto.color, theme.marked.color, theme.attractor]
        fixed += list(theme.palette.categories)
        fixed += list(ramp[np.linspace(0, len(ramp) - 1, RAMP_COLORS).astype(int)])
        self._gif = Gif(np.array(fixed, np.uint32), milliseconds, loop)
        self._ratio, self._prepared = views.devicePixelRatioF(), False

    @property
    def busy(self) -> bool:
        return self._encoding.busy or bool(self._gallery and self._gallery.busy)

    def take(self, caption: str) -> bool:
        """Add what the window shows. False means to call again, once its details have loaded."""
        self._prepared = not self._prepared
        if self._prepared:
            if self._gallery:
                self._gallery.show_items(self._design.items)
            return False
        image = self._frame(caption)
        self._encoding.ask(lambda: self._gif.add(image), lambda _: None)
        return True

    def save(self, path: Path, then: Callable[[], object]) -> None:
        self._encoding.ask(lambda: self._gif.save(path), lambda _: then())

    def close(self) -> None:
        if self._gallery:
            self._gallery.deleteLater()

    def _make_gallery(self) -> Gallery:
        gallery, height = Gallery(self._context), self._whole.height()
        gallery.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        gallery.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        gallery.setBackgroundRole(QPalette.ColorRole.Base)
        gallery.values.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        gallery.look_as(self._design.gallery)
        count, rows = len(self._design.items), max(1, height // (TILE.height() + GAP))
        width = math.ceil(count / rows) * (TILE.width() + 40) if count > 1 else height * 2 // 3
        gallery.resize(max(width, self._design.width()), height)
        gallery.show()
        return gallery

    def _frame(self, caption: str) -> Image:
        theme, ratio = self._context.frames.theme, self._ratio
        image = blank(round(self._size.width() * ratio), round(self._size.height() * ratio))
        device = to_qimage(image)
        device.setDevicePixelRatio(ratio)
        device.fill(theme.paper)
        font = QFont(self._views.font())
        font.setPixelSize(15)
        font.setWeight(QFont.Weight.DemiBold)
        with QPainter(device) as painter:
            for key, place in self._places.items():
                if dock := self._views.docks.get(key):
                    painter.drawPixmap(place, dock.canvas.grab())
            painter.setFont(font)
            painter.setPen(color(theme.ink))
            band = QRect(GAP, 0, self._size.width() - 2 * GAP, CAPTION)
            if self._gallery and self._design.items:
                left = self._whole.width() + GAP
                painter.drawPixmap(left, CAPTION, self._gallery.grab())
                title = self._design.windowTitle()
                title += f", the best{self._design.verification_note}" * self._design.follower.on
                side = Qt.AlignmentFlag.AlignLeft if self._places else Qt.AlignmentFlag.AlignRight
                corner = band.adjusted(left - GAP, 0, 0, 0)
                painter.drawText(corner, side | Qt.AlignmentFlag.AlignVCenter, title)
                band.setRight(left - GAP if self._places else band.center().x())
            elided = painter.fontMetrics().elidedText(
                caption, Qt.TextElideMode.ElideMiddle, band.width()
            )
            painter.drawText(band, Qt.AlignmentFlag.AlignVCenter, elided)
        return image


def _places(views: ViewArea) -> dict[int, QRect]:
    """The shown views as they are tiled, and the floating ones to their right."""

    def shown(canvas: QWidget) -> bool:
        return not canvas.visibleRegion().isEmpty()

    docks = {key: dock for key, dock in views.docks.items() if shown(dock.canvas)}
    places = {
        key: QRect(dock.canvas.mapTo(views, QPoint()), dock.canvas.size())
        for key, dock in docks.items()
        if not dock.isFloating()
    }
    top = min((place.top() for place in places.values()), default=0)
    places = {key: place.translated(0, CAPTION - top) for key, place in places.items()}
    for key, dock in docks.items():
        if dock.isFloating():
            left = max((place.right() + 1 for place in places.values()), default=0)
            places[key] = QRect(QPoint(left, CAPTION), dock.canvas.size())
    return places
