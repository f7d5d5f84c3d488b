"""`tradespace rerun`"""

from typing import Annotated

import typer

from ...engine.errors import TradespaceError
from . import options
from .console import evaluating, ready_workers, say, say_notes


def rerun(
    file: Annotated[str, typer.Argument(metavar="STUDY", help="A .study file.")],
    out: options.Out,
    failed: Annotated[bool, typer.Option("--failed", help="The designs that failed.")] = False,
    outdated: Annotated[
        bool, typer.Option("--outdated", help="The designs of an earlier revision of the model.")
    ] = False,
    pareto: Annotated[
        bool, typer.Option("--pareto", help="The front of the outdated designs, or else the front.")
    ] = False,
    brushes: options.Brushes = None,
    removed: options.Unbrushed = None,
    minimised: options.Minimised = None,
    maximised: options.Maximised = None,
    weights: options.Weights = None,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    trust: options.Trust = False,
    moved: options.Moved = None,
    keep_results: options.KeepResults = False,
) -> None:
    """Evaluate a study's outdated or failed designs again."""
    from ...engine.storage.study_file import is_study
    from ...engine.study import rerun as again
    from ...engine.study.evaluating import model_of
    from ...engine.wording import counted

    if not is_study(file):
        raise TradespaceError(
            f"'{file}' is not a study. For a table's designs, use "
            "tradespace eval MODEL --designs FILE."
        )
    options.check_out(out)
    study = options.open_to_continue(file, None, trust, moved, keep_results)
    options.steer(study, removed, brushes, minimised, maximised, weights)
    ids, note = again.to_rerun(study.core, failed=failed, outdated=outdated, pareto=pareto)
    say_notes([note] * bool(note))
    with (
        ready_workers(model_of(study.core), workers, cluster) as ready,
        evaluating(study, len(ids), out, ready),
    ):
        say(f"Evaluating {counted(len(ids), 'design')} again.")
        again.rerun(study.core, ids, cluster=ready)
    options.say_outdated(study)
