"""A view as a picture file. It needs no display."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QMarginsF, QRect, QSize, QSizeF
from PySide6.QtGui import QGuiApplication, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication

from ...engine.errors import unknown
from ...engine.formats.writing import replacing
from ...engine.study import Study
from ...engine.view import View
from .kinds import PLOTS, completed
from .look import LIGHT
from .overlay import paint_overlay
from .plot import Surface
from .scene import Memo, Scene

ENDINGS = (".png", ".svg", ".pdf")
VECTOR_RATIO = 2.0
"""Axes and text are vectors in an SVG or a PDF; the designs are an image, this much finer."""


def save_picture(
    study: Study, view: View, path: Path | str, size: tuple[int, int] = (1200, 800)
) -> None:
    path = Path(path)
    ending = path.suffix.lower()
    if ending not in ENDINGS:
        raise unknown("kind of picture", ending, ENDINGS)
    view = completed(study, view)
    if QGuiApplication.instance() is None:
        QApplication(["tradespace", "-platform", "offscreen"])
    # A large picture is the same layout at a finer grain, so that its text stays legible.
    zoom = max(1.0, min(size[0] / 800, size[1] / 520))
    ratio = zoom * (1.0 if ending == ".png" else VECTOR_RATIO)
    surface = Surface(round(size[0] / zoom), round(size[1] / zoom), ratio)
    scene = Scene(study, LIGHT)
    plot = PLOTS[view.kind](scene, view, surface, Memo())
    file = QBuffer()
    file.open(QBuffer.OpenModeFlag.WriteOnly)
    device = _device(ending, QSize(*size), file)
    with QPainter(device) as painter:
        painter.scale(zoom, zoom)
        plot.paint(painter)
        paint_overlay(painter, plot, scene.state)
    if isinstance(device, QImage):
        device.save(file, "png")  # type: ignore[call-overload]
    with replacing(path) as target:
        target.write(file.data().data())


def _device(ending: str, size: QSize, file: QBuffer) -> QPaintDevice:
    if ending == ".svg":
        svg = QSvgGenerator()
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
    image = QImage(size, QImage.Format.Format_RGB32)
    image.fill(LIGHT.paper)
    return image
