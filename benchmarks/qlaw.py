"""Low-thrust searches from random starts, against Lee's and Shirazi's results.

Name any of `records`, `fronts` and `optimisers`, or none for all. Every result is verified.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import moocore
import numpy as np
from measure import report

from tradespace import Study

STEP = 10
QUICKEST = {"max_eta_cut": 0, "endgame": False}
IN_150_DAYS = {"max_days": 150, "spline_days": 150}
Search = tuple[str, dict[str, Any]]
SMALL_DE: Search = "preference", {"population": 50}
EEDA: Search = "eeda", {}


class Problem(NamedTuple):
    preset: str
    objective: str
    settings: dict[str, Any]
    search: Search
    budget: int


RECORDS = {
    # Each with the most that is allowed, and what to try for.
    "GTO-GEO time": (
        Problem("gto-geo", "tof_days", QUICKEST | {"nodes": 3, "max_days": 150}, SMALL_DE, 12_000),
        (137.34, 137.25),
    ),
    "GTO-GEO propellant within 150 d": (
        Problem(
            "gto-geo",
            "propellant",
            IN_150_DAYS | {"nodes": 5, "max_eta_cut": 0.6, "endgame": False},
            SMALL_DE,
            25_000,
        ),
        (190.40, 187.97),
    ),
    "Molniya time": (
        Problem("molniya", "tof_days", QUICKEST | {"nodes": 4, "max_days": 100}, EEDA, 15_000),
        (70.83, 65),
    ),
    "Molniya propellant within 150 d": (
        Problem("molniya", "propellant", IN_150_DAYS | {"nodes": 3}, EEDA, 10_000),
        (492.89, 450),
    ),
    "Case A time": (
        Problem("a", "tof_days", QUICKEST | {"max_days": 20}, SMALL_DE, 2000),
        (14.55,),
    ),
    "Case A propellant": (Problem("a", "propellant", {"step": 5}, SMALL_DE, 1500), (35.11,)),
    "Case E time, with Molniya's tolerances": (
        Problem(
            "e",
            "tof_days",
            QUICKEST
            | {"nodes": 3, "max_days": 100, "gradient": "full", "argp_blend": 0}
            | {"tolerance_e": 0.005, "tolerance_angle": 1},
            EEDA,
            10_000,
        ),
        (62, 60),
    ),
}
FRONT_BUDGETS = {"a": 15_000, "b": 8000, "c": 30_000, "d": 8000, "e": 15_000}
# With constant gains, every design of case A from 17 to 57 days is beaten by a quicker one.
FRONT_SETTINGS = {"a": {"nodes": 2, "spline_days": 30}, "c": {"step": 2}}
FRONT_STEERING = {"a": ["17 <= tof_days <= 80", "80 <= tof_days <= 140"]}
"""A third of the search goes into each half of the nominal law's gap."""
OPTIMISERS: dict[str, Search] = {
    "eeda": EEDA,
    "plain EDA": ("eeda", {"clusters": 1, "outliers": 0}),
    "swarm": ("swarm", {}),
    "nsga2": ("nsga2", {}),
    "preference": ("preference", {}),
}


def solve(problem: Problem, seed: int) -> tuple[float, float]:
    """The best verified value, and the seconds that one core took."""
    start, (sampler, tuning) = time.perf_counter(), problem.search
    study = Study.from_model(f"qlaw:{problem.preset}", **{"step": STEP} | problem.settings)
    study.prefer({problem.objective: -1})
    study.run(sampler, problem.budget, seed=seed, workers=1, **tuning)
    ranked = study.to_frame(visible=True)[problem.objective].dropna().sort_values().index
    # The very best may all rest on one error of the coarse step, so lesser ones are tried too.
    places = np.unique(np.geomspace(1, len(ranked), 40).astype(int) - 1) if len(ranked) else []
    study.verify(ranked[places], workers=1).brush("verified == 'yes'")
    return study.to_frame(visible=True)[problem.objective].min(), time.perf_counter() - start


def records(seeds: tuple[int, ...] = (1, 2)) -> bool:
    met = []
    with ProcessPoolExecutor(2) as pool:
        jobs = {name: [pool.submit(solve, p, s) for s in seeds] for name, (p, _) in RECORDS.items()}
        for name, (problem, (most, *hoped)) in RECORDS.items():
            found = [job.result() for job in jobs[name]]
            each = [
                f"seed {s}: {v:.2f} in {t:.0f} s" for s, (v, t) in zip(seeds, found, strict=True)
            ]
            figure = f"{'; '.join(each)}; {problem.budget:,} evaluations of {problem.search[0]}"
            target = ", then ".join(map(str, (most, *hoped)))
            met.append(report(name, figure, target, all(value <= most for value, _ in found)))
    return all(met)


def nominal_front(case: str) -> np.ndarray:
    """At 1° and not verified, which can only help it: every design that arrives counts."""
    cuts, anomalies = np.meshgrid(1 - np.linspace(0.001**0.5, 1, 60) ** 2, np.arange(0, 360, 60))
    study = Study.from_model(f"qlaw:{case}", step=1)
    study.evaluate({"eta_cut": cuts.ravel(), "anomaly": anomalies.ravel()})
    return study.to_frame(pareto=True)[["tof_days", "propellant"]].to_numpy()


def tuned_front(case: str, seed: int) -> np.ndarray:
    settings: dict[str, Any] = {"step": STEP, **FRONT_SETTINGS.get(case, {})}
    study, budget = Study.from_model(f"qlaw:{case}", **settings), FRONT_BUDGETS[case]
    for rule in FRONT_STEERING.get(case, ()):
        study.brush(rule).run("pareto", budget // 3, seed=seed, population=100).unbrush()
    study.run("pareto", budget - len(study), seed=seed, population=100)
    for count in (64, 48):  # the second round makes up for designs that did not hold
        days = study.to_frame(pareto=True).query("verified == 'no'").tof_days.sort_values()
        by_place = np.linspace(0, len(days) - 1, count).astype(int)
        by_time = np.searchsorted(days, np.geomspace(days.min(), days.max(), count)[1:-1])
        study.verify(days.index[np.union1d(by_place, by_time)])
    study.brush("verified == 'yes'")
    return study.to_frame(pareto=True)[["tof_days", "propellant"]].to_numpy()


def fronts(seed: int = 1) -> bool:
    met = []
    for case, budget in FRONT_BUDGETS.items():
        start = time.perf_counter()
        tuned, seconds = tuned_front(case, seed), time.perf_counter() - start
        nominal = nominal_front(case)
        both = np.concatenate([tuned, nominal])
        ours, theirs = (
            moocore.hypervolume((front - both.min(axis=0)) / np.ptp(both, axis=0), ref=[1.1, 1.1])
            for front in (tuned, nominal)
        )
        figure = f"{ours:.4f} from {len(tuned)} designs; seed {seed}, {budget:,} evaluations, "
        figure += f"{seconds:.0f} s"
        met.append(report(f"Case {case} hypervolume", figure, f"over {theirs:.4f}", ours > theirs))
        if case == "a":
            ours, theirs = (
                np.diff(np.sort([17, *front[:, 0].clip(17, 140), 140])).max()
                for front in (tuned, nominal)
            )
            figure = f"{ours:.1f} days, against the nominal law's {theirs:.1f}"
            met.append(report("Its widest gap from 17 to 140 days", figure, "15", ours <= 15))
    return all(met)


def optimisers(seeds: range = range(1, 6)) -> bool:
    """Shirazi's Fig. 12: the simple law with 4 nodes, and 100 generations of 100. No target."""
    shared = {"law": "simple", "nodes": 4}
    problems = {"tof_days": QUICKEST | {"max_days": 100}, "propellant": IN_150_DAYS}
    with ProcessPoolExecutor(2) as pool:
        jobs = {
            (objective, name): [
                pool.submit(
                    solve, Problem("molniya", objective, shared | own, search, 10_000), seed
                )
                for seed in seeds
            ]
            for objective, own in problems.items()
            for name, search in OPTIMISERS.items()
        }
        for (objective, name), runs in jobs.items():
            values = np.nan_to_num([run.result()[0] for run in runs], nan=np.inf)
            each = ", ".join(f"{value:.2f}" for value in values)
            print(
                f"Molniya {objective}, {name}: median {np.median(values):.2f} of {each}", flush=True
            )
    return True


if __name__ == "__main__":
    parts = {part.__name__: part for part in (records, fronts, optimisers)}
    sys.exit(not all([parts[name]() for name in sys.argv[1:] or parts]))  # noqa: C419
