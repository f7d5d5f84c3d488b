"""The Pareto front of a million designs against moocore alone, and keeping it during a run."""

import sys

import moocore
import numpy as np
from measure import best_seconds, report

from tradespace import Study
from tradespace.engine.analysis.pareto import nondominated
from tradespace.engine.analysis.selection import select

ROWS, BATCH = 1_000_000, 1000
OBJECTIVES = "dv_total", "tof_days", "c3", "vinf", "turn_angle"


def front(what: str, costs: np.ndarray) -> bool:
    """Each is given the layout in memory that it likes best."""
    by_row, by_column = np.ascontiguousarray(costs), np.asfortranarray(costs)
    known = np.flatnonzero(moocore.is_nondominated(by_row, keep_weakly=True))
    assert np.array_equal(nondominated(by_column), known)
    ours = best_seconds(lambda: nondominated(by_column))
    peer = best_seconds(lambda: moocore.is_nondominated(by_row, keep_weakly=True), 1)
    figure = f"{ours * 1e3:.1f} ms for {len(known):,} on the front, {peer / ours:.1f} times faster"
    figure += f"; one reading takes {best_seconds(by_column.max) * 1e3:.1f} ms"
    return report(f"{costs.shape[1]} {what} objectives", figure, "5 times", peer >= 5 * ours)


def growing(study: Study) -> bool:
    preferences = dict.fromkeys(OBJECTIVES[:3], -1.0)
    earlier = select(study.table, {}, preferences)
    earlier.pareto  # noqa: B018
    table = study.run("random", BATCH, seed=2).table
    whole, more = (
        best_seconds(lambda known=known: select(table, {}, preferences, known).pareto)
        for known in (None, earlier)
    )
    figure = f"{more * 1e3:.1f} ms, {whole / more:.1f} times faster than afresh"
    return report(f"{BATCH:,} more designs", figure, "faster", more < whole)


def main() -> bool:
    study = Study.from_model("porkchop:mars-2005").run("random", ROWS, seed=1)
    real = study.table.matrix(OBJECTIVES, slice(None))
    tables = {
        "independent": np.random.default_rng(1).random((ROWS, 5)),
        "porkchop": real[~np.isnan(real).any(axis=1)],
    }
    met = [front(what, costs[:, :k]) for what, costs in tables.items() for k in range(2, 6)]
    return growing(study) and all(met)


if __name__ == "__main__":
    sys.exit(not main())
