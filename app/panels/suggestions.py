"""Suggested guides, to accept or edit."""

from concurrent.futures import Future

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...engine.study.idset import in_order
from ..widgets.context import WindowContext
from ..widgets.controls import CHECKED, UNCHECKED, label

Buttons = QDialogButtonBox.StandardButton
ID = Qt.ItemDataRole.UserRole
MOST_COLUMNS = 3


def suggest_guides(context: WindowContext, parent: QWidget) -> None:
    def arrived(future: Future[dict[int, str]]) -> None:
        if context.succeeded(future):
            SuggestionsDialog(context, future.result(), parent.window()).show()

    context.background.call(context.api.suggest_guides, arrived)


class SuggestionsDialog(QDialog):
    """The ticked designs are ringed in the views while it is open. It does not block them."""

    def __init__(self, context: WindowContext, reasons: dict[int, str], parent: QWidget) -> None:
        super().__init__(parent)
        self._study = study = context.study
        self._before = study.state.guides
        self.setWindowTitle("Suggested guides")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        marked = dict.fromkeys(in_order(study.state.marks - reasons.keys())[:50].tolist(), "marked")
        shown = [study.table.variable(name) for name in study.preferences()][:MOST_COLUMNS]
        self.list = QTreeWidget()
        self.list.setRootIsDecorated(False)
        self.list.setHeaderLabels(["Design", *(variable.label for variable in shown), "Why"])
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self._items = {}
        for id, reason in (reasons | marked).items():
            values = [variable.format(study.table[variable.name][id], 4) for variable in shown]
            item = self._items[id] = QTreeWidgetItem(self.list, [str(id), *values, reason])
            item.setData(0, ID, id)
            item.setCheckState(0, CHECKED if id in reasons else UNCHECKED)
        self.list.itemChanged.connect(self._ring)
        self.list.currentItemChanged.connect(
            lambda item: study.change("Choose design", chosen=item.data(0, ID))
        )
        self.buttons = QDialogButtonBox(Buttons.Ok | Buttons.Cancel)
        self.buttons.button(Buttons.Ok).setText("Search from these")
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.accepted.connect(lambda: context.sampler_wanted.emit("guided"))
        self.rejected.connect(lambda: study.guide(self._before))
        column = QVBoxLayout(self)
        column.addWidget(label("Untick a design to leave it out, or click it to see it.", "quiet"))
        column.addWidget(self.list)
        column.addWidget(self.buttons)
        self.resize(480, 300)
        self._ring()

    def _ring(self) -> None:
        ticked = [id for id, item in self._items.items() if item.checkState(0) == CHECKED]
        self._study.guide(ticked)
        self.buttons.button(Buttons.Ok).setEnabled(bool(ticked))
