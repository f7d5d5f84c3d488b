"""A model's constraints, which are rules as for brushes."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ...engine.brushes.text import read_brushes
from ...engine.errors import TradespaceError
from ...engine.table import Table
from ...engine.variable import Variable

WORD = re.compile(
    r"""'([^']*)'|"([^"]*)"|(\w[^'"<>=!,()\[\]]*?)(?=\s*(?:[,)\]]|$|\s(?:and|or)\s))"""
)
MOST_QUOTED = 200


def check_constraint(rule: str, table: Table) -> None:
    try:
        read_brushes(rule, table)
    except TradespaceError as error:
        raise TradespaceError(f"Correct the constraint '{rule[:MOST_QUOTED]}'. {error}") from None


def with_named_levels(output: Variable, rules: Sequence[str], table: Table) -> Variable:
    """An output of words has no levels before its first result, but a rule may name some."""
    levels: list[str] = []
    for rule in rules if output.has_levels else ():
        words = list(dict.fromkeys("".join(groups) for groups in WORD.findall(rule)))
        others = [
            replace(each, levels=(*words,)) if each.has_levels and not each.levels else each
            for each in table.variables.values()
            if each.name != output.name
        ]
        for word in words:
            without = replace(output, levels=tuple(each for each in words if each != word))
            if not _is_readable(rule, [*others, without], table):
                levels.append(word)
    return replace(output, levels=tuple(dict.fromkeys(levels)))


def _is_readable(rule: str, variables: Sequence[Variable], table: Table) -> bool:
    try:
        read_brushes(rule, Table(variables, {each.name: table[each.name] for each in variables}))
    except TradespaceError:
        return False
    return True
