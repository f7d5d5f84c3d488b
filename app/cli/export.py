"""`tradespace export`"""

from typing import Annotated

import typer

from . import options
from .console import say_written


def export(
    file: options.File,
    out: options.Out,
    brushes: options.Brushes = None,
    pareto: Annotated[
        bool, typer.Option("--pareto", help="Keep only the designs that no other beats.")
    ] = False,
    minimised: options.Minimised = None,
    maximised: options.Maximised = None,
    weights: options.Weights = None,
) -> None:
    """Write the designs that pass the brushes, or their Pareto front."""
    from ...engine.formats import check_destination

    check_destination(out)
    study = options.open_file(file)
    options.steer(study, brushes, minimised, maximised, weights)
    say_written(study.export(out, visible=True, pareto=pareto), "design", out)
