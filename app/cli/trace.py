"""`tradespace trace`"""

from ...engine.errors import TradespaceError
from . import options
from .console import prints_to_stderr, say_notes, say_written


def trace(
    model: options.ModelSpec,
    out: options.Out,
    designs: options.Designs = None,
    settings: options.Settings = None,
) -> None:
    """Write the time history of the first design."""
    import pandas as pd

    from ...engine.formats import check_destination, from_frame, write_table
    from ...engine.study.evaluating import has_details

    check_destination(out)
    study = options.open_model(model, settings)
    assert study.model is not None
    first = options.open_file(designs).core.table.take(slice(1)) if designs else None
    with prints_to_stderr():
        table = study.evaluate(first).core.table
        say_notes(study.notes)
        if not len(table):
            raise TradespaceError(f"'{designs}' has no designs. Add a row of inputs to it.")
        if table.failed():
            status = table.variable("status").format(table["status"][0])
            failure = f"The design fails with the status '{status}'."
            if not has_details(study.model, table, 0):
                raise TradespaceError(f"{failure} Trace another.")
            say_notes([f"{failure} This is its history as far as it got."])
        history = from_frame(pd.DataFrame(dict(study.model.trace(table.design(0))))).table
    write_table(history, out)
    say_written(len(history), "row", out)
