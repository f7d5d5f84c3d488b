"""`tradespace eval`"""

from typing import Annotated

import typer

from . import options
from .console import evaluating, ready_workers, say


def evaluate(
    model: options.ModelSpec,
    out: options.Out,
    designs: options.Designs = None,
    settings: options.Settings = None,
    verify: Annotated[
        bool, typer.Option("--verify", help="Evaluate them with the model's verifier.")
    ] = False,
    workers: options.Workers = None,
    cluster: options.Cluster = None,
) -> None:
    """Evaluate given designs in order, also outside the sampling bounds."""
    from ...engine.study.evaluating import model_of
    from ...engine.study.verifying import outcome

    options.check_out(out)
    study = options.open_model(model, settings)
    # A refusal must come before an earlier study's file is replaced.
    used = model_of(study.core, verify)
    given = options.open_file(designs).core.table if designs else None
    with (
        ready_workers(used, workers, cluster) as ready,
        evaluating(study, 1 if given is None else len(given), out, ready, count_failed=not verify),
    ):
        study.evaluate(given, verify=verify, cluster=ready)
    if verify:
        say(outcome(study.core, study.core.ids(), 0).text)
