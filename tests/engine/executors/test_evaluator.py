import itertools
import threading
import time

import numpy as np
import pytest

import tradespace
from tradespace import Study
from tradespace.engine.executors import workers
from tradespace.engine.study.run import Phase


def study_of(function, vectorized=False):
    decorate = tradespace.model(inputs={"x": (0, 1)}, outputs=["y"], vectorized=vectorized)
    return Study.from_model(decorate(function))


def test_one_slow_design_leaves_no_worker_idle():
    others, rest_done = [], threading.Event()

    def uneven(x):
        if not x:
            return {"y": rest_done.wait(30)}
        others.append(x)
        if len(others) == 49:
            rest_done.set()
        return {"y": 2}

    study = study_of(uneven).evaluate({"x": np.arange(50)}, workers=2)
    assert study.table["y"].tolist() == [1] + [2] * 49


@pytest.fixture
def takes(monkeypatch):
    """Sets the seconds that the nth design is said to take, and lists the jobs' sizes."""

    def takes(seconds):
        sizes = []

        def timed(model, values):
            first = sum(sizes)
            sizes.append(len(values))
            spent = sum(map(seconds, range(first, first + len(values))))
            return workers.Result(workers.evaluate(model, values), spent)

        monkeypatch.setattr(workers, "timed", timed)
        return sizes

    return takes


def test_quick_designs_go_in_large_batches_and_slow_ones_alone(takes):
    study = study_of(lambda x: {"y": x}, vectorized=True)
    sizes = takes(lambda n: 1e-6)
    study.run("random", 100_000, workers=2)
    assert len(sizes) < 500
    sizes = takes(lambda n: 0.06 * (n >= 4))  # the first few mislead
    study.run("random", 100, workers=2)
    assert sizes == [1] * 100


def test_a_slow_model_pauses_in_mid_batch_and_resumes_to_the_same_rows(takes, until):
    calls = itertools.count(1)

    def slow(x):
        if next(calls) == 10:
            run.pause()
            begun.append(len(sizes))
        return {"y": x}

    study, sizes, begun = study_of(slow), takes(lambda n: 0.06), []
    run = study.start("random", 300, seed=1)
    thread = threading.Thread(target=run.advance, args=(None, 2))
    thread.start()
    until(lambda: begun)
    time.sleep(0.3)  # in which it could only go wrong
    assert sum(sizes) <= begun[0] + 2
    run.resume()
    thread.join()
    assert study.to_frame().equals(study_of(slow).run("random", 300, seed=1).to_frame())


def test_a_stop_does_not_wait_for_a_thread():
    release = threading.Event()

    def stuck(x):
        run.stop()
        return {"y": release.wait(60)}

    study = study_of(stuck)
    run = study.start("random", 1)
    thread = threading.Thread(target=run.advance)
    thread.start()
    thread.join(30)
    assert (thread.is_alive(), run.phase, len(study)) == (False, Phase.STOPPED, 0)
    release.set()
