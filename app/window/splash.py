"""The application object, and a sign of life while the rest is imported. It needs only Qt."""

import ctypes
import os
import sys
import time
from importlib.resources import files

from PySide6.QtCore import QPoint, QRectF, Qt, QTimer
from PySide6.QtGui import QColor, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QLabel

M_ARENA_MAX = -8
WIDTH, HEIGHT = 320, 120
MOST_TRIES = 30
NAVY = "#1f2a44"
"""The ground of the program's icon."""


def application() -> QApplication:
    if isinstance(known := QApplication.instance(), QApplication):
        return known
    if sys.platform == "linux" and (tune := getattr(ctypes.CDLL(None), "mallopt", None)):
        # With glibc's eight heaps a core, each keeping what it once held, memory would swell.
        tune(M_ARENA_MAX, max(2, os.cpu_count() or 1))
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_ShareOpenGLContexts)
    return QApplication(["tradespace"])


def show_splash() -> None:
    """It shows until the event loop starts."""
    ratio = application().devicePixelRatio()
    picture = QPixmap(round(WIDTH * ratio), round(HEIGHT * ratio))
    picture.setDevicePixelRatio(ratio)
    picture.fill(QColor(NAVY))
    with QPainter(picture) as painter:
        icons = QSvgRenderer(files("tradespace.resources").joinpath("icons.svg").read_bytes())
        icons.render(painter, "app", QRectF(24, 20, 80, 80))
        (font := painter.font()).setPixelSize(26)
        painter.setFont(font)
        painter.setPen(Qt.GlobalColor.white)
        painter.drawText(QRectF(118, 0, 200, HEIGHT), Qt.AlignmentFlag.AlignVCenter, "Tradespace")
    screen = QLabel(pixmap=picture)  # a QSplashScreen can wait a second for the window manager
    screen.setWindowFlag(Qt.WindowType.SplashScreen)
    screen.move(screen.screen().availableGeometry().center() - QPoint(WIDTH // 2, HEIGHT // 2))
    screen.show()
    for _ in range(MOST_TRIES):
        QApplication.processEvents()
        if screen.windowHandle().isExposed():
            break
        time.sleep(0.005)
    screen.repaint()
    QTimer.singleShot(0, lambda: screen.deleteLater())  # which holds on to it until then
