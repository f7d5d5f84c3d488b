"""The one run loop: ask, evaluate, append, tell."""

import threading
import time
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, contextmanager
from functools import partial
from math import ceil
from typing import Any

import numpy as np

from ..analysis.derived import Deriver
from ..designs import Designs, Labels
from ..errors import TradespaceError
from ..executors.choice import Where, check_choice, open_workers
from ..executors.evaluation import Batch
from ..executors.evaluator import Evaluator, Feed, Part
from ..executors.faults import FaultLimit
from ..model import Model
from ..sampler import LARGEST_BATCH, Sampler, Search, Steering
from ..table import Table
from ..variable import Floats
from .arrivals import Arrivals
from .asynchronous import Live, Proposals, Replay, Schedule
from .events import CHANGE
from .memory import MOST_RESERVED, may_fit, memory_limit, too_many
from .run_record import Change, Phase, RunRecord

DAY = 86_400


class Run(RunRecord):
    """What `Study.start` returns. One thread advances it, and any may pause, resume or stop it."""

    running: Floats
    """The inputs of the designs that are being evaluated, if they are slow enough to show."""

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
        pending: Floats,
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
        self._no_designs: Floats = np.empty((0, len(model.inputs)))
        self.running = self._no_designs
        # With the count of rows in the seed, a second run does not replay the first.
        rng = np.random.default_rng([seed, self.first_id])
        self._search = Search(model, self._table(first), first, rng, budget)
        self._proposals, self._told = Proposals(self, self._ask_for), first_id
        self._avoid(pending)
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
        values = _parsed(self._model, designs)
        arrivals = Arrivals(self._designs, self._record(generation=generation))
        try:
            with open_workers(self._model) as workers:
                Evaluator(workers)(values, arrivals.keep)
        finally:
            self._finish(arrivals)

    def avoid(self, designs: Mapping[str, Sequence[Any]]) -> None:
        """Take these as the designs that are being evaluated elsewhere, before the run advances.

        A history script uses it for the designs that were pending when the run began.

        Args:
            designs: The values of every input, by name.
        """
        if self.done or self.events or not self.active:
            raise TradespaceError("A run can be told what to avoid only before it advances.")
        self._avoid(_parsed(self._model, designs))

    def advance(
        self,
        until: int | None = None,
        workers: int | None = None,
        executor: Executor | None = None,
        *,
        cluster: Where = None,
    ) -> None:
        """Evaluate designs until the run ends.

        The rows do not depend on where that is done, unless the sampler is asynchronous.

        Args:
            until: Return after the generation in which it reaches so many evaluations. An
                asynchronous run returns with exactly so many, and with none under way.
            workers: As for `Study.run`.
            executor: Threads to use, if the model is evaluated on threads.
            cluster: As for `Study.run`.
        """
        check_choice(workers, cluster)
        with self._advancing_now():
            if until is None and self.active:
                self.check_memory()
            while (until is None or self.done < until) and self._may_go_on():
                evaluator = self._evaluator_on(workers, cluster, executor)
                if not self.sampler.is_asynchronous:
                    self._generation(evaluator)
                else:
                    most = partial(self._most, until)
                    self._stream(evaluator, Live(self._proposals, most, evaluator.workers))
                self._count_time()
                if until is None and self.active:
                    self.check_memory()

    def replay(self, events: str, workers: int | None = None, *, cluster: Where = None) -> None:
        """Advance an asynchronous run through the recorded events of an earlier one.

        A history script uses it. The rows are the same on any number of workers.

        Args:
            events: The text that the script gives.
            workers: As for `Study.run`.
            cluster: As for `Study.run`.
        """
        check_choice(workers, cluster)
        if not self.sampler.is_asynchronous:
            raise TradespaceError("Only an asynchronous run has events to replay. Use advance.")
        if self._may_go_on():
            schedule = Replay(self._proposals, events)
            with self._advancing_now():
                self._stream(self._evaluator_on(workers, cluster, None), schedule)
                self._count_time()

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

    @contextmanager
    def _advancing_now(self) -> Iterator[None]:
        self._advancing = True
        try:
            self._designs.reserve(min(self.budget - self.done, MOST_RESERVED))
            yield
        except BaseException:
            self.stop()
            raise
        finally:
            self._advancing = False
            if not self.active:
                self._close_workers()
                self._search.end()
                self._derive = Deriver()

    def _evaluator_on(self, *choice: Any) -> Evaluator:
        self._since = time.perf_counter()
        if self._evaluator is None or self._evaluator[0] != choice:
            self._close_workers()
            workers = self._workers.enter_context(open_workers(self._model, *choice))
            self._evaluator = choice, Evaluator(workers, self.sampler.ask_seconds)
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
        if len(values := self._ask(self.budget - self.done)):
            self._evaluate(evaluator, values[: max(0, self._limit - self.done)])
        if not self._is_over(exhausted=not len(values)):
            self._tell()

    def _stream(self, evaluator: Evaluator, schedule: Schedule) -> None:
        evaluator.warm_up(self.budget - self.done, lambda: not self.active)
        self._evaluate(evaluator, self._no_designs, schedule)
        self._proposals.record()
        self._is_over(self._proposals.is_exhausted)
        self._notify()  # of its last events

    def _most(self, until: int | None) -> int:
        """How many designs an asynchronous run may propose. It is asked whenever one ends."""
        if until is not None:
            return ceil(min(self._limit, until))
        self.check_memory()
        return self._limit

    def _is_over(self, exhausted: bool) -> bool:
        if self.active and exhausted:
            self.note = self._search.shortage or self.sampler.ending
            self._enter(Phase.FINISHED)
        elif self.active and self.done >= self._limit:
            self._enter(Phase.FINISHED if self.done == self.budget else Phase.STOPPED)
        return not self.active

    def _ask(self, remaining: int) -> Floats:
        self._follow(self._steering())
        self._search.remaining = remaining
        values = self.sampler.ask(self._search)[:remaining]
        self.stalls += [self.in_order] * (self.sampler.stalls - len(self.stalls))
        return values

    def _ask_for(self, wanted: int, under_way: list[Floats]) -> Floats:
        search = self._search
        search.wanted, search.pending = wanted, np.vstack([self._elsewhere, *under_way])
        search.remaining = self.budget - self._proposals.count
        self._tell()
        return np.array(self._ask(search.remaining)[:wanted], float)

    def _tell(self) -> None:
        if len(ids := np.arange(self._told, len(self._designs.table))):
            self._search.table, self._told = self._table(self._search.steering), int(ids[-1]) + 1
            self.sampler.tell(self._search, ids)

    def _evaluate(
        self, evaluator: Evaluator, values: Floats, schedule: Schedule | None = None
    ) -> None:
        """Evaluate these designs, or those of the schedule, and append them."""
        before, fault_limit = self.done, self._fault_limit

        def allowed(batch: Batch, in_order: int) -> int:
            most = min(self._limit, schedule.most_rows) if schedule else self._limit
            rows = int(min(batch.rows, most - before - in_order))
            if rows <= 0 or fault_limit.stop_reason:
                return 0
            return fault_limit.rows_allowed(batch.columns["status"], rows)

        def keep(start: int, batch: Batch) -> None:
            if schedule:
                row, batch = schedule.proposals.place(start, batch)
                start = row - before
            self.done += arrivals.keep(start, batch)
            self.cost = evaluator.mean_seconds or self.cost
            count_rows()

        def count_rows() -> None:
            self.in_order = before + arrivals.in_order
            if fault_limit.stop_reason and self.in_order < self.budget:
                self.note = fault_limit.stop_reason
                self.stop()
            elif self._limit <= self.in_order < self.budget:
                self._enter(Phase.STOPPED)
            self._notify()

        def more(free: int, is_quick: bool) -> list[Part] | None:
            assert schedule
            if (parts := schedule.more(free, is_quick)) is not None and arrivals.release():
                count_rows()
            return parts

        record = self._record() if schedule else self._record(generation=self.sampler.generation)
        arrivals = Arrivals(self._designs, record, None, allowed)
        feed = Feed(more, schedule.is_over) if schedule else None
        try:
            evaluator(values, keep, lambda: not self.active, self._is_paused, self._show, feed)
        finally:
            self.in_order, self.running = before + arrivals.in_order, self._no_designs
            if self._limit == self.in_order > 0:  # exactly so many were asked for
                arrivals.drop(lambda _: True)
            elif fault_limit.stop_reason:  # a broken model ends at the same row on any executor
                arrivals.drop(lambda batch: batch.faults)
            self._finish(arrivals)

    def _show(self, running: Floats) -> None:
        self.running = running
        self._notify()

    def _finish(self, arrivals: Arrivals) -> None:
        arrivals.finish()
        self.done = len(self._designs.table) - self.first_id
        if not self.active:
            self._notify()

    def _record(self, **more: int) -> dict[str, Any]:
        return {"run": self.number, "sampler": Labels(0, [self.sampler.name]), **more}

    def _avoid(self, values: Floats) -> None:
        self._elsewhere = self._search.pending = values if len(values) else self._no_designs
        names = self._search.space.names
        self.pending = dict(zip(names, values.T.tolist(), strict=True)) if len(values) else {}

    def _follow(self, steering: Steering) -> None:
        """Take up a change. One that cannot be followed, as in mid-drag, must not end the run."""
        search, earlier = self._search, self._search.steering
        self.note = ""
        if steering != earlier:
            try:
                search.table = self._table(steering)
                search.steer(steering)
                self.sampler.check(search)
                self.changes.append(Change(self.in_order, steering))
                self.events += [CHANGE] * self.sampler.is_asynchronous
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


def _parsed(model: Model, designs: Mapping[str, Sequence[Any]]) -> Floats:
    if set(designs) != {v.name for v in model.inputs} or len({*map(len, designs.values())}) > 1:
        raise TradespaceError("Give every input of the model, with as many values for each.")
    return np.array([[*map(v.parse, designs[v.name])] for v in model.inputs]).T


def _sure_of(sampler: Sampler, search: Search) -> int:
    """How many designs it will find, given the budget. A user's sampler may end at any time."""
    ours = type(sampler).__module__.startswith("tradespace.") and sampler.name != "manual"
    return search.capacity() if ours else 0
