"""Designs that finish while an earlier one has not."""

import sys
import threading
import time
from concurrent.futures import Future
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pytest

import tradespace
from tradespace import Study, TradespaceError
from tradespace.engine.designs import labels
from tradespace.engine.executors import evaluation
from tradespace.engine.executors.workers import Result, Workers, timed
from tradespace.engine.model import Model
from tradespace.engine.study.evaluating import add_designs
from tradespace.engine.study.run import Phase
from tradespace.engine.variable import Kind, Role, Variable


@dataclass(frozen=True)
class Double(Model):
    name = "double"
    inputs = (Variable("x", role=Role.INPUT, bounds=(0, 1), default=0.5),)
    outputs = (Variable("y"), Variable("word", Kind.TEXT))

    def evaluate(self, inputs):
        return {"y": 2 * inputs["x"], "word": labels([f"w{x}" for x in inputs["x"]])}


class Scripted(Workers):
    """Each job is one design, and ends at once. But these jobs, by number, end only when told."""

    queues = False

    def __init__(self, model, slow, size=2):
        super().__init__(model, size)
        self.slow, self.jobs = slow, []

    def submit(self, values):
        job, result = Future(), Result(timed(self.model, values).batches, 1.0)
        self.jobs.append(lambda: job.set_result(result))
        if len(self.jobs) - 1 not in self.slow:
            self.jobs[-1]()
        return job

    def close(self):
        pass


def when_finished(study, count, act):
    def listen():
        if study.core.designs.finished == count:
            study.core.listeners.remove(listen)
            act()

    study.core.listeners.append(listen)


def throw(error):
    raise error


def in_order(n, model=None):
    return Study(model or Double()).run("random", n, seed=1, workers=1).to_frame()


def test_waiting_designs_are_in_the_snapshot_and_a_finished_run_is_in_order():
    study, workers, seen = Study(Double()), Scripted(Double(), {4}), []
    run = study.start("random", 26, seed=1)

    def look():
        seen.extend([*study.core.designs.snapshot(), run.done])
        workers.jobs[4]()

    when_finished(study, 25, look)
    run.advance(cluster=workers)
    (table, waiting, done), expected = seen, in_order(26)
    assert (len(table), done, waiting["id"].tolist()) == (4, 25, list(range(4, 25)))
    assert waiting["x"].tolist() == expected["x"][5:].tolist()
    words = waiting.variable("word")
    assert words.levels[:4] == table.variable("word").levels
    assert [*map(words.format, waiting["word"])] == expected["word"][5:].tolist()
    assert study.to_frame().equals(expected)
    assert study.core.designs.snapshot()[1] is None


@pytest.mark.parametrize("error", [None, KeyboardInterrupt, MemoryError])
def test_any_ending_appends_those_that_wait(error):
    study = Study(Double())
    run = study.start("random", 26, seed=1)
    when_finished(study, 24, lambda: throw(error) if error else run.stop())
    try:
        run.advance(cluster=Scripted(Double(), {4, 9}, size=3))
    except (KeyboardInterrupt, MemoryError) as raised:
        assert type(raised) is error
    frame = study.to_frame()
    assert frame["x"].tolist() == in_order(26)["x"].drop([4, 9]).tolist()
    assert (frame["id"].tolist(), run.done, run.in_order) == (list(range(24)), 24, 4)


def test_results_that_have_arrived_but_are_not_yet_taken_are_kept():
    study = Study(Double())
    run = study.start("random", 26, seed=1)
    when_finished(study, 1, run.stop)
    run.advance(cluster=Scripted(Double(), {2}, size=8))
    assert study.to_frame()["x"].tolist() == in_order(26)["x"][:8].drop(2).tolist()


def test_a_stop_at_a_count_gives_exactly_the_first_designs():
    study, workers = Study(Double()), Scripted(Double(), {4})
    run = study.start("random", 26, seed=1)
    when_finished(study, 20, lambda: (run.stop(at=10), workers.jobs[4]()))
    run.advance(cluster=workers)
    assert (run.phase, run.done) == (Phase.STOPPED, 10)
    assert study.to_frame()["x"].tolist() == in_order(26)["x"][:10].tolist()


def test_the_fault_limit_keeps_the_designs_that_worked_meanwhile():
    xs = in_order(300)["x"]

    @tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])
    def rare(x):
        return {"y": {xs[110]: 1.0, xs[115]: 2.0}[x]}

    study = Study.from_model(rare)
    run, workers = study.start("random", 300, seed=1), Scripted(study.model, {3})
    when_finished(study, 130, lambda: workers.jobs[3]())
    run.advance(cluster=workers)
    assert "first 100 designs" in run.note
    assert study.to_frame()["y"][100:].tolist() == [1, 2]


def test_extra_columns_stay_with_their_rows():
    study, stop, xs = Study(Double()), threading.Event(), np.arange(10.0)
    when_finished(study, 9, stop.set)
    extra = {"generation": 100 + xs}
    add_designs(study.core, xs[:, None], False, None, Scripted(Double(), {2}), None, stop, extra)
    kept = [0, 1, *range(3, 10)]
    assert study.table["x"].tolist() == (study.table["generation"] - 100).tolist() == kept


def test_a_snapshot_has_each_design_once_wherever_another_thread_takes_it():
    study, workers, seen = Study(Double()), Scripted(Double(), {1}), []

    def between_lines(frame, *_):
        parts = [part for part in study.core.designs.snapshot() if part is not None]
        seen.append([x for part in parts for x in part["x"]])
        return between_lines if frame.f_code.co_filename.endswith("designs.py") else None

    when_finished(study, 4, lambda: workers.jobs[1]())
    usual = sys.gettrace()
    sys.settrace(lambda f, *_: between_lines(f) if "designs.py" in f.f_code.co_filename else None)
    try:
        study.evaluate({"x": range(5)}, cluster=workers)
    finally:
        sys.settrace(usual)
    assert all(len(set(xs)) == len(xs) for xs in seen)
    assert all(set(before) <= set(after) for before, after in pairwise(seen))
    assert [0, 2, 3, 4] in seen


@pytest.mark.parametrize(("sampler", "slow", "finished"), [("random", 0, 30), ("pareto", 45, 59)])
def test_the_script_of_a_run_with_gaps_makes_the_same_rows(tmp_path, sampler, slow, finished):
    study = Study.from_model("zdt1")
    run = study.start(sampler, 200, seed=1)
    when_finished(study, finished, run.stop)
    run.advance(cluster=Scripted(study.model, {slow}))
    assert run.in_order == slow < run.done
    study.run("pareto", 50).save(tmp_path / "a.study")
    made = {"__name__": "history"}
    exec(Study.open(tmp_path / "a.study").script(), made)
    assert made["study"].to_frame().equals(study.to_frame())
    with pytest.raises(TradespaceError, match="just after it has stopped"):
        run.add({"x1": [0.5]})


def test_a_job_that_proves_slow_gives_back_what_it_has(monkeypatch):
    clock = [0.0]

    class Turns(Double):
        one_by_one = True

        def evaluate(self, inputs):
            clock[0] += sum(60 if x >= 3 else 0.02 for x in inputs["x"])
            return super().evaluate(inputs)

    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])
    batches = evaluation.evaluate(Turns(), np.arange(9.0)[:, None])
    assert sum(batch.rows for batch in batches) == 4
    xs = [0.0] * 300 + list(range(9))
    assert Study(Turns()).evaluate({"x": xs}, workers=1).table["x"].tolist() == xs
