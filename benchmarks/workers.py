"""How busy many workers are, and what that costs the front. Run: python benchmarks/workers.py

The model sleeps for a log-normal time, so a few cores can stand for many workers. Name problems of
`costly_problems.py` to run those instead of the usual one.
"""

import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from costly import SEEDS, Solver, score
from costly_problems import TUNED, Problem
from measure import report
from threadpoolctl import threadpool_limits

import tradespace

MEDIAN, SIGMA = 0.5, 1.0
FEW, MANY = 16, 64
SURROGATE_BUDGETS = {FEW: 100, MANY: 200}
SURROGATE_SEEDS = range(1, 16)
"""Its results depend on their order, so the median of five runs varies by about three points."""
PARETO_BUDGET = 1000
BY_GENERATIONS = 200
"""So many designs of a run that waits for each generation show how busy it is."""


class Outcome(NamedTuple):
    busy: float
    """The share of the workers' time that the model had, until the last design began."""
    hypervolume: float


def search(
    problem: Problem,
    sampler: str,
    budget: int,
    workers: int,
    seed: int,
    until: int | None = None,
    **settings: Any,
) -> Outcome:
    """One worker does not sleep, since its rows do not depend on the times."""
    solver, count = Solver(problem, seed), until or budget
    times = np.random.default_rng(seed).lognormal(np.log(MEDIAN), SIGMA, count) * (workers > 1)
    starts: list[float] = []
    lock, all_begun = threading.Lock(), threading.Event()

    def slow(**inputs: Any) -> list[float]:
        with lock:
            seconds = times[len(starts)]
            starts.append(time.perf_counter())
            if len(starts) == count:
                all_begun.set()  # the rest of the wait could change neither figure
        all_begun.wait(seconds)
        with lock:
            return solver(**inputs)

    objectives = [f"f{k}" for k in range(len(problem.ideal))]
    limits = [f"g{k}" for k in range(problem.constraints)]
    declared = tradespace.model(
        inputs=problem.inputs,
        outputs=objectives + limits,
        constraints=[f"{name} <= 0" for name in limits],
    )
    study = tradespace.Study.from_model(declared(slow)).prefer(dict.fromkeys(objectives, -1))
    run, began = study.start(sampler, budget, seed=seed, **settings), time.perf_counter()
    run.stop(at=count)
    run.advance(workers=workers)
    worked = np.minimum(times, starts[-1] - np.array(starts)).sum()
    return Outcome(worked / workers / (starts[-1] - began), score(problem, solver.outcome(), count))


def judged(what: str, many: Sequence[Outcome], one: Sequence[Outcome]) -> Iterator[bool]:
    (busy, figure), (_, usual) = np.median(many, axis=0), np.median(one, axis=0)
    yield report(f"{what}, busy", f"{busy:.1%}", "85%", busy >= 0.85)
    text = f"{figure:.4f}, {figure / usual:.1%} of one worker's {usual:.4f}"
    yield report(f"{what}, hypervolume", text, "95%", figure >= 0.95 * usual)


def surrogate(name: str) -> Iterator[bool]:
    """One run at a time, because its proposals need the processor."""
    for workers, budget in SURROGATE_BUDGETS.items():
        many, one = (
            [search(TUNED[name], "surrogate", budget, count, seed) for seed in SURROGATE_SEEDS]
            for count in (workers, 1)
        )
        yield from judged(f"{name}, surrogate, {budget} designs on {workers} workers", many, one)


def pareto(name: str) -> Iterator[bool]:
    """The runs mostly sleep, so they go side by side: all but those on the most workers."""

    def runs(each: Callable[..., Iterator[Outcome]], workers: int, **options: Any) -> Any:
        arguments = TUNED[name], "pareto", PARETO_BUDGET, workers
        return each(lambda seed: search(*arguments, seed, **options), SEEDS)

    one = list(runs(map, 1, asynchronous=True))
    with ThreadPoolExecutor(3 * len(SEEDS)) as pool:
        waiting = {count: runs(pool.map, count, until=BY_GENERATIONS) for count in (FEW, MANY)}
        outcomes = {
            FEW: runs(pool.map, FEW, asynchronous=True),
            MANY: list(runs(map, MANY, asynchronous=True)),
        }
        for count, many in outcomes.items():
            what = f"{name}, pareto, {PARETO_BUDGET:,} designs on {count} workers"
            yield from judged(what, list(many), one)
            busy = np.median([each.busy for each in waiting[count]])
            print(f"        by generations, the workers are {busy:.0%} busy", flush=True)


def main() -> int:
    with threadpool_limits(1):
        for name in "OSY", "diverging":
            search(TUNED[name], "surrogate", 30, 1, 0)  # compiles
        names = sys.argv[1:] or ["diverging"]
        met = [each for name in names for kind in (pareto, surrogate) for each in kind(name)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
