"""The one run loop: ask, evaluate, append, tell."""

import threading
import time
import weakref
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack
from copy import copy
from dataclasses import dataclass, field, fields, replace
from enum import StrEnum
from typing import Any, NamedTuple

import numpy as np

from ..analysis.derived import Deriver
from ..designs import Designs, Labels
from ..errors import TradespaceError
from ..executors.choice import Where, check_choice, open_workers
from ..executors.evaluation import Batch
from ..executors.evaluator import Evaluator
from ..executors.faults import FaultLimit
from ..model import Model
from ..sampler import LARGEST_BATCH, Sampler, Search, Steering
from ..table import Table
from ..variable import Floats
from .arrivals import Arrivals
from .memory import MOST_RESERVED, may_fit, memory_limit, too_many

DAY = 86_400


class Phase(StrEnum):
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"
    STOPPED = "stopped"


class Change(NamedTuple):
    """The steering that a run followed once it had made so many evaluations."""

    done: int
    steering: Steering


@dataclass(kw_only=True, eq=False)
class RunRecord:
    """What a run was told and what came of it, which outlasts the run."""

    number: int
    sampler: Sampler
    budget: int
    seed: int
    """The seed that repeats it."""
    first_id: int
    changes: list[Change]
    done: int = 0
    """How many designs it has evaluated."""
    in_order: int = 0
    """How many of those are the first that the sampler proposed. A stop may leave gaps after."""
    seconds: float = 0.0
    cost: float = 0.0
    """The mean seconds that a design took on its worker, or 0 if that is not known."""
    phase: Phase = Phase.RUNNING
    note: str = ""
    """Why the run ended early, or why the sampler cannot follow the latest change."""
    stalls: list[int] = field(default_factory=list)
    """The evaluations made at each stall."""

    @property
    def active(self) -> bool:
        return self.phase in (Phase.RUNNING, Phase.PAUSED)

    def record(self) -> "RunRecord":
        """A copy that stays as it is. The phase is read first: once it is over, so is the rest."""
        phase = self.phase
        values = {each.name: copy(getattr(self, each.name)) for each in fields(self)}
        return replace(RunRecord(**values), phase=phase)


class Run(RunRecord):
    """What `Study.start` returns. One thread advances it, and any may pause, resume or stop it."""

    def __init__(
        self,
        *,
        number: int,
        model: Model,
        designs: Designs,
        sampler: Sampler,
        budget: int,
        seed: int,
        steering: Callable[[], Steering],
        notify: Callable[[], None],
    ) -> None:
        self._steering = lambda: steering().only(sampler.follows)
        first, first_id = self._steering(), len(designs.table)
        super().__init__(
            number=number,
            sampler=sampler,
            budget=budget,
            seed=seed,
            first_id=first_id,
            changes=[Change(0, first)],
        )
        self._model, self._designs, self._notify = model, designs, notify
        self._limit, self._derive = budget, Deriver()
        self._wake = threading.Condition()
        self._fault_limit = FaultLimit(budget, designs.table.failed(), bool(model.time_limit))
        self._advancing, self._since, self._memory_checked = False, 0.0, False
        # Workers are kept from one `advance` to the next, but not for a run that is forgotten.
        self._workers = ExitStack()
        self._evaluator: tuple[object, Evaluator] | None = None
        weakref.finalize(self, self._workers.close)
        self.running: Floats = np.empty((0, len(model.inputs)))
        """The inputs of the designs that are being evaluated, if they are slow enough to show."""
        # With the count of rows in the seed, a second run does not replay the first.
        rng = np.random.default_rng([seed, self.first_id])
        self._search = Search(model, self._table(first), first, rng, budget)
        sampler.check(self._search)

    def pause(self) -> None:
        """Let the designs under way end, and begin no more until `resume`."""
        self._enter(Phase.PAUSED)

    def resume(self) -> None:
        """Go on after `pause`."""
        self._enter(Phase.RUNNING)

    def stop(self, at: int = 0) -> None:
        """End the run.

        Args:
            at: End it only when it has made exactly so many evaluations. Without this, it ends
                now and keeps every design that has finished.
        """
        self._limit = min(at, self._limit)
        if at <= self.in_order:
            self._enter(Phase.STOPPED)
            if not self._advancing:
                self._close_workers()

    def add(self, designs: Mapping[str, Sequence[Any]], generation: int = 0) -> None:
        """Evaluate more designs as part of a run that has just stopped.

        A history script uses it for the designs that had finished while an earlier one had not.

        Args:
            designs: The values of every input, by name.
            generation: The generation that they belong to.
        """
        if self.active or len(self._designs.table) != self.first_id + self.done:
            raise TradespaceError("Designs can be added to a run only just after it has stopped.")
        inputs = self._model.inputs
        if set(designs) != {v.name for v in inputs} or len({*map(len, designs.values())}) > 1:
            raise TradespaceError("Give every input of the model, with as many values for each.")
        values = np.array([[*map(v.parse, designs[v.name])] for v in inputs]).T
        arrivals = Arrivals(self._designs, self._record(generation))
        try:
            with open_workers(self._model) as workers:
                Evaluator(workers)(values, arrivals.keep)
        finally:
            self._finish(arrivals)

    def advance(
        self,
        until: int | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        *,
        cluster: Where = None,
    ) -> None:
        """Evaluate designs until the run ends. The rows do not depend on where that is done.

        Args:
            until: Return after the generation in which it reaches so many evaluations.
            workers: As for `Study.run`.
            executor: Threads to use, if the model is evaluated on threads.
            cluster: As for `Study.run`.
        """
        check_choice(workers, cluster)
        self._advancing = True
        try:
            if until is None and self.active:
                self.check_memory()
            self._designs.reserve(min(self.budget - self.done, MOST_RESERVED))
            while (until is None or self.done < until) and self._may_go_on():
                self._since = time.perf_counter()
                self._generation(self._evaluator_on(workers, cluster, executor))
                self._count_time()
                if until is None and self.active:
                    self.check_memory()
        except BaseException:
            self.stop()
            raise
        finally:
            self._advancing = False
            if not self.active:
                self._close_workers()
                self._search.end()
                self._derive = Deriver()

    def check_memory(self) -> None:
        """Raise if a limit on this process's memory leaves no room for the rest of the run.

        A slow model may be given any budget, and be stopped when its time is up. So a model
        whose speed is unknown is judged only after its first designs.
        """
        if self._memory_checked or not (self._model.bounded or self.done):
            return
        self._memory_checked = True
        if self._limit <= LARGEST_BATCH or (limit := memory_limit()) is None:
            return
        rows = min(self._limit, _sure_of(self.sampler, self._search)) - self.done
        table, in_a_day = self._designs.table, DAY * self.done / (self.seconds + 1e-9)
        if may_fit(table, rows, limit):
            self._designs.reserve(rows)  # at once, which leaves more room than growing does
        elif self._model.bounded or not may_fit(table, in_a_day, limit):
            raise too_many(table, rows, limit)

    def _evaluator_on(self, *choice: Any) -> Evaluator:
        if self._evaluator is None or self._evaluator[0] != choice:
            self._close_workers()
            workers = self._workers.enter_context(open_workers(self._model, *choice))
            self._evaluator = choice, Evaluator(workers)
        return self._evaluator[1]

    def _close_workers(self) -> None:
        with self._wake:
            self._evaluator, workers = None, self._workers.pop_all()
        workers.close()

    def _count_time(self) -> None:
        since, self._since = self._since, time.perf_counter()
        if self.phase is not Phase.PAUSED:
            self.seconds += self._since - since

    def _is_paused(self) -> bool:
        """Asked often in a long generation, which is thus timed as it goes."""
        self._count_time()
        return self.phase is Phase.PAUSED

    def _generation(self, evaluator: Evaluator) -> None:
        search, sampler, designs = self._search, self.sampler, self._designs
        self._follow(self._steering())
        search.remaining = self.budget - self.done
        values = sampler.ask(search)[: search.remaining]
        self.stalls += [self.done] * (sampler.stalls - len(self.stalls))
        if not len(values):
            self.note = search.shortage or sampler.ending
            return self._enter(Phase.FINISHED)
        first = len(designs.table)
        self._evaluate(evaluator, values[: max(0, self._limit - self.done)])
        if not self.active:
            return None
        if self.done >= self._limit:
            return self._enter(Phase.FINISHED if self.done == self.budget else Phase.STOPPED)
        search.table = self._table(search.steering)
        return sampler.tell(search, np.arange(first, len(designs.table)))

    def _evaluate(self, evaluator: Evaluator, values: Floats) -> None:
        before, fault_limit = self.done, self._fault_limit

        def allowed(batch: Batch, in_order: int) -> int:
            rows = min(batch.rows, self._limit - before - in_order)
            if rows <= 0 or fault_limit.stop_reason:
                return 0
            return min(rows, fault_limit.rows_allowed(batch.columns["status"], batch.rows))

        def keep(start: int, batch: Batch) -> None:
            self.done += arrivals.keep(start, batch)
            self.in_order = before + arrivals.in_order
            if fault_limit.stop_reason and self.in_order < self.budget:
                self.note = fault_limit.stop_reason
                self.stop()
            elif self._limit <= self.in_order < self.budget:
                self._enter(Phase.STOPPED)
            self._notify()

        arrivals = Arrivals(self._designs, self._record(self.sampler.generation), None, allowed)
        try:
            evaluator(values, keep, lambda: not self.active, self._is_paused)
        finally:
            self.in_order = before + arrivals.in_order
            if self._limit == self.in_order > 0:  # exactly so many were asked for
                arrivals.drop(lambda _: True)
            elif fault_limit.stop_reason:  # a broken model ends at the same row on any executor
                arrivals.drop(lambda batch: batch.faults)
            self._finish(arrivals)

    def _finish(self, arrivals: Arrivals) -> None:
        arrivals.finish()
        self.done = len(self._designs.table) - self.first_id
        if not self.active:
            self._notify()

    def _record(self, generation: int) -> dict[str, Any]:
        sampler = Labels(0, [self.sampler.name])
        return {"run": self.number, "sampler": sampler, "generation": generation}

    def _follow(self, steering: Steering) -> None:
        """Take up a change. One that cannot be followed, as in mid-drag, must not end the run."""
        search, earlier = self._search, self._search.steering
        self.note = ""
        if steering != earlier:
            try:
                search.table = self._table(steering)
                search.steer(steering)
                self.sampler.check(search)
                self.changes.append(Change(self.done, steering))
            except TradespaceError as error:
                search.table = self._table(earlier)
                search.steer(earlier)
                self.note = f"{error} Meanwhile the run goes on as before."

    def _table(self, steering: Steering) -> Table:
        return self._derive(self._designs.table, steering.derived, {})

    def _may_go_on(self) -> bool:
        with self._wake:
            self._wake.wait_for(lambda: self.phase is not Phase.PAUSED)
        return self.phase is Phase.RUNNING

    def _enter(self, phase: Phase) -> None:
        with self._wake:
            if self.active:
                self.phase = phase
                self._wake.notify_all()
        self._notify()


def _sure_of(sampler: Sampler, search: Search) -> int:
    """How many designs it will find, given the budget. A user's sampler may end at any time."""
    ours = type(sampler).__module__.startswith("tradespace.") and sampler.name != "manual"
    return search.capacity() if ours else 0
