"""The steering panel: choose a sampler, start, pause and stop it, and watch it work."""

from contextlib import suppress
from typing import Any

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
from ...engine.settings import AUTO, Setting
from ...engine.study.run import Phase, Run, RunRecord
from ...models.external.base import External
from ...samplers import SAMPLERS, make_sampler
from ...samplers.choice import duration_text, seconds_left
from ..views.drawing.scene import Scene
from ..widgets.context import WindowContext
from ..widgets.controls import Choice, label, scrolling, styled
from ..widgets.form import add_row, form_layout
from .steering_choice import SamplerChooser

SEED_HELP = (
    "One seed gives one result, unless the run is asynchronous and has several workers. "
    "Leave it empty for a new one."
)
SEED = Setting("seed", int, (), 0, SEED_HELP, "", 0, 2**53)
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
        self._error = ""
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
        if self._model.by_hand:
            self.start_button.setText("Propose")
            self.start_button.setToolTip("Propose designs to evaluate by hand (Ctrl+R)")
            for unused in (self.pause_button, self.stop_button, self.progress, self.status):
                unused.hide()
        self._follow()
        context.frames.changed.connect(self._follow)
        context.frames.drawn.connect(self._show_best)
        context.sampler_wanted.connect(self._want)
        context.run_ended.connect(self._start_next)

    def survey(self) -> None:
        """Fill an empty study with as many random designs as its model suggests."""
        if self._model.survey:
            self._start("random", self._model.survey, {})

    def start(self) -> None:
        name = self.chooser.name
        self._start(name, None, self.forms[name].values())

    def _start(self, name: str, budget: int | None, settings: dict[str, Any]) -> None:
        self._error = ""
        try:
            budget = budget or self.chooser.evaluations()
            seed = SEED.parse(self.seed.text()) if self.seed.text().strip() else None
            self._place()
            if "guides" in SAMPLERS[name].follows:  # marks that stand in for guides get their rings
                self._study.guide(self._study.steering().guides)
            if self._model.by_hand:
                self._context.proposal_wanted.emit(make_sampler(name, settings), budget, seed)
            else:
                self._context.drive(self._context.api.start(name, budget, seed=seed, **settings))
        except TradespaceError as error:
            self._error = str(error)
        self._follow()

    def _settings(self) -> QVBoxLayout:
        self.chooser = chooser = SamplerChooser(self._context)
        self.sampler, self.budget, self.forms = chooser.sampler, chooser.budget, chooser.forms
        self.editors, self.copy_chosen = chooser.editors, chooser.copy_chosen
        self.sampler.currentIndexChanged.connect(self._forget_error)
        chooser.use_suggestion.clicked.connect(self._forget_error)
        column = QVBoxLayout()
        column.setContentsMargins(0, 0, 2, 0)
        column.setSpacing(4)
        column.addWidget(chooser)
        column.addWidget(self._placing())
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
        self.seed = QLineEdit(placeholderText="new each run")
        add_row(form, "Seed", self.seed, SEED.help)
        add_row(form, "Evaluate on", self.cluster, CLUSTER_HELP)
        add_row(form, "Workers", self.workers, WORKERS.help)
        self.advice = label(ONE_AT_A_TIME, "quiet", wrap=True)
        form.addRow(self.advice)
        for editor in (self.cluster, self.workers):
            form.setRowVisible(editor, not self._model.by_hand)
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
        self.chooser.follow()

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

    def _forget_error(self) -> None:
        self._error = ""

    def _pause(self) -> None:
        if run := self._study.active_run:
            run.resume() if run.phase is Phase.PAUSED else run.pause()

    def _stop(self) -> None:
        if run := self._study.active_run:
            run.stop()

    def _want(self, name: str) -> None:
        run = self._study.active_run
        self.chooser.choose(name)
        if not self._context.running:
            self.start()
        elif run and run.sampler.name == name:
            run.resume()  # it takes up the new guides by itself
        else:
            self._next = name
            if run:
                run.stop()

    def _start_next(self) -> None:
        name, self._next = self._next, None
        if name:
            self._want(name)

    def _follow(self) -> None:
        run = self._study.runs[-1] if self._study.runs else None
        active = self._study.active_run is not None
        self.start_button.setEnabled(not (self._context.running or self._study.evaluating))
        self.pause_button.setEnabled(active)
        self.stop_button.setEnabled(active)
        self.pause_button.setText("Resume" if run and run.phase is Phase.PAUSED else "Pause")
        self.progress.setValue(1000 * run.done // run.budget if run else 0)
        lines = [_progress(run, self._model), self._outlook(), run.note] if run else ["No run yet."]
        self.status.setText("\n".join(filter(None, lines)))
        self.error_label.setText(self._error)
        self.error_label.setVisible(bool(self._error))

    def _outlook(self) -> str:
        """How long the run has to go."""
        if (run := self._study.active_run) is None:
            return ""
        workers = self.chooser.workers() or max(len(run.running), 1)
        left = seconds_left(run, self.chooser.cost(), workers) or 0
        return f"About {duration_text(left)} left." * (left >= 1)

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
    if isinstance(run, Run) and run.phase is Phase.RUNNING and not run.done:
        if len(run.running) and isinstance(model, External):
            return "Waiting for the first result…"
        return "Starting…" if isinstance(model, External) else "Starting. A first use compiles it…"
    rate = f", {_rate(run.done / run.seconds)}" if run.done and run.seconds else ""
    count = f"{run.done:,}" + f" of {run.budget:,}" * (run.done < run.budget)
    stalls = f", stalled {len(run.stalls)}×" * bool(run.stalls)
    return f"{run.phase.capitalize()}: {count}{rate}{stalls}"


def _rate(per_second: float) -> str:
    for unit, seconds in (("s", 1), ("min", 60)):
        if per_second * seconds >= 2:
            return f"{per_second * seconds:,.0f}/{unit}"
    return f"{per_second * 3600:.3g}/h"
