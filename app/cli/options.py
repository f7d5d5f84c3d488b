"""The arguments and options that several commands share."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ...engine.errors import TradespaceError
from .console import models_aside, say_notes

if TYPE_CHECKING:
    from ..api import Study

MODEL_HELP = "A model: name, name:preset or file.py:object."


def option(flag: str, metavar: str, help: str, **more: Any) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False, **more)


Repeated = list[str] | None
File = Annotated[str, typer.Argument(metavar="FILE", help="A table.")]
ModelSpec = Annotated[str, typer.Argument(metavar="MODEL", help=MODEL_HELP)]
Out = Annotated[str, option("--out", "OUT", "A .csv or .tsv file, or - for standard output.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Designs = Annotated[
    str | None, option("--designs", "FILE", "A table of inputs; without it, the default design.")
]
Settings = Annotated[Repeated, option("--set", "KEY=VALUE", "A setting of the model.")]
Brushes = Annotated[Repeated, option("--brush", "RULE", "A brush, such as 'dv_total <= 20'.")]
Minimised = Annotated[Repeated, option("--min", "COL", "Prefer less of a column.")]
Maximised = Annotated[Repeated, option("--max", "COL", "Prefer more of a column.")]
Weights = Annotated[
    Repeated, option("--prefer", "COL=W", "A preference from -1 (minimise) to 1 (maximise).")
]
Workers = Annotated[
    int | None,
    option("--workers", "N", "How many threads evaluate; one a core if not given.", min=1),
]


def pairs(flag: str, given: Repeated, *, columns: bool = False) -> dict[str, str]:
    """KEY=VALUE options as a dict. A column's name may hold an = sign, and so may a setting."""
    found = {}
    for text in given or ():
        key, equals, value = text.rpartition("=") if columns else text.partition("=")
        if not equals or not key.strip():
            raise TradespaceError(f"{flag} takes a name, = and a value, not '{text}'.")
        found[key.strip()] = value.strip()
    return found


def open_model(spec: str, settings: Repeated) -> "Study":
    from ..api import Study

    with models_aside():
        return Study.from_model(spec, **pairs("--set", settings))


def open_file(path: str) -> "Study":
    from ..api import Study

    study = Study.open(path)
    say_notes(study.notes)
    return study


def steer(
    study: "Study", brushes: Repeated, minimised: Repeated, maximised: Repeated, weights: Repeated
) -> None:
    """Apply the options for brushes and preferences."""
    for rule in brushes or ():
        study.brush(rule)
    stated: Sequence[tuple[str, Any]] = [
        *((name, -1) for name in dict.fromkeys(minimised or ())),
        *((name, 1) for name in dict.fromkeys(maximised or ())),
        *pairs("--prefer", weights, columns=True).items(),
    ]
    for name, weight in stated:
        if name in study.state.preferences:
            raise TradespaceError(f"'{name}' is given two preferences. Keep one.")
        study.prefer({name: weight})
