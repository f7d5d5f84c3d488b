"""`tradespace plot`"""

import csv
from collections.abc import Container
from typing import Annotated

from . import options
from .console import say
from .options import Repeated, option

KINDS = "scatter, matrix, parallel, histogram, glyph or convergence."


def plot(
    file: options.File,
    out: Annotated[str, option("--out", "PICTURE", "A .png, .svg or .pdf file.")],
    kind: Annotated[str, option("--view", "KIND", KINDS)] = "scatter",
    x: Annotated[str, option("--x", "COL", "The column along x.")] = "",
    y: Annotated[str, option("--y", "COL", "The column along y.")] = "",
    z: Annotated[str, option("--z", "COL", "The column along z.")] = "",
    color: Annotated[str, option("--color", "COL", "The column shown as colour.")] = "",
    size: Annotated[str, option("--size", "COL", "The column shown as size.")] = "",
    columns: Annotated[
        Repeated, option("--columns", "A,B,C", "The columns of a matrix or a parallel view.")
    ] = None,
    log: Annotated[Repeated, option("--log", "COL", "Give a column a logarithmic axis.")] = None,
    brushes: options.Brushes = None,
    minimised: options.Minimised = None,
    maximised: options.Maximised = None,
    weights: options.Weights = None,
) -> None:
    """Draw a view of a table as a picture, without a display."""
    from ...engine.formats.writing import check_writable
    from ...engine.view import View
    from ..window.system import require_libraries

    require_libraries()
    from ..views.picture import save_picture

    check_writable(out)
    study = options.open_file(file)
    options.steer(study, brushes, minimised, maximised, weights)
    names = tuple(name for text in columns or () for name in _split(text, study.table.variables))
    view = View(
        kind, x=x, y=y, z=z, color=color, size=size, columns=names, log=frozenset(log or ())
    )
    save_picture(study, view, out)
    say(f"Wrote {out}.")


def _split(text: str, known: Container[str]) -> list[str]:
    """The names between commas. One with a comma of its own is given alone, or in backticks."""
    if text in known:
        return [text]
    names = next(csv.reader([text], quotechar="`", skipinitialspace=True), [])
    return [name.strip() for name in names if name.strip()]
