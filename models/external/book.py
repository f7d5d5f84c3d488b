"""A workbook in IronCalc, which calculates it, and what its formulas depend on."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import cache, cached_property, reduce
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import numpy as np

from ...engine.errors import TradespaceError, unknown

LAST_ROW, LAST_COLUMN = 1 << 20, 1 << 14
_CELL = r"\$?[A-Z]{1,3}\$?\d+"
AREA = re.compile(
    r"(?:('(?:[^']|'')+'|[\w.]+)!|(?<![\w.$]))"
    rf"({_CELL}(?::{_CELL})?|\$?[A-Z]{{1,3}}:\$?[A-Z]{{1,3}}|\$?\d+:\$?\d+)(?![\w.(!])",
    re.IGNORECASE,
)
QUOTED = re.compile(r"""('(?:[^']|'')*')|"(?:[^"]|"")*\"""")
WORD = re.compile(r"(?<![\w.#])([^\W\d][\w.]*)(\(?)")
ARRAY = re.compile(rb'<f\b(?=[^>]*\bt="array")[^>]*\bref="(\w+:\w+)"')
INDIRECT_FUNCTIONS = {"INDIRECT", "OFFSET"}
"""Functions that may reach any cell."""


class Cell(NamedTuple):
    sheet: int
    row: int
    column: int


class Area(NamedTuple):
    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    def holds(self, cell: Cell) -> bool:
        within = self.top <= cell.row <= self.bottom and self.left <= cell.column <= self.right
        return within and cell.sheet == self.sheet


class Reach(NamedTuple):
    """What some cells are calculated from."""

    areas: set[Area]
    unsupported: dict[str, Cell]
    """Each thing that cannot be calculated, with a cell that uses it."""
    indirect: bool


class Book:
    """Until `calculate`, its cells have the values that were saved with it."""

    def __init__(self, content: bytes, name: str) -> None:
        self._content, self.name = content, name
        library = _library()
        try:
            with TemporaryDirectory() as folder:
                (path := Path(folder, "book.xlsx")).write_bytes(content)
                self.engine = library.load_from_xlsx(str(path))
        except KeyboardInterrupt:
            raise
        except BaseException as error:  # a panic in Rust is no Exception
            raise TradespaceError(
                f"Cannot read '{name}' ({error}). Save it as an .xlsx workbook with no password."
            ) from None
        self.sheets: list[str] = [each["name"] for each in self.engine.get_worksheets_properties()]
        self.names: list[dict[str, Any]] = self.engine.get_defined_name_list()
        self._constants = [each for each in self.names if _is_constant(each["formula"])]

    def calculate(self) -> None:
        self._give_cells_to_constants()
        self.engine.evaluate()

    def cell(self, address: str) -> Cell:
        """The cell with a name, or at an address such as `Sheet1!B2`."""
        sheet, _, rest = (address := address.strip().removeprefix("=")).rpartition("!")
        scope = self._sheet(sheet) if sheet else None
        if named := self._named(rest, scope, anywhere=not sheet):
            found = AREA.fullmatch(named["formula"])
            area = self._area(found, 0) if found else None
        elif (found := AREA.fullmatch(rest)) and (sheet or len(self.sheets) == 1):
            area = self._area(found, scope or 0)
        else:
            error = unknown(f"name in '{self.name}' called", address, self.named_cells())
            raise TradespaceError(f"{error} Or give a cell, such as {self.label(Cell(0, 2, 2))}.")
        if area is None or area[1:3] != area[3:]:
            raise TradespaceError(f"'{address}' is not a single cell. Name one.")
        if not (0 < area.top <= LAST_ROW and area.left <= LAST_COLUMN):
            raise TradespaceError(f"'{address}' is off the sheet. Correct it.")
        return Cell(*area[:3])

    def named_cells(self) -> dict[str, Cell]:
        """In the order in which they stand."""
        found = {}
        for each in self.names:
            match = AREA.fullmatch(each["formula"])
            area = match and self._area(match, 0)
            if area and area[1:3] == area[3:] and not each["name"].startswith("_xl"):
                found[each["name"]] = Cell(*area[:3])
        return dict(sorted(found.items(), key=lambda pair: pair[1]))

    def label(self, cell: Cell) -> str:
        letters = _library().column_name_from_number(cell.column)
        return f"{self.sheets[cell.sheet]}!{letters}{cell.row}"

    def cells(self) -> list[Cell]:
        return [Cell(*each) for each in self.engine.get_all_cells() if each[0] < len(self.sheets)]

    @cached_property
    def formulas(self) -> dict[Cell, str]:
        """As they were when first asked for."""
        return {c: text for c in self.cells() if (text := self.engine.get_cell_formula(*c))}

    @cached_property
    def spills(self) -> list[Area]:
        """What array formulas may fill."""
        arrays = self._arrays()
        return [Area(*c, *arrays[c[1:]]) for c in self.formulas if c[1:] in arrays]

    def reach(self, cells: Iterable[Cell]) -> Reach:
        left, spills = dict(self.formulas), self.spills
        places = np.array(list(left), int).reshape(-1, 3)
        waiting = [Area(*cell, *cell[1:]) for cell in cells]
        areas, unsupported, indirect = set[Area](), dict[str, Cell](), False
        while waiting:
            if (area := waiting.pop()) in areas:
                continue
            areas.add(area)
            found = [Cell(*spill[:3]) for spill in spills if _overlap(spill, area)]
            if area[1:3] == area[3:]:
                found.append(Cell(*area[:3]))
            else:
                inside = (places >= area[:3]) & (places <= (area.sheet, *area[3:]))
                found += map(Cell._make, places[inside.all(axis=1)].tolist())
            for cell in found:
                for part in self._parts(left.pop(cell, ""), cell.sheet, set()):
                    if isinstance(part, Area):
                        waiting.append(part)
                    elif part in INDIRECT_FUNCTIONS:
                        indirect = True
                    else:
                        unsupported.setdefault(part, cell)
            if indirect and left and not waiting:
                waiting = [Area(*cell, *cell[1:]) for cell in left]
        return Reach(areas, unsupported, indirect)

    def _parts(self, formula: str, sheet: int, seen: set[str]) -> Iterator[Area | str]:
        """The areas that a formula reads, its roving functions, and what it cannot calculate."""
        formula = QUOTED.sub(lambda found: found[1] or "", formula)
        if re.search(r"\[\d+\]", formula):
            yield "a link to another workbook"
        yield from filter(None, (self._area(found, sheet) for found in AREA.finditer(formula)))
        for word, call in WORD.findall(QUOTED.sub("", AREA.sub(" ", formula))):
            if (named := self._named(word, sheet)) and (not call or not _is_function(word)):
                text = named["formula"]
                if not (AREA.fullmatch(text) or _is_constant(text) or call):
                    yield f"the named formula '{word}'"
                elif word not in seen:
                    yield from self._parts(text, sheet, seen | {word})
            elif call and word.upper() in INDIRECT_FUNCTIONS:
                yield word.upper()
            elif call and not _is_function(word):
                yield "the function " + re.sub(r"^(_xl\w+\.)+", "", word.lower()).upper()

    def _named(self, name: str, sheet: int | None, anywhere: bool = False) -> dict[str, Any] | None:
        """A sheet's own name comes before the workbook's."""
        same = {each["scope"]: each for each in self.names if each["name"].lower() == name.lower()}
        only = next(iter(same.values())) if anywhere and len(same) == 1 else None
        return same.get(sheet) or same.get(None) or only

    def _sheet(self, name: str) -> int:
        name = name[1:-1].replace("''", "'") if name.startswith("'") else name
        if name.lower() not in (names := [each.lower() for each in self.sheets]):
            raise unknown(f"sheet in '{self.name}' called", name, self.sheets)
        return names.index(name.lower())

    def _area(self, found: re.Match[str], sheet: int) -> Area | None:
        try:
            return Area(self._sheet(found[1]) if found[1] else sheet, *_corners(found[2]))
        except TradespaceError:
            return None

    def _arrays(self) -> dict[tuple[int, ...], tuple[int, ...]]:
        """Where array formulas start and end, on any sheet: IronCalc does not tell."""
        with zipfile.ZipFile(io.BytesIO(self._content)) as parts:
            sheets = (parts.read(name) for name in parts.namelist() if "worksheets/" in name)
            spans = [_corners(span.decode()) for sheet in sheets for span in ARRAY.findall(sheet)]
        return {span[:2]: span[2:] for span in spans}

    def _give_cells_to_constants(self) -> None:
        """IronCalc knows names for cells only, and not one such as `g0 = 9.80665`."""
        constants, self._constants = self._constants, []
        if constants:
            self.engine.add_sheet(sheet := "Tradespace_constants")
        for row, each in enumerate(constants, 1):
            self.engine.update_cell_with_formula(len(self.sheets), row, 1, "=" + each["formula"])
            same = each["name"], each["scope"]
            self.engine.update_defined_name(*same, *same, f"{sheet}!$A${row}")


def _library() -> Any:
    try:
        import ironcalc
    except ImportError:
        raise TradespaceError(
            "A workbook needs a formula library. Install it with: pip install 'tradespace[excel]'."
        ) from None
    return ironcalc


@cache
def _is_function(name: str) -> bool:
    """With no arguments, a function that exists gives some other error, or a value."""
    probe = _library().create("probe")
    probe.update_cell_with_formula(0, 1, 1, f"={name}()")
    probe.evaluate()
    return probe.get_cell_value(0, 1, 1) != "#NAME?"


def _is_constant(formula: str) -> bool:
    """Whether a named formula is a text, or arithmetic on numbers and fixed cells."""
    bare = re.sub(
        r"""('(?:[^']|'')+'|[\w.]+)!\$[A-Z]+\$\d+|"[^"]*"|PI\(\)|TRUE|FALSE""", "1", formula
    )
    return bool(re.fullmatch(r"[-+*/^()%.\deE ]+", bare)) and not AREA.fullmatch(formula)


def _corners(span: str) -> tuple[int, int, int, int]:
    def corner(text: str, row: int, column: int) -> tuple[int, int]:
        letters = text.rstrip("0123456789")
        number = reduce(lambda total, letter: 26 * total + ord(letter) - 64, letters, 0)
        return int(text[len(letters) :] or row), number or column

    ends = span.upper().replace("$", "").split(":")
    return *corner(ends[0], 1, 1), *corner(ends[-1], LAST_ROW, LAST_COLUMN)


def _overlap(a: Area, b: Area) -> bool:
    rows, columns = a.top <= b.bottom and b.top <= a.bottom, a.left <= b.right and b.left <= a.right
    return a.sheet == b.sheet and rows and columns
