"""A view as a picture file. It needs no display."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QGuiApplication, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from ...engine.errors import TradespaceError, unknown
from ...engine.files import replacing
from ...engine.study.core import StudyCore
from ...engine.view import View
from ..views.drawing.memo import Memo
from ..views.drawing.scene import Scene
from ..views.drawing.sketch import Sketch
from ..views.drawing.style import LIGHT, Theme, color
from ..views.kinds import PLOTS, completed
from ..views.parts.keys import symbol_key
from ..views.parts.overlay import paint_overlay
from ..views.plot import MARGIN, Surface

ENDINGS = (".png", ".svg", ".pdf")
SIZE = 1200, 800
SMALLEST, LARGEST = (220, 150), (6000, 6000)
VECTOR_RATIO = 2.0
"""Axes and text are vectors in an SVG or a PDF; the designs are an image, this much finer."""


def save_picture(
    study: StudyCore,
    view: View,
    path: Path | str,
    size: tuple[int, int] = SIZE,
    theme: Theme = LIGHT,
) -> None:
    path = Path(path)
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise unknown("kind of picture", ending, ENDINGS)
    if not all(low <= n <= high for low, n, high in zip(SMALLEST, size, LARGEST, strict=True)):
        low, high, given = (f"{w}x{h}" for w, h in (SMALLEST, LARGEST, size))
        raise TradespaceError(f"A picture cannot be {given}. Choose from {low} to {high} pixels.")
    view = completed(study, view)
    start_qt()
    # A large picture is the same layout at a finer grain, so that its text stays legible.
    zoom = max(1.0, min(size[0] / 800, size[1] / 520))
    finer = 1.0 if ending == ".png" else min(VECTOR_RATIO, max(LARGEST) / max(size))
    file = QBuffer()
    file.open(QBuffer.OpenModeFlag.WriteOnly)
    device = _device(ending, QSize(*size), file)
    _paint(device, Scene(study, theme), view, size, zoom, finer)
    if isinstance(device, QImage):
        device.save(file, "png")  # type: ignore[call-overload]
    with replacing(path) as target:
        target.write(file.data().data())


def start_qt() -> None:
    """Text needs an application, though no display."""
    if QGuiApplication.instance() is None:
        QApplication(["tradespace", "-platform", "offscreen"])


def picture(study: StudyCore, view: View, size: tuple[int, int], theme: Theme, zoom: int) -> QImage:
    """Laid out at `size`, with `zoom` times as many pixels each way."""
    image = QImage(QSize(*size) * zoom, QImage.Format.Format_RGB32)
    _paint(image, Scene(study, theme), view, (image.width(), image.height()), zoom)
    return image


def _paint(
    device: QPaintDevice,
    scene: Scene,
    view: View,
    size: tuple[int, int],
    zoom: float,
    finer: float = 1.0,
) -> None:
    """The plot, over a key to its symbols."""
    width, height = (round(side / zoom) for side in size)
    scene = PLOTS[view.kind].staged(scene, view)
    key = Sketch(scene.theme)
    below = symbol_key(key, scene, view, width - 2 * MARGIN, zoom * finer)
    plot = PLOTS[view.kind](scene, view, Surface(width, height - below, zoom * finer), Memo())
    with QPainter(device) as painter:
        painter.fillRect(0, 0, *size, color(scene.theme.paper))
        painter.scale(zoom, zoom)
        plot.paint(painter)
        paint_overlay(painter, plot, scene.state)
        painter.translate(MARGIN, height - below - 3)
        key.paint(painter)


def _device(ending: str, size: QSize, file: QBuffer) -> QPaintDevice:
    if ending == ".svg":
        svg = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default cannot clip
        svg.setOutputDevice(file)
        svg.setResolution(96)
        svg.setSize(size)
        svg.setViewBox(QRect(0, 0, size.width(), size.height()))
        return svg
    if ending == ".pdf":
        pdf = QPdfWriter(file)
        pdf.setResolution(96)
        points = QSizeF(size) * 72 / 96
        pdf.setPageSize(
            QPageSize(points, QPageSize.Unit.Point, "", QPageSize.SizeMatchPolicy.ExactMatch)
        )
        pdf.setPageMargins(QMarginsF())
        return pdf
    return QImage(size, QImage.Format.Format_RGB32)
