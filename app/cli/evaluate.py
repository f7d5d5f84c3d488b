"""`tradespace eval`"""

from . import options
from .console import evaluating


def evaluate(
    model: options.ModelSpec,
    out: options.Out,
    designs: options.Designs = None,
    settings: options.Settings = None,
    workers: options.Workers = None,
) -> None:
    """Evaluate given designs in order, also outside the sampling bounds."""

    options.check_out(out)
    study = options.open_model(model, settings)
    given = options.open_file(designs).table if designs else None
    with evaluating(study, 1 if given is None else len(given), out):
        study.evaluate(given, workers=workers)
