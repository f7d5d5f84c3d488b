"""The costate model beside SciPy and heyoka, and searches from random designs in every box."""

import math
import sys
import time

import heyoka as hy
import numpy as np
from measure import best_seconds, report
from scipy.integrate import solve_ivp

from tradespace import Study
from tradespace.models.astro.equinoctial import Equinoctial

ACCURACY = 1e-6
DESIGNS, SCIPY_DESIGNS = 8192, 24
SEEDS, SURVEY, SOLVED = range(20), 5000, 1e-5
MU, LENGTH = 398_601.3, 7000.0
TIME, ACCELERATION = math.sqrt(LENGTH**3 / MU), 9.8e-5 * LENGTH**2 / MU


def rates(state, sqrt):
    """Of (r, v, lr, lv), in units of the first orbit."""
    x, y, z, vx, vy, vz, ax, ay, az, px, py, pz = state
    square = x * x + y * y + z * z
    pull, thrust = square**-1.5, ACCELERATION / sqrt(px * px + py * py + pz * pz)
    tide = 3 * (x * px + y * py + z * pz) * pull / square
    pairs = (x, px), (y, py), (z, pz)
    return [
        vx,
        vy,
        vz,
        *(thrust * p - pull * r for r, p in pairs),
        *(pull * p - tide * r for r, p in pairs),
        -ax,
        -ay,
        -az,
    ]


def first_states(designs):
    """Costates are in units of time too, which keeps them near 1 for the peers' error control."""
    orbit, longitude = Equinoctial.of_classical(1, 0, 28.5, 0, 0), math.radians(-220)
    costates = orbit.jacobian(longitude).T @ (designs[:, :6] * [LENGTH, 1, 1, 1, 1, 1]).T / TIME
    return np.vstack([np.tile(orbit.state(longitude), (len(designs), 1)).T, costates])


def miss(end):
    a, *rest = Equinoctial.of_state(end[:3], end[3:6])
    target = np.c_[[0, 0.001, 0, math.tan(math.radians(0.5))]]
    hamiltonian = (end[6:] * rates(end, np.sqrt)[:6]).sum(axis=0)
    return abs(a / 6 - 1) + abs(rest - target).sum(axis=0) + abs(hamiltonian - 1)


def by_scipy(tolerance):
    def fly(states, times):
        options = {"method": "DOP853", "rtol": tolerance, "atol": tolerance}
        ends = [
            solve_ivp(lambda _, y: rates(y.tolist(), math.sqrt), (0, end), first, **options).y[
                :, -1
            ]
            for first, end in zip(states.T, times, strict=True)
        ]
        return np.transpose(ends)

    return fly


def by_heyoka(tolerance, lanes):
    names = hy.make_vars(*(f"y{k}" for k in range(12)))
    system = list(zip(names, rates(names, hy.sqrt), strict=True))
    taylor = hy.taylor_adaptive_batch(system, np.ones((12, lanes)), tol=tolerance, fast_math=True)

    def fly(states, times):
        ends = np.empty_like(states)
        for start in range(0, len(times), lanes):
            batch = slice(start, start + lanes)
            taylor.set_time(0.0)
            taylor.state[:] = states[:, batch]
            taylor.propagate_until(times[batch])
            ends[:, batch] = taylor.state
        return ends

    return fly


def speeds():
    study = Study.from_model("costate:10").run("random", DESIGNS, seed=1)
    inputs = {variable.name: study.table[variable.name] for variable in study.model.inputs}
    designs = np.transpose(list(inputs.values()))
    states, times = first_states(designs), designs[:, 6] / TIME
    exact = miss(by_heyoka(1e-15, 4)(states, times))

    def loosest(make, count):
        """Seconds a design, and the error, at the loosest tolerance that is accurate enough."""
        for power in np.arange(5, 13, 0.5):
            fly = make(10.0**-power)
            error = abs(miss(fly(states[:, :count], times[:count])) - exact[:count]).max()
            if error <= ACCURACY:
                return best_seconds(
                    lambda f=fly: f(states[:, :count], times[:count])
                ) / count, error
        raise AssertionError("the peer never became accurate")

    peers = {
        "SciPy's DOP853": (2000, loosest(by_scipy, SCIPY_DESIGNS)),
        "heyoka's batch integrator": (
            2,
            min(loosest(lambda t, n=n: by_heyoka(t, n), DESIGNS) for n in (4, 8, 16)),
        ),
    }
    ours = best_seconds(lambda: study.model.evaluate(inputs), 15) / DESIGNS
    error = abs(study.table["f"] - exact).max()
    met = report(
        f"largest error in f of {DESIGNS:,} designs", f"{error:.1e}", "1e-6", error <= ACCURACY
    )
    for name, (target, (seconds, error)) in peers.items():
        figure = f"{seconds / ours:,.1f} times ({ours * 1e6:.2f} and {seconds * 1e6:,.1f} µs)"
        figure += f", whose error is {error:.1e}"
        met &= report(
            f"a whole design against {name}", figure, f"{target:,} times", seconds >= target * ours
        )
    return met


def search(preset, budget, seed, **settings):
    """The evaluations and seconds until f <= 1e-5, and that design's flight time; or None."""
    start = time.perf_counter()
    study = Study.from_model(f"costate:{preset}", **settings).run("random", SURVEY, seed=seed)
    run = study.start("pareto", budget - SURVEY, seed=seed)
    while run.active:
        run.advance(run.done + 1000)
        if len(solved := np.flatnonzero(study.table["f"] <= SOLVED)):
            return solved[0] + 1, time.perf_counter() - start, study.table["tof_s"][solved[0]]
    return None


def searches(preset, budget, **settings):
    found = [each for seed in SEEDS if (each := search(preset, budget, seed, **settings))]
    if settings:
        found = [each for each in found if abs(each[2] - 58_623.99) <= 1]
    evaluations, seconds, _ = np.transpose(found or [[math.nan] * 3])
    figure = f"{len(found)} of {len(SEEDS)} seeds; median {np.median(evaluations):,.0f} evaluations"
    figure += f" in {np.median(seconds):.2f} s, most {evaluations.max():,.0f}"
    what = (
        f"f <= 1e-5 in the {preset}% box"
        + ", with transversality and the optimum's time" * bool(settings)
    )
    return report(what, figure, f"19 within {budget:,}", len(found) >= 19)


if __name__ == "__main__":
    results = [speeds(), *(searches(preset, 50_000) for preset in (10, 25, 50, 500))]
    results.append(searches(500, 100_000, transversality=True))
    sys.exit(not all(results))
