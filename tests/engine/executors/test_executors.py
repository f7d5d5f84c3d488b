"""Real worker processes, and one real Dask cluster."""

import ctypes
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from unittest import mock

import cloudpickle
import numpy as np
import pandas as pd
import psutil
import pytest

import tradespace
from tradespace import Study, TradespaceError
from tradespace.engine.executors import choice, cluster
from tradespace.engine.executors.choice import open_workers
from tradespace.engine.model import Model
from tradespace.engine.study.run import Phase
from tradespace.engine.variable import Role, Variable

cloudpickle.register_pickle_by_value(sys.modules[__name__])
pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs signals")
SLEEP = [sys.executable, "-S", "-c", "import time; time.sleep(600)"]


@dataclass(frozen=True)
class Wild(Model):
    """Twice x, except at the whole numbers."""

    folder: Path
    limit: float | None = None
    name = "wild"
    inputs = (Variable("x", role=Role.INPUT, bounds=(0, 9), default=0.5),)
    outputs = (Variable("y"),)
    isolated = True
    time_limit = property(lambda self: self.limit)

    def evaluate(self, inputs):
        x = inputs["x"]
        if 1 in x:
            raise ArithmeticError("too\x1b far\nand more")
        if 2 in x:
            sys.exit(3)
        if 3 in x:
            os._exit(0)
        if 4 in x:
            ctypes.string_at(0)
        if 5 in x:
            return {"y": np.zeros((len(x), 2))}
        if 6 in x:
            os.write(1, b"\x80\x05garbage\xff\n")
        if 7 in x:
            program = subprocess.Popen(SLEEP, start_new_session=True)
            (self.folder / f"{program.pid}.pid").touch()
            ctypes.PyDLL(None).sleep(600)  # which holds the GIL
        if 8 in x and not (self.folder / "once").exists():
            (self.folder / "once").write_text(str(os.getpid()))
            time.sleep(600)
        return {"y": 2 * x}


FAULTS = {
    1: "ArithmeticError: too  far",
    2: "SystemExit: 3",
    3: "crashed: exit status 0",
    4: "crashed: SIGSEGV",
    5: "ValueError: 'y' has the shape (1, 2), not (1,)",
    6: "ok",
    7: "timed out after 3 s",
}


def programs(folder):
    return [int(path.stem) for path in folder.glob("*.pid")]


@pytest.fixture(scope="module")
def address():
    """Of the cluster that `local` starts, which the tests join as they would any other."""
    before = set(psutil.Process().children(recursive=True))
    with (
        mock.patch.object(cluster, "CONNECT_TIMEOUT", 180),
        open_workers(Wild(Path()), cluster="local") as local,
    ):
        while not local.ready():
            time.sleep(0.05)
        started = set(psutil.Process().children(recursive=True)) - before
        heard = [c for each in started for c in each.net_connections() if c.status == "LISTEN"]
        assert (local.size, {each.laddr.ip for each in heard}) == (2, {"127.0.0.1"})
        yield local._address
    assert set(psutil.Process().children(recursive=True)) <= before
    assert not any(each.is_running() for each in started)


@pytest.fixture(params=["processes", "dask"])
def where(request):
    return request.getfixturevalue("address") if request.param == "dask" else request.param


def test_each_fault_costs_only_its_own_design(where, tmp_path):
    x = np.linspace(0.1, 0.9, 500)
    x[[0, 20, 3, 480, 400, 410, 5]] = list(FAULTS)
    # The other designs take microseconds, so only the one that hangs comes near the limit.
    frame = Study(Wild(tmp_path, 3)).evaluate({"x": x}, cluster=where).to_frame()
    expected = np.array([FAULTS.get(value, "ok") for value in x])
    assert frame["status"].tolist() == expected.tolist()
    np.testing.assert_array_equal(frame["x"], x)
    np.testing.assert_array_equal(frame["y"], np.where(expected == "ok", 2 * x, np.nan))
    assert programs(tmp_path)
    assert not any(map(psutil.pid_exists, programs(tmp_path)))


def test_one_seed_gives_the_same_rows_on_every_executor(address):
    offset = 0.25

    @tradespace.model(inputs={"x": (0, 1), "alloy": ["al", "ti"]}, outputs=["mass", "sag"])
    def beam(x, alloy):
        if x > 0.6:
            raise ValueError(f"{x} is too deep")
        return {"mass": x + (alloy == "ti"), "sag": 1 / (x + offset)}

    def rows(where):
        study = Study.from_model(beam).prefer(mass=-1, sag=-1)
        return study.run("pareto", 600, seed=1, cluster=where).to_frame()

    threads = rows("threads")
    assert "ValueError: # is too deep" in set(threads["status"])
    for where in ("processes", address):
        pd.testing.assert_frame_equal(rows(where), threads, check_exact=True)


def test_an_asynchronous_run_goes_on_past_a_design_that_hangs(where, tmp_path, until):
    @tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])
    def uneven(x):
        with suppress(FileExistsError):
            (tmp_path / "first").touch(exist_ok=False)
            while not (tmp_path / "go").exists():
                time.sleep(0.01)
            return {"y": -1}
        return {"y": x}

    study = Study.from_model(uneven).prefer(y=-1)
    run = study.start("preference", 40, seed=1, asynchronous=True)
    (thread := threading.Thread(target=lambda: run.advance(workers=2, cluster=where))).start()
    try:
        until(lambda: len(study) == 39 and len(run.running) == 1)
        (last,) = run.running[0]
    finally:
        (tmp_path / "go").touch()
        thread.join()
    assert (run.phase, study.table["x"][39], study.table["y"][39]) == (Phase.FINISHED, last, -1)
    assert study.table["generation"][39] == 0 < study.table["generation"][38]


def test_a_stop_in_mid_design_leaves_nothing_running(where, tmp_path, until):
    study = Study(Wild(tmp_path))
    run = study.start("manual", 1, values={"x": 7})
    thread = threading.Thread(target=lambda: run.advance(cluster=where))
    thread.start()
    program = psutil.Process(*until(lambda: programs(tmp_path)))
    family = [program, *program.parents()[:2]]
    run.stop()
    thread.join(30)
    assert (thread.is_alive(), run.phase, len(study)) == (False, Phase.STOPPED, 0)
    assert not any(each.is_running() for each in family)


def test_the_designs_of_a_lost_dask_worker_are_evaluated_again(address, tmp_path, until, alive):
    study, x = Study(Wild(tmp_path)), np.linspace(0.1, 0.9, 300)
    x[150] = 8
    thread = threading.Thread(target=lambda: study.evaluate({"x": x}, cluster=address))
    thread.start()
    once = tmp_path / "once"
    evaluating = psutil.Process(int(until(lambda: once.exists() and once.read_text())))
    _, worker, *_ = evaluating.parents()
    assert "multiprocessing" in " ".join(worker.cmdline())
    worker.kill()
    thread.join(60)
    np.testing.assert_array_equal(study.table["y"], 2 * x)
    until(lambda: not alive(evaluating))


def test_a_cluster_drops_the_work_of_a_client_that_vanishes(address, tmp_path, until, alive):
    with cluster.Cluster(Wild(tmp_path), address, None) as workers:
        until(workers.ready)
        job = workers.submit(np.array([[7.0]]))
        program = psutil.Process(*until(lambda: programs(tmp_path)))
        workers._client.close()
        until(lambda: not alive(program))
        with pytest.raises(TradespaceError, match="was lost"):
            workers.result(job)


def test_workers_last_a_whole_run_and_have_one_blas_thread(monkeypatch):
    @tradespace.model(inputs={"x": (0, 1)}, outputs=["process", "threads"])
    def who(x):
        return {"process": os.getpid(), "threads": int(os.environ["OPENBLAS_NUM_THREADS"])}

    monkeypatch.delenv("OPENBLAS_NUM_THREADS", raising=False)
    study = Study.from_model(who).prefer(x=-1)
    run = study.start("preference", 1000, seed=1)
    for rows in (1, 300):
        run.advance(rows, 1, cluster="processes")
    (process,) = set(study.table["process"])
    assert (set(study.table["threads"]), psutil.pid_exists(int(process))) == ({1}, True)
    run.stop()
    assert not psutil.pid_exists(int(process))


def test_a_function_stays_with_its_caller_unless_asked():
    lock, seen = threading.Lock(), []

    @tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])
    def noting(x):
        with lock:
            seen.append(x)
        return {"y": x}

    study = Study.from_model(noting).run("random", 20)
    assert sorted(seen) == sorted(study.table["x"])
    with pytest.raises(TradespaceError, match=r"cannot be sent.*lock"):
        study.run("random", 20, cluster="processes")


def test_a_model_that_a_worker_cannot_load_is_explained(tmp_path):
    class Missing:
        def __reduce__(self):
            return import_module, ("a_package_that_is_missing",)

    with pytest.raises(TradespaceError, match=r"cannot load.*a_package_that_is_missing"):
        Study(Wild(Missing())).evaluate()


def test_a_wrong_cluster_is_explained(monkeypatch):
    study = Study.from_model("zdt1")
    with pytest.raises(TradespaceError, match="no cluster 'locale'"):
        study.run("random", 5, cluster="locale")
    assert not study.runs
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(TradespaceError, match="Cannot join"):
            study.evaluate(cluster=f"127.0.0.1:{deaf.getsockname()[1]}")
    monkeypatch.setattr(choice, "find_spec", lambda name: None)
    with pytest.raises(TradespaceError, match=r"tradespace\[cluster\]"):
        study.run("random", 5, cluster="local")


UNGUARDED = """
import ctypes, pathlib, subprocess, sys, tradespace
print("started", flush=True)

@tradespace.model(inputs={{"x": (0, 1)}}, outputs=["y"])
def hang(x):
    program = subprocess.Popen({sleep}, start_new_session=True)
    pathlib.Path(f"{{program.pid}}.pid").touch()
    ctypes.PyDLL(None).sleep(600)

tradespace.Study.from_model(hang).run("random", 5, workers=1, cluster="processes")
"""


@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_a_script_needs_no_guard_and_its_workers_end_with_it(how, tmp_path, until, alive):
    (tmp_path / "script.py").write_text(UNGUARDED.format(sleep=SLEEP))
    with psutil.Popen(
        [sys.executable, "script.py"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as script:
        until(lambda: programs(tmp_path))
        family = script.children(recursive=True)
        script.send_signal(getattr(signal, how))
        assert script.communicate(timeout=30)[0].count(b"started") == 1
    assert len(family) == 3
    until(lambda: not any(map(alive, family)))
