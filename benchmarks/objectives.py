"""`pareto` with many objectives, beside pymoo's NSGA-III. Run: python benchmarks/objectives.py"""

import sys
import time
from typing import NamedTuple

import moocore
import numpy as np
from functions import SEEDS, Problem
from measure import report
from pymoo.algorithms.moo.nsga3 import NSGA3
from pymoo.core.problem import Problem as PymooProblem
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.util.ref_dirs import get_reference_directions

from tradespace.engine.variable import Floats

BUDGET = 20_000
LAYERS = {4: (7,), 5: (5,), 6: (4, 1), 7: (3, 2), 8: (3, 2)}
"""Das and Dennis's partitions, for 112 to 156 directions. A second layer lies inside."""


class Front(NamedTuple):
    """A problem whose front lies above 0."""

    problem: Problem
    reference: Floats

    def hypervolume(self, costs: Floats) -> float:
        """The dominated share of the box up to the reference point, from 8,192 directions."""
        points = costs / self.reference
        points = points[(points < 1).all(axis=1)]
        if not len(points):
            return 0.0
        # The whole box is estimated too, which cancels most of the error.
        part, whole = (moocore.hv_approx(p, ref=1, nsamples=8192) for p in (points, 0 * points[:1]))
        return part / whole


def front(name: str, count: int, shape: str = "", scale: float = 1, reach: float = 1.1) -> Front:
    """One of pymoo's problems, bent to a shape. Each objective is `scale` times the one before.

    The reference point is `reach` times the front's worst values. A convex front fills nearly all
    of the usual box, so a smaller one tells more.
    """
    is_wfg, is_plane = name.startswith("wfg"), name.endswith("dtlz1")
    inputs = 2 * (count - 1) + 10 if is_wfg else count + (4 if is_plane else 9)
    source = get_problem(
        name, n_var=inputs, n_obj=count, **{"k": 2 * (count - 1)} if is_wfg else {}
    )
    scales = scale ** np.arange(count)

    def function(x: Floats) -> Floats:
        costs, limits = source.evaluate(x, return_values_of=["F", "G"])
        if shape == "convex":
            costs = costs ** np.append(np.full(count - 1, 4), 2)
        elif shape == "inverted":
            costs = np.linalg.norm(costs, 1 if is_plane else 2, axis=1, keepdims=True) - costs
        return np.hstack([costs * scales, limits])

    bounds = [{"bounds": ends} for ends in zip(source.xl, source.xu, strict=True)]
    nadir = 2.0 * np.arange(1, count + 1) if is_wfg else np.full(count, 0.5 if is_plane else 1.0)
    return Front(Problem(function, bounds, count, source.n_ieq_constr), reach * nadir * scales)


TUNED = {
    "DTLZ2, 4": front("dtlz2", 4),
    "DTLZ2, 5": front("dtlz2", 5),
    "DTLZ2, 8": front("dtlz2", 8),
    "convex DTLZ2, 5": front("dtlz2", 5, "convex", reach=0.165),
    "scaled convex DTLZ2, 8": front("dtlz2", 8, "convex", 3, reach=0.055),
    "inverted DTLZ2, 5": front("dtlz2", 5, "inverted"),
    "DTLZ1, 7": front("dtlz1", 7),
    "DTLZ4, 8": front("dtlz4", 8),
    "DTLZ5, 5": front("dtlz5", 5),
    "WFG4, 5": front("wfg4", 5),
}
HELD_OUT = {
    "scaled convex DTLZ2, 4": front("dtlz2", 4, "convex", 10),
    "convex DTLZ4, 6": front("dtlz4", 6, "convex", reach=0.2),
    "scaled DTLZ2, 7": front("dtlz2", 7, scale=10),
    "scaled DTLZ1, 4": front("dtlz1", 4, scale=10),
    "DTLZ3, 4": front("dtlz3", 4, reach=5),
    "DTLZ6, 4": front("dtlz6", 4),
    "inverted DTLZ1, 6": front("dtlz1", 6, "inverted"),
    "WFG6, 7": front("wfg6", 7),
    "WFG9, 6": front("wfg9", 6),
    "constrained C2-DTLZ2, 5": front("c2dtlz2", 5),
}


def nsga3(problem: Problem, seed: int) -> Floats:
    found, count = [], problem.objectives

    class Wrapped(PymooProblem):
        def _evaluate(self, x: Floats, out: dict[str, Floats]) -> None:
            found.append(problem.function(x))
            out["F"], out["G"] = np.hsplit(found[-1], [count])

    layers = [
        get_reference_directions("das-dennis", count, n_partitions=parts, scaling=0.5**k)
        for k, parts in enumerate(LAYERS[count])
    ]
    low, high = np.transpose([each["bounds"] for each in problem.inputs])
    wrapped = Wrapped(len(low), count, problem.constraints, xl=low, xu=high)
    minimize(wrapped, NSGA3(np.vstack(layers)), ("n_eval", BUDGET), seed=seed)
    return problem.costs(np.vstack(found)[:BUDGET])


def measured(front: Front, by_peer: bool, seed: int) -> tuple[float, float]:
    """The hypervolume, and the processor's seconds."""
    start, problem = time.process_time(), front.problem
    costs = nsga3(problem, seed) if by_peer else problem.solve("pareto", BUDGET, seed)
    seconds = time.process_time() - start
    return front.hypervolume(costs), seconds


def compare(name: str, front: Front, group: str) -> bool:
    (ours, our_time), (peer, peer_time) = (
        np.median([measured(front, by_peer, seed) for seed in SEEDS], axis=0)
        for by_peer in (False, True)
    )
    figure = f"{ours:.4f}, {peer_time / our_time:.1f} times faster"
    what = f"pareto on {name} objectives ({group}), hypervolume"
    return report(what, figure, f"99% of NSGA-III's {peer:.4f}", ours >= 0.99 * peer)


if __name__ == "__main__":
    groups = {"tuned": TUNED, "held out": HELD_OUT}
    met = [compare(*case, group) for group, cases in groups.items() for case in cases.items()]
    sys.exit(not all(met))
