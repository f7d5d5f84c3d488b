"""Reading a clean CSV of a million rows by 20 columns, against pandas and a tenth of the rows."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
import pyarrow as pa
from measure import best_seconds, report
from pyarrow import csv

from tradespace import Study

ROWS, COLUMNS = 1_000_000, 20
PEAK = """
import re, sys
from pathlib import Path
from tradespace import Study
def kilobytes(what):
    return int(re.search(what + r":\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
Study.open(sys.argv[1])  # to load what is loaded once
Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
before = kilobytes("VmRSS")
Study.open(sys.argv[2])
print(kilobytes("VmHWM") - before)
"""


def tables():
    rng = np.random.default_rng(1)
    full = {f"x{k}": rng.normal(0, 10.0 ** (k % 4), ROWS) for k in range(COLUMNS)}
    short = {name: values.round(4) for name, values in full.items()}
    mixed = short | {
        "x0": np.arange(ROWS),
        "x1": rng.integers(1, 9, ROWS),
        "x2": rng.choice(["aluminium", "titanium", "steel"], ROWS),
        "x3": np.where(rng.random(ROWS) < 0.01, np.nan, short["x3"]),
    }
    return {"4 decimals": short, "integers, words and gaps": mixed, "17 digits": full}


def write(columns, rows, path):
    table = pa.table({name: pa.array(v[:rows], from_pandas=True) for name, v in columns.items()})
    csv.write_csv(table, path, csv.WriteOptions(quoting_style="none"))
    return path


def against_pandas(name, columns, path):
    read = Study.open(path).to_frame()
    assert all(read[k].astype(pd.Series(v).dtype).equals(pd.Series(v)) for k, v in columns.items())
    ours, peer = best_seconds(lambda: Study.open(path)), best_seconds(lambda: pd.read_csv(path))
    figure = f"{ours:.2f} s, {peer / ours:.1f} times as fast as pandas.read_csv"
    return report(f"Reading, {name}", figure, "at least 2 times", peer >= 2 * ours)


def growth(small, large):
    """The memory is the peak above that of a process at rest, which only Linux tells."""
    costs = {"time": lambda path: best_seconds(lambda: Study.open(path))}
    if sys.platform == "linux":
        command = [sys.executable, "-c", PEAK, small]
        costs["memory"] = lambda path: int(subprocess.check_output([*command, path]))
    for what, cost in costs.items():
        ratio = cost(large) / cost(small)
        yield report(f"Ten times the rows, {what}", f"{ratio:.1f} times", "at most 12", ratio <= 12)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        results, large = [], Path(folder, "large.csv")
        for name, columns in tables().items():
            results.append(against_pandas(name, columns, write(columns, ROWS, large)))
        results += growth(write(columns, ROWS // 10, Path(folder, "small.csv")), large)
    sys.exit(not all(results))
