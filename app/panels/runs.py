"""The history: what each run was told, and which of its designs are shown or coloured."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from PySide6.QtGui import QIcon, QPixmap
from PySide6.QtWidgets import (
    QHBoxLayout,
    QPushButton,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...engine.brushes.run_filter import HIDDEN, RunFilter, RunPart
from ...engine.brushes.text import brush_text
from ...engine.files import replacing
from ...engine.settings import settings_of
from ...engine.study.idset import in_order
from ...engine.study.run import RunRecord
from ...engine.table import Table
from ..views.drawing.plaintext import shortened, tip
from ..views.drawing.style import color
from ..widgets.context import WindowContext
from ..widgets.controls import CHECKED, UNCHECKED, narrow_button
from ..widgets.files import ask_where_to_save

MOST_CHANGES = 200


class _Item(QTreeWidgetItem):
    """A run, or a generation."""

    def __init__(self, parent: QTreeWidget | QTreeWidgetItem, run_part: RunPart) -> None:
        super().__init__(parent)
        self.run_part = run_part
        self.tint: int | None = None


class RunsPanel(QWidget):
    def __init__(self, context: WindowContext) -> None:
        super().__init__()
        self._context, self._study = context, context.study
        self.items: dict[RunPart, _Item] = {}
        self._listed: dict[int, int] = {}
        self._styled: tuple[object, ...] = ()
        self.tree = QTreeWidget()
        self.tree.setIndentation(12)
        self.tree.setUniformRowHeights(True)
        self.tree.setHeaderHidden(True)
        self.tree.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.tree.itemChanged.connect(self._tick)
        self.tree.itemExpanded.connect(self._follow)
        self.tree.itemSelectionChanged.connect(self._follow)
        self.buttons: dict[str, QPushButton] = {}
        row = QHBoxLayout()
        row.setSpacing(3)
        for key, text, hint, slot in (
            ("only", "Only", "Show only the selected runs and generations", self._show_only),
            (
                "hide",
                "Hide",
                "Hide the selected runs and generations, or show them again",
                self._toggle,
            ),
            (
                "color",
                "Colour",
                "Pick them out in a colour in every view, or no longer",
                self._tint,
            ),
            (
                "script",
                "Script…",
                "Save a Python script that makes these designs again",
                lambda: save_script(context, self),
            ),
        ):
            button = self.buttons[key] = narrow_button(text, hint)
            button.clicked.connect(slot)
            row.addWidget(button)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 6, 4)
        column.addWidget(self.tree)
        column.addLayout(row)
        context.frames.changed.connect(self._follow)

    @property
    def _hidden(self) -> frozenset[RunPart]:
        brush = self._study.state.brushes.get(HIDDEN)
        return brush.run_parts if isinstance(brush, RunFilter) else frozenset()

    @property
    def _selected(self) -> set[RunPart]:
        return {item.run_part for item in self.tree.selectedItems() if isinstance(item, _Item)}

    def _hide(self, run_parts: frozenset[RunPart] | set[RunPart]) -> None:
        self._study.rebrush(
            "Show or hide runs", {HIDDEN: RunFilter(frozenset(run_parts)) if run_parts else None}
        )

    def _tick(self, item: QTreeWidgetItem) -> None:
        if isinstance(item, _Item):
            hidden = self._hidden - {item.run_part}
            self._hide(hidden if item.checkState(0) == CHECKED else hidden | {item.run_part})

    def _toggle(self) -> None:
        hidden, selected = self._hidden, self._selected
        self._hide(hidden - selected if selected <= hidden else hidden | selected)

    def _show_only(self) -> None:
        selected = self._selected
        runs = {run_part.run for run_part in selected}
        in_part = {run for run in runs if RunPart(run) not in selected}
        others = {RunPart(run) for run in range(len(self._study.runs) + 1) if run not in runs}
        generations = {c for c in self.items if c.run in in_part and c.generation is not None}
        self._hide(others | (generations - selected))

    def _tint(self) -> None:
        tints, selected = self._study.state.tints, self._selected
        kept = {run_part: tint for run_part, tint in tints.items() if run_part not in selected}
        if not selected <= tints.keys():
            unused = min(set(range(1, len(kept) + 2)) - set(kept.values()))
            kept |= dict.fromkeys(selected, unused)
        self._study.change("Colour runs", tints=kept)

    def _follow(self) -> None:
        self.tree.blockSignals(True)
        for run in self._study.runs:
            item = self._item(self.tree, RunPart(run.number))
            item.setText(0, f"{run.number}  {run.sampler.name}, {run.done:,} designs")
            item.setChildIndicatorPolicy(QTreeWidgetItem.ChildIndicatorPolicy.ShowIndicator)
            if item.isExpanded() and self._listed.get(run.number) != run.done:
                self._list(run, item)
        styled = self._hidden, self._study.state.tints, len(self.items)
        if styled != self._styled:
            self._styled = styled
            self._style()
        self.tree.blockSignals(False)
        selected = self._selected
        for key in ("only", "hide", "color"):
            self.buttons[key].setEnabled(bool(selected))
        self.buttons["hide"].setText("Show" if selected and selected <= self._hidden else "Hide")

    def _item(self, parent: QTreeWidget | QTreeWidgetItem, run_part: RunPart) -> _Item:
        if run_part not in self.items:
            self.items[run_part] = _Item(parent, run_part)
        return self.items[run_part]

    def _list(self, run: RunRecord, item: QTreeWidgetItem) -> None:
        """What the run was told, and then its generations. Both only grow."""
        table = self._study.table
        done = min(run.done, len(table) - run.first_id)
        if run.number not in self._listed:
            QTreeWidgetItem(item, ["Generations"])
        for k, line in enumerate(_description(run, table)):
            if k >= item.childCount() - 1:
                item.insertChild(k, child := QTreeWidgetItem([shortened(line, 200)]))
                child.setToolTip(0, tip(shortened(line, 1000)))
        folder = item.child(item.childCount() - 1)
        assert folder is not None
        new = table["generation"][
            run.first_id + self._listed.get(run.number, 0) : run.first_id + done
        ]
        for generation in np.unique(new).astype(int).tolist():
            self._item(folder, RunPart(run.number, generation)).setText(
                0, str(generation or "0, random")
            )
        self._listed[run.number] = done

    def _style(self) -> None:
        hidden, tints = self._hidden, self._study.state.tints
        for run_part, item in self.items.items():
            item.setCheckState(0, UNCHECKED if run_part in hidden else CHECKED)
            if item.tint != (tint := tints.get(run_part)):
                item.tint, swatch = tint, QPixmap(10, 10)
                swatch.fill(color(self._context.frames.theme.tint(tint or 0).color))
                item.setIcon(0, QIcon() if tint is None else QIcon(swatch))


def save_script(context: WindowContext, parent: QWidget) -> None:
    def write(path: Path) -> None:
        text = context.api.script()
        with replacing(path) as file:
            file.write(text.encode())

    if path := ask_where_to_save(
        parent, "Export the history", Path("history"), {"Python script": ".py"}
    ):
        context.background.call(lambda: write(path), context.succeeded)


def _description(run: RunRecord, table: Table) -> Iterator[str]:
    yield f"seed {run.seed}, at most {run.budget:,} evaluations"
    yield from (f"{each.name}: {each.text}" for each in settings_of(run.sampler) if each.text)
    said: dict[str, str] = {}
    for done, (brushes, preferences, attractor, guides, _) in run.changes[:MOST_CHANGES]:
        now = {
            "brushes": " and ".join(brush_text(brush, table) for brush in brushes.values()),
            "preferences": ", ".join(f"{name} {weight:+g}" for name, weight in preferences.items()),
            "attractor": ", ".join(
                f"{n} {table.variable(n).format(at)}" for n, at in attractor.items()
            ),
            "guides": ", ".join(map(str, in_order(guides)[:100])),
        }
        for what, text in now.items():
            if text != said.get(what, ""):
                yield f"from {done:,}, " * (done > 0) + f"{what}: {text or 'none'}"
        said = now
