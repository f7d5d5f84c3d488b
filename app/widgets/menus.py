"""Making the entries of menus."""

from collections.abc import Callable

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu


def add_action(
    menu: QMenu,
    text: str,
    slot: Callable[[], object],
    shortcut: str | QKeySequence.StandardKey = "",
    *,
    checked: bool | None = None,
    enabled: bool = True,
) -> QAction:
    action = QAction(text, menu, enabled=enabled, checkable=checked is not None)
    action.setChecked(bool(checked))
    if isinstance(shortcut, str):
        action.setShortcut(QKeySequence(shortcut))
    else:
        action.setShortcuts(shortcut)
    action.triggered.connect(lambda: slot())
    menu.addAction(action)
    return action
