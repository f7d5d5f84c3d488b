"""`tradespace add`"""

from typing import Annotated, Any

import typer

from . import options
from .console import say, say_notes, write_output


@options.reads_a_table
def add(
    model: options.ModelSpec,
    table: Annotated[
        str, typer.Argument(metavar="TABLE", help="A table or a study, with inputs and outputs.")
    ],
    out: options.Out,
    settings: options.Settings = None,
    trust: options.Trust = False,
    moved: options.Moved = None,
    keep_results: options.KeepResults = False,
    **reading: Any,
) -> None:
    """Add designs that are already evaluated to a model or a saved study."""
    from ...engine.storage.study_file import is_study
    from ...engine.wording import counted

    options.check_out(out)
    moved_or_kept = moved, keep_results and is_study(model)
    study = options.open_to_continue(model, settings, trust, *moved_or_kept)
    first, noted, outdated = len(study), len(study.notes), len(study.core.table.outdated)
    study.add(table, **reading)
    if keep_results and len(study.core.table.outdated) > outdated:
        study.keep_results()
    say_notes(study.notes[noted:])
    say(f"Added {counted(len(study) - first, 'design')}.")
    write_output(study, out)
    options.say_outdated(study)
