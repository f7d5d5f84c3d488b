"""What a view shows, as plain data that a study holds and a model can suggest."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

PREFERENCE = "(preference)"
"""In place of a variable's name: the preference score."""
DISTANCE = "(distance)"
"""In place of a variable's name: the distance to the attractor."""


class Camera(NamedTuple):
    """Where a 3D view is seen from, in degrees."""

    azimuth: float = 32.0
    elevation: float = 24.0
    zoom: float = 1.0


@dataclass(frozen=True)
class View:
    """A kind of plot and the variable on each channel that the kind has; "" is none."""

    kind: str
    x: str = ""
    y: str = ""
    z: str = ""
    color: str = ""
    size: str = ""
    columns: tuple[str, ...] = ()
    log: frozenset[str] = frozenset()
    """The variables whose axes are logarithmic."""
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The range shown of each variable that is zoomed."""
    camera: Camera = field(default_factory=Camera)

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(name for name in (self.x, self.y, self.z, *self.columns) if name)
