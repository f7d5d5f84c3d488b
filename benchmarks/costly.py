"""`surrogate` beside Optuna's GPSampler, in 100 evaluations. Run: python benchmarks/costly.py

It takes nearly two hours, almost all for the peer. Name problems to run only those. With the
variable PEER_RESULTS set to a folder, the peer's runs are kept there, and are not repeated. The
ratios of times then compare two different runs.
"""

import json
import os
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import moocore
import numpy as np
from costly_problems import HELD_OUT, TUNED, Problem
from measure import report
from threadpoolctl import threadpool_limits

import tradespace

SEEDS = range(1, 6)
BUDGET = 100


class Outcome(NamedTuple):
    results: list[list[float] | None]
    """Those of each design, without noise, or None if it failed."""
    seconds: float
    """Of the processor, for each design."""


class Solver:
    """Evaluates a problem for either sampler, and keeps what it returned."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self._problem, self._rng = problem, np.random.default_rng(seed)
        self._results: list[list[float] | None] = []
        self._start = time.process_time()

    def __call__(self, **inputs: Any) -> list[float]:
        problem = self._problem
        self._results.append(None)
        values = self._results[-1] = [
            *map(float, problem.function(*map(inputs.get, problem.inputs)))
        ]
        if not problem.noise:
            return values
        noise = self._rng.normal(0, problem.noise * np.subtract(problem.reference, problem.ideal))
        return [*(values[: len(noise)] + noise), *values[len(noise) :]]

    def outcome(self) -> Outcome:
        return Outcome(self._results, (time.process_time() - self._start) / len(self._results))


def ours(problem: Problem, seed: int, sampler: str = "surrogate", budget: int = BUDGET) -> Outcome:
    objectives = [f"f{k}" for k in range(len(problem.ideal))]
    limits = [f"g{k}" for k in range(problem.constraints)]
    solver = Solver(problem, seed)
    declared = tradespace.model(
        inputs=problem.inputs,
        outputs=objectives + limits,
        constraints=[f"{name} <= 0" for name in limits],
    )
    study = tradespace.Study.from_model(declared(lambda **inputs: solver(**inputs)))
    study.prefer(dict.fromkeys(objectives, -1)).run(sampler, budget, seed=seed, workers=1)
    return solver.outcome()


def theirs(problem: Problem, seed: int) -> Outcome:
    import optuna
    import torch

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    torch.set_num_threads(1)
    count, solver = len(problem.ideal), Solver(problem, seed)

    def suggest(trial: optuna.Trial, name: str, values: Any) -> Any:
        if isinstance(values, range):
            return trial.suggest_int(name, values[0], values[-1])
        if isinstance(values, list):
            return trial.suggest_categorical(name, values)
        return trial.suggest_float(name, *values)

    def objective(trial: optuna.Trial) -> list[float]:
        values = solver(**{k: suggest(trial, k, each) for k, each in problem.inputs.items()})
        for k, value in enumerate(values[count:]):
            trial.set_constraint(f"g{k}", value)
        return values[:count]

    sampler = optuna.samplers.GPSampler(seed=seed)
    study = optuna.create_study(directions=["minimize"] * count, sampler=sampler)
    study.optimize(objective, BUDGET, catch=ArithmeticError)
    return solver.outcome()


def kept_or_theirs(name: str, problem: Problem, seed: int) -> Outcome:
    if not (folder := os.environ.get("PEER_RESULTS")):
        return theirs(problem, seed)
    if not (path := Path(folder, f"{name}-{seed}.json")).exists():
        path.write_text(json.dumps(theirs(problem, seed)))
    return Outcome(*json.loads(path.read_text()))


def score(problem: Problem, outcome: Outcome, spent: int = BUDGET) -> float:
    """The hypervolume of the feasible designs or, with one objective, minus the regret."""
    count = len(problem.ideal)
    feasible = [r[:count] for r in outcome.results[:spent] if r and max(r[count:], default=0) <= 0]
    costs = np.reshape(feasible, (-1, count)) - problem.ideal
    if not problem.reference:
        return -costs.min(initial=np.inf)
    scaled = costs / np.subtract(problem.reference, problem.ideal)
    return moocore.hypervolume(scaled, ref=1) if len(scaled) else 0.0


def compare(name: str, problem: Problem) -> Iterator[bool]:
    pairs = [(ours(problem, seed), kept_or_theirs(name, problem, seed)) for seed in SEEDS]
    own, peer = zip(*pairs, strict=True)

    def median(runs: Sequence[Outcome], spent: int = BUDGET) -> float:
        return np.median([score(problem, run, spent) for run in runs])

    figure, target = median(own), median(peer)
    needed = next((k for k in range(1, BUDGET + 1) if median(own, k) >= target), None)
    match = f"; matches the peer after {needed}" * bool(needed)
    if not problem.reference:
        text = f"{-figure:.2g}, against GPSampler's {-target:.2g}{match}"
        yield report(f"{name}, regret", text, "0.01", -figure < 0.01)
        return
    text = f"{figure:.4f}, {figure / max(target, 1e-9):.1%} of GPSampler's {target:.4f}{match}"
    yield report(f"{name}, hypervolume", text, "99%", figure >= 0.99 * target)
    quick, slow = (np.median([run.seconds for run in runs]) for runs in (own, peer))
    text = f"{quick * 1000:.0f} ms, {slow / quick:.0f} times faster"
    yield report(f"{name}, time for a design", text, "10 times", slow >= 10 * quick)
    failed, their_failed = (
        np.mean([[not r for r in o.results] for o in runs]) for runs in (own, peer)
    )
    if their_failed:
        text = f"{failed:.0%}, against GPSampler's {their_failed:.0%}"
        yield report(f"{name}, failed designs", text, "20%", failed < 0.2)


def main() -> int:
    problems = TUNED | HELD_OUT
    for name in "OSY", "diverging":
        ours(TUNED[name], 0, budget=30)  # compiles
    with threadpool_limits(1):
        met = [each for name in sys.argv[1:] or problems for each in compare(name, problems[name])]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
