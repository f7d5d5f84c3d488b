"""The window at a million designs: a brush change beside plain pyqtgraph, and its pulse in a run.

It needs a display; `xvfb-run -s "-screen 0 1366x768x24" python benchmarks/window.py` gives one.
"""

import os
import sys
import time
from functools import partial
from itertools import combinations
from tempfile import TemporaryDirectory

import numpy as np
import pyqtgraph as pg
from measure import report
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from tradespace import Study
from tradespace.app.window.application import shell
from tradespace.app.window.main import MainWindow
from tradespace.engine.brushes.brush import Range
from tradespace.engine.view import View

SCRATCH = TemporaryDirectory()
os.environ["TRADESPACE_RECOVERY"] = SCRATCH.name  # these studies are nobody's unsaved work

ROWS = 1_000_000
SHADES = 8
FRAME = 1 / 60
COLUMNS = ("departure", "tof_days", "c3", "vinf", "eccentricity", "anomaly", "dv_total")
VIEWS = {
    "scatter": View("scatter", x="departure", y="arrival", color="c3"),
    "matrix": View("matrix", columns=COLUMNS[:4], color="c3"),
    "parallel": View("parallel", columns=COLUMNS, color="c3"),
    "histogram": View("histogram", columns=COLUMNS[:4], color="c3"),
}


def wait(done):
    while not done():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)


def rest(seconds):
    loop = QEventLoop()
    QTimer.singleShot(round(1000 * seconds), loop.quit)
    loop.exec()


def opened(study, views):
    study.change("Open views", views=dict(enumerate(views, 1)))
    window = MainWindow(shell(), study)
    window.resize(1366, 745)
    window.show()
    rest(0.3)
    wait(lambda: window.context.frames.idle and not window.context.running)
    return window


def ours(study, views, limits):
    """Median seconds from a brush change until the whole window is painted, and a view's size."""
    window, timings = opened(study, views), []
    for limit in limits:
        rest(2 * FRAME)
        start = time.perf_counter()
        study.change("Brush", brushes={"dv_total": Range("dv_total", high=limit)})
        wait(lambda: window.context.frames.idle)
        QApplication.processEvents()
        timings.append(time.perf_counter() - start)
    size = window.views.docks[1].canvas.size()
    window.close()
    return np.median(timings), size


def plain(table, view, size, limit, bare=False):
    """Seconds for the same change in the same view, made of pyqtgraph's own items.

    Its colours are one item for each of a few shades, which is the quickest way that it has.
    A `bare` view has neither colours nor the brushed-out designs.
    """
    widget, updates = pg.GraphicsLayoutWidget(show=True), []
    widget.resize(size)
    colors = pg.colormap.get("viridis").getLookupTable(nPts=1 if bare else SHADES, mode="qcolor")
    edges = np.nanquantile(table[view.color], np.linspace(0, 1, len(colors) + 1)[1:-1])
    shades = np.searchsorted(edges, table[view.color])

    def layers(make):
        """`make` adds an item of a colour, and returns how to give it rows."""
        if not bare:
            make(pg.mkColor("lightgray"))(np.arange(len(table)))
        for shade, color in enumerate(colors):
            give = make(color)
            updates.append(
                lambda kept, give=give, k=shade: give(np.flatnonzero(kept & (shades == k)))
            )

    def points(plot, x, y, color):
        plot.addItem(item := pg.ScatterPlotItem(pen=None, brush=color, size=2))
        return lambda rows: item.setData(table[x][rows], table[y][rows])

    def bars(plot, name, color):
        plot.addItem(item := pg.BarGraphItem(x=[0], height=[0], width=1, brush=color))

        def give(rows):
            counts, ends = np.histogram(table[name][rows], 40)
            item.setOpts(x=ends[:-1], height=counts, width=ends[1] - ends[0])

        return give

    def lines(plot, unit, color):
        plot.addItem(item := pg.PlotCurveItem(pen=color))

        def give(rows):
            x = np.tile(np.arange(unit.shape[1]), len(rows))
            item.setData(x, unit[rows].ravel(), connect=x < unit.shape[1] - 1)

        return give

    if view.kind == "scatter":
        layers(partial(points, widget.addPlot(), view.x, view.y))
    elif view.kind == "parallel":
        values = table.matrix(view.columns, slice(None))
        low, high = np.nanmin(values, 0), np.nanmax(values, 0)
        layers(partial(lines, widget.addPlot(), (values - low) / (high - low)))
    else:
        for k, name in enumerate(view.columns):
            layers(partial(bars, widget.addPlot(k, k if view.kind == "matrix" else 0), name))
    if view.kind == "matrix":
        for (i, x), (j, y) in combinations(enumerate(view.columns), 2):
            layers(partial(points, widget.addPlot(j, i), x, y))
    rest(0.2)
    start = time.perf_counter()
    kept = table["dv_total"] <= limit
    for update in updates:
        update(kept)
    widget.grab()
    seconds = time.perf_counter() - start
    widget.close()
    return seconds


def brushing():
    study = Study.from_model("porkchop:mars-2005").run("random", ROWS, seed=1)
    limits = np.nanquantile(study.table["dv_total"], np.linspace(0.25, 0.35, 21))
    together, size = ours(study, VIEWS.values(), limits)
    peers = np.zeros(2)
    for kind, view in VIEWS.items():
        alone, _ = ours(study, [view], limits)
        peer = np.array(
            [plain(study.table, view, size, limits[10], bare) for bare in (False, True)]
        )
        peers += peer
        print(f"        {kind} alone: {_ratios(alone, *peer)}", flush=True)
    what = "brush change with the four views open"
    return report(what, _ratios(together, *peers), "100 times", peers[0] >= 100 * together)


def _ratios(seconds, peer, bare):
    return (
        f"{seconds * 1e3:.0f} ms, {peer / seconds:.0f} times faster than pyqtgraph's {peer:.2f} s, "
        f"and {bare / seconds:.0f} times its bare view"
    )


def pulse(model, sampler, evaluations, views):
    """How late a timer of one frame ticks while a run streams into open views."""
    study = Study.from_model(model).run("random", 10_000, seed=1).run(sampler, 500, seed=1)
    window, ticks = opened(study, views), []
    timer = QTimer(interval=round(1000 * FRAME), timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    window.context.drive(run := study.start(sampler, evaluations, seed=1))
    wait(lambda: not window.context.running)
    timer.stop()
    window.close()
    gaps = np.diff(ticks)
    share = np.mean(gaps <= 3 * FRAME)
    figure = (
        f"{share:.1%} of {len(gaps)} ticks, longest {gaps.max() * 1e3:.0f} ms, "
        f"{run.done / run.seconds:,.0f} designs/s"
    )
    what = f"ticks within three frames, {sampler} on {model}"
    return report(what, figure, "99%", share >= 0.99)


if __name__ == "__main__":
    with shell():
        results = [
            brushing(),
            pulse("porkchop", "random", 4 * ROWS, VIEWS.values()),
            pulse("porkchop", "pareto", 200_000, VIEWS.values()),
            pulse("costate", "random", ROWS, Study.from_model("costate").model.views),
        ]
    sys.exit(not all(results))
