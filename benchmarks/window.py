"""The window at a million designs: a brush change beside plain pyqtgraph, and its pulse in a run.

It needs a display; `xvfb-run -s "-screen 0 1366x768x24" python benchmarks/window.py` gives one.
"""

import sys
import time
from itertools import combinations

import numpy as np
import pyqtgraph as pg
from measure import report
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from tradespace import Study
from tradespace.app.window.application import shell
from tradespace.app.window.main import MainWindow
from tradespace.engine.brush import Range
from tradespace.engine.view import View

ROWS = 1_000_000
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
    wait(lambda: window.desk.frames.idle and not window.desk.running)
    return window


def ours(study, views, limits):
    """Median seconds from a brush change until the whole window is painted, and a view's size."""
    window, timings = opened(study, views), []
    for limit in limits:
        rest(2 * FRAME)
        start = time.perf_counter()
        study.change("Brush", brushes={"dv_total": Range("dv_total", high=limit)})
        wait(lambda: window.desk.frames.idle)
        QApplication.processEvents()
        timings.append(time.perf_counter() - start)
    size = window.views.docks[1].canvas.size()
    window.close()
    return np.median(timings), size


def plain(table, view, size, limit):
    """Seconds for the same change with pyqtgraph's own items.

    The peer is spared the colours and the brushed-out designs, which would make it slower still.
    """
    widget = pg.GraphicsLayoutWidget(show=True)
    widget.resize(size)
    updates = []

    def points(plot, x, y):
        plot.addItem(item := pg.ScatterPlotItem(pen=None, size=2))
        updates.append(lambda kept: item.setData(table[x][kept], table[y][kept]))

    def histogram(plot, name):
        plot.addItem(item := pg.BarGraphItem(x=[0], height=[0], width=1))

        def update(kept):
            counts, edges = np.histogram(table[name][kept], 40)
            item.setOpts(x=edges[:-1], height=counts, width=edges[1] - edges[0])

        updates.append(update)

    if view.kind == "scatter":
        points(widget.addPlot(), view.x, view.y)
    elif view.kind == "parallel":
        widget.addPlot().addItem(curve := pg.PlotCurveItem())
        unit = table.matrix(view.columns, slice(None))
        unit = (unit - np.nanmin(unit, 0)) / (np.nanmax(unit, 0) - np.nanmin(unit, 0))

        def update(kept):
            x = np.tile(np.arange(unit.shape[1]), kept.sum())
            curve.setData(x, unit[kept].ravel(), connect=x < unit.shape[1] - 1)

        updates.append(update)
    else:
        for k, name in enumerate(view.columns):
            histogram(widget.addPlot(k, k if view.kind == "matrix" else 0), name)
        for (i, x), (j, y) in combinations(enumerate(view.columns), 2):
            if view.kind == "matrix":
                points(widget.addPlot(j, i), x, y)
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
    if "--no-peer" in sys.argv:
        return report("brush change, four views", f"{together * 1e3:.1f} ms", "none", True)
    met, peers = True, 0.0
    for kind, view in VIEWS.items():
        peer = plain(study.table, view, size, limits[10])
        peers += peer
        print(f"        {kind} alone from pyqtgraph's items: {peer * 1e3:,.0f} ms", flush=True)
        if kind != "histogram":  # a few bars are no work for either side
            alone, _ = ours(study, [view], limits)
            figure = f"{alone * 1e3:.1f} ms, {peer / alone:.0f} times faster"
            met &= report(f"brush change, {kind} alone", figure, "100 times", peer / alone >= 100)
    figure = (
        f"{together * 1e3:.1f} ms against {peers * 1e3:,.0f}, {peers / together:.0f} times faster"
    )
    return report("brush change, four views", figure, "100 times", peers / together >= 100) and met


def pulse(model, sampler, evaluations, views):
    """How late a timer of one frame ticks while a run streams into open views."""
    study = Study.from_model(model).run("random", 10_000, seed=1).run(sampler, 500, seed=1)
    window, ticks = opened(study, views), []
    timer = QTimer(interval=round(1000 * FRAME), timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    window.desk.drive(run := study.start(sampler, evaluations, seed=1))
    wait(lambda: not window.desk.running)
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
        ]
    sys.exit(not all(results))
