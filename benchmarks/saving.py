"""What saving designs as they arrive costs a run, against the same run unsaved."""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from measure import report

from tradespace import Study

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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "run.study")
        results = [cost("pareto", 50_000, file), cost("random", 1_000_000, file)]
    sys.exit(not all(results))
