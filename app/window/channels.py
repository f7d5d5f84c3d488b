"""The buttons in a view's title bar that say what each channel shows."""

from dataclasses import replace
from functools import partial

from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QHBoxLayout, QMenu, QSizePolicy, QToolButton, QWidget

from ...engine.view import DISTANCE, PREFERENCE
from ..plaintext import for_menu, shortened
from ..raster.scale import can_log, wants_log
from ..views.canvas import Canvas
from ..views.kinds import PLOTS
from ..views.scene import MEASURES
from .menus import add_action

LABELS = {"color": "colour"}
OPTIONAL = ("color", "size")
PADDING = 16


class _StayingMenu(QMenu):
    """Stays open, so that several boxes can be ticked in one go."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        action = self.actionAt(event.position().toPoint())
        if action and action.isCheckable():
            action.trigger()
        else:
            super().mouseReleaseEvent(event)


class ChannelButton(QToolButton):
    def __init__(self, canvas: Canvas, channel: str) -> None:
        super().__init__()
        self._canvas, self.channel = canvas, channel
        self.setToolTip(f"Choose the {LABELS.get(channel, channel)}")
        menu = _StayingMenu(self) if channel == "columns" else QMenu(self)
        menu.aboutToShow.connect(self._fill_columns if channel == "columns" else self._fill)
        self.setMenu(menu)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def wording(self, brief: bool) -> str:
        chosen = getattr(self._canvas.view, self.channel)
        label = LABELS.get(self.channel, self.channel)
        if self.channel == "columns":
            return f"{len(chosen)} column{'s' * (len(chosen) != 1)} ▾"
        return f"{label}: {shortened(chosen, 22)} ▾" if chosen and not brief else f"{label} ▾"

    def _fill(self) -> None:
        menu, table = self.menu(), self._canvas.study.table
        chosen = getattr(self._canvas.view, self.channel)
        menu.clear()
        known = MEASURES.get(chosen) or table.variables.get(chosen)
        if known and can_log(known) and chosen != PREFERENCE:
            self._add_log(menu, "Log scale", chosen)
            menu.addSeparator()
        study, plot = self._canvas.study, PLOTS[self._canvas.view.kind]
        measures = (PREFERENCE,) if self.channel == "color" else plot.measures
        choices = {"": "None"} if self.channel in OPTIONAL else {}
        choices |= {name: MEASURES[name].name.capitalize() for name in measures}
        choices |= {name: variable.label for name, variable in table.variables.items()}
        usable = {PREFERENCE: bool(study.preferences()), DISTANCE: bool(study.state.attractor)}
        for name, label in choices.items():
            choose = partial(self._choose, name)
            add_action(
                menu,
                for_menu(label),
                choose,
                checked=name == chosen,
                enabled=usable.get(name, True),
            )

    def _fill_columns(self) -> None:
        menu, view = self.menu(), self._canvas.view
        variables = self._canvas.study.table.variables
        menu.clear()
        for old in menu.findChildren(QMenu):
            old.deleteLater()
        logs = menu.addMenu("Log scale")
        for name in view.columns:
            if can_log(variables[name]):
                self._add_log(logs, for_menu(name), name)
        menu.addSeparator()
        for name, variable in variables.items():
            toggle = partial(self._toggle_column, name)
            add_action(
                menu, for_menu(variable.label), toggle, checked=name in view.columns
            ).setData(name)

    def _add_log(self, menu: QMenu, text: str, name: str) -> None:
        def toggle() -> None:
            view = self._canvas.view
            self._canvas.change("Log scale", replace(view, log=view.log ^ {name}))

        add_action(menu, text, toggle, checked=name in self._canvas.view.log)

    def _toggle_column(self, name: str) -> None:
        columns = self._canvas.view.columns
        others = tuple(column for column in columns if column != name)
        self._choose(name, (others or columns) if name in columns else (*columns, name))
        for action in self.menu().actions():  # the last column stays, and so must its tick
            action.setChecked(action.data() in self._canvas.view.columns)

    def _choose(self, name: str, columns: tuple[str, ...] = ()) -> None:
        view, table = self._canvas.view, self._canvas.study.table
        log = {name} if name in table.variables and wants_log(table, name) else set()
        changed = replace(view, log=view.log | log, **{self.channel: columns or name})  # type: ignore[arg-type]
        self._canvas.change("Change view", changed)


class ChannelBar(QWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        channels = PLOTS[canvas.view.kind].channels
        self.buttons = {channel: ChannelButton(canvas, channel) for channel in channels}
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(0)
        for button in self.buttons.values():
            row.addWidget(button)
        row.addStretch()
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def refresh(self) -> None:
        """Short of room, name the channels alone: the plot's own labels name the variables."""
        metrics, buttons = self.fontMetrics(), self.buttons.values()
        needed = sum(metrics.horizontalAdvance(b.wording(False)) + PADDING for b in buttons)
        for button in buttons:
            words = button.wording(needed > self.width())
            button.setText(for_menu(words))
            button.setFixedWidth(metrics.horizontalAdvance(words) + PADDING)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()
