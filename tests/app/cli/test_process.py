"""What shows only in a process of its own: imports, signals and pipes."""

import os
import signal
import subprocess
import sys
from importlib import metadata
from subprocess import PIPE

import pytest

import tradespace

COMMAND = [sys.executable, "-P", "-m", "tradespace.app.cli"]
SLOW = """
import time
import tradespace

@tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])
def slow(x):
    print("evaluating", flush=True)
    time.sleep(0.005)
    return {"y": 2 * x}
"""
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and pipes")


@pytest.mark.parametrize("words", [["--help"], ["plot", "--help"]])
def test_help_imports_nothing_heavy(words):
    environment = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    done = subprocess.run([*COMMAND, *words], capture_output=True, text=True, env=environment)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, "Usage" in done.stdout, "typer" in imported) == (0, True, True)
    assert not imported & {"PySide6", "numba", "numpy", "pandas", "pyarrow"}


@posix_only
def test_ctrl_c_keeps_what_was_computed(tmp_path):
    (tmp_path / "slow.py").write_text(SLOW)
    # It cannot finish: the pipe that it prints to would fill first.
    words = ["run", "slow.py:slow", "--sampler", "random", "-n", "500000", "--out", "out.csv"]
    with subprocess.Popen(
        [*COMMAND, *words, "--workers", "1"],
        cwd=tmp_path,
        stderr=PIPE,
        text=True,
        # A test run in the background would otherwise hand down an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        for _ in range(100):
            process.stderr.readline()
        process.send_signal(signal.SIGINT)
        told = process.stderr.read()
    rows = [line.split(",") for line in (tmp_path / "out.csv").read_text().splitlines()[1:]]
    assert (process.returncode, "Traceback" in told) == (130, False)
    assert 0 < len(rows) < 500_000
    assert all(float(y) == 2 * float(x) for _, x, y, *_ in rows)


@posix_only
def test_a_closed_pipe_is_quiet():
    words = ["run", "zdt1", "--sampler", "random", "-n", "5000", "--seed", "1", "--out", "-"]
    with subprocess.Popen([*COMMAND, *words], stdout=PIPE, stderr=PIPE, text=True) as process:
        assert process.stdout.readline().startswith("id,x1,")
        process.stdout.close()
        assert process.stderr.read() == "Running random on zdt1 with seed 1.\n"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_window_says_what_to_do():
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {key: value for key, value in os.environ.items() if key not in hidden}
    done = subprocess.run(COMMAND, capture_output=True, text=True, env=environment, timeout=60)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False)
    assert "no display" in done.stderr


NOISY = """
import ctypes, os
import tradespace

os.write(1, b"loading\\n")

@tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])
def noisy(x):
    ctypes.CDLL(None).printf(b"\\xff from C\\n")
    raise OSError("no licence")
"""


@posix_only
@pytest.mark.parametrize("where", ["threads", "processes"])
def test_a_noisy_broken_model_spoils_no_table_and_stops_early(tmp_path, where):
    (tmp_path / "noisy.py").write_text(NOISY)
    words = ["run", "noisy.py", "-n", "5000", "--cluster", where, "--out", "-"]
    done = subprocess.run([*COMMAND, *words], cwd=tmp_path, capture_output=True)
    header, *rows = done.stdout.decode().splitlines()
    assert (header, len(rows)) == ("id,x,y,status,run,sampler,generation", 100)
    assert b"from C" in done.stderr
    assert b"all failed, most often with 'OSError: no licence'" in done.stderr


def test_the_version_is_that_of_the_package():
    printed = subprocess.check_output([*COMMAND, "--version"], text=True)
    assert printed.split() == ["tradespace", tradespace.__version__]
    assert tradespace.__version__ == metadata.version("tradespace")


def test_the_window_opens_without_scipys_slow_imports():
    code = "import sys, tradespace.app.window.main, tradespace.samplers; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-P", "-c", code], text=True).split()
    assert "tradespace.samplers.preference" in loaded
    assert not {"scipy.linalg", "scipy.optimize", "scipy.special"} & set(loaded)
