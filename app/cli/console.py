"""What the commands print. Results go to standard output, and all else to standard error."""

import ctypes
import json
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from typing import TYPE_CHECKING, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console

    from ...engine.executors.workers import Workers
    from ...engine.model import Model
    from ...engine.variable import Variable
    from ..api.study import Study

INTERRUPTED = 130
UNLIMITED_WIDTH = 10_000


def say(text: str, style: str = "") -> None:
    lines = map(_printable, text.split("\n"))
    _console(stderr=True).print("\n".join(lines), style=style, soft_wrap=True)


def say_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"Note: {note}", style="dim")


def show(text: str) -> None:
    _console().print(_printable(text), soft_wrap=True)


def show_table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Rows under their headings, without the columns that are empty throughout."""
    from rich import box
    from rich.table import Table

    cells = [[_printable(cell) for cell in row] for row in rows]
    used = [k for k in range(len(headings)) if any(row[k] for row in cells)]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for k in used:
        table.add_column(headings[k], overflow="fold")
    for row in cells:
        table.add_row(*(row[k] for k in used))
    if cells:
        console = _console()
        if not console.is_terminal:  # one line a row, for grep
            console.width = UNLIMITED_WIDTH
        console.print()
        console.print(table)


def show_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False, default=str), flush=True)


def json_value(variable: "Variable", value: float) -> float | str | None:
    """A stored number as JSON has it: a number, a level, an ISO date, or null."""
    if not abs(value) < float("inf"):
        return None
    if variable.has_levels:
        return variable.format(value)
    if variable.kind == "date":
        return variable.format(value, None).replace(" ", "T")
    return int(value) if variable.kind == "integer" else float(value)


@contextmanager
def prints_to_stderr() -> Iterator[None]:
    """Send what a user's model prints to standard error, clear of a table on standard output."""
    with ExitStack() as undo:
        with suppress(OSError):  # compiled code and programs write to the descriptor itself
            _flush_output()
            undo.callback(os.close, output := os.dup(1))
            undo.callback(os.dup2, output, 1)
            undo.callback(_flush_output)
            os.dup2(2, 1)
        with redirect_stdout(sys.stderr):
            yield


def _flush_output() -> None:
    if sys.stdout:
        sys.stdout.flush()
    if os.name == "posix":
        ctypes.CDLL(None).fflush(None)


@contextmanager
def ready_workers(model: "Model", count: int | None, cluster: str | None) -> Iterator["Workers"]:
    """Workers that answer, so that a wrong address replaces no earlier study's file."""
    from ...engine.executors.choice import open_workers

    with open_workers(model, count, cluster) as workers:
        while not workers.ready():
            time.sleep(0.05)
        yield workers


@contextmanager
def evaluating(
    study: "Study", total: int, out: str, workers: "Workers", count_failed: bool = True
) -> Iterator[None]:
    """Show progress while designs are evaluated, then write them: after Ctrl-C too.

    A study's file gets them as they arrive. The workers end first, lest they print in a table.
    """
    from rich import progress

    from ...engine.formats.writing import check_size
    from ...engine.storage.study_file import is_study

    check_size(out, len(study) + total, len(study.core.table.variables))
    console = _console(stderr=True)
    bar = progress.Progress(
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,} of {task.total:,}"),
        progress.TimeElapsedColumn(),
        progress.TimeRemainingColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("", total=total)
    first = len(study)

    def follow() -> None:
        bar.update(task, completed=len(study) - first)
        if study.saving_error and (run := study.core.active_run):
            run.stop()  # designs that cannot be saved are not worth making

    if is_study(out):
        study.keep_saved(out)
    study.core.listeners.append(follow)
    try:
        with prints_to_stderr(), bar, workers:
            yield
    except KeyboardInterrupt:
        say("Interrupted.")
        if len(study):
            _write(study, out, count_failed)
        raise typer.Exit(INTERRUPTED) from None
    else:
        _write(study, out, count_failed)
    finally:
        study.core.listeners.remove(follow)
        study.close()


def say_written(rows: int, noun: str, out: str) -> None:
    from ...engine.wording import counted

    say(f"Wrote {counted(rows, noun)} to {'standard output' if out == '-' else out}.")


def _write(study: "Study", out: str, count_failed: bool) -> None:
    import numpy as np

    from ...engine.table import OK

    say_notes(study.notes)
    say_written(study.export(out), "design", out)
    if count_failed and (failed := study.core.table.failed()):
        reasons = study.core.table.variable("status").levels
        counts = np.bincount(study.core.table["status"].astype(int))
        counts[reasons.index(OK)] = 0
        say(f"{failed:,} failed, most often with the status '{reasons[counts.argmax()]}'.")


def _console(stderr: bool = False) -> "Console":
    from rich.console import Console

    # Names such as `[bold]` or `:smile:` are the user's own text.
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def _printable(text: str) -> str:
    """Text whose control characters are spelled out, so that they cannot steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)
