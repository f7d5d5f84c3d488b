"""The samplers' quality and speed, beside pymoo's NSGA-II. Run: python benchmarks/samplers.py"""

import sys
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import moocore
import numpy as np
from measure import best_seconds, report
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.problem import Problem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from scipy.stats import ortho_group

from tradespace.engine.designs import Columns
from tradespace.engine.model import Model
from tradespace.engine.sampler import Search
from tradespace.engine.study.core import StudyCore
from tradespace.engine.variable import Floats, Role, Variable
from tradespace.models import load_model
from tradespace.samplers import make_sampler

SEEDS = range(1, 6)


@dataclass(frozen=True)
class Valley(Model):
    """Seven absolute errors, rotated and with a condition number of 10,000, as in shooting."""

    name = "valley"
    inputs = tuple(Variable(f"x{k}", role=Role.INPUT, bounds=(-1, 1)) for k in range(7))
    outputs = (Variable("f"),)
    _LEFT, _RIGHT = ortho_group.rvs(7, size=2, random_state=0)
    _MATRIX = _LEFT * np.logspace(1, -3, 7) @ _RIGHT

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        offsets = np.column_stack([*inputs.values()]) - np.linspace(-0.6, 0.7, 7)
        return {"f": abs(offsets @ self._MATRIX.T).sum(axis=1)}


@dataclass(frozen=True)
class Rastrigin(Model):
    """A bowl with a local minimum near each whole point."""

    name = "rastrigin"
    inputs = tuple(Variable(f"x{k}", role=Role.INPUT, bounds=(-5, 5)) for k in range(12))
    outputs = (Variable("f"),)

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        return {"f": sum(x**2 + 10 - 10 * np.cos(2 * np.pi * x) for x in inputs.values())}


def ours(name: str, budget: int, seed: int, sampler: str = "pareto") -> tuple[Floats, float]:
    """Every evaluated design's objectives, and the seconds per evaluation."""
    study, start = StudyCore(load_model(name)), time.perf_counter()
    study.begin(make_sampler(sampler), budget, seed).advance()
    seconds = time.perf_counter() - start
    return study.table.matrix(study.preferences(), slice(None)), seconds / budget


def theirs(problem: Problem, budget: int, seed: int) -> tuple[Floats, float]:
    found, start = [], time.perf_counter()
    minimize(
        problem,
        NSGA2(pop_size=100),
        ("n_eval", budget),
        seed=seed,
        callback=lambda algorithm: found.append(algorithm.off.get("F")),
    )
    return np.vstack(found), (time.perf_counter() - start) / budget


def hypervolume(runs: tuple[Floats, ...], evaluations: int) -> float:
    return np.mean([moocore.hypervolume(costs[:evaluations], ref=1.1) for costs in runs])


def fronts(name: str, problem: Problem) -> Iterator[bool]:
    ours(name, 1000, 0)  # compiles
    pairs = [(*ours(name, 15_000, seed), *theirs(problem, 25_000, seed)) for seed in SEEDS]
    our_runs, our_times, their_runs, their_times = zip(*pairs, strict=True)
    for spent, allowed in (10_000, 10_000), (15_000, 25_000):
        figure, peer = hypervolume(our_runs, spent), hypervolume(their_runs, allowed)
        what = f"pareto on {name}, hypervolume after {spent:,} evaluations"
        yield report(
            what, f"{figure:.4f}", f"{peer:.4f}, NSGA-II's after {allowed:,}", figure >= peer
        )
    ratio = min(their_times) / min(our_times)
    figure = f"{min(our_times) * 1e6:.1f} µs, {ratio:.1f} times faster than NSGA-II"
    yield report(f"pareto on {name}, time per evaluation", figure, "5 times", ratio >= 5)
    runs, times = zip(*(ours(name, 10_000, seed, "nsga2") for seed in SEEDS), strict=True)
    figure, peer = hypervolume(runs, 10_000), hypervolume(their_runs, 10_000)
    yield report(
        f"nsga2 on {name}, hypervolume after 10,000 evaluations",
        f"{figure:.4f}, {min(their_times) / min(times):.1f} times faster",
        f"99% of pymoo's {peer:.4f}",
        figure >= 0.99 * peer,
    )


def rugged() -> None:
    """Beside pymoo's particle swarm, with the same population and evaluations. No target."""
    problem = get_problem("rastrigin", n_var=len(Rastrigin.inputs))
    runs = [minimize(problem, PSO(pop_size=100), ("n_eval", 10_000), seed=seed) for seed in SEEDS]
    peer = np.median([run.F[0] for run in runs])
    for name in "annealing", "eeda", "swarm":
        least = []
        for seed in SEEDS:
            study = StudyCore(Rastrigin()).prefer(f=-1)
            study.begin(make_sampler(name), 10_000, seed).advance()
            least.append(study.table["f"].min())
        what = f"{name} on Rastrigin's function, median after 10,000 evaluations"
        print(f"        {what}: {np.median(least):.1f}, against {peer:.1f} for pymoo's swarm")


def valley(name: str) -> bool:
    needed = []
    for seed in range(20):
        study = StudyCore(Valley()).prefer(f=-1)
        study.begin(make_sampler("random"), 100, seed).advance()
        study.mark(study.table["f"].argsort()[:3])
        run = study.begin(make_sampler(name), 49_900, seed)
        while run.active and study.table["f"].min() > 1e-5:
            run.advance(until=run.done + 2000)
        solved = study.table["f"] <= 1e-5
        needed.append(solved.argmax() + 1 if solved.any() else np.inf)
    count = np.isfinite(needed).sum()
    figure = f"{count} of 20 seeds, in a median of {np.median(needed):,.0f} evaluations"
    return report(
        f"{name} reaches 1e-5 in a narrow valley", figure, "19 within 50,000", count >= 19
    )


def proposing() -> bool:
    """Against NumPy, drawing as many designs and finding the repeats among them by sorting."""
    study, rows = StudyCore(Valley()), 1_000_000

    def ask() -> None:
        sampler, rng = make_sampler("random"), np.random.default_rng(0)
        search = Search(Valley(), study.table, study.steering(), rng, rows)
        while search.remaining:
            search.remaining -= len(sampler.ask(search))

    def plain() -> None:
        np.unique(np.random.default_rng(0).uniform(-1, 1, (rows, 7)).view("V56"))

    seconds = best_seconds(ask)
    ratio = best_seconds(plain, 2) / seconds
    figure = (
        f"{seconds / rows * 1e6:.3f} µs, {ratio:.1f} times faster than NumPy's uniform and unique"
    )
    return report("random, time to propose a new design", figure, "5 times", ratio >= 5)


def main() -> int:
    met = [
        *fronts("zdt1", get_problem("zdt1")),
        *fronts("dtlz2", get_problem("dtlz2", n_var=12, n_obj=3)),
        *map(valley, ["pareto", "preference", "guided"]),
        proposing(),
    ]
    rugged()
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
