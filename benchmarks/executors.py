"""A 20 ms pure-Python model on two processes and two Dask workers, and the cost of a batch."""

import sys
import time
from collections.abc import Iterator
from concurrent.futures import wait
from contextlib import ExitStack, contextmanager
from functools import partial

import numpy as np
from measure import best_seconds, report

import tradespace
from tradespace.engine.executors.choice import open_workers
from tradespace.engine.executors.cluster import JOB_PER_WORKER, Cluster
from tradespace.engine.executors.workers import Workers
from tradespace.engine.model import Model

SECONDS, DESIGNS, ROUNDS = 0.02, 400, 3
BATCHES = 200
TARGETS = {"processes": 1.8, "local": 1.7}


def logistic(x: float, steps: int) -> float:
    for _ in range(steps):
        x = 3.9 * x * (1 - x)
    return x


def model_taking(seconds: float) -> Model:
    """A fixed amount of work. One that watched the clock would gain from a shared core."""
    steps = round(100_000 * seconds / best_seconds(partial(logistic, 0.3, 100_000)))
    decorate = tradespace.model(inputs={"x": (0.1, 0.9)}, outputs=["y"])
    return decorate(lambda x: {"y": logistic(x, steps)})


@contextmanager
def started(model: Model, count: int, where: str) -> Iterator[Workers]:
    with open_workers(model, count, where) as workers:
        while not workers.ready():
            time.sleep(0.01)
        wait([workers.submit(np.array([[0.5]])) for _ in range(2 * count)])
        yield workers


def speed_ups() -> bool:
    model, tables = model_taking(SECONDS), []
    with ExitStack() as stack:
        pools = {}
        for where, count in {"threads": 1, "processes": 2, "local": 2}.items():
            start = time.perf_counter()
            pools[where] = stack.enter_context(started(model, count, where))
            print(f"        starting {where}: {time.perf_counter() - start:.2f} s")
        best = dict.fromkeys(pools, np.inf)
        for _ in range(ROUNDS):  # in turns, so that a busy spell does not fall on one alone
            for where, workers in pools.items():
                study, start = tradespace.Study.from_model(model), time.perf_counter()
                study.run("random", DESIGNS, seed=1, cluster=workers)
                best[where] = min(best[where], time.perf_counter() - start)
                tables.append(study.to_frame())
    alone = best["threads"]
    met = [
        report(
            f"{1000 * alone / DESIGNS:.0f} ms designs on two workers of '{where}' against one",
            f"{alone / best[where]:.2f} times",
            f"{target} times",
            alone >= target * best[where],
        )
        for where, target in TARGETS.items()
    ]
    same = all(table.equals(tables[0]) for table in tables)
    rows = report("rows on every executor", "identical" if same else "different", "identical", same)
    return all(met) and rows


def batch_cost(where: str) -> float:
    """Seconds for each of a stream of batches that hold no work."""
    design = np.array([[0.5]])
    with started(model_taking(0), 2, where) as workers:
        trip = best_seconds(lambda: [workers.submit(design).result() for _ in range(20)], 2) / 20
        cost = best_seconds(lambda: wait([workers.submit(design) for _ in range(BATCHES)]), 2)
    cost /= BATCHES
    print(f"        a batch on {where}: {1e3 * cost:.2f} ms; there and back, {1e3 * trip:.2f} ms")
    return cost


def main() -> bool:
    met = speed_ups()
    *_, cost = map(batch_cost, ("threads", "processes", "local"))
    for size in (100, 1000):
        job = max(Cluster.longest_job, JOB_PER_WORKER * size)
        print(
            f"        projection for {size:,} Dask workers: all are busy if a batch lasts "
            f"{size * cost:.2g} s; batches of {job:g} s load the scheduler {size * cost / job:.0%}"
        )
    return met


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
