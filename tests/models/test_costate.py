import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

from tradespace import Study, TradespaceError
from tradespace.models.costate.extremal import Dynamics, fly

MU, RADIUS, J2, G0 = 398601.3, 6378.136, 1.08263e-3, 9.80665e-3
INPUTS = ["lambda_a", "lambda_h", "lambda_k", "lambda_p", "lambda_q", "lambda_l", "tof_s"]
TABLE_1 = [
    1.260484756,
    386.5626962,
    -9388.262635,
    -2277.132367,
    -17430.27218,
    515.5487187,
    58624.094,
]
TABLE_5 = [1.278695, 590.5856, -9333.9, -3397.12, -17526.5, 503.6537, 58628.61]
OPTIMUM = [
    1.249743798,
    379.9329021,
    -9381.435733,
    -2112.814516,
    -17421.99556,
    521.7973132,
    58623.99298,
]
ON_THE_CURVE = [
    1.269894,
    628.189082,
    -9369.385344,
    -3397.12,
    -17635.383333,
    516.322993,
    58628.355454,
]
FREE_DEPARTURE = [4.675229762, 541.3413947, -9202.702084, 17.78011878, -22584.55855, 0, 58089.9058]


def evaluated(designs, **settings):
    frame = pd.DataFrame(np.atleast_2d(designs), columns=INPUTS)
    return Study.from_model("costate", **settings).evaluate(frame).to_frame()


@pytest.mark.parametrize(
    ("design", "settings", "a", "e", "i", "hamiltonian"),
    [
        (TABLE_1, {}, 41548.440, 0.0095736, 0.780944, 0.9952096),
        (TABLE_5, {}, 41218.626, 0.0174069, 0.617625, 0.9864434),
        (OPTIMUM, {}, 42000, 0.001, 1, 1),
        (FREE_DEPARTURE, {"start_anomaly": -130.333164}, 42000.004, 0.0009985, 0.999796, 1.0037047),
    ],
)
def test_reference_values(design, settings, a, e, i, hamiltonian):
    row = evaluated(design, **settings).iloc[0]
    assert row["a"] == pytest.approx(a, abs=0.01)
    assert row["e"] == pytest.approx(e, abs=2e-7)
    assert row["i"] == pytest.approx(i, abs=1e-5)
    assert row["hamiltonian"] == pytest.approx(hamiltonian, abs=2e-7)


def test_only_transversality_tells_the_optimum_from_the_rest_of_the_curve():
    plain, strict = (evaluated([OPTIMUM, ON_THE_CURVE], transversality=on) for on in (False, True))
    assert (plain["f"] < [1e-6, 1e-5]).all()
    assert plain["lambda_l_final"].tolist() == pytest.approx([0, -322.6], abs=0.05)
    assert strict["f"].tolist() == pytest.approx([0, 0.03226], abs=1e-5)


def test_the_default_design_is_table_1():
    assert Study.from_model("costate:500").evaluate().to_frame()[INPUTS].iloc[0].tolist() == TABLE_1


def elements(state):
    """Equinoctial elements and the mean longitude, by way of the node and the true longitude."""
    r, v = state[:3], state[3:6]
    momentum, radius = np.cross(r, v), np.linalg.norm(r)
    i, node = (
        np.arccos(momentum[2] / np.linalg.norm(momentum)),
        np.arctan2(momentum[0], -momentum[1]),
    )
    line = np.array([np.cos(node), np.sin(node), 0])
    true = node + np.arctan2(np.cross(momentum, line) @ r / np.linalg.norm(momentum), line @ r)
    cos, sin = (
        momentum @ momentum / MU / radius - 1,
        np.linalg.norm(momentum) * (r @ v) / MU / radius,
    )
    e, anomaly = np.hypot(cos, sin), np.arctan2(sin, cos)
    eccentric = np.arctan2(np.sqrt(1 - e * e) * np.sin(anomaly), e + np.cos(anomaly))
    a, apse, tilt = 1 / (2 / radius - v @ v / MU), true - anomaly, np.tan(i / 2)
    mean = apse + eccentric - e * np.sin(eccentric)
    return np.array(
        [a, e * np.sin(apse), e * np.cos(apse), tilt * np.sin(node), tilt * np.cos(node), mean]
    )


def gravity(r, j2):
    size = np.sqrt(r @ r)
    bulge = 1.5 * j2 * (RADIUS / size) ** 2 * (np.array([1, 1, 3]) - 5 * r[2] ** 2 / size**2)
    return -MU * r / size**3 * (1 + bulge)


def flown(design, start, j2=0.0, isp=np.inf):
    """The path, and H at its end, from Pontryagin's equations in km and s.

    The Jacobian is by central differences, and the costate's rate is -dH/dr by complex steps.
    """
    steps = np.diag([1e-2] * 3 + [1e-5] * 3)
    jacobian = [(elements(start + d) - elements(start - d)) / (2 * d.sum()) for d in steps]
    flow = 9.8e-5 / (isp * G0)

    def rates(t, y):
        r, v, lr, lv = np.split(y, 4)
        thrust = 9.8e-5 / (1 - flow * t) * lv / np.linalg.norm(lv)
        return np.concatenate(
            [v, gravity(r, j2) + thrust, -gravity(r + 1e-30j * lv, j2).imag * 1e30, -lr]
        )

    first = np.concatenate([start, jacobian @ np.array(design[:6])])
    path = solve_ivp(rates, (0, design[6]), first, "DOP853", rtol=1e-12, atol=1e-12).y
    return path, path[6:, -1] @ rates(design[6], path[:, -1])[:6]


def by_scipy(design, start, **physics):
    path, hamiltonian = flown(design, start, **physics)
    return elements(path[:, -1]), hamiltonian


def miss(reached, hamiltonian):
    target = [0, 0.001, 0, np.tan(np.radians(0.5))]
    return abs(reached[0] / 42000 - 1) + abs(reached[1:5] - target).sum() + abs(hamiltonian - 1)


def leo():
    u, i = np.radians([-220, 28.5])
    axes = np.array([[1, 0, 0], [0, np.cos(i), np.sin(i)]])
    return np.concatenate(
        [[np.cos(u), np.sin(u)] @ axes * 7000, [-np.sin(u), np.cos(u)] @ axes * np.sqrt(MU / 7000)]
    )


@pytest.mark.parametrize(
    ("count", "settings", "physics"),
    [
        (20, {}, {}),
        (3, {"j2": True}, {"j2": J2}),
        (3, {"propulsion": "thrust", "isp": 20_000}, {"isp": 20_000}),
    ],
)
def test_random_designs_agree_with_scipy(count, settings, physics):
    frame = Study.from_model("costate:10", **settings).run("random", count, seed=1).to_frame()
    for design, f in zip(frame[INPUTS].values, frame["f"], strict=True):
        assert f == pytest.approx(miss(*by_scipy(design, leo(), **physics)), abs=1e-6)


@pytest.mark.parametrize(
    "design",
    [
        [4.31398, 267.247, 5225.08, -498.995, -97035.7, -549.448, 38612.4],
        [4.43468, 1429.44, 10934.3, -10433.3, 811.276, -134.45, 82025.8],
    ],
    ids=["the thrust flips", "falls from far out"],
)
def test_a_wild_design_agrees_with_scipy(design):
    assert evaluated(design)["f"][0] == pytest.approx(miss(*by_scipy(design, leo())), rel=1e-4)


def test_a_brief_dip_below_the_surface_is_a_failure():
    design = [4.7864, 282.223, -20382.2, 2421.18, -57126.2, -900.423, 40124.2]
    assert np.linalg.norm(flown(design, leo())[0][:3], axis=0).min() < RADIUS
    assert evaluated(design)["status"][0] == "passes below the surface"


def test_another_start_orbit_agrees_with_scipy():
    orbit = {"a": 12_000, "e": 0.3, "i": 50, "raan": 40, "argp": 70, "anomaly": 60}
    model = Study.from_model("costate", **{f"start_{k}": v for k, v in orbit.items()}).model
    design = dict(zip(INPUTS, [*TABLE_1[:6], 15_000], strict=True))
    trace = pd.DataFrame(model.trace(design))
    start = trace[["x", "y", "z", "vx", "vy", "vz"]].values[0]
    assert trace.iloc[0][["a", "e", "i", "raan", "argp"]].tolist() == pytest.approx(
        list(orbit.values())[:5]
    )
    assert np.linalg.norm(start[:3]) == pytest.approx(12_000 * 0.91 / 1.15)
    reached, hamiltonian = by_scipy(list(design.values()), start)
    assert trace.iloc[-1][["a", "hamiltonian"]].tolist() == pytest.approx(
        [reached[0], hamiltonian], rel=1e-6
    )


def test_with_j2_the_hamiltonian_stays_constant_along_the_path():
    design = dict(zip(INPUTS, OPTIMUM, strict=True))
    plain, oblate = (Study.from_model("costate", j2=on).model.trace(design) for on in (False, True))
    assert np.ptp(oblate["hamiltonian"]) < 1e-6
    assert abs(oblate["raan"][400] - plain["raan"][400]) > 0.1


def test_with_j2_the_motion_follows_the_gradient_of_the_hamiltonian():
    dynamics = Dynamics(acceleration=0.01, mass_flow=0.0, oblateness=0.2, surface=0.1)

    def hamiltonian(y):
        r, lv, v, lr = np.split(y * np.repeat([1, 1, 1, -1], 3), 4)
        g = -r / (r @ r) ** 1.5 * (1 + 0.2 / (r @ r) * ([1, 1, 3] - 5 * r[2] ** 2 / (r @ r)))
        return lr @ v + lv @ g + 0.01 * np.linalg.norm(lv)

    for y in np.random.default_rng(0).normal(size=(5, 12)):
        slope = [(hamiltonian(y + d) - hamiltonian(y - d)) / 2e-6 for d in 1e-6 * np.eye(12)]
        by_r, by_lv, by_v, by_rate = np.reshape(slope, (4, 3))
        rates = (fly(y[:, None].copy(), np.array([1e-7]), dynamics)[0][:, 0] - y) / 1e-7
        assert rates == pytest.approx(np.r_[-by_rate, -by_v, by_lv, by_r], rel=1e-4, abs=1e-6)


def test_under_constant_thrust_the_mass_costate_keeps_the_hamiltonian_constant():
    design = [*OPTIMUM[:6], 30_000]
    model = Study.from_model("costate", propulsion="thrust").model
    trace = model.trace(dict(zip(INPUTS, design, strict=True)))
    at_end = by_scipy(design, leo(), isp=3000)[1]
    at_start = by_scipy([*OPTIMUM[:6], 1e-6], leo(), isp=3000)[1]
    assert trace["hamiltonian"] == pytest.approx(at_end, abs=1e-6)
    flow = 0.098 / (3000 * G0)
    assert trace["lambda_m"][[0, -1]] == pytest.approx([(at_start - at_end) / flow, 0], rel=1e-5)


def test_the_details_lead_from_the_start_orbit_to_the_target():
    model = Study.from_model("costate").model
    path, *histories, angles = model.details(dict(zip(INPUTS, OPTIMUM, strict=True)))
    ends = np.array([figure.curves[0].y[[0, -1]] for figure in histories])
    assert ends == pytest.approx(np.array([[7, 42], [0, 0.001], [28.5, 1]]), abs=1e-5)
    assert [curve.label for curve in angles.curves] == ["Yaw", "Pitch"]
    transfer, target = (np.array([c.x, c.y, c.z]).T for c in path.curves[:2])
    assert transfer[0] == pytest.approx(leo()[:3])
    assert np.linalg.norm(target - transfer[-1], axis=1).min() < 700  # half its points' spacing
    assert {curve.style for curve in path.curves[1:]} == {"guide"}


def test_thrust_with_a_huge_isp_is_constant_acceleration():
    thrust = evaluated(TABLE_1, propulsion="thrust", isp=1e12)
    assert thrust["f"][0] == pytest.approx(evaluated(TABLE_1)["f"][0], abs=1e-7)


def test_the_traced_thrust_angles_fly_the_traced_path():
    model = Study.from_model("costate", propulsion="thrust").model
    trace = pd.DataFrame(model.trace(dict(zip(INPUTS, [*OPTIMUM[:6], 30_000], strict=True))))
    states = trace[["x", "y", "z", "vx", "vy", "vz"]].values

    def rates(t, y):
        yaw, pitch, mass = (np.interp(t, trace["t_s"], trace[n]) for n in ("yaw", "pitch", "mass"))
        out, aside = (w / np.linalg.norm(w) for w in (y[:3], np.cross(y[:3], y[3:])))
        yaw, pitch = np.radians([yaw, pitch])
        way = (
            np.cos(pitch) * (np.sin(yaw) * out + np.cos(yaw) * np.cross(aside, out))
            + np.sin(pitch) * aside
        )
        return np.concatenate([y[3:], gravity(y[:3], 0) + 0.098 / mass * way])

    end = solve_ivp(rates, (0, 30_000), leo(), rtol=1e-9, atol=1e-9).y[:, -1]
    assert np.linalg.norm(end[:3] - states[-1, :3]) < 20
    assert trace["mass"].iloc[-1] == pytest.approx(1000 - 98 / (3000 * 9.80665) * 30_000)


@pytest.mark.parametrize("j2", [False, True])
def test_a_result_does_not_depend_on_its_neighbours(j2):
    model = Study.from_model("costate:500", j2=j2).model
    low, high = np.transpose([variable.bounds for variable in model.inputs])
    values = np.random.default_rng(0).uniform(low, high, (300, 7))

    def results(rows):
        columns = model.evaluate(dict(zip(INPUTS, values[rows].T.copy(), strict=True)))
        return np.array(
            [columns["f"], columns["lambda_l_final"], columns["argp"], columns["status"].codes]
        ).T

    together = results(np.arange(300))
    for rows in (
        *np.arange(40)[:, None],
        np.arange(5, 18),
        np.arange(300)[::-1],
        np.arange(70, 140),
    ):
        np.testing.assert_array_equal(results(rows), together[rows])


@pytest.mark.parametrize(
    ("design", "settings", "status"),
    [
        ([-1, 0, 0, 0, 0, 0, 58_000], {}, "passes below the surface"),
        ([1, 0, 0, 0, 0, 0, 80_000], {}, "escapes"),
        ([0, 0, 0, 0, 0, 0, 58_000], {}, "costates give no direction"),
        ([np.inf, 0, 0, 0, 0, 0, 58_000], {}, "costates give no direction"),
        ([1, 0, 0, 0, 0, 0, -5], {}, "flight time not above zero"),
        ([1, 0, 0, 0, 0, 0, 1e12], {"acceleration": 1e-12}, "takes too many steps"),
        (TABLE_1, {"propulsion": "thrust", "isp": 300}, "runs out of mass"),
    ],
)
def test_a_wild_design_ends_with_a_status(design, settings, status):
    row = evaluated(design, **settings).iloc[0]
    assert row["status"] == status
    assert np.isnan(row["f"])


def test_an_orbit_through_the_earth_is_refused():
    with pytest.raises(TradespaceError, match="start orbit passes through"):
        Study.from_model("costate", start_e=0.2)


def test_a_search_from_random_designs_finds_the_optimum():
    study = Study.from_model("costate:50", transversality=True).run("random", 5000, seed=1)
    best = study.run("pareto", 35_000, seed=1).to_frame(pareto=True).iloc[0]
    assert best["f"] <= 1e-5
    assert best["tof_s"] == pytest.approx(58623.99, abs=1)
