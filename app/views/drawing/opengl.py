"""Glyphs drawn by vispy, into an image.

One hidden canvas serves every 3D view. No OpenGL widget enters the window, so a view may float
and a missing driver blanks nothing. All of this runs on the GUI thread.
"""

from functools import cache
from typing import Any

import numpy as np
from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext

from ...raster.mesh import AMBIENT, LIGHT
from ...raster.pixels import Image
from ...raster.spheres import GLOSS, LONG, SHARPNESS, THIN, Solids

GL_RENDERER = 0x1F01
SOFTWARE = ("llvmpipe", "softpipe", "swiftshader", "software", "basic render", "gdi generic")
MOST_IN_SOFTWARE = 2_000
MOST_IN_HARDWARE = 100_000
"""Past these counts the z-buffer kernel is the faster, and it works off the GUI thread."""

VERTEX = """
attribute vec2 place;
attribute vec4 color;
attribute vec3 shape;  // half length, half width and tilt
varying vec4 v_color;
varying vec3 v_shape;
void main() {
    gl_Position = vec4(place, 0.0, 1.0);
    gl_PointSize = 2.0 * shape.x + 2.0;
    v_color = color;
    v_shape = shape;
}
"""
FRAGMENT = f"""#version 120
varying vec4 v_color;
varying vec3 v_shape;
void main() {{
    mat2 turn = mat2(cos(v_shape.z), sin(v_shape.z), -sin(v_shape.z), cos(v_shape.z));
    vec2 offset = (gl_PointCoord - 0.5) * vec2(1.0, -1.0) * (2.0 * v_shape.x + 2.0);
    vec2 unit = (offset * turn) / v_shape.xy;
    float far = length(unit) + 1e-4;
    float cover = clamp((1.0 - far) * far / (length(unit / v_shape.xy) + 1e-6) + 0.5, 0.0, 1.0);
    vec3 normal = vec3(turn * unit, sqrt(max(0.0, 1.0 - far * far)));
    float facing = clamp(dot(normal, vec3{LIGHT}), 0.0, 1.0);
    vec3 lit = v_color.rgb * mix({AMBIENT}, 1.0, facing);
    gl_FragColor = vec4(mix(lit, vec3(1.0), {GLOSS} * pow(facing, {SHARPNESS}.0)), 1.0) * cover;
}}
"""
"""The shape and the light are those of `raster.spheres`."""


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
    if _stage() is None:
        return 0
    return MOST_IN_SOFTWARE if any(name in renderer for name in SOFTWARE) else MOST_IN_HARDWARE


def draw(width: int, height: int, solids: Solids) -> Image:
    """Only where `limit` allows."""
    return _render(_stage(), width, height, solids)


@cache
def _stage() -> Any:
    """A canvas, its program and its target, or None if vispy cannot draw with this driver."""
    try:
        from vispy import app, gloo

        canvas = app.Canvas(app="pyside6", size=(16, 16))
        stage = canvas, gloo.Program(VERTEX, FRAGMENT), gloo.FrameBuffer(gloo.RenderBuffer((1, 1)))
        trial = Solids.of([8], 8, 0, 0xFFFFFFFF, 4, np.nan)
        return stage if _render(stage, 16, 16, trial)[8, 8] else None
    except Exception:  # drivers fail in many ways, and the z-buffer can always take over
        return None


def _render(stage: Any, width: int, height: int, solids: Solids) -> Image:
    canvas, program, target = stage
    # Far to near, so that soft edges blend with what is really behind them.
    order = np.argsort(solids.depth, kind="stable")
    across, down, _, colors, radii, tilts = (field[order] for field in solids)
    halves = np.where(np.isnan(tilts)[:, None], 1, [LONG, THIN]) * radii[:, None]
    canvas.set_current()
    program["place"] = np.column_stack([2 * across / width - 1, 1 - 2 * down / height]).astype("f")
    program["shape"] = np.column_stack([halves, np.nan_to_num(tilts)]).astype("f")
    # With red and blue left swapped, the bytes that come back are the image's own.
    program["color"] = colors.view(np.uint8).reshape(-1, 4) / np.float32(255)
    target.resize((height, width))
    with target:
        canvas.context.set_viewport(0, 0, width, height)
        canvas.context.set_state(blend=True, blend_func=("one", "one_minus_src_alpha"))
        canvas.context.clear((0, 0, 0, 0))
        program.draw("points")
        pixels = target.read()
    return np.ascontiguousarray(pixels).view(np.uint32)[..., 0]
