"""`tradespace pending`, and what it shares with `propose` and `add`."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ...engine.errors import TradespaceError
from . import options
from .console import is_own_file, say, say_written, show, show_table
from .options import Repeated, option

if TYPE_CHECKING:
    from ...engine.study.core import StudyCore
    from ...engine.variable import Floats
    from ..api.study import Study

TABLE_HELP = "A .csv, .tsv, .xlsx, .parquet or .json file, or - for standard output."
Table = Annotated[str, option("--out", "TABLE", TABLE_HELP)]
Blanks = Annotated[
    bool, typer.Option("--blanks", help="Add empty columns for the outputs and the status.")
]


def pending(
    file: Annotated[str, typer.Argument(metavar="STUDY", help="A .study file.")],
    out: Annotated[str | None, option("--out", "TABLE", TABLE_HELP)] = None,
    blanks: Blanks = False,
    unwanted: Annotated[
        Repeated, option("--discard", "A,B,C", "Forget the designs with these numbers, or all.")
    ] = None,
) -> None:
    """List a study's pending designs, write them out again, or discard some."""
    from ...engine.storage.study_file import is_study
    from ...engine.study.declared import declared_model
    from ...engine.study.pending import discard
    from ...engine.wording import counted

    if not is_study(file):
        raise TradespaceError(f"'{file}' is not a study. Only a .study file has pending designs.")
    if out is not None:
        check_table(out)
    study = options.open_to_continue(file, None, False, evaluates=False)
    core = study.core
    if unwanted:
        rows = None if unwanted == ["all"] else options.numbers("--discard", unwanted)
        with updating(study, file):
            discarded = discard(core, rows)
        say(f"Discarded {counted(discarded, 'design')}.")
    if out is not None:
        return write_designs(core, core.pending, out, blanks)
    inputs = declared_model(core).inputs
    show(f"{file}: {counted(len(core.pending), 'pending design')}")
    return show_table(
        ["Number", *(each.label for each in inputs)],
        [
            [str(k), *(v.format(value) for v, value in zip(inputs, design, strict=True))]
            for k, design in enumerate(core.pending)
        ],
    )


def check_table(out: str) -> None:
    from ...engine.storage.study_file import is_study

    if is_study(out):
        raise TradespaceError(
            f"--out takes a table here, such as next.csv, not '{out}'. "
            "To start a study with propose, use --study."
        )
    options.check_out(out)


def write_designs(study: "StudyCore", values: "Floats", out: str, blanks: bool) -> None:
    """A table whose results have not been added yet may be their only copy, so it is kept."""
    from ...engine.files import replacing
    from ...engine.formats import write_table
    from ...engine.study.declared import declared_model
    from ...engine.study.pending import as_table
    from ..api.given import has_new_results

    if out != "-" and (path := Path(out).expanduser()).is_file() and has_new_results(study, path):
        names = (f"{path.stem}.previous{f'-{k}' * (k > 1)}{path.suffix}" for k in count(1))
        previous = next(each for each in map(path.with_name, names) if not each.exists())
        with replacing(previous) as file:
            file.write(path.read_bytes())
        say(f"{out} has results that were not added. It is kept as {previous.name}.", style="bold")
    write_table(as_table(declared_model(study), values, blanks), out)
    say_written(len(values), "design", out)


@contextmanager
def updating(study: "Study", path: str | None) -> Iterator[None]:
    """Save the changes in a file, but never over what another program has put there meanwhile."""
    from ...engine.storage.study_file import is_damaged
    from ..api.recovery import take_over

    opened = study.core.provenance.read_from
    if path and opened and is_own_file(study, Path(path)) and not is_damaged(opened):
        take_over(study, opened.path)
    elif path:
        study.keep_saved(path)
    try:
        yield
    finally:
        study.close()
