import threading
import time

import numpy as np

import tradespace
from tradespace import Study
from tradespace.engine.run import Phase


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


def test_quick_designs_go_in_large_batches_and_slow_ones_alone():
    sizes = []

    def sized(seconds):
        def model(x):
            sizes.append(len(x))
            time.sleep(seconds * (len(sizes) > 4))  # the first few mislead
            return {"y": x}

        sizes.clear()
        return study_of(model, vectorized=True)

    sized(0).run("random", 100_000, workers=2)
    assert len(sizes) < 500
    sized(0.06).run("random", 10, workers=2)
    assert sizes == [1] * 10


def test_a_slow_model_pauses_in_mid_batch_and_resumes_to_the_same_rows(until):
    seconds = [0.06]

    def slow(x):
        time.sleep(seconds[0])
        return {"y": x}

    study = study_of(slow)
    run = study.start("random", 300, seed=1)
    thread = threading.Thread(target=run.advance, args=(None, 2))
    thread.start()
    until(lambda: run.done)
    run.pause()
    held, seconds[0] = run.done, 0
    time.sleep(0.4)
    assert run.done <= held + 4
    run.resume()
    thread.join(30)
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
