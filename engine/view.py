"""What a view shows, as plain data that a study holds and a model can suggest."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

PREFERENCE = "(preference)"
"""In place of a variable's name: the preference score."""
DISTANCE = "(distance)"
"""In place of a variable's name: the distance to the attractor."""
HYPERVOLUME = "(hypervolume)"
"""In place of a variable's name: the hypervolume of the Pareto front."""
EXTRA_CHANNELS = ("color", "size", "label", "orientation")
"""Those that a view can do without."""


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
    label: str = ""
    orientation: str = ""
    columns: tuple[str, ...] = ()
    log: frozenset[str] = frozenset()
    """The variables whose axes are logarithmic."""
    flipped: frozenset[str] = frozenset()
    """The variables whose axes run backward."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The kind's settings, where they differ from its defaults."""
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    """The range shown of each variable that is zoomed."""
    camera: Camera = field(default_factory=Camera)

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(name for name in (self.x, self.y, self.z, *self.columns) if name)

    @property
    def names(self) -> set[str]:
        """The variables on all its channels."""
        return {*self.axes, *(getattr(self, channel) for channel in EXTRA_CHANNELS)} - {""}

    def without(self, name: str) -> "View | None":
        """The view once a variable is gone, unless it cannot do without it."""
        if name in (self.x, self.y, self.z) or self.columns == (name,):
            return None
        cleared: dict[str, Any] = {c: "" for c in EXTRA_CHANNELS if getattr(self, c) == name}
        return replace(self, columns=tuple(c for c in self.columns if c != name), **cleared)
