"""What saving costs a run, against the same run unsaved, and what one commit costs."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from measure import report

from tradespace import Study, model

ROUNDS = 9


def seconds(sampler, evaluations, path):
    """From the empty study until its file is complete and closed."""
    start = time.perf_counter()
    study = Study.from_model("costate:10")
    if path:
        study.keep_saved(path)
    study.run(sampler, evaluations, seed=1).close()
    spent = time.perf_counter() - start
    if path:
        assert len(Study.open(path)) == evaluations
        path.unlink()
    return spent


def cost(sampler, evaluations, path):
    seconds(sampler, 1000, path)
    # In turns, so that a busy spell on the machine does not fall on one side alone.
    pairs = [[seconds(sampler, evaluations, each) for each in (None, path)] for _ in range(ROUNDS)]
    plain, saved = np.median(pairs, axis=0)
    figure = f"{saved / plain - 1:+.1%} ({saved:.2f} s against {plain:.2f})"
    what = f"saving {evaluations:,} designs of {sampler}"
    return report(what, figure, "under 15%", saved < 1.15 * plain)


@model(inputs={"x": (0, 1)}, outputs={"y": {}, "log": {"kind": "text"}}, vectorized=True)
def logged(x):
    return {"y": 2 * x, "log": [f"designs/{each}/output.log" for each in x]}


def written():
    """The bytes that this process has handed to the system. macOS does not count them."""
    counters = psutil.Process().io_counters()
    return getattr(counters, "write_chars", counters.write_bytes)


def commit(rows, path):
    """The seconds and the bytes that it takes to save one more design, down to the disk."""
    study = Study.from_model(logged).run("random", rows, seed=1).mark(range(rows))
    study.keep_saved(path).save(path)
    costs, rng = [], np.random.default_rng(2)
    for _ in range(5 * ROUNDS):
        before = written()
        study.evaluate({"x": rng.random()})
        start = time.perf_counter()
        study.save(path)
        costs.append((time.perf_counter() - start, written() - before))
    study.close()
    path.unlink()
    return np.median(costs, axis=0)


def growth(path):
    (short, small), (long, large) = commit(100, path), commit(100_000, path)
    figure = (
        f"{large / small:.1f} times the bytes ({large / 1e3:,.0f} kB against {small / 1e3:,.0f}), "
        f"{long / short:.1f} times the time ({long * 1e3:.1f} ms against {short * 1e3:.1f})"
    )
    what = "a commit at 100,000 designs with a text output, against one at 100"
    return report(what, figure, "under 2 times", large < 2 * small and long < 2 * short)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "run.study")
        results = [cost("pareto", 50_000, file), cost("random", 1_000_000, file), growth(file)]
    sys.exit(not all(results))
