"""An orthographic camera: which way it looks, and where it sees points."""

import math

import numpy as np

from ...engine.jit import kernel
from ...engine.variable import Floats
from ...engine.view import Camera
from .scale import OUTSIDE, STEPS, Positions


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
    """Positions across, up and outward, for a matrix that acts about the cube's centre.

    Its fourth column moves that centre.
    """
    result = np.empty((3, len(x)), np.uint16)
    middle = np.float32(STEPS / 2)
    for axis in range(3):
        a, b, c, shift = matrix[axis].astype(np.float32)
        centre = middle + shift * np.float32(STEPS)
        for k in range(len(x)):
            at = centre + a * (np.float32(x[k]) - middle)
            at += b * (np.float32(y[k]) - middle) + c * (np.float32(z[k]) - middle)
            shown = (at >= 0) & (at <= STEPS) & (max(x[k], y[k], z[k]) != OUTSIDE)
            result[axis, k] = np.uint16(at if shown else OUTSIDE)
    return result[0], result[1], result[2]
