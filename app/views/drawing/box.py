"""The unit cube of a 3D view, as one eye sees it."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QLineF, QPointF, QRectF

from ....engine.variable import Floats
from ....engine.view import Camera
from ...raster.camera import project, rotation
from ...raster.scale import Positions

DIAGONAL = math.sqrt(3)


class Box:
    """Places run from 0 to 1 along x, y and z, whichever way an axis is flipped."""

    def __init__(
        self,
        rect: QRectF,
        camera: Camera,
        flips: Sequence[bool],
        margins: tuple[float, float],
        eye: float = 0.0,
    ) -> None:
        """`margins` leave room at each side and below; `eye` is degrees right of the camera."""
        self.rect, self.eye, self.zoom = rect, eye, camera.zoom
        self.floor = float(flips[2])
        self.facing = rotation(camera).round(12) * np.where(flips, -1, 1)
        """Each axis's direction for the camera: right, up and outward. Both eyes go by it."""
        # The size that fits from every side, so that it holds while the box spins.
        tilt = math.radians(camera.elevation)
        tall = max(math.sqrt(2) * abs(math.sin(tilt)) + math.cos(tilt), 1.2)
        room = (rect.width() - 2 * margins[0]) / math.sqrt(2), (rect.height() - margins[1]) / tall
        self.side = max(20.0, min(room)) * camera.zoom
        cos, sin = math.cos(math.radians(eye)), math.sin(math.radians(eye))
        turn = np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]]) @ self.facing
        self.matrix = turn * self.side * np.array([[1], [-1], [1]])
        """From places to pixels: across, down and outward."""
        lift = margins[1] / 2 - 6
        self.middle = np.array([rect.center().x(), rect.center().y() - lift, 0])
        whole = np.array([[rect.width()], [rect.height()], [DIAGONAL * self.side]])
        self._shares = np.column_stack([turn * self.side, [0, lift, 0]]) / whole
        self.key = eye, rect.getRect(), self._shares.tobytes()

    def pixels(self, places: ArrayLike) -> Floats:
        return (np.asarray(places) - 0.5) @ self.matrix.T + self.middle

    def in_image(self, places: Floats, ratio: float) -> Floats:
        """In the device pixels of an image that fills `rect`."""
        return (self.pixels(places) - [self.rect.left(), self.rect.top(), 0]) * ratio

    def point(self, places: ArrayLike) -> QPointF:
        return QPointF(*self.pixels(places)[:2])

    def lines(self, ends: ArrayLike) -> list[QLineF]:
        pixels = self.pixels(np.reshape(ends, (-1, 2, 3)))[..., :2]
        return [QLineF(*line) for line in pixels.reshape(-1, 4).tolist()]

    def project(self, *positions: Positions) -> tuple[Positions, Positions, Positions]:
        """Positions across and up in `rect`, and outward along the cube's diagonal."""
        x, y, z = positions
        return project(x, y, z, self._shares)

    def places(self, point: QPointF, outward: float = 0.0) -> Floats:
        return np.linalg.solve(self.matrix, [point.x(), point.y(), outward] - self.middle) + 0.5

    def passage(self, point: QPointF, lows: Floats, highs: Floats) -> tuple[Floats, Floats]:
        """The least and the most outward that the line of sight is in each of some blocks.

        They are crossed where it misses the block.
        """
        start = self.places(point)
        step = self.matrix[2] / self.side**2
        step[step == 0] = 1e-30
        ends = (np.array([lows, highs]) - start) / step
        return ends.min(axis=0).max(axis=-1), ends.max(axis=0).min(axis=-1)

    def wall_lines(self, marks: Sequence[Sequence[float]]) -> list[QLineF]:
        """Lines at some places of each axis, on the three faces that lie behind the designs."""
        far, ends = (self.facing[2] < 0) | (self.facing[2] == 0) & (self.facing[1] < 0), []
        for k, places in enumerate(marks):
            for along in {0, 1, 2} - {k}:
                lines = np.tile(far.astype(float), (len(places), 2, 1))
                lines[..., k], lines[..., along] = np.reshape(places, (-1, 1)), (0, 1)
                ends.append(lines)
        return self.lines(np.concatenate(ends))

    def is_end_on(self, k: int) -> bool:
        return self.side * math.hypot(*self.facing[:2, k]) < 16

    def edge(self, k: int) -> Floats:
        """The two ends of the edge that is labelled for an axis: the lowest, or z's leftmost."""
        right, up, outward = self.facing
        # Of edges that are equally low: the near one, and the one on the side that z leaves free.
        lean = up - 1e-6 * outward + 1e-9 * (right if self.is_end_on(2) else -right)
        ends = np.tile((right + 1e-6 * outward if k == 2 else lean) < 0, (2, 1)).astype(float)
        ends[:, k] = 0, 1
        return ends
