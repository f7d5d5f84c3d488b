"""A study's history as a Python script that makes the same designs again."""

import json
import textwrap
from collections.abc import Iterator, Mapping
from itertools import groupby, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from ...engine.analysis.verification import VERIFY
from ...engine.brushes.text import brush_text
from ...engine.errors import TradespaceError
from ...engine.records import REVISION
from ...engine.sampler import Steering
from ...engine.settings import plain_settings
from ...engine.study.adding import ADDED
from ...engine.study.core import StudyCore
from ...engine.study.events import CHANGE, packed, rows_in
from ...engine.study.run_record import Phase, RunRecord
from ...engine.variable import Kind, Variable
from ...models import load_model, model_names

Stacks = Mapping[range, tuple[Path, Mapping[str, Any]]]
"""The ids of each table that was stacked on the study, with its path and reading options."""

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


def script(study: StudyCore) -> str:
    origin, stacks = study.provenance.origin, study.provenance.stacks
    if (
        study.model is None
        or origin is None
        or not (origin.file or origin.name.partition(":")[0] in model_names())
    ):
        raise TradespaceError(
            "A script must name its model. Make the study with Study.from_model and a name "
            "such as 'porkchop' or 'file.py:object'."
        )
    made_by, present = study.table.tagged(REVISION.tag), len(study.provenance.revisions)
    if len(study.table.stale) or (made_by is not None and (made_by < present).any()):
        raise TradespaceError(
            "A script cannot make these designs again: some are from an earlier revision of the "
            "model, or were evaluated again. Save or export the study instead."
        )
    spec = origin.spec()
    settings = origin.settings if origin.file else _changed(origin.settings, load_model(spec))
    writer, made = _SteeringWriter(study), 0
    lines: list[str] = []
    for run in [each.record() for each in study.runs]:
        lines += _given(study, made, run.first_id, stacks)
        made = run.first_id + (run.in_order if run.active else run.done)
        stretches = _stretches(run)
        done = (
            run.in_order if stretches is None else min(run.in_order, rows_in(" ".join(stretches)))
        )
        lines += _run(study, run, done, stretches, writer)
        lines += _after_gaps(study, run.first_id + done, made)
    lines += _given(study, made, len(study), stacks)
    lines += writer.columns(study.state.derived)
    return OPENING.format(_arguments(spec, **settings)) + "\n".join([*lines, ""]) + CLOSING


def _changed(settings: Mapping[str, Any], usual: Any) -> dict[str, Any]:
    defaults = plain_settings(usual)
    return {name: value for name, value in settings.items() if value != defaults[name]}


def _stretches(run: RunRecord) -> list[str] | None:
    """The events of an asynchronous run under each steering in turn."""
    if not (run.events or run.sampler.is_asynchronous):
        return None
    return packed(run.events).split(CHANGE)[: len(run.changes)]


def _run(
    study: StudyCore,
    run: RunRecord,
    done: int,
    stretches: list[str] | None,
    writer: "_SteeringWriter",
) -> Iterator[str]:
    """The lines that make its first `done` designs."""
    first, *later = list(run.changes)
    later = [change for change in later if change.done < done or run.phase is Phase.FINISHED]
    arguments = _arguments(
        run.sampler.name,
        n=run.budget,
        seed=run.seed,
        **_changed(plain_settings(run.sampler), type(run.sampler)),
    )
    yield f"\n# Run {run.number}"
    yield from writer.lines(first.steering, run.sampler.follows)
    if run.phase is Phase.FINISHED and not (later or run.pending) and stretches is None:
        yield f"study.run({arguments})"
        return
    yield f"run = study.start({arguments})"
    if run.pending:
        yield "run.avoid({"
        for name, values in run.pending.items():
            variable = study.table.variable(name)
            yield f"    {name!r}: {[_literal(variable, value) for value in values]!r},"
        yield "})"
    if stretches is not None:
        yield from _replay(run, done, stretches, writer)
        return
    for change in later:
        yield f"run.advance(until={change.done})"
        yield from writer.lines(change.steering, run.sampler.follows)
    if run.phase is not Phase.FINISHED:
        yield f"run.stop(at={done})"
    yield "run.advance()"


def _replay(
    run: RunRecord, done: int, stretches: list[str], writer: "_SteeringWriter"
) -> Iterator[str]:
    if done < rows_in(" ".join(stretches)):
        yield f"run.stop(at={done})"
    for change, events in zip(run.changes, stretches, strict=False):
        yield from writer.lines(change.steering, run.sampler.follows)
        match textwrap.wrap(events.strip(), 92, break_long_words=False, break_on_hyphens=False):
            case [line]:
                yield f"run.replay({line!r})"
            case [_, *_] as lines:
                yield from ('run.replay("""', *(f"    {line}" for line in lines), '""")')
    if run.phase is not Phase.FINISHED or done < run.done:
        yield "run.stop()"


def _given(study: StudyCore, start: int, end: int, stacks: Stacks) -> Iterator[str]:
    """The designs between two runs, which were given, verified, added or stacked."""
    for ids, (path, options) in stacks.items():
        if start <= ids.start < end:
            yield from _given(study, start, ids.start, {})
            plain = json.loads(json.dumps(options))  # kinds and roles as their words
            yield f"\nstudy.stack({_arguments(str(path), **plain)})"
            start = ids.stop
    table, sampler = study.table, study.table.variable("sampler")
    for name, group in groupby(map(sampler.format, table["sampler"][start:end])):
        rows = slice(start, start := start + len(list(group)))
        if name == ADDED:
            yield "\nstudy.add({"
            yield from _columns(study, rows, results=True)
            yield "})"
            continue
        yield "\nstudy.evaluate({"
        yield from _columns(study, rows)
        yield "}, verify=True)" if name == VERIFY else "})"


def _after_gaps(study: StudyCore, start: int, end: int) -> Iterator[str]:
    """A run's last designs, which had finished when it stopped while an earlier one had not."""
    for generation, group in groupby(study.table["generation"][start:end]):
        yield "run.add({"
        yield from _columns(study, slice(start, start := start + len(list(group))))
        yield f"}}, generation={int(generation)})"


def _columns(study: StudyCore, rows: slice, results: bool = False) -> Iterator[str]:
    assert study.model is not None
    table, names = study.table, [each.name for each in study.model.inputs]
    if results:
        names += [*(each.name for each in study.model.outputs), "status"]
    for variable in map(table.variable, names):
        values = [
            None if results and np.isnan(value) else _literal(variable, value)
            for value in table[variable.name][rows]
        ]
        yield f"    {variable.name!r}: {values!r},"


class _SteeringWriter:
    """Writes only what has changed, by saying each line to a study of its own as well."""

    def __init__(self, study: StudyCore) -> None:
        assert study.model is not None
        self._echo = StudyCore(study.model)
        self._echo.designs.restart(study.designs.table)

    def lines(self, new: Steering, fields: tuple[str, ...]) -> Iterator[str]:
        echo = self._echo
        yield from self.columns(new.derived)
        for key, brush in echo.steering().brushes.items():
            if new.brushes.get(key) != brush:
                yield self._say("unbrush", key)
        for key, brush in new.brushes.items():
            if key not in echo.state.brushes:
                yield self._say("brush", brush_text(brush, echo.table))
        if "preferences" in fields and new.preferences != echo.preferences():
            yield self._say(
                "prefer", dict.fromkeys(echo.preferences(), 0.0) | dict(new.preferences)
            )
        if "attractor" in fields and new.attractor != echo.state.attractor:
            point = {
                name: _literal(echo.table.variable(name), at) for name, at in new.attractor.items()
            }
            yield self._say("attract", point)
        if "guides" in fields and new.guides != echo.state.guides:
            yield self._say("guide", sorted(new.guides))

    def columns(self, derived: Mapping[str, str]) -> Iterator[str]:
        old, new = list(self._echo.state.derived.items()), list(derived.items())
        same = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(old, new, strict=False))))
        yield from (self._say("underive", name) for name, _ in reversed(old[same:]))
        yield from (self._say("derive", name, text) for name, text in new[same:])

    def _say(self, method: str, *arguments: Any) -> str:
        getattr(self._echo, method)(*arguments)
        return f"study.{method}({', '.join(map(repr, arguments))})"


def _arguments(first: str, /, **named: Any) -> str:
    return ", ".join([repr(first), *(f"{name}={value!r}" for name, value in named.items())])


def _literal(variable: Variable, value: float) -> float | str:
    """A stored number as Python source can hold it and `Variable.parse` reads it."""
    is_number = variable.kind in (Kind.REAL, Kind.INTEGER) and np.isfinite(value)
    return float(value) if is_number else variable.format(value, None)
