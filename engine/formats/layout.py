"""Where the table is in a text: its separator, its header and its first row."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import dropwhile, islice
from typing import NamedTuple

from ..errors import TradespaceError
from .dates import DATE
from .notes import counted, quoted
from .numbers import MISSING, NUMBER, decimal_mark

SAMPLE_LINES = 300
NONE, SPACES, GAPS = "\x1f", " ", "  "
SEPARATORS = {
    "\t": "tabs",
    ";": "semicolons",
    "|": "bars",
    ",": "commas",
    SPACES: "spaces",
    GAPS: "two or more spaces",
    NONE: "nothing",
}
ALIGNED_CELL = {
    SPACES: re.compile(r'"((?:[^"]|"")*)"(?!\S)|([^ \t\r\n]+)'),
    GAPS: re.compile(r'"((?:[^"]|"")*)"(?!\S)|(\S+(?: \S+)*)'),
}
COMMENT = re.compile(r"\s*(#+|%+|//)(\s+(?!of\b)|$)|(```\w*|[ |:+]*(---|===)[-= |:+]*)\s*$")
"""The start of a remark, or a whole line that only decorates the table."""
VALUE = re.compile(f"{NUMBER}|{DATE}")
BLANK = re.compile(f"|{MISSING}|(?i:failed|error|tbd)")
UNIT = re.compile(
    r"[\[(].*[\])]|[-%°$€£¥]|°[CF]|.*\w[/^²³·*].*|[kMGmcµμun]?(m|g|s|N|W|Wh|J|Pa|V|Hz|rad|l|L)[23]?"
    r"|[AKht]|(?i:deg[CF]?|degrees?|sec|min|hr|days?|yr|years?|ft|in|lb[fms]?|psi|bar|hp|cc|mp[gh]"
    r"|rpm|dB|AU|Nm|USD|EUR|pct|percent)"
)

csv.field_size_limit(2**31 - 1)


class Row(NamedTuple):
    """One record of the text: its lines from `start` up to `end`, counted from 0."""

    start: int
    end: int
    text: str
    cells: list[str]

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    @property
    def is_comment(self) -> bool:
        return bool(COMMENT.match(self.text))


class Layout(NamedTuple):
    separator: str
    names: list[str]
    """As written, and "" for a column without one."""
    units: list[str]
    start: int
    """The line, counted from 0, where the designs begin."""
    decimal: str
    sample: list[Row]
    """The first designs."""


def lines_of(data: bytes) -> Iterator[str]:
    """Lines with their own ends, of any kind."""
    return io.TextIOWrapper(io.BytesIO(data), "utf-8", newline="")


def split_rows(lines: Iterable[str], separator: str, start: int = 0) -> Iterator[Row]:
    """The records, with trimmed cells. A quoted cell may span lines, but a comment may not."""
    source, taken = iter(lines), list[str]()

    def rest() -> Iterator[str]:
        yield taken[0]
        for line in source:
            taken.append(line)
            yield line

    for line in source:
        taken[:] = [line]
        if separator in ALIGNED_CELL:
            cells = [a.replace('""', '"') or b for a, b in ALIGNED_CELL[separator].findall(line)]
        elif '"' not in line or COMMENT.match(line):
            cells = line.split(separator)
        else:
            cells = next(csv.reader(rest(), delimiter=separator, skipinitialspace=True))
        yield Row(start, start + len(taken), "".join(taken), [cell.strip() for cell in cells])
        start += len(taken)


def find_layout(data: bytes, notes: list[str]) -> Layout:
    lines = _first_lines(data)
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.I) if lines else None
    skip = 1 if declared else 0
    tried = {
        separator: [row for row in split_rows(lines[skip:], separator, skip) if row.filled]
        for separator in ([declared[1]] if declared else SEPARATORS)
        if declared or separator in (NONE, SPACES) or any(separator in line for line in lines)
    }
    separator = max(tried, key=lambda separator: _likelihood(tried[separator], separator))
    if (
        separator == "\t"
        and not declared
        and not _are_even(tried["\t"])
        and _are_even(tried[SPACES])
    ):
        separator = SPACES  # lined up with as many tabs as it took
    rows = tried[separator]
    if all(row.is_comment for row in rows):
        raise TradespaceError("It is empty. Choose a file with a row of names and rows of values.")
    if separator not in (",", NONE):
        notes.append(f"Split the columns at {SEPARATORS.get(separator, quoted(separator))}.")
    header, units = _heading(rows, separator)
    start = (units or header).end if header else _untitled(_records(rows))[0].start
    sample = [row for row in rows if row.start >= start and not row.is_comment]
    if above := [row for row in rows if row.start < (header.start if header else start)]:
        skipped = counted(len(above), "line")
        notes.append(f"Skipped {skipped} above the table, from {quoted(above[0].text)}.")
    if units:
        notes.append(f"Read line {units.start + 1} as units.")
    if not header:
        notes.append("Found no header: named the columns column_1, column_2 and so on.")
    names = _names(header, sample) if header else [""] * max(len(row.cells) for row in sample)
    cells = [cell for row in sample for cell in row.cells if _is_value(cell)]
    # Semicolons are how spreadsheets save where the comma is the decimal mark.
    usual = "," if separator == ";" and any("," in cell for cell in cells) else "."
    decimal = decimal_mark(cells, usual)
    return Layout(separator, names, units.cells if units else [], start, decimal, sample)


def _first_lines(data: bytes) -> list[str]:
    """Enough lines to judge by, however long the comments above the table are."""
    lines, wanted = [], SAMPLE_LINES
    for line in lines_of(data):
        lines.append(line)
        if line.strip() and not COMMENT.match(line):
            wanted -= 1 + len(line) // 1000
        if wanted <= 0 and len(lines) > 10:
            break
    return lines


def _records(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.is_comment] or rows


def _usual_width(rows: list[Row]) -> int:
    """The commonest number of cells in the later rows, which are past any title."""
    return Counter(len(row.cells) for row in reversed(rows[len(rows) // 3 :])).most_common(1)[0][0]


def _untitled(rows: list[Row]) -> list[Row]:
    """The rows from the first that is more than a title."""
    width = _usual_width(rows)
    return list(dropwhile(lambda row: len(row.cells) < width and _is_word(row.cells[0]), rows))


def _are_even(rows: list[Row]) -> bool:
    return len({len(row.cells) for row in _records(rows)}) == 1


def _fits(row: Row, width: int) -> bool:
    """Whether a row has so many cells, give or take trailing separators."""
    return len(row.cells) >= width and not any(row.cells[width:])


@lru_cache(1 << 14)
def _is_value(cell: str) -> bool:
    return bool(VALUE.fullmatch(cell))


def _is_word(cell: str) -> bool:
    return not _is_value(cell) and not BLANK.fullmatch(cell)


def _likelihood(rows: list[Row], separator: str) -> float:
    """The right separator gives rows of one width, cells that are values, and a name for each."""
    rows = _records(rows)
    if not rows:
        return 0.0
    width = _usual_width(rows)
    split = [row for row in rows if len(row.cells) > 1]
    if separator != NONE and width == 1 and len(split) * 2 < len(rows):
        return -1.0
    even = [row for row in rows if _fits(row, width)]
    cells = [cell for row in even[1:][-30:] or even for cell in row.cells if cell]
    values = sum(map(_is_value, cells)) / max(len(cells), 1)
    if separator == NONE:  # any text splits evenly into one column
        name, *others = (_is_word(row.cells[0]) for row in rows)
        return 2.25 if name and others and not any(others) else 0.6 + values
    named = any(not any(map(_is_value, row.cells)) for row in even[:3])
    if separator in ALIGNED_CELL:  # prose has spaces too
        return len(even) / len(rows) + values + named / 2 - (0.2 if values else 1.0)
    return (len(even) + len(split)) / 2 / len(rows) + values + named / 2


def _heading(rows: list[Row], separator: str) -> tuple[Row | None, Row | None]:
    """The header and the row of units. They show as words above columns of values."""
    records = _records(rows)
    width = _usual_width(records)
    valued = _value_columns(records[len(records) // 2 :], width)

    def under(row: Row) -> list[str]:
        """Its cells in the columns where values belong."""
        return [row.cells[column] for column in valued if column < len(row.cells)]

    def is_design(row: Row) -> bool:
        return sum(_is_value(cell) - _is_word(cell) for cell in under(row)) > 0

    def fitness(row: Row) -> tuple[int, ...]:
        """Of rows that could be the header, titles come first and designs with a typo last."""
        prose = row.text.count(", ") + (row.text.count(" ") if width == 1 else 0)
        late = row.start if len(valued) > 1 else -row.start
        return not any(map(_is_value, row.cells)), row.filled, -prose, late

    wide = [row for row in records if len(row.cells) * 2 > width]
    first = next((row for row in wide if is_design(row) and row.filled * 2 > len(valued)), None)
    if first is None:
        return next((row for row in wide if row.filled * 2 > width), records[0]), None
    above = [row for row in records if row.start < first.start and any(map(_is_word, under(row)))]
    units = None
    if len(above) > 1 and _is_units(above[-1]) and above[-2].filled >= above[-1].filled:
        units = above.pop()
    if named := [row for row in above if _fits(row, width) and row.filled * 2 >= width]:
        header = max(named, key=fitness)
        return header, units if units and units.start == header.end else None
    if above and above[-1].filled > 1 and not above[-1].text.startswith("#"):
        return above[-1], None
    if _is_numbered_header(first, [row for row in records if row.start > first.start], valued):
        return first, None
    for row in reversed([row for row in rows if row.start < first.start and row.is_comment]):
        bare = next(split_rows([COMMENT.sub("", row.text, 1)], separator, row.start))
        if _fits(bare, width) and all(map(_is_word, bare.cells[:width])) and "=" not in row.text:
            return bare, None
    return None, None


def _value_columns(rows: list[Row], width: int) -> list[int]:
    votes = [0] * width
    for row in rows:
        for column, cell in enumerate(row.cells[:width]):
            votes[column] += 3 * _is_value(cell) - 2 * _is_word(cell)
    return [column for column, vote in enumerate(votes) if vote > 0]


def _is_units(row: Row) -> bool:
    return 2 * sum(bool(UNIT.fullmatch(cell)) for cell in row.cells) >= row.filled


def _is_numbered_header(row: Row, below: list[Row], valued: list[int]) -> bool:
    """Whether numbers are names: beside a name, quoted unlike those below, years, or 0, 1, 2."""
    if not below:
        return False
    if valued[0] == 0 and _is_word(row.cells[0]):
        return True
    if _quotes_a_number(row) and not any(map(_quotes_a_number, below)):
        return True
    columns = [k for k, cell in enumerate(row.cells) if _is_value(cell)]
    first = row.cells[columns[0]]
    if len(columns) < 2 or not re.fullmatch(r"0|(19|20)\d\d", first):
        return False
    counts_up = all(row.cells[k] == str(int(first) + n) for n, k in enumerate(columns))
    under = [cell for other in below for cell in islice(other.cells, columns[0], None)]
    return counts_up and not any(c.isdigit() and len(c) == len(first) for c in under)


def _quotes_a_number(row: Row) -> bool:
    return any(f'"{cell}"' in row.text for cell in row.cells if re.fullmatch(r"[\d.eE+-]+", cell))


def _names(header: Row, sample: list[Row]) -> list[str]:
    """The header's cells, with an empty name for a column of row labels that it leaves out."""
    names = header.cells
    if sample and len(names) > len(sample[0].cells):  # spaces may have parted `mass (kg)`
        joined = re.findall(r"\S+(?: +(?:\(.*?\)|\[.*?\]))?", header.text)
        if " ".join(joined).split() == names and len(joined) == len(sample[0].cells):
            return joined
    if sample and all(len(row.cells) == len(names) + 1 and row.cells[-1] for row in sample):
        labels = [row.cells[0] for row in sample]
        counting = labels in ([str(k + one) for k in range(len(labels))] for one in (0, 1))
        distinct = len(set(labels)) == len(labels) > 1
        if distinct and (counting or all(row.text.startswith('"') for row in sample)):
            return ["", *names]
    return names
