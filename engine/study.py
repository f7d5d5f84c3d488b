"""The study: the only state. Views and panels read it and ask it to change."""

import math
import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, Self

import numpy as np

from .brush import Brush, around, both
from .brushtext import parse_brushes
from .designs import Designs
from .errors import TradespaceError
from .evaluation import empty_table
from .model import Model
from .preference import Preferences, checked_weight
from .run import Run
from .sampler import Sampler, Steering
from .selection import Selection, select
from .state import History, State
from .table import Table
from .variable import Ids, Kind, Role


class Study:
    """Designs, from a table or a model, and all that the user has said about them."""

    def __init__(self, source: Table | Model, title: str = "") -> None:
        self.model = source if isinstance(source, Model) else None
        self.title = title
        self.designs = Designs(empty_table(source) if isinstance(source, Model) else source)
        self.runs: list[Run] = []
        self.listeners: list[Callable[[], None]] = []
        """Called after any change, on the thread that made it."""
        self.history = History(State())
        self._selection: Selection | None = None
        for constraint in self.model.constraints if self.model else ():
            self.brush(constraint)
        self.history.past.clear()

    def __len__(self) -> int:
        return len(self.table)

    @property
    def table(self) -> Table:
        return self.designs.table

    @property
    def state(self) -> State:
        return self.history.state

    def preferences(self, state: State | None = None) -> Preferences:
        """The weights in force, none of them zero: the user's, or else the model's own."""
        stated = (state or self.state).preferences or (self.model.preferences if self.model else {})
        return {name: weight for name, weight in self._in_order(stated).items() if weight}

    def selection(self, state: State | None = None) -> Selection:
        """The visible designs and the Pareto front, worked out once per change."""
        state = state or self.state
        selection = select(self.table, state.brushes, self.preferences(state), self._selection)
        self._selection = selection
        return selection

    def ids(self, *, visible: bool = False, pareto: bool = False, marked: bool = False) -> Ids:
        """The designs that are all that is asked, in order."""
        if pareto and not self.preferences():
            raise TradespaceError(
                "A Pareto front needs a preference. Say which columns to minimise or maximise."
            )
        if pareto or visible:
            ids = self.selection().pareto if pareto else self.selection().visible
        else:
            ids = np.arange(len(self.table))
        return ids[np.isin(ids, list(self.state.marks))] if marked else ids

    def change(self, label: str, *, gesture: bool = False, **fields: Any) -> Self:
        """Replace fields of the state, as one step that can be undone."""
        self.history.push(label, replace(self.state, **fields), gesture)
        self.notify()
        return self

    def undo(self) -> None:
        self.history.undo()
        self.notify()

    def redo(self) -> None:
        self.history.redo()
        self.notify()

    def notify(self) -> None:
        for listener in tuple(self.listeners):
            listener()

    def brush(self, rule: str) -> Self:
        """Keep only designs that also meet a rule such as `dv_total <= 20`."""
        brushes = dict(self.state.brushes)
        for new in parse_brushes(rule, self.table):
            brushes[new.name] = both(self.table.variable(new.name), brushes.get(new.name), new)
        return self.change("Brush", brushes=brushes)

    def rebrush(
        self, label: str, changes: Mapping[str, Brush | None], gesture: bool = False
    ) -> Self:
        """Put these brushes in place of those of the same name; None removes one."""
        merged = {**self.state.brushes, **changes}
        brushes = {name: brush for name, brush in merged.items() if brush is not None}
        return self.change(label, gesture=gesture, brushes=brushes)

    def unbrush(self, *names: str) -> Self:
        """Remove the brushes on these variables, or all brushes."""
        brushes = self.state.brushes
        gone = {
            name if name in brushes else self.table.variable(name).name for name in names or brushes
        }
        return self.rebrush("Clear brushes", dict.fromkeys(gone))

    def prefer(self, weights: Mapping[str, float] | None = None, /, **named: float) -> Self:
        """Weigh variables from -1 (minimise) through 0 (no preference) to 1 (maximise)."""
        given = {**(weights or {}), **named}
        new = {name: checked_weight(self.table.variable(name), w) for name, w in given.items()}
        return self.change("Prefer", preferences={**self.state.preferences, **new})

    def attract(self, point: Mapping[str, Any] | None = None, /, **named: Any) -> Self:
        """Put the attractor at these values of any inputs or outputs; with none, remove it."""
        attractor = {}
        for name, value in {**(point or {}), **named}.items():
            variable = self.table.variable(name)
            attractor[name] = variable.parse(value)
            if not math.isfinite(attractor[name]) or variable.kind is Kind.TEXT:
                raise TradespaceError(f"An attractor cannot be at '{value}' of '{name}'.")
        return self.change(
            "Place attractor" if attractor else "Remove attractor", attractor=attractor
        )

    def mark(self, ids: Iterable[int]) -> Self:
        return self.change("Mark", marks=self.state.marks | self._known(ids))

    def unmark(self, ids: Iterable[int] | None = None) -> Self:
        """Take the mark off these designs, or off all."""
        marks = frozenset() if ids is None else self.state.marks - self._known(ids)
        return self.change("Unmark", marks=marks)

    def toggle_mark(self, id: int) -> Self:
        return self.unmark([id]) if id in self.state.marks else self.mark([id])

    def guide(self, ids: Iterable[int]) -> Self:
        """Make these designs the guides of the `guided` sampler, in place of the marked ones."""
        return self.change("Choose guides", guides=self._known(ids))

    def narrow(self, ids: Iterable[int] | None = None) -> Self:
        """Brush every input to a box just around these designs, or around the marked ones."""
        chosen = np.array(sorted(self.state.marks if ids is None else self._known(ids)), np.intp)
        inputs = [each for each in self.table.variables.values() if each.role is Role.INPUT]
        if not len(chosen) or not inputs:
            raise TradespaceError("Narrowing needs inputs, and designs. Mark some of a model's.")
        box = {each.name: around(each, self.table[each.name][chosen]) for each in inputs}
        return self.rebrush("Narrow", box)

    def steering(self) -> Steering:
        """What samplers follow. Brushes on a design's record only filter what is seen."""
        state, variables = self.state, self.table.variables
        brushes = {
            key: state.brushes[key]
            for key in sorted(state.brushes)
            if all(variables[name].role is not Role.RECORD for name in state.brushes[key].names)
        }
        guides = state.guides or state.marks
        return Steering(brushes, self.preferences(state), self._in_order(state.attractor), guides)

    def guides(self) -> frozenset[int]:
        """Those that a run under way chose for itself, or else the user's."""
        run = self.runs[-1] if self.runs else None
        return (run and run.active and run.sampler.own_guides) or self.state.guides

    def begin(self, sampler: Sampler, budget: int, seed: int | None = None) -> Run:
        """A new run of at most `budget` evaluations, ready to be advanced."""
        if self.model is None:
            raise TradespaceError("A table cannot make new designs. Open a model to run a sampler.")
        if self.runs and self.runs[-1].active:
            raise TradespaceError("A run is under way. Stop it, or let it finish.")
        if not (budget >= 1 and budget % 1 == 0):
            raise TradespaceError(f"A run needs a whole number of evaluations above 0: {budget}.")
        if seed is not None and not (seed >= 0 and seed % 1 == 0):
            raise TradespaceError(f"The seed must be a whole number from 0 up, not {seed}.")
        run = Run(
            number=len(self.runs) + 1,
            model=self.model,
            designs=self.designs,
            sampler=sampler,
            budget=int(budget),
            seed=secrets.randbelow(1_000_000) if seed is None else int(seed),
            steering=self.steering,
            notify=self.notify,
        )
        self.runs.append(run)
        self.notify()
        return run

    def _in_order(self, by_name: Mapping[str, float]) -> dict[str, float]:
        """In the order of the columns, so that a run does not depend on what was said first."""
        return {name: by_name[name] for name in self.table.variables if name in by_name}

    def _known(self, ids: Iterable[int]) -> frozenset[int]:
        wanted = np.fromiter(ids, float)
        stray = wanted[~((wanted >= 0) & (wanted < len(self.table)) & (wanted % 1 == 0))]
        if len(stray):
            raise TradespaceError(
                f"There is no design {stray[0]:g}: the study has {len(self.table):,}, "
                "numbered from 0."
            )
        return frozenset(wanted.astype(int).tolist())
