"""However a command ends, its finished designs are in a file, and no earlier study is lost."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path

import pandas as pd
import psutil
import pytest

from tradespace import Study, TradespaceError
from tradespace.app.cli import main
from tradespace.samplers.random import Random

COMMAND = [sys.executable, "-P", "-m", "tradespace.app.cli"]
MODEL = """
import subprocess
import tradespace

@tradespace.model(inputs={"x": range(26)}, outputs=["y"])
def stuck(x):
    if x == 4:
        subprocess.run(["sleep", "600"], check=True)
    return {"y": 2 * x}
"""
RUN = ["run", "stuck.py", "--sampler", "manual", "--tune", "sweep=x", "-n", "26", "--workers", "2"]
FINISHED = [[x, 2 * x, "ok"] for x in range(26) if x != 4]
posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TRADESPACE_RECOVERY", str(tmp_path / "recovery"))
    Path("stuck.py").write_text(MODEL)


def rows(path):
    with suppress(TradespaceError):
        return Study.open(path).to_frame()[["x", "y", "status"]].to_numpy().tolist()


@contextmanager
def started(words, program=COMMAND, **options):
    def as_in_a_terminal():
        for number in (signal.SIGINT, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    with Path("told").open("w") as told:
        options = {"stderr": told, "start_new_session": True} | options
        process = subprocess.Popen([*program, *words], preexec_fn=as_in_a_terminal, **options)
    try:
        yield process
    finally:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def command(capsys, line):
    with pytest.raises(SystemExit) as ended:
        main(line.split())
    return ended.value.code, capsys.readouterr().err


@posix_only
@pytest.mark.parametrize(("name", "where"), [("SIGINT", "threads"), ("SIGTERM", "processes")])
def test_a_signal_to_every_process_writes_the_designs_behind_a_slow_one(until, name, where):
    number = getattr(signal, name)
    with started([*RUN, "--cluster", where, "--out", "x.csv"]) as process:
        until(lambda: rows("x.unfinished.study") == FINISHED)
        for each in [*psutil.Process(process.pid).children(recursive=True)[::-1], process]:
            with suppress(psutil.Error):
                each.send_signal(number)
        assert process.wait() == 128 + number
    assert rows("x.csv") == FINISHED
    assert "Wrote 25 designs to x.csv." in Path("told").read_text()
    assert not [*Path().glob("*unfinished*")]


@posix_only
def test_an_asynchronous_command_loses_no_design_to_a_signal(until):
    words = "run stuck.py --sampler preference --tune asynchronous=true --min y -n 26 --seed 1"
    with started([*words.split(), "--workers", "2", "--out", "x.study"]) as process:
        until(lambda: sorted(rows("x.study") or []) == FINISHED)
        os.killpg(process.pid, signal.SIGTERM)
        assert process.wait() == 128 + signal.SIGTERM
    study, made = Study.open("x.study", trust=True), {"__name__": "history"}
    assert sorted(rows("x.study")) == FINISHED
    exec(study.script(), made)
    assert made["study"].to_frame().equals(study.to_frame())


@posix_only
def test_a_closed_terminal_does_not_hinder_the_writing(until):
    ours, theirs = os.openpty()
    words = [*RUN, "--cluster", "threads", "--out", "x.csv"]
    with started(words, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        os.set_blocking(ours, False)

        def saved():
            with suppress(OSError):
                os.read(ours, 1 << 16)
            return rows("x.unfinished.study") == FINISHED

        until(saved)
        os.close(ours)
        os.killpg(process.pid, signal.SIGHUP)
        process.send_signal(signal.SIGHUP)
        assert process.wait() == 128 + signal.SIGHUP
    assert rows("x.csv") == FINISHED


@posix_only
def test_a_killed_command_leaves_a_study_that_the_next_one_spares(until, capsys):
    with started([*RUN, "--cluster", "threads", "--out", "x.csv"]):
        until(lambda: rows("x.unfinished.study") == FINISHED)
        until(lambda: "kept in x.unfinished.study" in Path("told").read_text())
    status, told = command(capsys, "run zdt1 -n 5 --out x.csv")
    assert (status, "Its designs are in x.unfinished.study" in told) == (0, True)
    assert rows("x.unfinished.study") == FINISHED
    study, made = Study.open("x.unfinished.study", trust=True), {"__name__": "history"}
    exec(study.script(), made)
    assert made["study"].to_frame().equals(study.to_frame())


@posix_only
def test_a_signal_closes_the_window_with_its_designs_saved(until, display):
    script = (
        "import tradespace\n"
        "from tradespace.app.window.launch import show_window\n"
        "study = tradespace.Study.from_model('stuck.py').keep_saved('x.study')\n"
        "def run(window):\n"
        "    window.context.worker_count, window.context.cluster = 2, 'threads'\n"
        "    window.context.drive(study.start('manual', 26, sweep='x'))\n"
        "show_window(study, run)\n"
    )
    with started(["-c", script], [sys.executable, "-P"]) as process:
        until(lambda: rows("x.study") == FINISHED)
        os.killpg(process.pid, signal.SIGTERM)
        assert process.wait() == 0
    assert (rows("x.study"), Path("x.study-wal").exists()) == (FINISHED, False)


def test_an_output_that_cannot_be_replaced_leaves_a_study(capsys, monkeypatch):
    replace = Path.replace

    def as_if_open_in_excel(draft, target):
        if target.suffix == ".csv":
            raise PermissionError(13, "Access is denied", str(draft), None, str(target))
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_if_open_in_excel)
    for n, name in ((7, "x.unfinished.study"), (9, "x.unfinished-2.study")):
        status, told = command(capsys, f"run zdt1 -n {n} --out x.csv")
        assert (status, "Close it" in told, f"Kept {n} designs in {name}" in told) == (2, 1, 1)
    assert [len(Study.open(f"x.unfinished{k}.study")) for k in ("", "-2")] == [7, 9]


def test_running_out_of_memory_writes_what_there_is(capsys, monkeypatch):
    def ask(self, search):
        if len(search.table):
            raise MemoryError
        return search.fill(10)

    monkeypatch.setattr(Random, "ask", ask)
    status, told = command(capsys, "run zdt1 --sampler random -n 50 --out x.csv")
    assert (status, "no more memory" in told, len(pd.read_csv("x.csv"))) == (2, True, 10)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux keeps to such a limit")
def test_a_run_too_large_for_ulimit_is_refused():
    words = ["run", "zdt1", "--sampler", "random", "-n", "30000000", "--out", "x.csv"]
    capped = ["sh", "-c", 'ulimit -v 4000000; exec "$@"', "sh", *COMMAND, *words]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(capped, capture_output=True, text=True, env=environment)
    assert (done.returncode, "would fit" in done.stderr) == (2, True)
    assert not [*Path().glob("x.*")]


@pytest.mark.parametrize(
    ("line", "previous"),
    [
        ("run zdt1 -n 3", 20),
        ("eval zdt1", 20),
        ("export t.csv", 20),
        ("export s.study --brush id<5", 20),
        ("export s.study --columns x1", 20),
        ("export s.study", None),
        ("run s.study -n 3", None),
    ],
)
def test_a_replaced_study_is_kept(capsys, line, previous):
    study = Study.from_model("zdt1").run("random", 20).save("s.study")
    study.export("t.csv")
    status, told = command(capsys, f"{line} --out s.study")
    assert (status, "kept as s.previous.study" in told) == (0, bool(previous))
    if previous:
        kept = Study.open("s.previous.study")
        assert (kept.to_frame().equals(study.to_frame()), len(kept.runs)) == (True, 1)
    else:
        assert not Path("s.previous.study").exists()


def test_the_kept_study_has_what_was_only_in_its_log(capsys):
    Study.from_model("zdt1").run("random", 1).save("s.previous.study")
    study = Study.from_model("zdt1").keep_saved("live.study").run("random", 30).save("live.study")
    status, told = command(capsys, "eval zdt1 --out live.study")
    assert (status, "another window" in told) == (2, True)
    for ending in ("", "-wal"):
        shutil.copy(f"live.study{ending}", f"s.study{ending}")
    study.close()
    assert command(capsys, "eval zdt1 --out s.study")[0] == 0
    shutil.copy("s.previous.study", "alone.study")
    assert len(Study.open("alone.study")) == 30
    kept = Study.open("s.previous.study")
    assert (len(kept), kept.notes, len(Study.open("s.study"))) == (30, [], 1)
