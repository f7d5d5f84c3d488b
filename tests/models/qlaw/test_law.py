"""The law's kernels, against Q written out plainly with its maximum rates found by brute force."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from tradespace.models.qlaw import law
from tradespace.models.qlaw.effectivity import effectivity
from tradespace.models.qlaw.lanes import Problem, new_block

TARGET = (1.3, 0.4, 1.1, 0.7, 4.0)
WEIGHTS = np.array([0.9, 0.3, 0.6, 0.2, 0.5])
M, N, R, W_P, K, RP_MIN, BLEND = 0.7, 3.0, 1.5, 0.8, 5.0, 0.6, 0.01
rng = np.random.default_rng(6)
ORBITS = [
    *rng.uniform([0.8, 0.05, 0.2, 0, 0], [2.5, 0.85, 2.9, 6.2, 6.2], (6, 5)),
    np.array([1.5, 1e-3, 0.5, 1.0, 2.0]),  # where the published form of the argp rate cancels
]


def gauss(orbit, anomaly):
    """Battin's variational equations: rows a, e, i, raan, argp; columns r, t, n."""
    a, e, i, _, argp = orbit
    sin, cos, p, u = np.sin(anomaly), np.cos(anomaly), a * (1 - e * e), argp + anomaly
    r, zero = p / (1 + e * cos), 0 * anomaly
    rows = [
        [2 * a * a * e * sin, 2 * a * a * p / r, zero],
        [p * sin, (p + r) * cos + r * e, zero],
        [zero, zero, r * np.cos(u)],
        [zero, zero, r * np.sin(u) / np.sin(i)],
        [-p * cos / e, (p + r) * sin / e, -r * np.sin(u) / np.tan(i)],
    ]
    return np.array(rows) / np.sqrt(p)


def greatest(of):
    grid = np.linspace(0, 2 * np.pi, 721)
    near = grid[np.argmax(of(grid))]
    bounds = near - 0.01, near + 0.01
    return -minimize_scalar(lambda x: -of(x), bounds=bounds, options={"xatol": 1e-9}).fun


def rates(orbit):
    def of(row, axes=slice(3)):
        return greatest(lambda x: np.linalg.norm(gauss(orbit, x)[row, axes], axis=0))

    argp = (of(4, slice(2)) + BLEND * of(4, slice(2, 3))) / (1 + BLEND)
    return np.array([*map(of, range(4)), argp])


def plain_q(orbit, rates_at):
    errors = orbit - TARGET
    errors[3:] = np.arccos(np.cos(errors[3:]))
    terms = WEIGHTS * (errors / rates(rates_at)) ** 2
    terms[0] *= (1 + abs(errors[0] / (M * TARGET[0])) ** N) ** (1 / R)
    return (1 + W_P * np.exp(K * (1 - orbit[0] * (1 - orbit[1]) / RP_MIN))) * terms.sum()


def ours(orbit, anomaly=0.0, gradient="full", weights=WEIGHTS, w_p=W_P):
    """The law's functions as plain Python: compiling each on its own would take long."""
    a, e, i, raan, argp = orbit
    apse, tilt = raan + argp, np.tan(i / 2)
    problem = Problem(**dict.fromkeys(Problem._fields))._replace(
        target=TARGET,
        tolerance=(0,) * 5,
        blend=BLEND,
        through_a=gradient != "frozen",
        through_rest=gradient == "full",
    )
    elements = a * (1 - e * e), e * np.cos(apse), e * np.sin(apse)
    elements += tilt * np.cos(raan), tilt * np.sin(raan)
    found = law.classical.py_func(elements, angle(apse + anomaly), problem, False)
    scale, stretch = law.scaling.py_func(a / TARGET[0], M, N, R)
    gains = law.Gains((weights[0] * scale, *weights[1:]), stretch, w_p, K, RP_MIN)
    return found, law.q_slope.py_func(found, gains, problem, False)


def angle(radians):
    return law.Angle(np.sin(radians), np.cos(radians))


@pytest.mark.parametrize("orbit", ORBITS)
def test_each_maximum_rate_is_the_greatest_on_the_orbit(orbit):
    for j, expected in enumerate(rates(orbit)):
        found, slope = ours(orbit, weights=np.eye(5)[j], w_p=0.0)
        scale = law.scaling.py_func(orbit[0] / TARGET[0], M, N, R)[0] if j == 0 else 1
        assert abs(found.error[j]) * np.sqrt(scale / slope.value) == pytest.approx(expected, 1e-9)


@pytest.mark.parametrize("orbit", ORBITS[2:])
@pytest.mark.parametrize(
    ("gradient", "follows"), [("full", [1] * 5), ("a-only", [1, 0, 0, 0, 0]), ("frozen", [0] * 5)]
)
def test_the_gradient_is_that_of_finite_differences(orbit, gradient, follows):
    expected = [
        (plain_q(orbit + d, orbit + d * follows) - plain_q(orbit - d, orbit - d * follows)) / 2e-6
        for d in 1e-6 * np.eye(5)
    ]
    value, *slopes = ours(orbit, gradient=gradient)[1]
    assert value == pytest.approx(plain_q(orbit, orbit), 1e-9)
    assert slopes == pytest.approx(expected, rel=1e-5, abs=1e-7 * value)


@pytest.mark.parametrize("orbit", ORBITS)
def test_heading_and_effectivity_follow_from_gauss_matrix(orbit):
    anomaly = 2.0
    found, slope = ours(orbit, anomaly)
    pull = law.pull_of.py_func(found, slope)

    def steepest(at):
        return np.tensordot(slope[1:], gauss(orbit, at), 1)

    ascent, size = law.ascent.py_func(pull, found.anomaly), np.linalg.norm(steepest(anomaly))
    assert ascent / np.linalg.norm(ascent) == pytest.approx(steepest(anomaly) / size, abs=1e-9)
    (block,), _ = new_block()
    block["pull"][:, 0], block["anomaly"][:, 0] = pull, found.anomaly
    effectivity(block, 1)
    best = greatest(lambda at: np.linalg.norm(steepest(at), axis=0))
    assert block["eta"][0] == pytest.approx(size / best, 5e-4)
