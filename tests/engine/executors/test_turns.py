"""A function object is called by one thread at a time, unless the user asks for more."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import tradespace
from tradespace import Study
from tradespace.engine.executors import choice, workers

declare = tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])


@pytest.fixture(autouse=True)
def cores(monkeypatch):
    for module in (choice, workers):
        monkeypatch.setattr(module, "usable_cores", lambda: 4)


def test_calls_never_overlap_even_from_two_studies_or_on_the_windows_threads():
    shared = {}

    @declare
    def stateful(x):
        shared["x"] = x
        threading.Event().wait(0.001)  # which lets any other thread in
        return shared["x"]

    studies = [Study.from_model(stateful) for _ in range(2)]
    with ThreadPoolExecutor(6) as pool:
        other = pool.submit(studies[0].run, "random", 60)
        studies[1].start("random", 60).advance(executor=pool)
        other.result()
    for study in studies:
        assert list(study.table["y"]) == list(study.table["x"])


def test_workers_call_it_at_once_when_asked():
    all_there = threading.Barrier(3, timeout=60)
    study = Study.from_model(declare(lambda x: all_there.wait())).run("random", 3, workers=3)
    assert sorted(study.table["y"]) == [0, 1, 2]


def test_the_user_is_told_once_how_to_go_faster(monkeypatch, caplog):
    monkeypatch.setattr(workers, "ADVISE_AFTER", 1e-9)
    study = Study.from_model(declare(lambda x: x)).run("random", 5, workers=1)
    Study.from_model("zdt1").run("random", 5)
    assert not caplog.messages
    study.run("random", 5).run("random", 5)
    (note,) = caplog.messages
    assert "processes" in note and "workers" in note
