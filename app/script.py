"""A study's history as a Python script that makes the same designs again."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from ..engine.brushtext import brush_text
from ..engine.run import Phase, Run
from ..engine.sampler import Steering
from ..engine.settings import InputValues, settings_of
from ..engine.study import Study
from ..engine.variable import Kind, Variable

OPENING = """\
\"\"\"Makes a study's designs again. Given a file's name, it exports them to that.\"\"\"

import sys

import tradespace

study = tradespace.Study.from_model({})
"""
CLOSING = """
if __name__ == "__main__":
    print(study)
    if len(sys.argv) > 1:
        study.export(sys.argv[1])
"""


def script(study: Study, spec: str, settings: Mapping[str, Any]) -> str:
    """`spec` and `settings` are what the study's model was made from."""
    assert study.model is not None
    writer, made = _SteeringWriter(study), 0
    lines: list[str] = []
    for run in study.runs:
        lines += _given(study, made, run.first_id)
        made = run.first_id + (done := run.done)
        lines += _run(run, done, writer)
    lines += _given(study, made, len(study))
    return OPENING.format(_arguments(spec, **settings)) + "\n".join([*lines, ""]) + CLOSING


def changed_settings(owner: Any, usual: Any = None) -> dict[str, Any]:
    """The settings that differ from those of `usual`, or else from their defaults."""
    defaults = {each.name: each.value for each in settings_of(usual or type(owner))}
    return {
        each.name: {k: _plain(v) for k, v in each.value}
        if each.type is InputValues
        else _plain(each.value)
        for each in settings_of(owner)
        if each.value != defaults[each.name]
    }


def _run(run: Run, done: int, writer: "_SteeringWriter") -> Iterator[str]:
    first, *later = list(run.changes)
    later = [change for change in later if change.done < done or run.phase is Phase.FINISHED]
    arguments = _arguments(
        run.sampler.name, n=run.budget, seed=run.seed, **changed_settings(run.sampler)
    )
    yield f"\n# Run {run.number}"
    yield from writer.lines(first.steering, run.sampler.follows)
    if run.phase is Phase.FINISHED and not later:
        yield f"study.run({arguments})"
        return
    yield f"run = study.start({arguments})"
    for change in later:
        yield f"run.advance(until={change.done})"
        yield from writer.lines(change.steering, run.sampler.follows)
    if run.phase is not Phase.FINISHED:
        yield f"run.stop(at={done})"
    yield "run.advance()"


def _given(study: Study, start: int, end: int) -> Iterator[str]:
    """The designs between two runs, which were given rather than sampled."""
    if study.model and start < end:
        yield "\nstudy.evaluate({"
        for variable in study.model.inputs:
            values = [_literal(variable, value) for value in study.table[variable.name][start:end]]
            yield f"    {variable.name!r}: {values!r},"
        yield "})"


class _SteeringWriter:
    """Writes only what has changed since the script last said it."""

    def __init__(self, study: Study) -> None:
        assert study.model is not None
        self._table, self._said = study.table, Study(study.model).steering()

    def lines(self, steering: Steering, fields: tuple[str, ...]) -> Iterator[str]:
        said, table = self._said, self._table
        new = self._said = said._replace(**{field: getattr(steering, field) for field in fields})
        for key in said.brushes:
            if new.brushes.get(key) != said.brushes[key]:
                yield f"study.unbrush({key!r})"
        for key, brush in new.brushes.items():
            if said.brushes.get(key) != brush:
                yield f"study.brush({brush_text(brush, table)!r})"
        if new.preferences != said.preferences:
            yield f"study.prefer({dict.fromkeys(said.preferences, 0) | dict(new.preferences)!r})"
        if new.attractor != said.attractor:
            point = {name: _literal(table.variable(name), at) for name, at in new.attractor.items()}
            yield f"study.attract({point!r})"
        if new.guides != said.guides:
            yield f"study.guide({sorted(new.guides)!r})"


def _arguments(first: str, /, **named: Any) -> str:
    return ", ".join([repr(first), *(f"{name}={value!r}" for name, value in named.items())])


def _literal(variable: Variable, value: float) -> float | str:
    """A stored number as Python source can hold it and `Variable.parse` reads it."""
    is_number = variable.kind in (Kind.REAL, Kind.INTEGER) and np.isfinite(value)
    return float(value) if is_number else variable.format(value, None)


def _plain(value: Any) -> Any:
    value = value.item() if isinstance(value, np.generic) else value
    return str(value) if isinstance(value, date) else value
