"""Choosing a sampler, its settings and its budget. What the user has not chosen is suggested."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import partial
from typing import Any, Self, cast

from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QLineEdit, QPushButton, QVBoxLayout, QWidget

from ...engine.errors import TradespaceError
from ...engine.executors.choice import worker_count
from ...engine.sampler import Sampler
from ...engine.settings import Setting, settings_of, summary_of
from ...engine.wording import counted
from ...samplers import SAMPLERS, choice
from ..views.drawing.plaintext import for_menu, tip
from ..widgets.context import WindowContext
from ..widgets.controls import Choice, label
from ..widgets.form import SettingsForm, add_row, form_layout
from .steering_editors import AttractorEditor, GuidesEditor

BUDGET = Setting("evaluations", int, (), 0, "The most designs to evaluate", "", 1, 1e9)
LAYOUT_KEY = "sampler"


@dataclass
class OwnChoice:
    """What the user has chosen, as it was typed. The study's layout keeps it."""

    sampler: str = ""
    budgets: dict[str, str] = field(default_factory=dict)
    settings: dict[str, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def read(cls, text: str) -> Self:
        """What cannot be read is forgotten, and the suggestion takes its place."""
        try:
            saved = json.loads(text)
            return cls(
                str(saved["sampler"]),
                {name: str(budget) for name, budget in saved["budgets"].items()},
                {name: dict(values) for name, values in saved["settings"].items()},
            )
        except (AttributeError, KeyError, TypeError, ValueError):
            return cls()


def sampler_list(kinds: Mapping[str, type[Sampler]]) -> Choice:
    """Grouped by purpose."""
    box = Choice()
    box.setAccessibleName("Sampler")
    box.setMaxVisibleItems(24)
    grouped = {name for names in choice.GROUPS.values() for name in names}
    others = tuple(name for name in kinds if name not in grouped)
    bold = box.font()
    bold.setBold(True)
    for title, names in {**choice.GROUPS, "From other packages": others}.items():
        if names:
            heading = QStandardItem(title)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFont(bold)
            cast(QStandardItemModel, box.model()).appendRow(heading)
        for name in names:
            box.addItem(name, name)
            about = tip(summary_of(kinds[name]))
            box.setItemData(box.count() - 1, about, Qt.ItemDataRole.ToolTipRole)
    return box


class SamplerChooser(QWidget):
    def __init__(self, context: WindowContext) -> None:
        super().__init__()
        self._context, self._study = context, context.study
        assert context.study.model is not None
        self._model = context.study.model
        self._kinds = dict(SAMPLERS.items())
        self.sampler = sampler_list(self._kinds)
        self.budget = QLineEdit()
        self.estimate, self.reason = label(wrap=True), label(style="quiet", wrap=True)
        self._summary = label(style="quiet", wrap=True)
        self.use_suggestion = QPushButton()
        self.forms = {
            name: SettingsForm(settings_of(kind), self._model.inputs)
            for name, kind in self._kinds.items()
        }
        self.copy_chosen = QPushButton("Copy the chosen design's inputs")
        self.editors = {
            "attractor": AttractorEditor(context),
            "guided": GuidesEditor(context),
            "manual": self.copy_chosen,
        }
        add_row(form_layout(size := QWidget()), "Evaluations", self.budget, BUDGET.help)
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(4)
        # The budget is above all that changes with it, so that it holds still while it is typed.
        for widget in (
            self.sampler,
            size,
            self.estimate,
            self._summary,
            *self.editors.values(),
            self.use_suggestion,
            self.reason,
            *self.forms.values(),
        ):
            column.addWidget(widget)
        self._restore()
        self.sampler.currentIndexChanged.connect(lambda: self.choose(self.name))
        self.sampler.activated.connect(lambda: self.choose(self.name))  # also the same one again
        self.budget.textChanged.connect(self._type_budget)
        self.use_suggestion.clicked.connect(self._use_suggestion)
        self.copy_chosen.clicked.connect(self._copy_chosen)
        for name, form in self.forms.items():
            form.edited.connect(partial(self._edit, name))
        context.frames.changed.connect(self.follow)

    @property
    def name(self) -> str:
        """Of the sampler that is shown."""
        return self.sampler.currentData()

    def evaluations(self) -> int:
        text = self.budget.text().replace(",", "").strip()
        return BUDGET.parse(text or choice.default_budget(self.situation(), self.name))

    def situation(self) -> choice.Situation:
        study, table = self._study, self._study.designs.table
        return choice.Situation(
            self._model,
            self.cost(),
            self.workers() or 1,
            len(study.preferences()),
            bool(study.state.attractor),
            len(table) - len(table.stale),
        )

    def cost(self) -> float | None:
        return choice.measured_cost(self._study.runs, worker_count(self._model) or 1)

    def workers(self) -> int | None:
        return worker_count(self._model, self._context.worker_count, self._context.cluster)

    def choose(self, name: str) -> None:
        """Make it the user's own choice, which no suggestion replaces."""
        self._own.sampler = name
        self._changed()

    def follow(self) -> None:
        """During a run, the form goes on showing what was started."""
        self.copy_chosen.setEnabled(self._study.state.chosen is not None)
        if self._context.running:
            self._hide_advice()
        else:
            self._update()

    def _restore(self) -> None:
        own = self._own = OwnChoice.read(self._study.layout.get(LAYOUT_KEY, ""))
        if own.sampler not in self._kinds:  # its package may be gone
            own.sampler = ""
        for name in own.settings.keys() & self.forms.keys():
            self.forms[name].set_values(own.settings[name])
        self._update()

    def _type_budget(self, text: str) -> None:
        self._own.budgets[self._own.sampler] = text
        self._changed()

    def _edit(self, name: str, setting: str) -> None:
        own = self._own
        own.settings.setdefault(name, {})[setting] = self.forms[name].values()[setting]
        self.choose(name)

    def _use_suggestion(self) -> None:
        """It was made for the budget that is shown, so a typed one goes with it."""
        own = self._own
        own.budgets.pop("", None)
        if own.sampler in own.budgets:
            own.budgets[""] = own.budgets[own.sampler]
        own.sampler = ""
        self._changed()

    def _copy_chosen(self) -> None:
        if (chosen := self._study.state.chosen) is not None:
            design = self._study.table.design(chosen)
            self.forms["manual"].fill(
                {v.name: v.format(design[v.name], None) for v in self._model.inputs}
            )

    def _changed(self) -> None:
        own = self._own
        if own.sampler and "" in own.budgets:  # it was typed while a suggestion was shown
            own.budgets[own.sampler] = own.budgets.pop("")
        self._update()
        self._study.layout = self._study.layout | {LAYOUT_KEY: json.dumps(asdict(own))}
        self._study.notify()

    def _update(self) -> None:
        own, situation = self._own, self.situation()
        typed, budget = own.budgets.get(own.sampler), None
        with suppress(TradespaceError):  # it may be half typed
            budget = BUDGET.parse(typed.replace(",", "")) if typed else None
        suggestion = choice.suggest(situation, budget)
        if suggestion.sampler not in self._kinds:
            suggestion = choice.Suggestion("random", "the model's own sampler is not installed")
        name = own.sampler or suggestion.sampler
        usual = choice.default_budget(situation, name)
        with QSignalBlocker(self.sampler), QSignalBlocker(self.budget):
            self.sampler.setCurrentIndex(self.sampler.findData(name))
            self.budget.setPlaceholderText(f"{usual:,}")
            if self.budget.text() != (text := f"{usual:,}" if typed is None else typed):
                self.budget.setText(text)
        defaults, edited = choice.default_settings(situation, name), own.settings.get(name, {})
        self.forms[name].set_values({k: v for k, v in defaults.items() if k not in edited})
        values = self.forms[name].values()
        editor = "attractor" if name == "surrogate" and values["aim"] == "attractor" else name
        for shown, widgets in ((name, self.forms), (editor, self.editors)):
            for key, widget in widgets.items():
                widget.setVisible(key == shown)
        self._summary.setText(summary_of(self._kinds[name]))
        if self._context.running:
            self._hide_advice()
        else:
            count = 1 if name == "manual" and not values["sweep"] else budget or usual
            self._advise(suggestion, self._estimate(situation.cost, count))

    def _advise(self, suggestion: choice.Suggestion, estimate: str) -> None:
        differs = suggestion.sampler != self.name
        self.estimate.setText(estimate)
        self.reason.setText(f"Suggested because {suggestion.reason}.")
        self.use_suggestion.setText(for_menu(f"Use {suggestion.sampler} instead"))
        self.use_suggestion.setToolTip(tip(self.reason.text()))
        self.use_suggestion.setVisible(differs)
        self._summary.setVisible(differs)
        self.estimate.setVisible(not self._model.by_hand)
        self.reason.setVisible(not differs)  # the room goes to the settings of the user's choice

    def _hide_advice(self) -> None:
        for widget in (self.estimate, self.reason, self.use_suggestion):
            widget.hide()
        self._summary.show()

    def _estimate(self, cost: float | None, count: int) -> str:
        if cost is None:
            return "The time is not known until a run has measured the model."
        workers = self.workers()
        seconds = choice.run_seconds(self.name, count, cost, workers or 1)
        total = "Under a second" if seconds < 1 else f"About {choice.duration_text(seconds)}"
        where = f"on {counted(workers, 'worker')}" if workers else "divided among the workers"
        return f"{total} {where}. A design takes {choice.duration_text(cost)}."
