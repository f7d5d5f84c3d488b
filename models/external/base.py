"""What the kinds of user's model share: declared variables, and one design at a time."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...engine.designs import Columns, labels
from ...engine.errors import TradespaceError
from ...engine.executors.faults import fault
from ...engine.model import Model
from ...engine.records import empty_table
from ...engine.table import OK
from ...engine.variable import Floats, Variable
from .constraints import check_constraint, with_named_levels
from .declaration import FIGURE, Entries, Input, Output, is_number, one_or_more, text
from .folders import Folders


class Failure(Exception):
    """Why a design failed, in words that are its whole status."""


class External(Model):
    """A subclass gives `results`, of one design."""

    recommends = False
    __eq__, __hash__ = object.__eq__, object.__hash__  # it has no fields to compare

    def __init__(
        self, name: str, entries: Entries, inputs: Sequence[Input], outputs: Sequence[Output]
    ) -> None:
        limit, survey = entries.get("time_limit"), entries.get("survey", 0)
        if limit is not None and not (is_number(limit) and limit > 0):
            raise TradespaceError(f"'time_limit' needs a number of seconds above 0, not {limit!r}.")
        if type(survey) is not int or survey < 0:
            raise TradespaceError(f"'survey' needs a whole number of designs, not {survey!r}.")
        # Other models have these from their class.
        vars(self).update(name=name, __doc__=text(entries, "description"))
        self.seconds: float | None = limit
        self._survey = survey
        self.takes, self.gives = list(inputs), [each for each in outputs if each.kind != FIGURE]
        self.folders: Folders | None = None
        """Where its designs keep their files, if they have any."""
        self.notes: list[str] = []
        """What the user should know before relying on it."""
        table = empty_table(self)  # refuses a name that is taken twice
        self._constraints = rules = one_or_more(entries, "constraints")
        self.gives = [
            each._replace(variable=with_named_levels(each.variable, rules, table))
            for each in self.gives
        ]
        for rule in rules:
            check_constraint(rule, empty_table(self))

    @property
    def inputs(self) -> list[Variable]:
        return [each.variable for each in self.takes]

    @property
    def outputs(self) -> list[Variable]:
        return [each.variable for each in self.gives]

    @property
    def preferences(self) -> dict[str, float]:
        return {each.name: each.weight for each in self.gives if each.weight}

    @property
    def constraints(self) -> list[str]:
        return self._constraints

    @property
    def sampler(self) -> str:
        return "pareto" if self.preferences else "random"

    @property
    def survey(self) -> int:
        return self._survey

    @property
    def budget(self) -> int:
        return 5 * self.survey or super().budget

    @property
    def one_by_one(self) -> bool:
        return True

    @property
    def isolated(self) -> bool:
        return True

    @property
    def time_limit(self) -> float | None:
        return self.seconds

    def results(self, design: dict[str, Any], stored: Sequence[float]) -> Mapping[str, Any]:
        """The outputs for inputs in their own types. `stored` has them as the study does."""
        raise NotImplementedError

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        arguments = self.arguments(inputs)
        designs = zip(*(column.tolist() for column in arguments.values()), strict=True)
        stored = np.array([inputs[name] for name in arguments]).T.tolist()
        forms = [(each.name, _FORMS.get(each.kind, word)) for each in self.gives]
        rows, statuses = [], []
        for design, numbers in zip(designs, stored, strict=True):
            # Caught here, a failure does not make the rest of its batch run twice.
            try:
                results = self.results(dict(zip(arguments, design, strict=True)), numbers)
                rows.append([form(results[name], name) for name, form in forms])
                statuses.append(OK)
            except (Exception, SystemExit) as error:
                rows.append([form(None, name) for name, form in forms])
                statuses.append(self.status(error))
        columns: dict[str, Any] = {"status": labels(statuses)}
        for k, (name, form) in enumerate(forms):
            values: list[Any] = [row[k] for row in rows]
            columns[name] = labels(values) if form is word else np.array(values)
        return columns

    def arguments(self, inputs: Mapping[str, Floats]) -> dict[str, np.ndarray]:
        return {
            each.variable.name: each.arguments(inputs[each.variable.name]) for each in self.takes
        }

    def status(self, error: BaseException) -> str:
        reason = str(error) if isinstance(error, Failure) else f"{type(error).__name__}: {error}"
        return fault(error, self.folders.without_paths(reason) if self.folders else reason)


def word(value: Any, name: str = "") -> str | None:
    return None if value is None else str(value) or None


def _real(value: Any, name: str) -> float:
    return math.nan if value is None else float(value)


def _integer(value: Any, name: str) -> float:
    if (number := _real(value, name)) % 1 > 0:
        raise Failure(f"the integer output '{name}' is not a whole number")
    return number


_FORMS = {"real": _real, "integer": _integer}
