"""`preference` in narrow valleys beside CMA-ES, and elsewhere beside differential evolution alone.

Name any of `valleys`, `others` and `speed`, or none for all. Every problem's least cost is 0.
"""

import sys
from collections.abc import Callable

import cma
import numpy as np
from functions import SEEDS, Problem
from measure import best_seconds, report
from pymoo.problems import get_problem
from scipy.stats import ortho_group
from threadpoolctl import threadpool_limits

from tradespace.engine.variable import Floats, Kind

BUDGET, SOLVED = 20_000, 1e-6
REAL = {"bounds": (-5, 5)}


def moved(function: Callable[[Floats], Floats], inputs: int, rotated: bool = True) -> Problem:
    """A function that is least at the origin, moved to a random place."""
    rotation = ortho_group.rvs(inputs, random_state=inputs) if rotated else np.eye(inputs)
    centre = np.random.default_rng(inputs).uniform(-3, 3, inputs)
    return Problem(lambda x: function((x - centre) @ rotation), [REAL] * inputs)


def ramp(z: Floats) -> Floats:
    return np.linspace(0, 1, z.shape[1])


def squares(z: Floats) -> Floats:
    return (z**2).sum(axis=1)


def ellipsoid(z: Floats, condition: float = 1e6) -> Floats:
    return z**2 @ condition ** ramp(z)


def rippled(z: Floats) -> Floats:
    """The oscillation of the BBOB problems, which no quadratic fits at any scale."""
    logs, up = np.log(abs(z) + 1e-300), z > 0
    waves = np.sin(np.where(up, 10, 5.5) * logs) + np.sin(np.where(up, 7.9, 3.1) * logs)
    return z * np.exp(0.049 * waves)


def rosenbrock(z: Floats) -> Floats:
    return 100 * squares((z[:, :-1] + 1) ** 2 - z[:, 1:] - 1) + squares(z[:, :-1])


def rastrigin(z: Floats) -> Floats:
    return (z**2 + 10 - 10 * np.cos(2 * np.pi * z)).sum(axis=1)


def griewank(z: Floats) -> Floats:
    return 1 + squares(z) * 2.5 - np.cos(100 * z / np.sqrt(1 + np.arange(z.shape[1]))).prod(axis=1)


def styblinski_tang(x: Floats) -> Floats:
    return (x**4 / 2 - 8 * x**2 + 2.5 * x + 39.16616570377142).sum(axis=1)


def two_funnels(z: Floats) -> Floats:
    return np.minimum(squares(z), 5 + 0.7 * squares(z - 2)) + rastrigin(z) - squares(z)


def constrained(name: str) -> Problem:
    source = get_problem(name)
    least = -np.sqrt(3) / 2 if name == "g18" else source.pareto_front().min()  # pymoo's is too high

    def function(x: Floats) -> Floats:
        costs, limits = source.evaluate(x, return_values_of=["F", "G"])
        return np.hstack([costs - least, limits])

    bounds = [{"bounds": ends} for ends in zip(source.xl, source.xu, strict=True)]
    return Problem(function, bounds, 1, source.n_ieq_constr)


def mixed(function: Callable[[Floats], Floats], reals: int, integers: int) -> Problem:
    """The best real inputs depend on an integer and on a category."""
    offsets = np.array([0.4, -0.5, 0, 0.2, -0.3])

    def cost(x: Floats) -> Floats:
        real, whole, level = x[:, :reals], x[:, reals:-1] - 2, offsets[x[:, -1:].astype(int)]
        return (
            function(real - 1 - level - whole[:, :1] / 10) + squares(whole) + 4 * abs(level[:, 0])
        )

    category = {"kind": Kind.CATEGORY, "levels": tuple("abcde")}
    return Problem(cost, [REAL] * reals + [REAL | {"kind": Kind.INTEGER}] * integers + [category])


VALLEYS = {
    "tuned": {
        "ellipsoid, 20": moved(ellipsoid, 20),
        "ellipsoid of condition 1e10, 15": moved(lambda z: ellipsoid(z, 1e10), 15),
        "rippled ellipsoid, 20": moved(lambda z: ellipsoid(rippled(z)), 20),
        "root of the ellipsoid, 20": moved(lambda z: ellipsoid(z) ** 0.5, 20),
        "cigar, 20": moved(lambda z: z[:, 0] ** 2 + 1e6 * squares(z[:, 1:]), 20),
        "different powers, 20": moved(lambda z: squares(abs(z) ** (1 + 2 * ramp(z))) ** 0.5, 20),
        "Rosenbrock, 20": moved(rosenbrock, 20),
    },
    "held out": {
        "rippled discus, 20": moved(lambda z: 1e6 * rippled(z)[:, 0] ** 2 + squares(z), 20),
        "two axes, 24": moved(lambda z: 1e6 * squares(z[:, :12]) + squares(z[:, 12:]), 24),
        "logarithm of the ellipsoid, 22": moved(lambda z: np.log1p(ellipsoid(z)), 22),
        "sum of absolute errors, 16": moved(lambda z: abs(z) @ 300 ** ramp(z), 16),
        "quartic of condition 1e8, 21": moved(lambda z: ellipsoid(z, 1e8) + squares(z**2), 21),
        "exponential walls, 18": moved(lambda z: ellipsoid(np.expm1(z / 2), 1e5), 18),
        "largest error, 12": moved(lambda z: (abs(z) * 1e3 ** ramp(z)).max(axis=1), 12),
    },
}
OTHERS = {
    "tuned": {
        "Rastrigin, 20": moved(rastrigin, 20, rotated=False),
        "rotated Rastrigin, 10": moved(rastrigin, 10),
        "constrained G4, 5": constrained("g4"),
        "constrained G7, 10": constrained("g7"),
        "half fails, 10": moved(lambda z: np.where(z[:, 0] < 0, np.nan, squares(z) + z[:, 0]), 10),
    },
    "held out": {
        "Griewank, 8": moved(griewank, 8, rotated=False),
        "Styblinski-Tang, 15": Problem(styblinski_tang, [REAL] * 15),
        "two funnels, 6": moved(two_funnels, 6, rotated=False),
        "terraces, 12": moved(lambda z: ellipsoid(np.round(2 * z), 100), 12),
        "constrained G18, 9": constrained("g18"),
        "constrained G19, 15": constrained("g19"),
        "mixed Rosenbrock, 13": mixed(rosenbrock, 4, 8),
        "mixed Rastrigin, 9": mixed(rastrigin, 5, 3),
    },
}


def cma_es(problem: Problem, seed: int) -> Floats:
    """Every cost, in order. It starts again with twice the population when it has converged."""
    rng, found, inputs = np.random.default_rng(seed), [], len(problem.inputs)
    options = {"bounds": [-5, 5], "verbose": -9, "popsize": int(4 + 3 * np.log(inputs))}
    while True:
        search = cma.CMAEvolutionStrategy(rng.uniform(-4, 4, inputs), 2, options | {"seed": seed})
        while not search.stop():
            designs = search.ask()
            search.tell(designs, costs := problem.function(np.array(designs)).tolist())
            found += costs
            if len(found) >= BUDGET or min(costs) < SOLVED:
                return np.array(found[:BUDGET])
        options["popsize"] *= 2


def needed(runs: list[Floats]) -> tuple[float, str]:
    """The median number of evaluations until a problem is solved, and a text."""
    counts = [(costs < SOLVED).argmax() + 1 if costs.min() < SOLVED else np.inf for costs in runs]
    median = np.median(counts)
    text = f"{median:,.0f}" if median < np.inf else f"over {BUDGET:,}"
    return median, f"{text} evaluations, {np.isfinite(counts).sum()} of {len(runs)} seeds"


def valleys() -> bool:
    met = []
    for group, problems in VALLEYS.items():
        for name, problem in problems.items():
            count, ours = needed([problem.solve("preference", BUDGET, seed) for seed in SEEDS])
            _, peer = needed([cma_es(problem, seed) for seed in SEEDS])
            what, target = f"{name} inputs ({group})", f"{BUDGET:,}, then CMA-ES's {peer}"
            met.append(report(what, ours, target, count <= BUDGET))
    return all(met)


def alone(problem: Problem) -> dict[str, int]:
    """The usual population. When it is given, there is no local search."""
    return {"population": min(10 * len(problem.inputs), 100)}


def others() -> bool:
    met = []
    for group, problems in OTHERS.items():
        for name, problem in problems.items():
            for budget in 2000, BUDGET:
                ours, peer = (
                    np.median([problem.solve("preference", budget, s, **how).min() for s in SEEDS])
                    for how in ({}, alone(problem))
                )
                what = f"{name} inputs ({group}), regret after {budget:,}"
                met.append(report(what, f"{ours:.2g}", f"{peer:.2g}", ours <= max(peer, SOLVED)))
    return all(met)


def speed() -> bool:
    problem = moved(rastrigin, 10)
    ours, peer = (
        best_seconds(lambda how=how: problem.solve("preference", 1_000_000, 1, **how), 1)
        for how in ({}, alone(problem))
    )
    figure = f"{ours:.1f} s, {ours / peer:.2f} times that of differential evolution alone"
    return report("time for a million designs", figure, "1.2 times", ours <= 1.2 * peer)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (valleys, others, speed)}
    with threadpool_limits(1):
        met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(not all(met))
