"""The page of pending designs: proposing them, writing them out, and entering their results."""

from collections.abc import Callable
from concurrent.futures import Future
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QHBoxLayout, QMenu, QMessageBox, QPushButton, QVBoxLayout, QWidget

from ...engine import formats
from ...engine.errors import TradespaceError
from ...engine.sampler import Sampler
from ...engine.study.pending import STATUS, as_table, discard, remember
from ...engine.study.proposing import Proposal, propose
from ...engine.table import Table
from ...engine.variable import Kind
from ...engine.wording import counted
from ..widgets.context import WindowContext
from ..widgets.controls import label, styled, tell
from ..widgets.files import TABLES, ask_where_to_save
from ..widgets.loading import Loader
from ..widgets.menus import add_action
from .pending_cells import add_typed, pasted
from .pending_dialog import ProposeDialog
from .pending_sheet import PendingSheet, uses_comma

Keys = QKeySequence.StandardKey


class PendingPage(QWidget):
    title = "Pending"
    wanted = Signal()
    """It has something to show."""
    file_wanted = Signal()

    def __init__(self, context: WindowContext) -> None:
        super().__init__()
        assert context.study.model is not None
        self._context, self._study, self._model = context, context.study, context.study.model
        self.sheet, self.loader = PendingSheet(context), Loader()
        self._ready: list[int] = []
        self._seen: tuple[object, object] = None, None
        self.status, self.error_label = label(style="quiet"), label(style="error", wrap=True)
        self.status.setWordWrap(True)
        self.propose_button, more = QPushButton("Propose…"), QPushButton("More")
        self.add_button = styled(QPushButton("Add results"), "primary")
        self.add_button.setToolTip("Add the designs that have all their results, or have failed")
        self.propose_button.clicked.connect(self.ask)
        self.add_button.clicked.connect(lambda: self._attempt(self._add))
        more.setMenu(self._menu())
        self.controls = QHBoxLayout()
        self.controls.setContentsMargins(0, 0, 0, 0)
        for button in (self.propose_button, self.add_button, more):
            self.controls.addWidget(button)
        self.controls.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 2)
        column.setSpacing(2)
        column.addWidget(self.sheet, 1)
        for widget in (self.loader, self.error_label, self.status):
            widget.setContentsMargins(6, 0, 6, 0)
            column.addWidget(widget)
        self._follow()
        context.frames.changed.connect(self._follow)
        context.proposal_wanted.connect(self.propose)
        context.closing.connect(self.sheet.end_editing)
        context.closing.connect(self.loader.shutdown)

    def ask(self) -> None:
        ProposeDialog(self._context, self.window()).open()

    def propose(self, sampler: Sampler, count: int, seed: int | None) -> None:
        def proposed(future: Future[Proposal]) -> None:
            values, seed, note = future.result()
            remember(self._study, values)
            self._follow()
            said = f"Proposed {counted(len(values), 'design')} with {sampler.name} and seed {seed}."
            self.status.setText(f"{said} {note or 'Type or paste their results here.'}")
            self.sheet.setFocus()

        self.wanted.emit()
        if not self.loader.busy:  # or else it would not know of the designs that are on their way
            self._say_error("")
            work = partial(propose, self._study, sampler, count, seed)
            self.loader.call("Proposing…", work, lambda done: self._attempt(proposed, done))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu.popup(event.globalPos())

    def _menu(self) -> QMenu:
        menu = self.menu = QMenu(self)

        def entry(text: str, slot: Callable[[], object], keys: str | Keys = "") -> None:
            action = add_action(menu, text, partial(self._attempt, slot), keys)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self.sheet.addAction(action)

        entry("Copy &all designs", self._copy_all)
        entry("&Copy the selected cells", self._copy, Keys.Copy)
        entry("&Paste results", self._paste, Keys.Paste)
        entry("&Export the designs…", self._export)
        menu.addSeparator()
        entry("Mark the selected designs as &failed", self._fail)
        entry("Add the selected designs with &missing results", partial(self._add, partly=True))
        entry("&Discard the selected designs…", self._discard)
        menu.addSeparator()
        add_action(menu, "Add results from a f&ile…", self.file_wanted.emit)
        return menu

    def _attempt(self, work: Callable[..., object], *arguments: object) -> None:
        self.sheet.end_editing()
        self._follow()
        self._say_error("")
        try:
            work(*arguments)
        except TradespaceError as error:
            self._say_error(str(error))

    def _say_error(self, text: str) -> None:
        self.error_label.setText(text)
        self.error_label.setVisible(bool(text))

    def _follow(self) -> None:
        study, rows = self._study, self.sheet.rows
        self.sheet.follow()
        if study.pending is self._seen[0] and study.typed is self._seen[1]:
            return
        self._seen = study.pending, study.typed
        count = len(rows.designs)
        read = {k: rows.read(k) for k in range(count if study.typed else 0) if rows.texts(k)}
        self._ready = [k for k, row in read.items() if row.is_complete and not row.problems]
        self.add_button.setEnabled(count > 0)
        for action in self.sheet.actions():
            action.setEnabled(count > 0)
        ready = f", {len(self._ready):,} ready to be added" * bool(read)
        self.status.setText(f"{counted(count, 'pending design')}{ready}." * bool(count))
        self._say_error(self._first_problem(list(read)))

    def _first_problem(self, rows: list[int]) -> str:
        problems = [
            f"Row {k}, {name}: {text}"
            for k in rows
            for name, text in self.sheet.rows.read(k).problems.items()
        ]
        more = f" Other cells to correct: {len(problems) - 1}." * (len(problems) > 1)
        return "".join(problems[:1]) + more

    def _selected(self) -> list[int]:
        if not (rows := self.sheet.selected):
            raise TradespaceError("No design is selected. Click on its number at the left.")
        return rows

    def _add(self, partly: bool = False) -> None:
        rows = self._selected() if partly else self._ready
        if problem := self._first_problem(rows or list(range(len(self._study.pending)))):
            raise TradespaceError(problem)
        if not (rows := [k for k in rows if self.sheet.rows.read(k).status]):
            raise TradespaceError(
                "The selected designs have no results yet."
                if partly
                else "No design has all its results yet. If one will never come, choose "
                "More > Add the selected designs with missing results."
            )
        summary = add_typed(self._study, rows)
        self._follow()
        self.status.setText(summary)

    def _fail(self) -> None:
        self.sheet.rows.fill((row, STATUS, "failed") for row in self._selected())

    def _discard(self) -> None:
        rows, designs = self._selected(), self._study.pending

        def confirmed() -> None:
            if self._study.pending is not designs:
                raise TradespaceError("The pending designs have changed. Select them again.")
            discard(self._study, rows)

        typed = " What you typed for them is discarded too." * any(map(self.sheet.rows.texts, rows))
        text = f"Discard {counted(len(rows), 'pending design')}?{typed} This cannot be undone."
        box = tell(self.window(), "Discard designs?", text, QMessageBox.Icon.Question)
        box.button(QMessageBox.StandardButton.Ok).setText("Cancel")
        button = box.addButton("Discard", QMessageBox.ButtonRole.ActionRole)
        button.clicked.connect(lambda: self._attempt(confirmed))

    def _paste(self) -> None:
        text = QGuiApplication.clipboard().text()
        chosen = self.sheet.selectedIndexes() or [self.sheet.currentIndex()]
        row, column = min((max(at.row(), 0), max(at.column(), 0)) for at in chosen)
        cells = pasted(self._model, self._study.pending, text, row, column, uses_comma())
        self.sheet.rows.fill(cells)

    def _copy(self) -> None:
        cells = self.sheet.selectedIndexes()
        names = [self.sheet.rows.columns[k].name for k in sorted({at.column() for at in cells})]
        text = formats.clipboard_text(self._table(), np.array(self._selected()), names)
        QGuiApplication.clipboard().setText(text.partition("\n")[2])

    def _copy_all(self) -> None:
        table = self._table()
        QGuiApplication.clipboard().setText(formats.clipboard_text(table, np.arange(len(table))))
        self.status.setText(f"Copied {counted(len(table), 'design')}.")

    def _export(self) -> None:
        def written(future: Future[None]) -> None:
            future.result()
            self.status.setText(f"Exported {counted(len(table), 'design')} to {path}")

        table = self._table()
        if path := ask_where_to_save(self, "Export the pending designs", Path("pending"), TABLES):
            work = partial(formats.write_table, table, path)
            self.loader.call("Exporting…", work, partial(self._attempt, written))

    def _table(self) -> Table:
        """As it is shown. A column with a cell that cannot be read is text."""
        rows, table = self.sheet.rows, as_table(self._model, self._study.pending, blanks=True)
        variables, columns = [], {}
        for k, variable in enumerate(rows.columns):
            values = table[variable.name]
            if any(variable.name in texts for texts in self._study.typed.values()):
                cells = [
                    rows.index(row, k).data(Qt.ItemDataRole.EditRole) for row in range(len(table))
                ]
                try:
                    values = np.array([variable.parse(c) if c else np.nan for c in cells])
                except TradespaceError:
                    variable = replace(variable, kind=Kind.TEXT, levels=tuple(cells))
                    values = np.where(list(map(bool, cells)), np.arange(len(cells)), np.nan)
            variables.append(variable)
            columns[variable.name] = values
        return Table(variables, columns)
