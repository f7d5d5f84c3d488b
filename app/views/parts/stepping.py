"""Choosing designs with the arrow keys."""

import numpy as np
from PySide6.QtCore import Qt

from ..plot import Plot

STEPS = {
    Qt.Key.Key_Left: (True, -1),
    Qt.Key.Key_Right: (True, 1),
    Qt.Key.Key_Down: (False, -1),
    Qt.Key.Key_Up: (False, 1),
}
"""Whether each goes across, and which way."""


def stepped(plot: Plot, chosen: int | None, across: bool, way: int) -> int | None:
    """Across, the next design of the front on the first axis; else of all visible, on the second.

    Designs with equal values follow by id.
    """
    scene, axes = plot.scene, plot.view.axes
    name = axes[0] if across else axes[:2][-1]
    front = scene.selection.pareto
    ids = front if across and len(front) else scene.visible
    sign = -way if name in plot.view.flipped else way
    values = sign * scene.values(name, ids)
    ahead = ~np.isnan(values)
    if chosen is not None and chosen < len(scene.table):
        (now,) = sign * scene.values(name, np.array([chosen]))
        ahead &= np.isnan(now) | (values > now) | ((values == now) & (way * ids > way * chosen))
    ids, values = ids[ahead][::way], values[ahead][::way]
    return int(ids[values.argmin()]) if len(ids) else None
