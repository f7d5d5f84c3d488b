"""The most that is read, so that a wrong or huge file is refused before it fills the memory."""

from ..errors import TradespaceError
from .options import OptionsError

MOST_COLUMNS = 20_000
LONGEST_LINE = 4_000_000
"""Bytes."""
TEXT_COST, TREE_COST, CELL_COST = 4, 12, 16
"""Bytes of memory that reading takes: for a byte of text, a byte of JSON, and a cell."""


def free_memory() -> int:
    import psutil

    return int(psutil.virtual_memory().available)


def check_memory(needed: float, what: str) -> None:
    if needed > (free := free_memory()):
        raise TradespaceError(
            f"{what} would take about {_size(needed)} of memory, and {_size(free)} is free. "
            "Split the table, or close other programs."
        )


def check_shape(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise OptionsError(
            f"It has {columns:,} columns, and at most {MOST_COLUMNS:,} are read. "
            "Put each design in a row of its own, or leave columns out."
        )
    check_memory(rows * columns * CELL_COST, f"Its {rows:,} rows of {columns:,} columns")


def check_lines(data: bytes) -> None:
    start = 0
    while (reach := start + LONGEST_LINE + 1) <= len(data):
        end = data.rfind(b"\n", start, reach)
        if end < 0 and (end := data.rfind(b"\r", start, reach)) < 0:
            line = max(data.count(sign, 0, start) for sign in (b"\n", b"\r")) + 1
            raise TradespaceError(
                f"Line {line:,} is longer than {_size(LONGEST_LINE)}, the most that is read. "
                "Put each design on a line of its own."
            )
        start = end + 1


def _size(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.3g} MB"
