"""A study as the table and the documents that its file holds."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ..study.core import StudyCore
from ..table import Table
from . import documents
from .about import dump_about
from .documents import text_of
from .study_file import Documents


class Snapshots:
    """A study at one moment, for its file. Any thread may take one while a run goes on."""

    def __init__(self, study: StudyCore, folder: Path) -> None:
        self._study, self._folder = study, folder
        self._texts: dict[str, tuple[object, str]] = {}

    def __call__(self) -> tuple[Table, Documents]:
        # The designs come last, so that they include all that the rest names.
        study = self._study
        state, runs = study.state, [run.record() for run in study.runs]
        table = study.designs.table if state.stacked is None else state.stacked
        if runs and runs[-1].active:
            runs[-1].done = int(
                np.searchsorted(table["run"][runs[-1].first_id :] != runs[-1].number, True)
            )
        variables = tuple(table.variables.values())
        return table, {
            "study": text_of(dump_about(study, len(table), self._folder)),
            "variables": self._text(
                "variables", variables, lambda: [*map(documents.dump_variable, variables)]
            ),
            "state": self._text("state", state, lambda: documents.dump_state(state)),
            **{
                f"run {run.number}": self._text(
                    f"run {run.number}",
                    (run.done, run.phase, len(run.changes), run.seconds),
                    lambda run=run: documents.dump_run(run),
                )
                for run in runs
            },
        }

    def _text(self, name: str, version: object, dump: Callable[..., Any]) -> str:
        """Made anew only on a change: there may be a million words."""
        known = self._texts.get(name)
        if known is None or (known[0] is not version and known[0] != version):
            known = self._texts[name] = version, text_of(dump())
        return known[1]
