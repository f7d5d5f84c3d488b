"""Large tables: the cost of a drag and of marks, memory, and views that leak.

It needs Linux and a display: `xvfb-run -s "-screen 0 1366x768x24" python benchmarks/large.py`.
"""

import gc
import re
import sys
import time
from pathlib import Path

import numpy as np
from measure import report
from PySide6.QtCore import QEvent, QObject
from PySide6.QtWidgets import QApplication
from window import FRAME, opened, rest, wait

from tradespace import Study
from tradespace.app.views.kinds import PLOTS
from tradespace.app.window.application import shell
from tradespace.engine.brushes.brush import Range
from tradespace.engine.table import Table
from tradespace.engine.variable import Variable
from tradespace.engine.view import View

NAMES = tuple("abcdefghij")
VIEWS = (
    View("scatter", x="a", y="b", color="c"),
    View("matrix", columns=NAMES[:4], color="c"),
    View("parallel", columns=NAMES[3:], color="c"),
    View("histogram", columns=NAMES[6:], color="c"),
)


def megabytes(field="VmRSS"):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


def table_of(rows):
    rng = np.random.default_rng(1)
    table = Table(map(Variable, NAMES), {name: rng.random(rows) for name in NAMES})
    return Study(table).prefer(a=-1, b=-1)


def drag(window, limits):
    """Median seconds for a step of a drag, and the seconds for the exact picture after it."""
    study, frames, timings = window.context.study, window.context.frames, []
    for limit in limits:
        rest(2 * FRAME)
        start = time.perf_counter()
        study.rebrush("Brush", {"j": Range("j", high=limit)}, gesture=True)
        wait(lambda: frames.scene.state is study.state)
        QApplication.processEvents()
        timings.append(time.perf_counter() - start)
    start = time.perf_counter()
    study.history.settle()
    frames.request()
    wait(lambda: frames.idle)
    assert len(frames.scene.visible) == np.count_nonzero(study.table["j"] <= limits[-1])
    return np.median(timings), time.perf_counter() - start


def scaling():
    limits = np.linspace(0.25, 0.35, 21)
    window = opened(table_of(1000), VIEWS)
    drag(window, limits[:2])
    empty = megabytes()
    window.close()
    window = opened(table_of(10_000_000), VIEWS)
    large, exact = drag(window, limits)
    for limit in (0.99, 0.98):  # nearly all visible, which takes the most memory
        drag(window, [limit])
    columns, peak = 10_000_000 * 8 * len(NAMES) / 2**20, megabytes("VmHWM") - empty
    window.close()
    window = opened(table_of(1_000_000), VIEWS)
    small, _ = drag(window, limits)
    window.close()
    figure = f"{large / small:.2f} times ({large * 1e3:.0f} and {small * 1e3:.0f} ms)"
    figure += f", and {exact * 1e3:.0f} ms for the exact picture"
    quick = report("a drag at 10M rows against 1M", figure, "at most 3 times", large <= 3 * small)
    figure = f"{peak / columns:.2f} times ({peak:,.0f} and {columns:,.0f} MB)"
    return (
        report("peak memory against the columns", figure, "at most 2 times", peak <= 2 * columns)
        and quick
    )


def marking():
    limits = np.linspace(0.25, 0.35, 21)
    window = opened(study := table_of(1_000_000), VIEWS)
    drag(window, limits[:2])
    plain, _ = drag(window, limits)
    study.mark(np.arange(len(study)))
    marked, _ = drag(window, limits)
    window.close()
    figure = f"{marked / plain:.2f} times ({marked * 1e3:.0f} and {plain * 1e3:.0f} ms)"
    return report("a drag with 1M marks against none", figure, "at most 2", marked <= 2 * plain)


def leaks():
    window, kinds = opened(table_of(100_000), VIEWS[:1]), list(PLOTS)

    def cycle(count):
        for k in range(count):
            dock = window.views.open_view(kinds[k % len(kinds)])
            wait(lambda: window.context.frames.idle)
            dock.close()
            wait(lambda: window.context.frames.idle)
            QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        window.context.study.history.past.clear()
        gc.collect()
        return np.array([len(window.findChildren(QObject)), len(gc.get_objects()), megabytes()])

    before = cycle(200)  # Python's own caches fill in the first round
    qt, python, memory = cycle(200) - before
    figure = f"{qt:+.0f} Qt objects, {python:+.0f} Python objects, {memory:+.1f} MB"
    met = qt <= 0 and python < 200 and memory < 20
    return report("200 views opened and closed", figure, "under one object a view", met)


if __name__ == "__main__":
    with shell():
        results = [scaling(), marking(), leaks()]
    sys.exit(not all(results))
