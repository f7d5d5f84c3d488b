"""The table and "What sets these apart?" at ten million designs.

It needs a display: `xvfb-run -s "-screen 0 1366x768x24" python benchmarks/table.py`.
"""

import sys
import time

import numpy as np
import pandas as pd
from large import NAMES, VIEWS, table_of
from measure import best_seconds, report
from PySide6.QtCore import Qt
from scipy.stats import ks_2samp
from window import opened, wait

from tradespace.app.window.application import shell
from tradespace.engine.analysis.contrast import contrast


def timed(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def table(study):
    """Seconds to open the table, to sort it, and to paint a page in the middle of it."""
    window = opened(study, VIEWS[:1])
    page = window.drawer.table
    bar, header = page.sheet.verticalScrollBar(), page.sheet.horizontalHeader()

    def shown(change):
        change()
        wait(lambda: not page.busy)
        page.repaint()

    opening = timed(lambda: shown(window.drawer.toggle.trigger))
    assert page.sheet.model().rowCount() == len(study)
    sorting = timed(lambda: shown(lambda: header.setSortIndicator(2, Qt.SortOrder.AscendingOrder)))
    assert page.sheet.rows.listing.ids[0] == study.table[NAMES[2]].argmin()
    bar.setValue(len(study) // 2)
    scrolling = best_seconds(lambda: shown(lambda: bar.setValue(bar.value() + 100)))
    window.close()
    return opening, sorting, scrolling


def against(what, ours, peer, name, most):
    figure = f"{1000 * ours:.0f} ms, {ours / peer:.2f} times {name}"
    return report(what, figure, f"at most {most} times", ours <= most * peer)


if __name__ == "__main__":
    with shell():
        table(table_of(5000))  # to load what is loaded once
        small, large = table(table_of(5000)), table(study := table_of(10_000_000))
    column, ids = study.table[NAMES[2]], study.brush("a + b <= 0.8").ids(visible=True)
    pandas = timed(lambda: pd.Series(column).sort_values(kind="stable"))
    ranking = best_seconds(lambda: contrast(study.table, ids, NAMES), 2)
    scipy = timed(lambda: ks_2samp(column[ids], np.delete(column, ids)))
    results = [
        against("Opening the table", large[0], small[0], "5,000 designs", 3),
        against("Scrolling a page", large[2], small[2], "5,000 designs", 2),
        against("Sorting", large[1], pandas, "pandas", 1.5),
        against("Ranking ten variables", ranking, scipy, "SciPy's test of one", 1),
    ]
    sys.exit(not all(results))
