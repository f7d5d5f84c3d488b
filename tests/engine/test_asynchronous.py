"""Runs that ask whenever a worker is free, and their scripts."""

import sqlite3
import sys
import threading
from concurrent.futures import Future
from contextlib import closing
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

import tradespace
from tradespace import Study, TradespaceError
from tradespace.engine.executors import choice, evaluator
from tradespace.engine.executors.faults import Crash
from tradespace.engine.executors.workers import Result, Workers, timed
from tradespace.engine.sampler import Sampler
from tradespace.engine.storage import commits, records
from tradespace.engine.study.run import Phase
from tradespace.samplers import BUILT_IN

PLATE = """
import tradespace

@tradespace.model(inputs={"x": (0, 1), "alloy": ["al", "ti"]}, outputs=["mass", "sag"])
def plate(x, alloy):
    if x > 0.8:
        raise ValueError("too thick")
    return {"mass": x + (alloy == "ti") / 3, "sag": 1 / (x + 0.2)}
"""


@dataclass
class Touchy(Sampler):
    """Its designs depend on all that it is told, and on the order. It may give fewer than asked."""

    name = "touchy"
    is_asynchronous = True
    reluctance = 0.2

    def __post_init__(self):
        self.mood, self.asks, self.told, self.born = 0.0, [], [], {}
        self.while_asked = lambda: None

    def ask(self, search):
        self.while_asked()
        self.asks.append((search.wanted, search.remaining, search.pending[:, 0].tolist()))
        self.generation += 1
        self.mood += search.wanted / 7 + search.remaining / 11 + search.pending.sum()
        count = max(
            search.wanted - (search.rng.random() < self.reluctance), int(not len(search.pending))
        )
        unit = (search.rng.random((count, len(search.inputs))) + self.mood) % 1
        values = search.fill(count, search.space.values(unit))
        self.born |= dict.fromkeys(values[:, 0], self.generation)
        return values

    def tell(self, search, ids):
        self.told += ids.tolist()
        self.mood = self.mood / 3 + search.table[search.inputs[0].name][ids] @ np.sqrt(ids + 1)


class Shuffled(Workers):
    """Jobs that are said to take a second. Whenever the run looks, some may end, in any order."""

    def __init__(self, model, size, seed=0, chance=0.3):
        super().__init__(model, size)
        self.rng, self.chance = np.random.default_rng(seed), chance
        self.jobs, self.finished, self.most, self.begun = [], [], 0, 0

    def ready(self):
        while self.jobs and self.rng.random() < self.chance:
            self.end(self.rng.integers(len(self.jobs)))
        return True

    def submit(self, values):
        self.jobs.append((job := Future(), values))
        self.most, self.begun = max(self.most, len(self.jobs)), self.begun + len(values)
        return job

    def end(self, k=0, result=None):
        job, values = self.jobs.pop(k)
        self.finished += values[:, 0].tolist()
        job.set_result(result or Result(timed(self.model, values).batches, 1.0))

    def close(self):
        pass


@pytest.fixture(autouse=True)
def quickly(monkeypatch):
    monkeypatch.setitem(BUILT_IN, "touchy", Touchy)
    monkeypatch.setattr(choice, "usual_choice", lambda model: "threads")


@pytest.fixture
def study(tmp_path, monkeypatch):
    """Of a model that counts as slow from the start."""
    monkeypatch.setattr(evaluator, "FIRST_SLACK", 0)
    monkeypatch.setattr(evaluator, "POLL_INTERVAL", 0)
    (tmp_path / "plate.py").write_text(PLATE)
    return Study.from_model(f"{tmp_path / 'plate.py'}:plate").prefer(mass=-1, sag=-1)


def at_row(study, count, act):
    def listen():
        if len(study) == count and listen in study.core.listeners:
            study.core.listeners.remove(listen)
            act()

    study.core.listeners.append(listen)


def throw(error):
    raise error


def assert_repeated(study, *cluster):
    """By its script, on these workers or the usual ones."""
    made = {"__name__": "history", "where": next(iter(cluster), None)}
    text = study.script().replace("run.replay(", "(lambda e: run.replay(e, cluster=where))(")
    exec(text, made)
    pd.testing.assert_frame_equal(made["study"].to_frame(), study.to_frame(), check_exact=True)
    return made["study"]


def test_rows_come_as_they_end_and_the_sampler_knows_all_that_is_under_way(study):
    run, workers = study.start("touchy", 80, seed=1), Shuffled(study.model, 6, chance=0.1)
    sampler, expected = run.sampler, []

    def note():
        assert sampler.told == list(range(len(study)))
        under_way = [x for x in sampler.born if x not in study.table["x"]]
        expected.append(
            (min(6 - len(under_way), 80 - workers.begun), 80 - workers.begun, under_way)
        )

    sampler.while_asked = note
    run.advance(cluster=workers)
    assert (run.phase, run.done, workers.most) == (Phase.FINISHED, 80, 6)
    assert study.table["x"].tolist() == workers.finished != list(sampler.born)
    assert study.table["generation"].tolist() == [sampler.born[x] for x in workers.finished]
    assert sampler.asks == expected


def test_the_very_next_ask_follows_a_change_and_the_number_of_workers(study):
    run, workers, begun = study.start("touchy", 90, seed=1), Shuffled(study.model, 2, 0, 0.1), []

    def change():
        begun.append((workers.begun, workers.most))
        study.brush("x <= 0.01")
        workers.size = 9

    at_row(study, 20, change)
    run.advance(cluster=workers)
    ((before, most),), proposed = begun, list(run.sampler.born)
    assert max(proposed[before:]) <= 0.01 < min(proposed[before - 2 : before])
    assert (most, workers.most) == (2, 9)


def test_advance_and_stop_reach_exact_counts_and_waste_no_evaluation(study):
    run, workers = study.start("touchy", 100, seed=1), Shuffled(study.model, 8)
    for count in 3, 30:
        run.advance(count, cluster=workers)
        assert (len(study), workers.begun, len(run.running), run.active) == (count, count, 0, True)
    run.stop(at=41)
    run.advance(cluster=workers)
    assert (len(study), workers.begun, run.phase) == (41, 41, Phase.STOPPED)
    run, workers = study.start("touchy", 100, seed=1), Shuffled(study.model, 8, chance=0.1)
    at_row(study, 60, lambda: run.stop(at=21))
    run.advance(cluster=workers)
    assert run.done == 21 < workers.begun
    assert_repeated(study)


def test_a_pause_keeps_the_designs_under_way_and_begins_no_more(study, until):
    run, workers, begun = study.start("touchy", 60, seed=1), Shuffled(study.model, 5, 0, 0.1), []
    at_row(study, 20, lambda: (run.pause(), begun.append(workers.begun)))
    (thread := threading.Thread(target=lambda: run.advance(cluster=workers))).start()
    until(lambda: begun == [len(study)])
    assert (workers.begun, len(run.running)) == (len(study), 0)
    assert len(study) > 20
    run.resume()
    thread.join()
    assert run.done == 60
    assert_repeated(study)


@pytest.mark.parametrize("error", [None, KeyboardInterrupt, ZeroDivisionError])
def test_designs_that_end_during_an_ask_outlast_its_interruption(study, error):
    run, workers = study.start("touchy", 200, seed=1), Shuffled(study.model, 12, chance=0.1)

    def think():
        if len(study) >= 30 and len(workers.jobs) > 9:
            workers.end(3, Result(crash=Crash("timed out after 9 s")))
            workers.end(0, Result(crash=Crash("crashed: SIGTERM")))
            workers.finished.pop()  # the signal that ends the run has killed it
            while len(workers.jobs) > 1:
                workers.end(-1)
            throw(error) if error else run.stop()

    run.sampler.while_asked = think
    try:
        run.advance(cluster=workers)
    except (KeyboardInterrupt, ZeroDivisionError) as raised:
        assert type(raised) is error
    assert sorted(study.table["x"]) == sorted(workers.finished)
    assert (run.phase, len(workers.jobs), len(run.running)) == (Phase.STOPPED, 1, 0)
    assert study.table["generation"].tolist() == [run.sampler.born[x] for x in study.table["x"]]
    assert "timed out after 9 s" in set(study.to_frame()["status"])


def test_ctrl_c_at_any_line_loses_no_design_and_spoils_no_script(study):
    modules, lines = (".asynchronous", ".evaluator", ".arrivals", ".run"), 0

    def trace(frame, event, _):
        nonlocal lines
        lines -= event == "line" and run.done > 3
        if not lines:
            raise KeyboardInterrupt
        return trace if frame.f_globals.get("__name__", "").endswith(modules) else None

    usual = sys.gettrace()
    for lines in range(1, 600, 11):  # noqa: B007
        first, run = len(study), study.start("touchy", 50, seed=1)
        workers = Shuffled(study.model, 4, seed=first)
        with pytest.raises(KeyboardInterrupt):
            sys.settrace(trace)
            try:
                run.advance(cluster=workers)
            finally:
                sys.settrace(usual)
        kept, finished = study.table["x"][first:].tolist(), workers.finished
        assert len(set(kept)) == len(kept) == run.done
        assert {x for x in finished if x <= 0.8} <= set(kept) <= set(finished)
    assert_repeated(study)


def test_a_broken_model_ends_the_run_and_its_script_alike(study):
    study.brush("x > 0.9")
    run = study.start("touchy", 500, seed=1)
    run.advance(cluster=Shuffled(study.model, 8))
    assert (run.phase, run.done) == (Phase.STOPPED, 100)
    assert "first 100 designs" in run.note
    assert_repeated(study)


def test_an_empty_answer_ends_the_run_only_when_nothing_is_under_way(study):
    study.brush("x == 0.5")
    run = study.start("touchy", 50, seed=1)
    run.advance(cluster=Shuffled(study.model, 8, chance=0.02))
    assert (run.phase, run.done) == (Phase.FINISHED, 2)
    assert "been evaluated" in run.note
    assert [len(pending) for *_, pending in run.sampler.asks][-3:] == [2, 1, 0]
    assert assert_repeated(study).runs[0].note == run.note


@pytest.mark.parametrize("sampler", ["touchy", "random", "pareto"])
def test_pending_designs_are_not_proposed_and_the_script_knows_them(study, tmp_path, sampler):
    study.brush("x == 0.5")
    study.core.pending = np.array([[0.5, 1.0]])
    study.run(sampler, 10, seed=1)
    assert study.to_frame()["alloy"].tolist() == ["al"]
    study.unbrush().run(sampler, 20, seed=1).save(tmp_path / "a.study")
    assert_repeated(Study.open(tmp_path / "a.study", trust=True))
    if sampler == "touchy":
        assert all(pending[0] == 0.5 for *_, pending in study.runs[1].sampler.asks)
    with pytest.raises(TradespaceError, match="only before it advances"):
        study.runs[1].avoid({"x": [0.1], "alloy": ["al"]})


@pytest.mark.parametrize(
    ("sampler", "seed"), [("surrogate", 0), ("touchy", 1), ("pareto", 2), ("preference", 3)]
)
def test_the_script_repeats_any_order_of_events_on_any_workers(study, tmp_path, sampler, seed):
    budget, rng = 30 if sampler == "surrogate" else 130, np.random.default_rng(seed)
    settings = {"asynchronous": True} if seed > 1 else {}
    run = study.keep_saved(tmp_path / "a.study").start(sampler, budget, seed=seed, **settings)
    for row in rng.integers(budget, size=6):
        at_row(study, row, lambda: study.unbrush().brush(f"x > {rng.uniform(0, 0.5)}"))
    if seed % 2:
        at_row(study, budget - 20, run.stop)
    run.advance(budget // 2, cluster=Shuffled(study.model, 7, seed))
    run.advance(cluster=Shuffled(study.model, 12, seed, 0.1))
    study.run("random", 5).close()
    again = Study.open(tmp_path / "a.study", trust=True)
    assert again.script() == study.script()
    assert len(run.changes) > 3
    assert again.runs[0].cost == run.cost == 1
    workers = Shuffled(study.model, 20, seed + 1, 0.05)
    repeated = assert_repeated(again, workers)
    assert workers.most > 5
    assert workers.begun == run.in_order
    assert_repeated(repeated)


def test_a_script_that_is_interrupted_keeps_what_has_finished(study):
    study.run("touchy", 60, seed=1, cluster=Shuffled(study.model, 8, chance=0.1))
    again, workers = Study(study.model), Shuffled(study.model, 8, seed=5, chance=0.1)
    run = again.start("touchy", 60, seed=1)
    again.core.listeners.append(lambda: len(again) >= 25 and run.active and run.stop())
    run.replay(" ".join(study.runs[0].events), cluster=workers)
    assert again.table["x"][:25].tolist() == study.table["x"][:25].tolist()
    assert {x for x in workers.finished if x <= 0.8} <= set(again.table["x"])


def test_a_run_goes_on_from_a_replay_with_the_designs_that_were_under_way(study):
    run = study.start("touchy", 20, seed=1)
    run.replay("4:2")
    assert len(study) == 1
    run.advance(cluster=Shuffled(study.model, 2))
    assert sorted(study.table["x"]) == sorted(run.sampler.born)
    assert assert_repeated(study).runs[0].done == 20


@pytest.mark.parametrize(
    "events", ["x", "1:1", "2:0,0", "2:1-0", "21:", "1/2:0", "1:0*21", "0:*999999999999", "1:0 |"]
)
def test_impossible_events_are_refused_before_anything_is_evaluated(study, events):
    run = study.start("touchy", 20, seed=1)
    with pytest.raises(TradespaceError, match=r"not an event|does not fit"):
        run.replay(events)
    assert (len(study), run.active) == (0, True)


def test_a_replay_that_goes_another_way_says_so(study):
    with pytest.raises(TradespaceError, match="gave 2 more instead of 9"):
        study.brush("x == 0.5").start("touchy", 20, seed=1).replay("9:0-8")
    with pytest.raises(TradespaceError, match="Only an asynchronous run"):
        study.start("random", 5).replay("1:0")


def test_a_commit_writes_as_little_late_in_a_run_as_early(study, tmp_path, monkeypatch):
    sizes = []

    def pack(*arguments):
        sizes.append(len(data := records.pack(*arguments)))
        return data

    monkeypatch.setattr(commits, "pack", pack)
    path, workers = tmp_path / "a.study", Shuffled(study.model, 8, chance=0.1)
    run = study.keep_saved(path).start("touchy", 2000, seed=1)
    run.advance(900, cluster=workers)
    study.save(path)
    sizes.clear()
    run.advance(901, cluster=workers)
    study.save(path).close()
    assert max(sizes) < 1200 < len(" ".join(run.events)) / 3
    with closing(sqlite3.connect(path)) as database, database:
        for table in "documents", "spares":
            database.execute(
                f"DELETE FROM {table} WHERE instr(record, CAST(? AS BLOB))", ["events 2"]
            )
    damaged = Study.open(path, trust=True)
    assert "run.add(" in damaged.script()
    assert_repeated(damaged)


@pytest.mark.parametrize("sampler", ["touchy", "random"])
def test_slow_designs_show_while_they_run(study, sampler):
    run, workers, seen = study.start(sampler, 40, seed=1), Shuffled(study.model, 4, 0, 0.05), []

    def look():
        seen.append(running := run.running[:, 0].tolist())
        assert not set(running) & set(study.table["x"])

    study.core.listeners.append(look)
    run.advance(cluster=workers)
    assert (max(map(len, seen)), seen[-1]) == (4, [])
    assert len({x for running in seen for x in running} & set(study.table["x"])) > 30


@pytest.mark.parametrize("bounded", [True, False])
def test_a_quick_model_gives_the_same_rows_on_any_workers_in_few_asks(monkeypatch, bounded):
    monkeypatch.setattr(
        "tradespace.engine.executors.workers.timed",
        lambda model, values: Result(timed(model, values).batches, 1e-5 * len(values)),
    )
    monkeypatch.setattr(evaluator, "FIRST_SLACK", 1e9)
    monkeypatch.setattr(evaluator, "MOST_SLACK", 1e9)
    model = tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])(lambda x: {"y": x})
    one, many = (
        Study.from_model("zdt1" if bounded else model).run("touchy", 4000, seed=1, workers=count)
        for count in (1, 8)
    )
    pd.testing.assert_frame_equal(one.to_frame(), many.to_frame(), check_exact=True)
    wanted = [count for count, *_ in many.runs[0].sampler.asks]
    assert (set(wanted[:200]), max(wanted)) == ({1}, 20)
    assert len(wanted) < 700
    if bounded:
        assert_repeated(many)


def test_one_worker_gives_the_same_rows_whatever_the_speed_of_the_model(study, monkeypatch):
    def rows(slack):
        monkeypatch.setattr(evaluator, "FIRST_SLACK", slack)
        monkeypatch.setattr(evaluator, "MOST_SLACK", slack)
        workers = Shuffled(study.model, 1)
        return Study(study.model).run("touchy", 330, seed=1, cluster=workers).to_frame()

    pd.testing.assert_frame_equal(rows(0), rows(1e9), check_exact=True)


def test_one_design_that_proves_slow_leaves_no_worker_idle(monkeypatch):
    monkeypatch.setattr(Touchy, "reluctance", 0)
    others, rest_done = [], threading.Event()

    @tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])
    def uneven(x):
        others.append(x)
        return {"y": rest_done.wait(100) if x == others[0] else 2}

    study = Study.from_model(uneven)
    at_row(study, 29, rest_done.set)
    assert study.run("touchy", 30, workers=2).table["y"].tolist() == [2] * 29 + [1]


def test_the_script_of_a_run_of_one_design_at_a_time_is_short():
    study = Study.from_model("zdt1").run("surrogate", 12, seed=1, workers=4)
    assert "run.replay('1:0*12')" in study.script()
