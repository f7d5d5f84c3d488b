"""An animated GIF, compressed frame by frame so that a long one needs little memory."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...engine.files import replacing
from ..raster.pixels import Colors, Image

PALETTE = 256
NEAR = 4
"""A colour this near to a fixed one needs no place in the palette."""


class Gif:
    def __init__(self, fixed: Colors, milliseconds: int, loop: bool) -> None:
        """Every frame has the `fixed` colours, so that grounds and ramps never flicker or band."""
        self._fixed, self._milliseconds, self._loop = _rgb(np.unique(fixed)), milliseconds, loop
        self._parts: list[bytes] = []

    def add(self, image: Image) -> None:
        """An opaque frame, of the first one's size."""
        from PIL import GifImagePlugin
        from PIL.Image import fromarray

        indices, palette = self._quantised(image)
        frame = fromarray(indices)
        frame.putpalette(palette.tobytes())
        if not self._parts:
            info = {"duration": self._milliseconds} | ({"loop": 0} if self._loop else {})
            self._parts += GifImagePlugin.getheader(frame.copy(), info=info)[0]
        self._parts += GifImagePlugin.getdata(
            frame, duration=self._milliseconds, include_color_table=True
        )

    def save(self, path: Path) -> None:
        with replacing(path) as file:
            file.writelines([*self._parts, b";"])

    def _quantised(self, image: Image) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
        """Each pixel takes the very nearest colour. Pillow's own look-up would turn white grey."""
        from pandas import factorize
        from PIL.Image import Quantize, fromarray
        from scipy.spatial import KDTree

        which, distinct = factorize(image.ravel())
        colors, palette = _rgb(distinct), self._fixed
        far = KDTree(palette).query(colors)[0] > NEAR
        if far.any():
            # By the root of their counts, so that neither a crowd nor a stray takes every place.
            wanting = np.repeat(colors[far], np.sqrt(np.bincount(which)[far]).astype(int), axis=0)
            reduced = fromarray(wanting[None]).quantize(PALETTE - len(palette), Quantize.FASTOCTREE)
            palette = np.vstack([palette, np.array(reduced.getpalette(), np.uint8).reshape(-1, 3)])
        nearest = KDTree(palette[:PALETTE]).query(colors)[1].astype(np.uint8)
        return nearest[which].reshape(image.shape), np.resize(palette, (PALETTE, 3))


def _rgb(colors: Colors) -> NDArray[np.uint8]:
    return (colors[:, None] >> np.array([16, 8, 0], np.uint32)).astype(np.uint8)
