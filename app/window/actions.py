"""The menus and tools that act on an open study."""

from functools import partial

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QToolButton

from ...engine.analysis.derived import RANK, SCORE
from ..panels.formulas import ColumnDialog
from ..panels.runs import save_script
from ..panels.suggestions import suggest_guides
from ..views.kinds import PLOTS
from ..widgets.context import WindowContext
from ..widgets.menus import add_action
from ..widgets.theme import icon
from .exporting import Exporter
from .view_area import ViewArea
from .view_menu import guide_from_marks

Keys = QKeySequence.StandardKey
TOOLS = {
    "ranges": "Drag to brush &ranges",
    "rectangle": "Drag to brush a r&ectangle",
    "lasso": "Drag to brush with a &lasso",
}


class StudyActions(QObject):
    def __init__(
        self,
        window: QMainWindow,
        context: WindowContext,
        views: ViewArea,
        menus: dict[str, QMenu],
        open: QAction,
    ) -> None:
        super().__init__(window)
        self._window, self._context, study = window, context, context.study
        export = menus["export"]
        self.exports = Exporter(window, context, export).subsets
        if study.model:
            export.addSeparator()
            add_action(export, "&History as a Python script…", lambda: save_script(context, window))
        export.addSeparator()
        self._views = views
        self.save_view = add_action(
            export, "", lambda: dock.save() if (dock := views.focused) else None, "Ctrl+Shift+E"
        )
        export.setEnabled(True)

        edit = menus["edit"]
        self.undo = add_action(edit, "&Undo", study.undo, Keys.Undo)
        self.redo = add_action(edit, "&Redo", study.redo, Keys.Redo)
        edit.addSeparator()
        self.copy_view = add_action(
            edit, "", lambda: dock.copy() if (dock := views.focused) else None, "Ctrl+Shift+C"
        )
        for menu in (export, edit):
            menu.aboutToShow.connect(self._name_focused_view)
        edit.addSeparator()
        self.unbrush = add_action(edit, "Clear all &brushes", study.unbrush, "Ctrl+Shift+B")
        edit.addSeparator()
        self.mark = add_action(
            edit, "&Mark or unmark the chosen design", self._toggle_mark, "Ctrl+M"
        )
        self.mark_pareto = add_action(
            edit, "Mark the &Pareto designs", lambda: study.mark(study.ids(pareto=True))
        )
        add_action(edit, "Mark the &visible designs", lambda: study.mark(study.ids(visible=True)))
        self.unmark = add_action(edit, "&Clear marks", study.unmark, "Ctrl+Shift+M")
        edit.menuAction().setVisible(True)

        steer = menus["steer"]
        steer.menuAction().setVisible(study.model is not None)
        self.guide = add_action(
            steer,
            "&Guide a search from the marked designs",
            lambda: guide_from_marks(context),
            "Ctrl+G",
        )
        self.narrow = add_action(steer, "&Narrow to the marked designs", study.narrow)
        self.suggest = add_action(
            steer, "&Suggest guides…", lambda: suggest_guides(context, window), "Ctrl+Shift+G"
        )
        add_action(steer, "&Clear the guides", lambda: study.guide(()))

        tools = menus["tools"]
        tools.menuAction().setVisible(True)
        self.tools, group = {}, QActionGroup(self)
        for tool, text in TOOLS.items():
            self.tools[tool] = add_action(
                tools, text, partial(views.use_tool, tool), checked=tool == "ranges"
            )
            group.addAction(self.tools[tool])
        tools.addSeparator()
        add_action(
            tools, "Add a &derived column…", lambda: ColumnDialog(study, window).open(), "Ctrl+D"
        )
        self.rankings = {
            name: add_action(tools, text, partial(context.attempt, study.derive, name, formula))
            for name, formula, text in (
                ("pareto_rank", RANK, "Add the &Pareto rank as a column"),
                ("preference_score", SCORE, "Add the preference &score as a column"),
            )
        }
        tools.addSeparator()

        view = menus["view"]
        earlier = view.actions()
        self.views = {
            kind: add_action(
                view, plot.title, partial(views.open_view, kind), f"Ctrl+{k}" * (k <= 9)
            )
            for k, (kind, plot) in enumerate(PLOTS.items(), 1)
            if study.model or kind != "convergence"
        }
        view.addSeparator()
        add_action(view, "&Tile the views", views.tile, "Ctrl+T")
        add_action(view, "Ta&b the views", views.tab)
        self.hide = add_action(
            view, "&Hide brushed-out designs", self._toggle_hiding, "Ctrl+Shift+H", checked=False
        )
        self.steady = add_action(
            view,
            "&Colours span all designs",
            lambda: study.change("Span colours", steady_colors=not study.state.steady_colors),
            checked=False,
        )
        view.addSeparator()
        view.addActions(earlier)

        self._add_tools(open, export)
        self._name_focused_view()
        context.frames.changed.connect(self._follow)

    def _add_tools(self, open: QAction, export: QMenu) -> None:
        self.toolbar = tools = self._window.addToolBar("Tools")
        tools.setMovable(False)
        tools.setIconSize(QSize(16, 16))
        tools.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        groups = (
            [(open, "open", "Open"), (export.menuAction(), "export", "Export")],
            [
                (self.undo, "undo", ""),
                (self.redo, "redo", ""),
                (self.unbrush, "unbrush", ""),
            ],
            [(action, tool, "") for tool, action in self.tools.items()],
            [(action, kind, PLOTS[kind].brief) for kind, action in self.views.items()],
        )
        for group in groups:
            for action, name, text in group:
                action.setIcon(icon(name))
                action.setIconText(text)
                action.setToolTip(action.text().replace("&", ""))
                action.setPriority(
                    QAction.Priority.NormalPriority if text else QAction.Priority.LowPriority
                )
                tools.addAction(action)
            if group is not groups[-1]:
                tools.addSeparator()
        for button in tools.findChildren(QToolButton):
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)

    def _follow(self) -> None:
        study = self._context.study
        state, history = study.state, study.history
        for action, verb, steps in (
            (self.undo, "&Undo", history.past),
            (self.redo, "&Redo", history.future),
        ):
            action.setEnabled(bool(steps))
            action.setText(f"{verb} {steps[-1].label.lower()}" if steps else verb)
            action.setToolTip(action.text().replace("&", ""))
        for name, action in self.rankings.items():
            action.setEnabled(name not in study.table.variables)
        for action in (self.save_view, self.copy_view):
            action.setEnabled(bool(state.views))
        self.unbrush.setEnabled(bool(state.brushes))
        self.mark.setEnabled(state.chosen is not None)
        self.suggest.setEnabled(study.model is not None)
        for action in (self.guide, self.narrow):
            action.setEnabled(bool(state.marks and study.model))
        for action in (self.unmark, self.exports["marked"]):
            action.setEnabled(bool(state.marks))
        for action in (self.mark_pareto, self.exports["pareto"]):
            action.setEnabled(bool(study.preferences()))
        self.steady.setChecked(state.steady_colors)
        self.hide.setChecked(state.hide_brushed_out)

    def _name_focused_view(self) -> None:
        dock = self._views.focused
        title = dock.windowTitle() if dock else "View"
        self.save_view.setText(f"{title} as a p&icture…")
        self.copy_view.setText(f"Cop&y the {title[0].lower()}{title[1:]} as a picture")

    def _toggle_mark(self) -> None:
        if (chosen := self._context.study.state.chosen) is not None:
            self._context.study.toggle_mark(chosen)

    def _toggle_hiding(self) -> None:
        study = self._context.study
        study.change("Hide or show designs", hide_brushed_out=not study.state.hide_brushed_out)
