"""`tradespace add`"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, cast

import typer

from . import options
from .console import is_own_file, say, say_notes, write_output
from .pending import updating

if TYPE_CHECKING:
    from ...engine.formats import Options


@options.reads_a_table
def add(
    model: options.ModelSpec,
    table: Annotated[
        str, typer.Argument(metavar="TABLE", help="A table or a study, with inputs and outputs.")
    ],
    out: options.Out,
    replace: Annotated[
        bool, typer.Option("--replace", help="Correct the results of designs with the same inputs.")
    ] = False,
    settings: options.Settings = None,
    trust: options.Trust = False,
    moved: options.Moved = None,
    keep_results: options.KeepResults = False,
    **reading: Any,
) -> None:
    """Add designs that are already evaluated to a model or a saved study."""
    from ...engine.storage.study_file import is_study
    from ..api import given

    options.check_out(out)
    moved_or_kept = moved, keep_results and is_study(model)
    study = options.open_to_continue(model, settings, trust, *moved_or_kept, evaluates=False)
    noted, outdated = len(study.notes), len(study.core.table.outdated)
    summary = given.add(study.core, table, cast("Options", reading), replace)
    if keep_results and len(study.core.table.outdated) > outdated:
        study.keep_results()
    say_notes(study.notes[noted:])
    with updating(study, out if is_own_file(study, Path(out)) else None):
        say(summary)
        write_output(study, out)
    options.say_outdated(study)
