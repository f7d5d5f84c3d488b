"""The box of inputs that a sampler may propose."""

from collections.abc import Mapping, Sequence

from .brush import Brush
from .variable import Variable


class Space:
    def __init__(self, inputs: Sequence[Variable], brushes: Mapping[str, Brush]) -> None:
        self.inputs = inputs
