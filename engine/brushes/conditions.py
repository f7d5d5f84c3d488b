"""Brushes on several variables: formulas, and regions drawn in a plot."""

from dataclasses import dataclass, field

import numpy as np

from ..errors import TradespaceError, shortened
from ..formulas.expression import Expression, spelled
from ..formulas.functions import inside
from ..table import Rows, Table
from ..variable import DAY, Floats, Ids, Kind, Mask, Variable
from .brush import Brush, Levels, Range, Ranges, Violation


@dataclass(frozen=True)
class Condition(Brush):
    """Keeps the designs for which a formula holds."""

    text: str
    expression: Expression = field(compare=False)

    @classmethod
    def of(cls, text: str, table: Table) -> "Condition":
        expression = Expression(text, table)
        if not expression.is_condition:
            text = shortened(text)
            raise TradespaceError(
                f"Cannot read '{text}' as a brush. Compare it, as in '{text} <= 1'."
            )
        return cls(expression.text, expression)

    @property
    def names(self) -> tuple[str, ...]:
        return self.expression.names

    def holds(self, table: Table, rows: Rows) -> Mask:
        return self.expression(table, rows) > 0

    def violation(self, table: Table) -> Violation:
        """1 where it fails, and more the further its inequalities are from holding."""
        with np.errstate(all="ignore"):
            gaps = self.expression.gaps
            usual = [abs(np.atleast_1d(gap(table, table.unevolved))) for gap in gaps]
        widths = [
            np.median(each[np.isfinite(each)]) or 1 if np.isfinite(each).any() else 1
            for each in usual
        ]

        def violation(table: Table, ids: Ids) -> Floats:
            with np.errstate(all="ignore"):
                excess = sum(
                    np.fmax(gap(table, ids) / w, 0) for gap, w in zip(gaps, widths, strict=True)
                )
            return np.where(self.keeps(table, ids), 0.0, 1.0 + excess)

        return violation


@dataclass(frozen=True)
class Region(Brush):
    """Keeps the designs inside a polygon, whose sides are straight in the plot it was drawn on.

    A corner's coordinate is the power of ten of a variable that is in `log`.
    """

    x: str
    y: str
    corners: tuple[tuple[float, float], ...]
    log: frozenset[str] = frozenset()
    shape: str = "lasso"

    @property
    def names(self) -> tuple[str, ...]:
        return self.x, self.y

    def holds(self, table: Table, rows: Rows) -> Mask:
        with np.errstate(all="ignore"):
            x, y = (
                np.log10(table[n][rows]) if n in self.log else table[n][rows] for n in self.names
            )
        return inside(x, y, np.array(self.corners))


def for_samplers(brush: Brush, table: Table) -> Brush:
    """A plain range or list of levels, or else a formula. Either can be written in a script."""
    if not brush.inverted and isinstance(brush, Range | Levels | Condition):
        return brush
    text = formula(brush, table)
    return Condition.of(f"not ({text})" if brush.inverted else text, table)


def formula(brush: Brush, table: Table) -> str:
    """A formula that holds where the brush's rule does."""
    if isinstance(brush, Condition):
        return brush.text
    if isinstance(brush, Region):
        variables = [table.variable(name) for name in brush.names]
        corners = np.array(brush.corners) / [DAY if v.kind is Kind.DATE else 1 for v in variables]
        x, y = (f"log10({spelled(n)})" if n in brush.log else spelled(n) for n in brush.names)
        return f"inside({x}, {y}, {[tuple(corner) for corner in corners.tolist()]})"
    if isinstance(brush, Ranges):
        return " or ".join(formula(part, table) for part in brush.parts)
    assert isinstance(brush, Range | Levels)
    name, variable = spelled(brush.name), table.variable(brush.name)
    if isinstance(brush, Range):
        low, high = (_literal(variable, limit) for limit in (brush.low, brush.high))
        text = f"{low} <= {name} <= {high}"
    else:
        text = f"{name} {'not in' if brush.excluded else 'in'} {sorted(brush.levels)}"
        text += f" and not missing({name})" * (brush.excluded and not brush.levels)
    return text + f" or missing({name})" * brush.missing


def _literal(variable: Variable, value: float) -> str:
    text = variable.format(value, None)
    return repr(text) if variable.kind is Kind.DATE and np.isfinite(value) else text
