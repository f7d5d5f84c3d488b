"""`tradespace verify`"""

from typing import Annotated

import typer

from ...engine.errors import TradespaceError
from . import options
from .console import evaluating, ready_workers, say
from .options import Repeated, option


def verify(
    file: Annotated[str, typer.Argument(metavar="STUDY", help="A .study file.")],
    out: options.Out,
    ids: Annotated[Repeated, option("--ids", "A,B,C", "The designs to verify.")] = None,
    pareto: Annotated[
        bool, typer.Option("--pareto", help="Verify the front, even if designs are marked.")
    ] = False,
    brushes: options.Brushes = None,
    removed: options.Unbrushed = None,
    minimised: options.Minimised = None,
    maximised: options.Maximised = None,
    weights: options.Weights = None,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
    trust: options.Trust = False,
) -> None:
    """Check a study's marked designs, or else its front, with the model's verifier."""
    from ...engine.storage.study_file import is_study
    from ...engine.study.evaluating import model_of
    from ...engine.study.verifying import front_to_verify, outcome, pending_values, to_verify

    if not is_study(file):
        raise TradespaceError(
            f"'{file}' is not a study. For a table's designs, use "
            "tradespace eval MODEL --designs FILE --verify."
        )
    if ids and pareto:
        raise TradespaceError("--ids and --pareto both choose the designs. Give one of the two.")
    options.check_out(out)
    study = options.open_to_continue(file, None, trust)
    options.steer(study, removed, brushes, minimised, maximised, weights)
    chosen = to_verify(
        study.core,
        front_to_verify(study.core) if pareto else options.numbers("--ids", ids) if ids else None,
    )
    first = len(study)
    with (
        ready_workers(model_of(study.core, verify=True), workers, cluster) as ready,
        evaluating(study, len(pending_values(study.core, chosen)), out, ready, count_failed=False),
    ):
        study.verify(chosen, cluster=ready)
    say(outcome(study.core, chosen, first).text)
