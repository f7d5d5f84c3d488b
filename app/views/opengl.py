"""Glyphs drawn by vispy, into an image.

One hidden canvas serves every 3D view. No OpenGL widget enters the window, so a view may float
and a missing driver blanks nothing. All of this runs on the GUI thread.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext

from ..raster.pixels import Colors, Image
from ..raster.scale import OUTSIDE, Positions
from ..raster.spheres import LIGHT, spheres

GL_RENDERER = 0x1F01
SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render", "gdi generic")
MOST_IN_SOFTWARE = 2_000
MOST_IN_HARDWARE = 100_000
"""Past these counts the z-buffer kernel is the faster, and it works off the GUI thread."""


class Glyphs(NamedTuple):
    size: tuple[int, int]
    x: Positions
    y: Positions
    depth: Positions
    colors: Colors
    radii: NDArray[np.float32]


@cache
def limit() -> int:
    """The most glyphs worth giving to OpenGL here: 0 where it does not work."""
    if QGuiApplication.platformName() in ("offscreen", "minimal"):
        return 0
    context, surface = QOpenGLContext(), QOffscreenSurface()
    surface.create()
    if not (context.create() and context.makeCurrent(surface)):
        return 0
    renderer = str(context.functions().glGetString(GL_RENDERER)).lower()
    context.doneCurrent()
    return MOST_IN_SOFTWARE if any(name in renderer for name in SOFTWARE) else MOST_IN_HARDWARE


def draw(glyphs: Glyphs) -> Image:
    if (stage := _stage()) is None:
        (width, height), x, y, depth, colors, radii = glyphs
        return spheres(width, height, x, y, depth, colors, radii)
    return _render(*stage, glyphs)


@cache
def _stage() -> tuple[Any, Any] | None:
    """A canvas and its markers, or None if vispy cannot draw with this driver."""
    try:
        from vispy import scene

        canvas = scene.SceneCanvas(app="pyside6", size=(16, 16), bgcolor=(0, 0, 0, 0))
        markers = scene.visuals.Markers(
            parent=canvas.scene,
            spherical=True,
            light_position=(LIGHT[0], -LIGHT[1], LIGHT[2]),
            light_ambient=0.55,
        )
        markers.set_gl_state(
            depth_test=False,
            blend=True,
            blend_func=("src_alpha", "one_minus_src_alpha", "one", "one_minus_src_alpha"),
        )
        middle = np.full(1, OUTSIDE // 2, np.uint16)
        trial = Glyphs(
            (16, 16), middle, middle, middle, ~np.zeros(1, np.uint32), np.full(1, 4, "f")
        )
        return (canvas, markers) if _render(canvas, markers, trial)[8, 8] else None
    except Exception:  # drivers fail in many ways, and the z-buffer can always take over
        return None


def _render(canvas: Any, markers: Any, glyphs: Glyphs) -> Image:
    (width, height), x, y, depth, colors, radii = glyphs
    # Far to near, so that soft edges blend with what is really behind them.
    order = np.argsort(depth)
    order = order[(x[order] != OUTSIDE) & (y[order] != OUTSIDE)]
    if not len(order):
        return np.zeros((height, width), np.uint32)
    # The region grows up from the canvas's bottom edge, while y counts down from its top.
    at = np.column_stack([x[order] / OUTSIDE * width, canvas.size[1] - y[order] / OUTSIDE * height])
    bgra = np.broadcast_to(colors, len(x))[order].view(np.uint8).reshape(-1, 4)
    diameters = 2 * np.broadcast_to(radii, len(x))[order] / canvas.pixel_scale
    # With red and blue left swapped, the bytes that come back are the image's own.
    markers.set_data(at, size=diameters, face_color=bgra / 255, edge_width=0)
    pixels = canvas.render(region=(0, 0, width, height), size=(width, height), alpha=True)
    return np.ascontiguousarray(pixels).view(np.uint32)[..., 0]
