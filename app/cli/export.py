"""`tradespace export`"""

from typing import Annotated, Any

import typer

from . import options
from .console import say, say_notes, write_output
from .options import OUT_HELP, Repeated, option


@options.reads_a_table
def export(
    file: options.File,
    out: Annotated[str, option("--out", "OUT", f"{OUT_HELP} An .html file is a report.")],
    brushes: options.Brushes = None,
    removed: options.Unbrushed = None,
    pareto: Annotated[
        bool, typer.Option("--pareto", help="Keep only the designs that no other beats.")
    ] = False,
    marked: Annotated[
        bool, typer.Option("--marked", help="Keep only a study's marked designs.")
    ] = False,
    columns: Annotated[
        Repeated, option("--columns", "A,B,C", "The columns to write, in order; else all.")
    ] = None,
    minimised: options.Minimised = None,
    maximised: options.Maximised = None,
    weights: options.Weights = None,
    **reading: Any,
) -> None:
    """Write the designs that pass the brushes, their Pareto front, or a report."""
    from ...engine.analysis.verification import is_verifiable, verified
    from ...engine.formats.writing import check_writable

    is_report = out.lower().endswith((".html", ".htm"))
    check_writable(out) if is_report else options.check_out(out)
    study = options.open_file(file, **reading)
    options.steer(study, removed, brushes, minimised, maximised, weights)
    names = options.column_names(columns, study.core.table.variables) if columns else None
    if is_report:
        study.report(out, columns=names)
        say(f"Wrote a report to {out}.")
    else:
        rows = write_output(study, out, visible=True, pareto=pareto, marked=marked, columns=names)
        if len(study) and not (rows or len(study.core.selection().visible)):
            say_notes(["No design passes the brushes. --unbrush all removes those of a study."])
        if (pareto or marked) and is_verifiable(study.core.table):
            ids = study.core.ids(visible=True, pareto=pareto, marked=marked)
            if left := rows - int(verified(study.core.table, ids).sum()):
                say_notes([f"Not verified: {left:,} of them."])
