"""What a view shows, as plain data that a study holds and a model can suggest."""

from dataclasses import dataclass

PREFERENCE = "(preference)"
"""In place of a variable's name, colours designs by their preference score."""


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
