"""Derived columns: formulas, the preference score and the Pareto rank, kept up to date."""

from collections.abc import Callable, Mapping
from threading import Lock

import numpy as np

from ..errors import TradespaceError
from ..formulas.expression import Expression
from ..preference import Preferences, costs, scorer
from ..table import CHUNK, Extent, Table
from ..variable import Floats, Kind, Role, Variable
from .pareto import ranks
from .verification import find_verified_copies

RANK, SCORE = "pareto_rank()", "preference_score()"
"""In place of a formula. Their values change with the preferences, and as designs arrive."""
RANKINGS = {RANK: Kind.INTEGER, SCORE: Kind.REAL}


class _Column:
    """Values that are worked out when first asked for, and only once for each design."""

    def __init__(
        self, variable: Variable, compute: Callable[[Table, slice], Floats], chunk: int
    ) -> None:
        self.variable, self._compute, self._chunk = variable, compute, chunk
        self._buffer, self._rows, self._lock = np.empty(0), 0, Lock()
        self.extent = Extent()

    def values(self, table: Table) -> Floats:
        with self._lock:
            if len(table) > len(self._buffer):
                grown = np.empty(max(len(table), 2 * self._rows))
                grown[: self._rows] = self._buffer[: self._rows]
                self._buffer = grown
            while self._rows < len(table):
                rows = slice(self._rows, min(self._rows + self._chunk, len(table)))
                self._buffer[rows], self._rows = self._compute(table, rows), rows.stop
            return self._buffer[: len(table)]


class _WithDerived(Table):
    def __init__(self, base: Table, columns: Mapping[str, _Column]) -> None:
        variables = [*base.variables.values(), *(column.variable for column in columns.values())]
        super().__init__(variables, {}, len(base), extends=base)
        self._base, self._derived = base, columns

    def __getitem__(self, name: str) -> Floats:
        self.variable(name)
        return self._derived[name].values(self) if name in self._derived else self._base[name]

    def lineage(self, name: str = "") -> object:
        return self._derived.get(name) or self._base.lineage()

    def extent(self, name: str) -> Extent:
        if (column := self._derived.get(name)) is None:
            return self._base.extent(name)
        known = column.extent if column.extent.rows <= len(self) else Extent()
        column.extent = known = known.including(self[name][known.rows :])
        return known


class Deriver:
    """Adds derived columns to a study's tables, and keeps what it has worked out."""

    def __init__(self) -> None:
        self._columns: dict[tuple[object, ...], _Column] = {}
        self._last: tuple[tuple[object, ...], Table] | None = None
        self._lock = Lock()

    def __call__(self, base: Table, formulas: Mapping[str, str], preferences: Preferences) -> Table:
        if not formulas:
            self._columns, self._last = {}, None
            return base
        ranking = (len(base), tuple(preferences.items()))
        said = tuple((name, text, ranking * (text in RANKINGS)) for name, text in formulas.items())
        with self._lock:
            if self._last is None or self._last[0] != (base, said):
                self._last = (base, said), self._derive(base, said, preferences)
            return self._last[1]

    def _derive(
        self, base: Table, said: tuple[tuple[str, str, object], ...], preferences: Preferences
    ) -> Table:
        columns: dict[str, _Column] = {}
        kept = {}
        for k, (name, text, _) in enumerate(said):
            # A formula may use the formulas before it, and a ranking any of them.
            uses = [
                each for each in (said if text in RANKINGS else said[:k]) if each[1] not in RANKINGS
            ]
            key = (base.lineage(), said[k], *uses)
            column = self._columns.get(key) or _column(
                name, text, _WithDerived(base, dict(columns)), preferences
            )
            kept[key] = columns[name] = column
        self._columns = kept
        return _WithDerived(base, columns)


def _column(name: str, text: str, table: Table, preferences: Preferences) -> _Column:
    def ranking(table: Table, _: slice) -> Floats:
        ids = np.arange(len(table))
        if not preferences:
            return np.full(len(table), np.nan)
        if text == SCORE:
            return scorer(table, preferences)(table, ids)
        signed = costs(table, preferences, ids)
        signed[find_verified_copies(table).replaced] = signed[table.stale] = np.nan  # off the front
        return ranks(signed)

    if text in RANKINGS:
        return _Column(
            Variable(name, RANKINGS[text], Role.DERIVED, "", text, formula=text),
            ranking,
            len(table),
        )
    expression = Expression(text, table)
    for used in expression.names:
        if is_ranking(table.variable(used)):
            raise TradespaceError(
                f"A formula cannot use '{used}', which changes with the preferences."
            )
    return _Column(
        Variable(name, expression.kind, Role.DERIVED, "", text, formula=text), expression, CHUNK
    )


def is_ranking(variable: Variable) -> bool:
    return variable.formula in RANKINGS
