"""A small language of formulas over columns: `dv_total / sqrt(tof_days) < 1 and alloy != 'al'`.

Python's parser reads the text, and only the forms listed here are given a meaning. Nothing is
ever run as code. Dates count in days, and a condition is 1 where it holds and 0 elsewhere.
"""

import ast
import math
import re
import sys
import warnings
from collections.abc import Callable
from functools import reduce
from itertools import pairwise
from keyword import iskeyword
from typing import Any, NamedTuple

import numpy as np

from ..errors import TradespaceError, shortened, unknown
from ..table import Rows, Table
from ..variable import DAY, Floats, Kind, Variable
from .functions import FUNCTIONS, inside

LONGEST = 100_000
DEEPEST = 200
MOST_TERMS = 1_000_000
"""The middle of `a < b < c` counts twice, so that nested chains grow exponentially."""
TOO_DEEP = f"It is nested more than {DEEPEST} deep; split it in columns"
# A quote that is never closed matches too, or the search would begin again at each later one.
QUOTED = re.compile(r"""`[^`]*`|"(?:\\.|[^"\\])*+"?|'(?:\\.|[^'\\])*+'?|\^""")
CONSTANTS = {"pi": math.pi, "inf": math.inf}
ARITHMETIC = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Mod: np.mod,
    ast.Pow: np.power,
}
RELATIONS: dict[type, Callable[..., Any]] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: lambda a, b: (a < b) | (a > b),  # like the others, false where one is missing
}

Compute = Callable[[Table, Rows], Any]


class Term(NamedTuple):
    compute: Compute
    is_date: bool = False
    is_condition: bool = False
    gaps: tuple[Compute, ...] = ()
    """For inequalities that must all hold: by how much each fails."""


class Expression:
    """A text, checked against a table's variables."""

    def __init__(self, text: str, table: Table) -> None:
        self.text, self._table = text.strip(), table
        self._quoted: dict[str, str] = {}
        self._names: dict[str, None] = {}
        self._depth = self._terms = 0
        self._known: dict[ast.expr, tuple[Term, int]] = {}
        self._term = self._read(self._parse())
        self.names = tuple(self._names)
        self.is_condition, self.gaps = self._term.is_condition, self._term.gaps
        self.kind = (
            Kind.DATE if self._term.is_date else Kind.INTEGER if self.is_condition else Kind.REAL
        )
        del self._table, self._known

    def __call__(self, table: Table, rows: Rows) -> Floats:
        """Values as a column stores them."""
        count = len(range(len(table))[rows]) if isinstance(rows, slice) else len(rows)
        with np.errstate(all="ignore"):
            values = np.broadcast_to(np.asarray(self._term.compute(table, rows), float), count)
            if not self._term.is_date:
                return values
            return np.where(abs(values) < 700_000, np.round(values * DAY, 3), np.nan)

    def _parse(self) -> ast.expr:
        def plain(match: re.Match[str]) -> str:
            if match[0].startswith("`"):
                self._quoted[stand_in := f"_quoted_{len(self._quoted)}_"] = match[0][1:-1]
                return f" {stand_in} "
            return "**" if match[0] == "^" else match[0]

        if len(self.text) > LONGEST:
            raise TradespaceError(
                f"A formula may have {LONGEST:,} characters. Split it in columns."
            )
        if self.text in self._table.variables:
            return ast.Name(self.text)
        try:
            with warnings.catch_warnings(action="ignore"):
                return ast.parse(QUOTED.sub(plain, self.text).strip(), mode="eval").body
        except (RecursionError, MemoryError):
            raise self._refusal(TOO_DEEP) from None
        except (SyntaxError, ValueError) as error:
            remedy = "Put a column's name in backticks if it has spaces or signs"
            raise self._refusal(TOO_DEEP if "too many nested" in str(error) else remedy) from None

    def _refusal(self, remedy: str) -> TradespaceError:
        return TradespaceError(f"Cannot read the formula '{shortened(self.text)}'. {remedy}.")

    def _read(self, node: ast.expr) -> Term:
        self._depth, before = self._depth + 1, self._terms
        if self._depth > DEEPEST:
            raise self._refusal(TOO_DEEP)
        if node not in self._known:
            self._known[node] = self._meaning(node), self._terms - before + 1
        term, terms = self._known[node]
        self._depth, self._terms = self._depth - 1, before + terms
        if self._terms > MOST_TERMS:
            raise self._refusal("It has too many terms; split it in columns")
        return term

    def _meaning(self, node: ast.expr) -> Term:
        match node:
            case ast.Constant(int() | float() as value):
                number = np.float64(value if value <= sys.float_info.max else math.inf)
                return Term(lambda *_: number)
            case ast.Name(name) if name in CONSTANTS and name not in self._table.variables:
                return Term(lambda *_: np.float64(CONSTANTS[name]))
            case ast.Name():
                return self._number(self._variable(node))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                return _apply(
                    np.negative if isinstance(sign, ast.USub) else np.positive, self._read(operand)
                )
            case ast.UnaryOp(ast.Not(), operand):
                return _condition(np.logical_not, self._truth(operand))
            case ast.BinOp(left, op, right) if type(op) in ARITHMETIC:
                a, b = self._read(left), self._read(right)
                is_date = a.is_date != b.is_date and isinstance(op, ast.Add | ast.Sub)
                return _apply(ARITHMETIC[type(op)], a, b)._replace(is_date=is_date)
            case ast.BoolOp(op, values):
                return _joined([self._truth(value) for value in values], isinstance(op, ast.And))
            case ast.Compare(left, ops, rest):
                links = zip(pairwise([left, *rest]), ops, strict=True)
                return _joined([self._compare(a, op, b) for (a, b), op in links], True)
            case ast.Call(ast.Name(name), arguments, []):
                return self._call(name, arguments)
        raise self._refusal(
            "Use columns, numbers, + - * / ^, comparisons, and, or, not and functions"
        )

    def _variable(self, node: ast.Name) -> Variable:
        variable = self._table.variable(self._quoted.get(node.id, node.id))
        self._names[variable.name] = None
        return variable

    def _number(self, variable: Variable) -> Term:
        name = variable.name
        if variable.has_levels:
            raise self._refusal(
                f"'{name}' holds words: compare it with ==, != or in to quoted ones"
            )
        if variable.kind is Kind.DATE:
            return Term(lambda table, rows: table[name][rows] / DAY, is_date=True)
        return Term(lambda table, rows: table[name][rows])

    def _truth(self, node: ast.expr) -> Term:
        term = self._read(node)
        return term if term.is_condition else _condition(lambda x: (x > 0) | (x < 0), term)

    def _column(self, node: ast.expr) -> Variable | None:
        known = (
            isinstance(node, ast.Name)
            and self._quoted.get(node.id, node.id) in self._table.variables
        )
        return self._variable(node) if known else None  # type: ignore[arg-type]

    def _compare(self, left: ast.expr, op: ast.cmpop, right: ast.expr) -> Term:
        if isinstance(op, ast.In | ast.NotIn) and isinstance(right, ast.List | ast.Tuple):
            each = ast.Eq() if isinstance(op, ast.In) else ast.NotEq()
            return _joined(
                [self._compare(left, each, item) for item in right.elts], isinstance(op, ast.NotIn)
            )
        if type(op) not in RELATIONS:
            raise self._refusal("Compare with <, <=, ==, !=, >=, > or in [...]")
        relation = RELATIONS[type(op)]
        for side, other in ((left, right), (right, left)):
            variable = self._column(side)
            if variable and variable.has_levels and isinstance(op, ast.Eq | ast.NotEq):
                return self._has_level(variable, relation, other)
        a, b = (self._operand(side, other) for side, other in ((left, right), (right, left)))
        if a.is_date != b.is_date and not any(map(_is_infinity, (left, right))):
            raise self._refusal("Compare a date to a date, such as '2005-08-12' in quotes")
        gap = _apply(np.subtract, *((a, b) if isinstance(op, ast.Lt | ast.LtE) else (b, a)))
        ordered = not isinstance(op, ast.Eq | ast.NotEq)
        return _condition(relation, a, b)._replace(gaps=(gap.compute,) * ordered)

    def _operand(self, node: ast.expr, other: ast.expr) -> Term:
        if (
            isinstance(node, ast.Constant)
            and isinstance(node.value, str)
            and self._read(other).is_date
        ):
            days = np.float64(Variable("the date", Kind.DATE).parse(node.value) / DAY)
            return Term(lambda *_: days, is_date=True)
        return self._read(node)

    def _has_level(self, variable: Variable, relation: Callable[..., Any], word: ast.expr) -> Term:
        if not isinstance(word, ast.Constant):
            raise self._refusal(f"Compare '{variable.name}' to a word in quotes")
        name, code = variable.name, variable.parse(word.value)
        return Term(lambda table, rows: relation(table[name][rows], code), is_condition=True)

    def _call(self, name: str, arguments: list[ast.expr]) -> Term:
        if name == "missing" and len(arguments) == 1:
            variable = self._column(arguments[0])
            stored = variable and Term(lambda table, rows: table[variable.name][rows])
            return _condition(np.isnan, stored or self._read(arguments[0]))
        if name == "inside" and len(arguments) == 3:
            try:
                corners = np.array(ast.literal_eval(arguments[2]), float).reshape(-1, 2)
            except (ValueError, TypeError, OverflowError):
                raise self._refusal(
                    "Give inside(x, y, [(x1, y1), (x2, y2), ...]) numbers"
                ) from None
            return _condition(lambda x, y: inside(x, y, corners), *map(self._read, arguments[:2]))
        if name not in FUNCTIONS:
            raise unknown("function", name, [*FUNCTIONS, "inside(x, y, corners)", "missing(x)"])
        function, count = FUNCTIONS[name]
        if len(arguments) != count and not (count is None and arguments):
            raise self._refusal(f"{name} takes {count or 'one or more'} values")
        terms = [self._read(argument) for argument in arguments]
        is_date = name in ("min", "max", "where", "floor", "ceil", "round") and terms[-1].is_date
        return _apply(function, *terms)._replace(is_date=is_date)


def _is_infinity(node: ast.expr) -> bool:
    return ast.unparse(node) in ("inf", "-inf")


def _apply(function: Callable[..., Any], *terms: Term) -> Term:
    """The function of the terms' values, with conditions as 0 and 1."""
    return Term(lambda *at: function(*(np.asarray(term.compute(*at), float) for term in terms)))


def _condition(function: Callable[..., Any], *terms: Term) -> Term:
    return _apply(function, *terms)._replace(is_condition=True)


def _joined(terms: list[Term], every: bool) -> Term:
    join = np.logical_and if every else np.logical_or
    gaps = sum((term.gaps for term in terms), ()) if every else ()
    return Term(
        lambda *at: reduce(join, (term.compute(*at) for term in terms), np.bool_(every)),
        False,
        True,
        gaps,
    )


def spelled(name: str) -> str:
    """A column's name as a formula must have it."""
    plain = name.isascii() and name.isidentifier() and not iskeyword(name)
    return name if plain else f"`{name}`"
