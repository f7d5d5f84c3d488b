"""`tradespace [FILE] [--model MODEL]`"""

import re
from contextlib import suppress
from typing import Annotated, Any

import typer

from ...engine.errors import TradespaceError
from ..window.system import require_display
from . import options
from .options import option


@options.reads_a_table
def window(
    file: Annotated[
        str | None, typer.Argument(metavar="[FILE]", help="A table, a study or a model file.")
    ] = None,
    model: Annotated[str | None, option("--model", "MODEL", options.MODEL_HELP)] = None,
    settings: options.Settings = None,
    trust: options.Trust = False,
    **reading: Any,
) -> None:
    """Open the window: on the start page, a table or a model."""
    open_window(file, model, settings, trust, **reading)


def open_window(
    file: str | None = None,
    model: str | None = None,
    settings: options.Repeated = None,
    trust: bool = False,
    **reading: Any,
) -> None:
    if file and model:
        raise TradespaceError("The window opens on a file or on a model. Give one of the two.")
    with suppress(TradespaceError):  # a mistake in the command is told first
        require_display()
        from ..window.splash import show_splash

        show_splash()
    from ...models.modelfile import is_model_file

    if file and (is_model_file(file) or re.search(r"\.py:\w+$", file)):
        file, model = None, file
    if settings and not model:
        raise TradespaceError("--set changes a model's settings. Name the model with --model.")
    from ..api import explore
    from ..api.study import Study

    if file and trust:
        return explore(Study.open(file, trust=True, **reading))
    return explore(options.open_model(model, settings) if model else file, **reading)
