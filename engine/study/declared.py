"""A model of which only the variables are known, which is enough to propose and to add designs."""

from collections.abc import Mapping, Sequence

from ..designs import Columns
from ..errors import TradespaceError
from ..model import Model, SourceFile, evaluated_by_hand
from ..preference import Preferences
from ..table import Table
from ..variable import Floats, Role, Variable
from .core import StudyCore
from .provenance import Provenance

USUAL_COUNT = 8
"""How many designs the window offers to propose."""


class ByHand(Model):
    by_hand = True
    __eq__, __hash__ = object.__eq__, object.__hash__  # it has no fields to compare

    def __init__(
        self,
        name: str,
        variables: Sequence[Variable],
        preferences: Preferences,
        constraints: Sequence[str] = (),
        description: str = "",
    ) -> None:
        vars(self).update(name=name, __doc__=description)  # others have these from their class
        self._variables, self._preferences, self._constraints = variables, preferences, constraints

    @property
    def inputs(self) -> list[Variable]:
        return _inputs(self._variables)

    @property
    def outputs(self) -> list[Variable]:
        return [each for each in self._variables if each.role is not Role.INPUT]

    @property
    def preferences(self) -> Preferences:
        return self._preferences

    @property
    def constraints(self) -> Sequence[str]:
        return self._constraints

    @property
    def sampler(self) -> str:
        return usual_sampler(self.preferences)

    @property
    def budget(self) -> int:
        return USUAL_COUNT

    @property
    def revision_sources(self) -> Mapping[str, SourceFile]:
        return {}

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        raise evaluated_by_hand(self)


def usual_sampler(preferences: Preferences) -> str:
    """For designs that are evaluated elsewhere, which are always costly."""
    return "surrogate" if preferences else "random"


def declared_model(study: StudyCore) -> Model:
    """The study's model or, if that is missing or not trusted, what the study knows of it."""
    if study.model:
        return study.model
    if (origin := study.provenance.origin) is None:
        raise TradespaceError(
            "This study is a table, and has no model. Declare the inputs and outputs in a model "
            "file, and add the table to that."
        )
    variables = recorded_variables(study.provenance, study.designs.table)
    return ByHand(origin.name or study.title, variables, {})


def recorded_variables(provenance: Provenance, table: Table) -> Sequence[Variable]:
    """The inputs and outputs of a study's model, as they were when it was last loaded."""
    if provenance.revisions:
        return provenance.revisions[-1].variables
    names = list(table.variables)  # an older file has only its columns
    return [table.variable(name) for name in names[1 : names.index("status")]]


def recorded_inputs(provenance: Provenance, table: Table) -> list[Variable]:
    return _inputs(recorded_variables(provenance, table)) if provenance.origin else []


def _inputs(variables: Sequence[Variable]) -> list[Variable]:
    return [each for each in variables if each.role is Role.INPUT]
