"""3D glyphs without OpenGL: an orthographic camera and a z-buffer."""

import math

import numpy as np
from numpy.typing import NDArray

from ...engine.jit import kernel
from ...engine.variable import Floats
from ...engine.view import Camera
from .pixels import Colors, Image, darker, over
from .scale import OUTSIDE, STEPS, Positions

LIGHT = (-0.35, 0.5, 0.79)
"""Toward the lamp: right, up and out of the screen."""


def rotation(camera: Camera) -> Floats:
    """Its rows are the screen's right, up and outward directions, with z up in the world."""
    turn, tilt = math.radians(camera.azimuth), math.radians(camera.elevation)
    right = np.array([math.cos(turn), math.sin(turn), 0])
    level = np.array([math.sin(turn), -math.cos(turn), 0])
    outward = level * math.cos(tilt) + [0, 0, math.sin(tilt)]
    return np.array([right, np.cross(outward, right), outward])


def turned(camera: Camera, right: float, down: float) -> Camera:
    """After a drag of so many pixels."""
    elevation = min(max(camera.elevation + down * 0.4, -90.0), 90.0)
    return camera._replace(azimuth=(camera.azimuth - right * 0.4) % 360, elevation=elevation)


@kernel
def project(
    x: Positions, y: Positions, z: Positions, matrix: Floats
) -> tuple[Positions, Positions, Positions]:
    """Positions across, up and outward, for a matrix that acts about the cube's centre."""
    result = np.empty((3, len(x)), np.uint16)
    middle = np.float32(STEPS / 2)
    for axis in range(3):
        a, b, c = matrix[axis].astype(np.float32)
        for k in range(len(x)):
            at = middle + a * (np.float32(x[k]) - middle)
            at += b * (np.float32(y[k]) - middle) + c * (np.float32(z[k]) - middle)
            shown = (at >= 0) & (at <= STEPS) & (max(x[k], y[k], z[k]) != OUTSIDE)
            result[axis, k] = np.uint16(at if shown else OUTSIDE)
    return result[0], result[1], result[2]


@kernel
def spheres(
    width: int,
    height: int,
    x: Positions,
    y: Positions,
    depth: Positions,
    colors: Colors,
    radii: NDArray[np.float32],
) -> Image:
    """Lit spheres, the nearer hiding the farther."""
    # Only the nearest design of a pixel can show, which bounds the work at any count.
    front = np.zeros(height * width, np.int64)
    for k in range(len(x)):
        if x[k] != OUTSIDE and y[k] != OUTSIDE:
            at = np.uintp((height - 1 - (y[k] * height >> 16)) * width + (x[k] * width >> 16))
            front[at] = max(front[at], (np.int64(depth[k]) + 1) << 32 | k)
    image = np.zeros((height, width), np.uint32)
    surface = np.zeros((height, width), np.int32)
    for entry in front:
        if entry:
            k = int(entry & 0xFFFFFFFF)
            color, radius = colors[min(k, len(colors) - 1)], radii[min(k, len(radii) - 1)]
            across, down = x[k] * width / OUTSIDE, (1 - y[k] / OUTSIDE) * height
            _sphere(image, surface, across, down, int(entry >> 32), color, radius)
    if radii.max() < 2:
        _emboss(image, surface)
    return image


@kernel
def _sphere(
    image: Image,
    surface: NDArray[np.int32],
    across: float,
    down: float,
    depth: int,
    color: int,
    radius: float,
) -> None:
    height, width = image.shape
    for row in range(max(0, int(down - radius)), min(height, int(down + radius) + 1)):
        for column in range(max(0, int(across - radius)), min(width, int(across + radius) + 1)):
            hidden = depth < surface[row, column]
            if hidden and image[row, column] >> 24 == 255:
                continue
            dx, dy = (column + 0.5 - across) / radius, (down - row - 0.5) / radius
            cover = min(1.0, (1 - math.sqrt(dx * dx + dy * dy)) * radius + 0.5)
            if cover <= 0:
                continue
            lit = color
            if radius >= 2:
                dz = math.sqrt(max(0.0, 1 - dx * dx - dy * dy))
                facing = max(0.0, dx * LIGHT[0] + dy * LIGHT[1] + dz * LIGHT[2])
                lit = over(darker(color, 0.55 + 0.45 * facing), 0xFFFFFFFF, 0.35 * facing**24)
            pixel = int(image[row, column])
            if hidden:  # it shows through the soft edge of the nearer one
                image[row, column] = pixel + over(0, lit, cover * (255 - (pixel >> 24)) / 256)
            else:
                image[row, column] = over(pixel, lit, cover)
                if cover > 0.5:
                    surface[row, column] = depth


@kernel
def _emboss(image: Image, surface: NDArray[np.int32]) -> None:
    """Darken what lies behind its neighbours: points too small to light need a cue to depth."""
    height, width = image.shape
    for row in range(height - 1, 1, -1):
        for column in range(width - 1, 1, -1):
            here = surface[row, column]
            if here:
                rise = max(surface[row - 2, column], surface[row, column - 2], here) - here
                pixel = int(image[row, column])
                image[row, column] = over(pixel & 0xFF000000, pixel, 1 - min(0.25, rise / 16000))
