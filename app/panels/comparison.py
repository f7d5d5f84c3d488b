"""The marked designs side by side."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from PySide6.QtCore import QAbstractTableModel, QSize, Qt
from PySide6.QtGui import QFont, QPainter
from PySide6.QtWidgets import QCheckBox, QStyledItemDelegate, QStyleOptionViewItem, QVBoxLayout

from ...engine.analysis.selection import NO_IDS
from ...engine.study.state import State
from ...engine.variable import DAY, Floats, Ids, Kind, Variable
from ..views.drawing.plaintext import one_line, shortened, tip
from ..views.drawing.scene import Scene
from ..views.drawing.style import LIGHT, Theme, color
from ..widgets.context import WindowContext
from ..widgets.controls import ElidedLabel, styled
from .groups import swatch
from .ordering import Order
from .page import LEFT, RIGHT, ROOT, Data, Grid, Index, Page, listed, marked, sorting

BEST = 0xFF009E73
ASIDE = Data.UserRole
"""The role of what follows a cell's text, more quietly."""


@dataclass(frozen=True, eq=False)
class Line:
    """A variable's row. Its `best` value is NaN unless it is preferred and the designs differ."""

    variable: Variable
    column: Floats
    weight: float
    best: float
    daily: bool
    """Its dates span so long that the time of day is left to the tooltip."""


@dataclass(frozen=True, eq=False)
class Comparison:
    ids: Ids = field(default_factory=NO_IDS.copy)
    reference: int = 0
    groups: list[str] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)
    state: State = field(default_factory=State)
    theme: Theme = LIGHT


def compare(scene: Scene, hide_same: bool, by: tuple[str, bool]) -> Comparison:
    """The reference is the chosen design, which joins the marked ones, or else the first."""
    state, table, ids = scene.state, scene.table, marked(scene)
    if not len(ids):
        return Comparison()
    reference = int(ids[0]) if state.chosen is None else state.chosen
    ids = Order(table, *by).sorted(ids) if by[0] in table.variables else ids
    ids = ids if reference in state.marks else np.append(reference, ids)
    weights, naming, lines = scene.selection.preferences, "" if scene.runs else table.naming, []
    for variable in sorted(listed(scene), key=lambda v: (v.name != naming, v.name not in weights)):
        column, weight = table[variable.name], weights.get(variable.name, 0)
        values = column[ids]
        same = (np.isnan(values) if math.isnan(values[0]) else values == values[0]).all()
        best = (np.fmax if weight > 0 else np.fmin).reduce(values)
        best = float(best) if weight and not same else math.nan
        extent = table.extent(variable.name)
        daily = variable.kind is Kind.DATE and extent.high - extent.low > 30 * DAY
        if not (same and hide_same):
            lines.append(Line(variable, column, weight, best, daily))
    groups = [
        name
        for name, group in state.groups.items()
        if reference in group.ids or not group.ids.isdisjoint(state.marks)
        if not (hide_same and reference in group.ids and group.ids >= state.marks)
    ]
    return Comparison(ids, reference, groups, lines, state, scene.theme)


def difference(variable: Variable, value: float, reference: float) -> str:
    if value == reference or (math.isnan(value) and math.isnan(reference)):
        return "="
    if variable.has_levels or not math.isfinite(gap := value - reference):
        return ""
    if variable.kind is Kind.DATE:
        units = (DAY, "d"), (3600, "h"), (60, "min")
        seconds, unit = next((each for each in units if abs(gap) >= each[0]), (1, "s"))
        return f"{gap / seconds:+.4g} {unit}"
    return f"{gap:+.0f}" if 1000 <= abs(gap) < 1e7 else f"{gap:+.3g}"


class Cells(QAbstractTableModel):
    """A row for each group that any of the designs is in, and then one for each variable."""

    def __init__(self) -> None:
        super().__init__()
        self.comparison = Comparison()

    def show(self, comparison: Comparison) -> None:
        self.beginResetModel()
        self.comparison = comparison
        self.endResetModel()

    def line(self, row: int) -> Line | None:
        row -= len(self.comparison.groups)
        return self.comparison.lines[row] if row >= 0 else None

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.comparison.groups) + len(self.comparison.lines)

    def columnCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.comparison.ids)

    def data(self, index: Index, role: int = Data.DisplayRole) -> Any:
        shown = self.comparison
        id, line = int(shown.ids[index.column()]), self.line(index.row())
        if line is None:
            return self._membership(shown.groups[index.row()], id, role)
        variable = line.variable
        value, reference = float(line.column[id]), float(line.column[shown.reference])
        aside = "" if id == shown.reference else difference(variable, value, reference)
        match role:
            case Data.DisplayRole:
                text = one_line(variable.format(value))
                return text.partition(" ")[0] if line.daily else text
            case Data.UserRole:
                return aside
            case Data.BackgroundRole if value == line.best:
                return color(BEST, 0.28)
            case Data.BackgroundRole if id == shown.reference:
                return color(shown.theme.accent, 0.1)
            case Data.FontRole if value == line.best:
                return _bold()
            case Data.ToolTipRole:
                is_gap = aside not in ("", "=")
                has_share = is_gap and reference and variable.kind is not Kind.DATE
                share = f" ({(value - reference) / abs(reference):+.1%})" if has_share else ""
                return tip(
                    shortened(variable.format(value, None), 1000),
                    f"{aside}{share} from design {shown.reference}" * is_gap,
                    "The best of these designs" * (value == line.best),
                )
        return None

    def headerData(self, section: int, way: Qt.Orientation, role: int = Data.DisplayRole) -> Any:
        shown = self.comparison
        if way == Qt.Orientation.Horizontal and 0 <= section < len(shown.ids):
            id = int(shown.ids[section])
            match role:
                case Data.DisplayRole:
                    part = "reference" if id in shown.state.marks else "chosen"
                    return f"Design {id}" if id != shown.reference else f"{id} ({part})"
                case Data.FontRole if id == shown.reference:
                    return _bold()
                case Data.ToolTipRole:
                    return "Click to choose this design as the reference"
        elif way == Qt.Orientation.Vertical and 0 <= section < self.rowCount():
            line = self.line(section)
            name = line.variable.label if line else shown.groups[section]
            match role:
                case Data.DisplayRole:
                    arrow = "" if not (line and line.weight) else "↑ " if line.weight > 0 else "↓ "
                    return arrow + one_line(name)
                case Data.DecorationRole if not line:
                    return swatch(shown.state.groups[name].color)
                case Data.ToolTipRole if line:
                    return tip(name, line.variable.description, "Click to sort the designs by it")
                case Data.ToolTipRole:
                    return tip(name, *shown.state.groups[name].note.splitlines())
        return None

    def _membership(self, name: str, id: int, role: int) -> Any:
        group = self.comparison.state.groups[name]
        match role if id in group.ids else None:
            case Data.DisplayRole:
                return one_line(f"✓ {group.note}")
            case Data.BackgroundRole:
                return color(group.color, 0.22)
            case Data.ToolTipRole:
                return tip(name, *group.note.splitlines())
        return None


def _bold() -> QFont:
    font = QFont()
    font.setBold(True)
    return font


class _Painter(QStyledItemDelegate):
    """A value at the left and, where there is room, its difference at the right."""

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        text, aside = index.data() or "", index.data(ASIDE)
        box, font = option.rect.adjusted(6, 0, -6, 0), option.font
        if ground := index.data(Data.BackgroundRole):
            painter.fillRect(option.rect, ground)
        painter.save()
        painter.setFont(index.data(Data.FontRole) or font)
        painter.setPen(option.palette.text().color())
        metrics = painter.fontMetrics()
        painter.drawText(
            box, LEFT, metrics.elidedText(text, Qt.TextElideMode.ElideRight, box.width())
        )
        if aside and metrics.horizontalAdvance(f"{text} {aside}") <= box.width():
            painter.setFont(font)
            painter.setPen(option.palette.placeholderText().color())
            painter.drawText(box, RIGHT, aside)
        painter.setPen(option.palette.mid().color())
        painter.drawLine(option.rect.topRight(), option.rect.bottomRight())
        painter.restore()


class ComparisonPage(Page):
    title = "Compare"

    def __init__(self, context: WindowContext) -> None:
        super().__init__(context)
        self._by = "", False
        self.cells, self.grid = Cells(), Grid()
        self.grid.setModel(self.cells)
        self.grid.setItemDelegate(_Painter(self))
        designs, names = self.grid.horizontalHeader(), self.grid.verticalHeader()
        names.setMaximumWidth(30 * self.fontMetrics().averageCharWidth())
        names.setIconSize(QSize(12, 12))
        designs.sectionClicked.connect(self._choose)
        names.sectionClicked.connect(self._sort)
        self.hide_same = QCheckBox("Differences only")
        self.hide_same.setToolTip("Hide the rows that are the same in all these designs")
        self.hide_same.toggled.connect(self.refresh)
        self.status = styled(ElidedLabel(""), "quiet")
        self.controls.addWidget(self.hide_same)
        self.controls.addWidget(self.status, 1)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.grid)

    def depends(self, scene: Scene) -> tuple[object, ...]:
        # New designs change nothing here, unless they change a column such as the Pareto rank.
        state, table = scene.state, scene.table
        columns = map(table.lineage, table.variables)
        return state, scene.theme, self._by, self.hide_same.isChecked(), *columns

    def job(self) -> Callable[[Scene], Comparison]:
        hide_same, by = self.hide_same.isChecked(), self._by
        return lambda scene: compare(scene, hide_same, by)

    def present(self, comparison: Comparison) -> None:
        grid, count = self.grid, len(comparison.state.marks)
        bars = [
            (bar, bar.value()) for bar in (grid.horizontalScrollBar(), grid.verticalScrollBar())
        ]
        self.cells.show(comparison)
        timed = any(line.variable.kind is Kind.DATE and not line.daily for line in comparison.lines)
        widest = "2000-00-00" + " 00:00:00" * timed + " +000.0 d"
        grid.horizontalHeader().setDefaultSectionSize(
            self.fontMetrics().horizontalAdvance(widest) + 22
        )
        grid.updateGeometries()
        for bar, value in bars:
            bar.setValue(value)
        grid.hint = (
            "No row differs."
            if count
            else "Mark designs to compare them: Shift-click in a view, or press M in the table."
        )
        is_sorted = any(line.variable.name == self._by[0] for line in comparison.lines)
        self.status.setText(f"{count:,} marked" + sorting(self._by) * is_sorted)

    def _choose(self, column: int) -> None:
        self._study.change("Choose design", chosen=int(self.cells.comparison.ids[column]))

    def _sort(self, row: int) -> None:
        """The best first, then the other way round, and then by id again."""
        if line := self.cells.line(row):
            name, first = line.variable.name, line.weight > 0
            turns = {(name, first): (name, not first), (name, not first): ("", False)}
            self._by = turns.get(self._by, (name, first))
            self.grid.horizontalScrollBar().setValue(0)
            self.refresh()
