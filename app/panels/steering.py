"""The steering panel: choose a sampler, start, pause and stop it, and watch it work."""

from contextlib import suppress

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QLineEdit,
    QProgressBar,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ...engine.analysis.verification import verification_note
from ...engine.errors import TradespaceError
from ...engine.executors.choice import NAMES, THREADS, check_choice, usual_choice
from ...engine.model import Model
from ...engine.settings import AUTO, Setting, settings_of, summary_of
from ...engine.study.run import Phase, RunRecord
from ...models.external.base import External
from ...samplers import SAMPLERS
from ..views.drawing.plaintext import tip
from ..views.drawing.scene import Scene
from ..widgets.context import WindowContext
from ..widgets.controls import Choice, label, scrolling, styled
from ..widgets.form import SettingsForm, add_row, form_layout
from .steering_editors import AttractorEditor, GuidesEditor

BUDGET = Setting("evaluations", int, (), 0, "The most designs to evaluate", "", 1, 1e9)
SEED = Setting(
    "seed", int, (), 0, "One seed gives one result. Leave it empty for a new one.", "", 0, 2**53
)
ONE_AT_A_TIME = (
    "The function is called by one thread at a time. To go faster, evaluate on processes. "
    "If it is thread-safe, you can give a number of workers."
)
WORKERS = Setting("workers", int, (), 0, "How many designs to evaluate at once", "", 1, 1e5)
CLUSTER_HELP = (
    "Where to evaluate: on threads, in worker processes, on a local Dask cluster, or on the "
    "cluster whose scheduler's address you type, such as tcp://head:8786"
)
MOST_BEST = 4


class SteeringPanel(QWidget):
    def __init__(self, context: WindowContext) -> None:
        super().__init__(minimumWidth=240)
        self._context, self._study = context, context.study
        assert context.study.model is not None
        self._model = context.study.model
        self._next: str | None = None
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 6, 4)
        column.setSpacing(5)
        column.addWidget(scrolling(self._settings()), 1)
        column.addLayout(self._buttons())
        self.progress = QProgressBar(textVisible=False, maximum=1000)
        self.status, self.best = label(style="quiet", wrap=True), label(wrap=True)
        self.status.setToolTip("A search that stalls, or stops improving, starts again by itself")
        self.error_label = label(style="error", wrap=True)
        for widget in (self.progress, self.status, self.best, self.error_label):
            column.addWidget(widget)
        self._choose()
        self._follow()
        context.frames.changed.connect(self._follow)
        context.frames.drawn.connect(self._show_best)
        context.sampler_wanted.connect(self._want)
        context.run_ended.connect(self._start_next)

    def survey(self) -> None:
        """Fill an empty study with as many random designs as its model suggests."""
        if self._model.survey:
            self.sampler.setCurrentText("random")
            self.budget.setText(f"{self._model.survey:,}")
            self.start()
            self.sampler.setCurrentText(self._model.sampler)

    def start(self) -> None:
        name, self._error = self.sampler.currentText(), ""
        try:
            budget = BUDGET.parse(self.budget.text().replace(",", "") or self._model.budget)
            seed = SEED.parse(self.seed.text()) if self.seed.text().strip() else None
            self._place()
            if "guides" in SAMPLERS[name].follows:  # marks that stand in for guides get their rings
                self._study.guide(self._study.steering().guides)
            self._context.drive(
                self._context.api.start(name, budget, seed=seed, **self.forms[name].values())
            )
        except TradespaceError as error:
            self._error = str(error)
        self._follow()

    def _settings(self) -> QVBoxLayout:
        self.sampler = Choice()
        self.sampler.setAccessibleName("Sampler")
        for k, (name, kind) in enumerate(SAMPLERS.items()):
            self.sampler.addItem(name)
            self.sampler.setItemData(k, tip(summary_of(kind)), Qt.ItemDataRole.ToolTipRole)
        self.sampler.setCurrentText(self._model.sampler)
        self.sampler.currentTextChanged.connect(self._choose)
        self._summary = label(style="quiet", wrap=True)
        self.forms = {
            name: SettingsForm(settings_of(kind), self._model.inputs)
            for name, kind in SAMPLERS.items()
        }
        self.copy_chosen = QPushButton("Copy the chosen design's inputs")
        self.copy_chosen.clicked.connect(self._copy_chosen)
        self.editors = {
            "attractor": AttractorEditor(self._context),
            "guided": GuidesEditor(self._context),
            "manual": self.copy_chosen,
        }
        self.budget, self.seed = QLineEdit(), QLineEdit(placeholderText="new each run")
        self._budgets: dict[str, str] = {}
        self.budget.textChanged.connect(
            lambda text: self._budgets.update({self.sampler.currentText(): text})
        )
        self._size = QWidget()
        form = form_layout(self._size)
        add_row(form, "Evaluations", self.budget, BUDGET.help)
        add_row(form, "Seed", self.seed, SEED.help)
        column = QVBoxLayout()
        column.setContentsMargins(0, 0, 2, 0)
        column.setSpacing(4)
        for widget in (
            self.sampler,
            self._summary,
            *self.editors.values(),
            self._size,
            *self.forms.values(),
            self._placing(),
        ):
            column.addWidget(widget)
        column.addStretch()
        return column

    def _placing(self) -> QWidget:
        self.cluster, self.workers = Choice(), QLineEdit(placeholderText=AUTO)
        self.cluster.addItems(NAMES)
        self.cluster.setEditable(True)
        self.cluster.setInsertPolicy(Choice.InsertPolicy.NoInsert)
        self.cluster.setCurrentText(usual_choice(self._model))
        for changed in (self.cluster.currentTextChanged, self.workers.textChanged):
            changed.connect(self._try_place)  # a verification goes there too
        form = form_layout(rows := QWidget())
        add_row(form, "Evaluate on", self.cluster, CLUSTER_HELP)
        add_row(form, "Workers", self.workers, WORKERS.help)
        self.advice = label(ONE_AT_A_TIME, "quiet", wrap=True)
        form.addRow(self.advice)
        self._try_place()
        return rows

    def _place(self) -> None:
        context, count = self._context, self.workers.text().strip()
        context.cluster = self.cluster.currentText().strip() or None
        context.worker_count = None if count in ("", AUTO) else WORKERS.parse(count)
        check_choice(context.worker_count, context.cluster)

    def _try_place(self) -> None:
        with suppress(TradespaceError):  # it may be half typed
            self._place()
        context = self._context
        on_threads = (context.cluster or usual_choice(self._model)) == THREADS
        self.advice.setVisible(on_threads and not (self._model.thread_safe or context.worker_count))

    def _buttons(self) -> QHBoxLayout:
        self.start_button = styled(QPushButton("Start"), "primary")
        self.start_button.setShortcut("Ctrl+R")
        self.start_button.setToolTip("Start the sampler (Ctrl+R)")
        self.pause_button, self.stop_button = QPushButton("Pause"), QPushButton("Stop")
        self.start_button.clicked.connect(self.start)
        self.pause_button.clicked.connect(self._pause)
        self.stop_button.clicked.connect(self._stop)
        row = QHBoxLayout()
        for button in (self.start_button, self.pause_button, self.stop_button):
            button.setMinimumWidth(60)
            row.addWidget(button, 1)
        return row

    def _choose(self) -> None:
        chosen, self._error = self.sampler.currentText(), ""
        self._summary.setText(summary_of(SAMPLERS[chosen]))
        for name, widget in (*self.forms.items(), *self.editors.items()):
            widget.setVisible(name == chosen)
        self.budget.setText(self._budgets.get(chosen, f"{self._model.budget:,}"))
        self._context.frames.request()

    def _copy_chosen(self) -> None:
        if (chosen := self._study.state.chosen) is not None:
            design = self._study.table.design(chosen)
            self.forms["manual"].fill(
                {v.name: v.format(design[v.name], None) for v in self._model.inputs}
            )

    def _pause(self) -> None:
        if run := self._study.active_run:
            run.resume() if run.phase is Phase.PAUSED else run.pause()

    def _stop(self) -> None:
        if run := self._study.active_run:
            run.stop()

    def _want(self, name: str, start: bool) -> None:
        run = self._study.active_run
        self.sampler.setCurrentText(name)
        if start and not self._context.running:
            self.start()
        elif start and run and run.sampler.name == name:
            run.resume()  # it takes up the new guides by itself
        elif start:
            self._next = name
            if run:
                run.stop()

    def _start_next(self) -> None:
        name, self._next = self._next, None
        if name:
            self._want(name, True)

    def _follow(self) -> None:
        run = self._study.runs[-1] if self._study.runs else None
        active = self._study.active_run is not None
        self.start_button.setEnabled(not (self._context.running or self._study.evaluating))
        self.pause_button.setEnabled(active)
        self.stop_button.setEnabled(active)
        self.pause_button.setText("Resume" if run and run.phase is Phase.PAUSED else "Pause")
        self.copy_chosen.setEnabled(self._study.state.chosen is not None)
        self.progress.setValue(1000 * run.done // run.budget if run else 0)
        self.status.setText(_progress(run, self._model) if run else "No run yet.")
        self.error_label.setText(self._error)
        self.error_label.setVisible(bool(self._error))

    def _show_best(self, scene: Scene) -> None:
        table, front, lines = scene.table, scene.selection.pareto, []
        for name, weight in (
            list(scene.selection.preferences.items())[:MOST_BEST] if len(front) else ()
        ):
            variable, values = table.variable(name), table[name][front]
            word, k = ("Least", values.argmin()) if weight < 0 else ("Most", values.argmax())
            best = f"{variable.format(values[k])} {variable.unit}".rstrip()
            lines.append(f"{word} {variable.bare_name}: {best}{verification_note(table, front[k])}")
        self.best.setText("\n".join(lines))
        self.best.setVisible(bool(lines))


def _progress(run: RunRecord, model: Model) -> str:
    if run.phase is Phase.RUNNING and not run.done:
        return "Starting…" if isinstance(model, External) else "Starting. A first use compiles it…"
    rate = f", {_rate(run.done / run.seconds)}" if run.done and run.seconds else ""
    count = f"{run.done:,}" + f" of {run.budget:,}" * (run.done < run.budget)
    stalls = f", stalled {len(run.stalls)}×" * bool(run.stalls)
    return f"{run.phase.capitalize()}: {count}{rate}{stalls}\n{run.note}".strip()


def _rate(per_second: float) -> str:
    for unit, seconds in (("s", 1), ("min", 60)):
        if per_second * seconds >= 2:
            return f"{per_second * seconds:,.0f}/{unit}"
    return f"{per_second * 3600:.3g}/h"
