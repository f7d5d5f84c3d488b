"""Whole porkchop designs against lamberthub's bare Lambert solves, and two workers against one."""

import sys

import numpy as np
from lamberthub import izzo2015
from measure import best_seconds, report

from tradespace.engine.executors.evaluator import Evaluator
from tradespace.engine.executors.workers import Threads
from tradespace.models import load_model
from tradespace.models.astro.bodies import MU_SUN, body
from tradespace.models.astro.ephemeris import planet_state

DESIGNS = 4_000_000
PEER_CALLS = 50_000
ROUNDS = 5


def main() -> bool:
    model = load_model("porkchop:mars-2005")
    low, high = np.transpose([variable.bounds for variable in model.inputs])
    values = np.random.default_rng(1).uniform(low, high, (DESIGNS, len(low)))
    problems = [
        (
            np.array(planet_state(body("earth"), departure)[0]),
            np.array(planet_state(body("mars"), arrival)[0]),
            arrival - departure,
        )
        for departure, arrival in values[:PEER_CALLS, :2].tolist()
    ]

    def peer_rate() -> float:
        def solve() -> None:
            # Leaving out an argument would send every call down numba's slow dispatch.
            for r1, r2, seconds in problems:
                izzo2015(MU_SUN, r1, r2, seconds, 0, True, True, 35, 1e-5, 1e-7)

        return PEER_CALLS / best_seconds(solve, 1)

    def rate(workers: int) -> float:
        with Threads(model, workers) as threads:
            evaluator = Evaluator(threads)
            return DESIGNS / best_seconds(lambda: evaluator(values, lambda *_: None), 1)

    # In turns, so that a busy spell on the machine does not fall on one side alone.
    peer, one, two = np.max([(peer_rate(), rate(1), rate(2)) for _ in range(ROUNDS)], axis=0)
    fast = report(
        "designs on one thread against izzo2015 calls",
        f"{one / peer:.1f} times ({one:,.0f} and {peer:,.0f} a second)",
        "6 times",
        one >= 6 * peer,
    )
    scales = report(
        "two workers against one",
        f"{two / one:.2f} times ({two:,.0f} a second)",
        "1.8 times",
        two >= 1.8 * one,
    )
    return fast and scales


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
