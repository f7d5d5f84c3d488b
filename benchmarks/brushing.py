"""A brush change at a million rows, against glue's window and datashader's images.

Both sides show the same: one colour, 30% of the rows, and no Pareto front. It needs a display.
"""

import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from measure import report
from PySide6.QtWidgets import QApplication
from window import FRAME, opened, rest, wait

from tradespace import Study
from tradespace.app.views.drawing.memo import Memo
from tradespace.app.views.drawing.scene import Scene
from tradespace.app.views.drawing.style import LIGHT
from tradespace.app.views.kinds import PLOTS
from tradespace.app.views.plot import Surface
from tradespace.app.window.application import shell
from tradespace.engine.brushes.brush import Range
from tradespace.engine.view import View

ROWS, NAMES, SIZE = 1_000_000, tuple("abcdefgh"), (800, 600)
RNG = np.random.default_rng(1)
FRAME_OF_ROWS = pd.DataFrame(RNG.normal(size=(ROWS, 8)) @ RNG.normal(size=(8, 8)), columns=NAMES)
LIMITS = FRAME_OF_ROWS.h.quantile(np.linspace(0.25, 0.35, 21)).tolist()
"""A drag, in steps of 0.5% of the rows."""
JUMPS = [LIMITS[0], LIMITS[-1]] * 10
"""So far apart that all visible rows are counted afresh."""
SCATTER, HISTOGRAM = View("scatter", x="a", y="b"), View("histogram", columns=("c",))


def median_seconds(change: Callable[[float], object], limits: list[float] = LIMITS) -> float:
    """The first change, which compiles and fills caches, does not count."""
    timings = []
    for limit in limits:
        rest(2 * FRAME)
        start = time.perf_counter()
        change(limit)
        timings.append(time.perf_counter() - start)
    return float(np.median(timings[1:]))


def brushed(study: Study, limit: float) -> Study:
    return study.change("Brush", brushes={"h": Range("h", high=limit)})


def our_window() -> float:
    window = opened(study := Study.from_frame(FRAME_OF_ROWS), [SCATTER, HISTOGRAM])

    def change(limit: float) -> None:
        brushed(study, limit)
        wait(lambda: window.context.frames.idle)
        QApplication.processEvents()

    seconds = median_seconds(change)
    window.close()
    return seconds


def glues_window() -> float:
    from glue.core import Data, DataCollection
    from glue.viewers.histogram.layer_artist import HistogramLayerArtist
    from glue_qt.app import GlueApplication
    from glue_qt.viewers.histogram import HistogramViewer
    from glue_qt.viewers.scatter import ScatterViewer

    class Counter(HistogramLayerArtist):
        """It counts at once. The usual one's thread is polled, and so would only add waiting."""

        is_computing = False

    class Histogram(HistogramViewer):
        _data_artist_cls = _subset_artist_cls = Counter

    data = Data(label="designs", **{name: FRAME_OF_ROWS[name].to_numpy() for name in NAMES})
    window = GlueApplication(DataCollection([data]))
    window.resize(1366, 745)
    window.show()
    scatter, histogram = (window.new_data_viewer(k, data) for k in (ScatterViewer, Histogram))
    scatter.state.x_att, scatter.state.y_att, histogram.state.x_att = (data.id[n] for n in "abc")
    group = window.data_collection.new_subset_group("brush", data.id["h"] <= LIMITS[0])

    def change(limit: float) -> None:
        group.subset_state = data.id["h"] <= limit
        QApplication.processEvents()

    draws = []
    for viewer in (scatter, histogram):
        viewer.figure.canvas.mpl_connect("draw_event", draws.append)
    seconds = median_seconds(change)
    assert len(draws) >= 2 * len(LIMITS)
    assert len(scatter.layers) == len(histogram.layers) == 2
    for viewer in (scatter, histogram):
        viewer.close(warn=False)
    window.close()
    return seconds


def our_image(view: View, limits: list[float] = LIMITS) -> float:
    study, memo, scenes = Study.from_frame(FRAME_OF_ROWS), Memo(), [None]

    def change(limit: float) -> None:
        scenes[0] = Scene(brushed(study, limit).core, LIGHT, scenes[0])
        PLOTS[view.kind](scenes[0], view, Surface(*SIZE), memo)

    return median_seconds(change, limits)


def datashaders_image(view: View) -> float:
    import datashader

    rows = FRAME_OF_ROWS[["a", "b"]]
    if view.kind == "parallel":
        rows = (FRAME_OF_ROWS - FRAME_OF_ROWS.min()) / (FRAME_OF_ROWS.max() - FRAME_OF_ROWS.min())
    spans = [(rows[name].min(), rows[name].max()) for name in "ab"]
    canvas = datashader.Canvas(*SIZE, *(spans if view.kind == "scatter" else [(0, 7), (0, 1)]))

    def change(limit: float) -> None:
        kept = rows[FRAME_OF_ROWS.h <= limit]
        if view.kind == "scatter":
            counts = canvas.points(kept, "a", "b")
        else:
            counts = canvas.line(kept, np.arange(8.0), list(NAMES), datashader.count(), axis=1)
        datashader.transfer_functions.shade(counts)

    return median_seconds(change, LIMITS if view.kind == "scatter" else LIMITS[::6])


def floor(view: View) -> None:
    """The brushed column must be read, and two bytes a row for each axis."""
    columns = np.ones(ROWS * (8 + 2 * len(view.axes)) // 8)
    seconds = median_seconds(lambda _: columns.max())
    print(f"        reading its {columns.nbytes / 1e6:.0f} MB takes {seconds * 1e3:.1f} ms")


def against(what: str, ours: float, peer: float, times: int) -> bool:
    figure = f"{ours * 1e3:.1f} ms against {peer * 1e3:.0f}, {peer / ours:.1f} times faster"
    return report(what, figure, f"{times} times", peer >= times * ours)


if __name__ == "__main__":
    with shell():
        met = []
        for view, times in (SCATTER, 10), (View("parallel", columns=NAMES), 100):
            timings = our_image(view), datashaders_image(view)
            met.append(against(f"{view.kind}, beside datashader", *timings, times))
            jump = our_image(view, JUMPS)
            print(f"        a jump takes {jump * 1e3:.1f} ms, {timings[1] / jump:.1f} times faster")
            floor(view)
        ours = our_window()
    met.append(against("A scatter plot and a histogram, beside glue", ours, glues_window(), 10))
    sys.exit(not all(met))
