"""Evaluating just what the user asks for."""

from dataclasses import dataclass

import numpy as np

from ..engine.brushes.brush import Brush, Range, passing
from ..engine.errors import TradespaceError, unknown
from ..engine.sampler import Sampler, Search
from ..engine.sampling.space import Axis, Space
from ..engine.settings import InputName, InputValues, setting
from ..engine.variable import Floats, Kind
from .grid import Grid, batch_sizes


@dataclass
class Manual(Sampler):
    """Evaluates typed values, an edited design, or a sweep of one input through it."""

    name = "manual"

    values: InputValues = setting((), "Inputs to change, such as 'x=1, y=2'")
    design: int | None = setting(
        None, "The id of the design to start from, or else the default one", low=0
    )
    sweep: InputName = setting("", "An input to step evenly across its bounds and brush")

    def __post_init__(self) -> None:
        self._grid: Grid | None = None
        self._sizes = batch_sizes()

    def check(self, search: Search) -> None:
        self._brushes(search)

    def ask(self, search: Search) -> Floats:
        brushes = self._brushes(search)
        space = Space(search.inputs, brushes)
        if self._grid is not None and self._grid.space.axes == space.axes:
            return self._grid.take(search, next(self._sizes))
        self._grid = Grid(space, search.remaining)
        values = self._grid.take(search, next(self._sizes))
        if len(values):
            self.ending = f"The sweep of '{self.sweep}' is complete." if self.sweep else ""
        elif self.sweep:
            self.ending = "Every design of this sweep has already been evaluated."
        elif len(same := search.table.current(passing(search.table, brushes.values()))):
            self.ending = f"These inputs have already been evaluated, as design {same[0]}."
        else:
            self.ending = "A brush rules these inputs out."
        return values

    def _brushes(self, search: Search) -> dict[str, Brush]:
        """Brushes that pin every input but the swept one."""
        axes = dict(zip(search.space.names, search.space.axes, strict=True))
        typed = dict(self.values)
        for name in [*typed, self.sweep] if self.sweep else typed:
            if name not in axes:
                raise unknown("input", name, axes)
        if self.design is not None and self.design >= len(search.table):
            raise TradespaceError(
                f"There is no design {self.design}: the study has {len(search.table):,}, "
                "numbered from 0. Choose one of them, or none for the default design."
            )
        brushes = dict(search.steering.brushes)
        for name, axis in axes.items():
            if name == self.sweep:
                continue
            if name in typed:
                value = _allowed(axis, axis.variable.parse(typed[name]))
            elif self.design is not None:
                value = axis.nearest(search.table[name][self.design])
            else:
                value = axis.nearest(axis.variable.default)
            brushes[name] = Range(name, value, value)
        return {name: brush for name, brush in brushes.items() if name in axes}


def _allowed(axis: Axis, value: float) -> float:
    variable, shown = axis.variable, axis.variable.format(value, None)
    if not axis.holds(np.array([value]))[0]:
        raise TradespaceError(
            f"'{variable.name}' cannot be {shown}: its bounds and brush allow {axis}. "
            "Give such a value, or widen the brush if there is one."
        )
    if variable.kind is Kind.INTEGER and value % 1:
        raise TradespaceError(f"'{variable.name}' needs a whole number, not {shown}.")
    if variable.step and axis.nearest(value) != value:
        nearest = variable.format(axis.nearest(value), None)
        raise TradespaceError(f"'{variable.name}' goes in steps. Give {nearest}, not {shown}.")
    return value
