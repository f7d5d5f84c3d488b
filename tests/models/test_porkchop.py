import itertools
import math
import pickle
from typing import get_args

import numpy as np
import pytest
from lamberthub import izzo2015
from scipy.integrate import solve_ivp
from scipy.optimize import minimize
from scipy.spatial.transform import Rotation

from tradespace.engine.errors import TradespaceError
from tradespace.engine.variable import DAY, to_seconds
from tradespace.models import load_model
from tradespace.models.astro.bodies import AU, MU_SUN, Planet, body
from tradespace.models.astro.ephemeris import CENTURY, J2000, planet_state
from tradespace.models.porkchop import Porkchop

MARS = load_model("porkchop")
TWO_LAPS = {"revolutions": 1, "earliest_arrival": "2007-12-01", "latest_arrival": "2009-01-01"}
TO_EQUATOR = Rotation.from_euler("x", 23.4392911, degrees=True)


def design(model, **given):
    return {v.name: v.parse(given[v.name]) if v.name in given else v.default for v in model.inputs}


def evaluated(model, inputs):
    columns = dict(model.evaluate(inputs))
    codes, reasons = columns["status"]
    return columns | {"status": np.array(reasons)[codes]}


def one(model, **given):
    inputs = {name: np.array([value]) for name, value in design(model, **given).items()}
    return {name: column[0] for name, column in evaluated(model, inputs).items()}


def sample(model, n):
    rng = np.random.default_rng(1)
    return {v.name: rng.uniform(*v.bounds, n) for v in model.inputs}


def rows(columns):
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def states(trace):
    return np.transpose([trace[name] for name in ("x", "y", "z", "vx", "vy", "vz")])


def unit(vector):
    return vector / np.linalg.norm(vector)


@pytest.mark.parametrize(
    ("departure", "arrival", "c3", "vinf"),
    [
        ("2005-08-10", "2006-02-20", 15.89, 3.219),
        ("2005-09-01", "2006-10-04", 15.45, 3.459),
        ("2005-09-07", "2006-04-19", 25.45, 2.361),
        ("2005-06-21", "2006-04-03", 31.44, 2.466),
        ("2026-10-31", "2027-08-19", 9.144, 2.729),
        ("2026-11-06", "2027-09-08", 9.646, 2.565),
        ("2028-12-10", "2029-07-20", 9.048, 4.892),
        ("2028-12-02", "2029-10-16", 8.928, 3.261),
        ("2029-01-17", "2029-09-02", 24.12, 3.593),
        ("2028-11-20", "2029-09-18", 9.315, 2.966),
    ],
)
def test_nasa_handbooks(departure, arrival, c3, vinf):
    result = one(MARS, departure=departure, arrival=arrival)
    assert (result["c3"], result["vinf"]) == pytest.approx((c3, vinf), rel=0.005)
    if departure > "2028":
        windows = load_model("porkchop:mars-2028").inputs
        for window, day in zip(windows, (departure, arrival), strict=False):
            assert window.bounds[0] < to_seconds(day) < window.bounds[1]


@pytest.mark.parametrize(
    ("preset", "c3", "days"),
    [
        ("mars-2005", 15.447, (87.9, 490.0)),
        ("mars-2007", 12.746, (100.8, 470.1)),
        ("venus-2011", 8.845, (180.2, 351.7)),
    ],
)
def test_least_c3(preset, c3, days):
    model = load_model(f"porkchop:{preset}")
    opens = model.inputs[0].bounds[0]
    inputs = sample(model, 20_000) | {"periapsis": np.full(20_000, 8000.0)}
    best = np.argmin(evaluated(model, inputs)["c3"])

    def cost(days):
        departure, arrival = (opens + days * DAY).astype("datetime64[s]")
        return one(model, departure=departure, arrival=arrival)["c3"]

    start = (np.array([inputs["departure"][best], inputs["arrival"][best]]) - opens) / DAY
    found = minimize(cost, start, method="Nelder-Mead", options={"xatol": 0.01})
    assert found.fun == pytest.approx(c3, abs=1e-3)
    assert found.x == pytest.approx(days, abs=0.1)


def test_the_sample_row_of_the_thesis():
    # JD 2453528 is noon on 6 June 2005; the row leaves 101.45 days later and arrives after 222.77.
    row = {"departure": "2005-09-15 22:48", "arrival": "2006-01-15 06:28:48"}
    row |= {"periapsis": 7897.18, "anomaly": 50.10, "eccentricity": 0.16}
    result = one(load_model("porkchop", {"convention": "thesis"}), **row)
    expected = {"tof_days": 121.32, "dv_total": 8.91, "vinf": 5.49, "turn_angle": 6.35}
    assert {name: result[name] for name in expected} == pytest.approx(expected, abs=0.005)
    assert (result["c3"], result["capture_inclination"]) == pytest.approx((41.7, 24.3), abs=0.05)
    assert result["transfer_inclination"] == pytest.approx(0.988, abs=5e-4)
    assert one(MARS, **row)["c3"] - result["c3"] == pytest.approx(0.86, abs=0.005)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"direction": "retrograde"},
        TWO_LAPS,
        TWO_LAPS | {"branch": "long-period"},
        {"origin": "venus", "target": "jupiter"},
    ],
)
def test_the_transfer_agrees_with_lamberthub(settings):
    model = load_model("porkchop", settings)
    inputs = sample(model, 300)
    good = [row for row in rows(inputs | evaluated(model, inputs)) if row["status"] == "ok"]
    assert len(good) > 200
    route = model.revolutions, model.direction == "prograde", model.branch == "long-period"
    for row in good:
        r1, origin = np.array(planet_state(body(model.origin), row["departure"]))
        r2, target = np.array(planet_state(body(model.target), row["arrival"]))
        v1, v2 = izzo2015(
            MU_SUN, r1, r2, row["arrival"] - row["departure"], *route, 35, 1e-10, 1e-10
        )
        normal = unit(np.cross(r1, v1))
        turn = math.degrees(math.atan2(np.cross(r1, r2) @ normal, r1 @ r2)) % 360
        expected = {
            "c3": np.sum((v1 - origin) ** 2),
            "vinf": np.linalg.norm(v2 - target),
            "transfer_inclination": math.degrees(math.acos(normal[2])),
            "transfer_angle": turn + 360 * model.revolutions,
        }
        if model.origin == "earth":
            sine = unit(TO_EQUATOR.apply(v1 - origin))[2]
            expected["launch_declination"] = math.degrees(math.asin(sine))
        assert {name: row[name] for name in expected} == pytest.approx(expected, rel=1e-7)


def test_burns_follow_from_energy_and_the_cosine_law():
    def dv(mu, c3, periapsis, e, anomaly):
        cos, sin = math.cos(math.radians(anomaly)), math.sin(math.radians(anomaly))
        r = periapsis * (1 + e) / (1 + e * cos)
        slow, fast = math.sqrt(mu * (2 / r - (1 - e) / periapsis)), math.sqrt(c3 + 2 * mu / r)
        turn = math.atan2(e * sin, 1 + e * cos)
        return math.sqrt(slow**2 + fast**2 - 2 * slow * fast * math.cos(turn)), math.degrees(turn)

    parking = {"parking_periapsis": 6700, "parking_eccentricity": 0.7, "parking_anomaly": 30}
    for settings, orbit in (({}, (7000, 0, 0)), (parking, parking.values())):
        inputs = sample(MARS, 50) | {"anomaly": np.linspace(-400, 400, 50)}
        for row in rows(inputs | evaluated(load_model("porkchop", settings), inputs)):
            leave, _ = dv(398600.435436, row["c3"], *orbit)
            capture = row["periapsis"], row["eccentricity"], row["anomaly"]
            enter, turn = dv(42828.373621, row["vinf"] ** 2, *capture)
            found = [row[name] for name in ("dv_departure", "dv_capture", "dv_total", "turn_angle")]
            assert found == pytest.approx([leave, enter, leave + enter, turn])


def test_the_capture_plane_is_the_nearest_that_holds_the_asymptote():
    inputs = sample(MARS, 25)
    for row in rows(inputs | evaluated(MARS, inputs)):
        t = (row["arrival"] - J2000) / CENTURY
        ra, dec = 317.68143 - 0.1061 * t, 52.8865 - 0.0609 * t
        to_mars = Rotation.from_euler("ZX", [ra + 90, 90 - dec], degrees=True).inv() * TO_EQUATOR
        before, after = states(MARS.trace(row))[-2:]
        asymptote = to_mars.apply(unit(before[3:] - after[3:]))
        transfer = to_mars.apply(np.cross(before[:3], before[3:]))
        across = unit(np.cross(asymptote, [1, 2, 3]))
        spin = np.linspace(0, math.tau, 100_000)[:, None]
        normals = np.cos(spin) * across + np.sin(spin) * np.cross(asymptote, across)
        x, y, z = normals[np.argmax(normals @ transfer)]
        expected = np.degrees([math.acos(z), math.atan2(x, -y) % math.tau, math.asin(asymptote[2])])
        found = [row["capture_inclination"], row["capture_raan"], row["arrival_declination"]]
        assert found == pytest.approx(expected, abs=0.03)
        assert row["capture_inclination"] >= abs(row["arrival_declination"])


def test_a_design_does_not_depend_on_its_batch():
    inputs = sample(MARS, 1000)
    inputs["arrival"][::7] = math.nan
    whole = evaluated(MARS, inputs)
    for ids in ([5], [999], np.arange(3, 140), np.arange(1000)[::-1], []):
        part = evaluated(MARS, {name: column[ids] for name, column in inputs.items()})
        for name, column in part.items():
            np.testing.assert_array_equal(column, whole[name][ids])


@pytest.mark.parametrize(
    ("given", "status"),
    [
        ({"departure": "1799-12-31"}, "date outside 1800-2050"),
        ({"arrival": "2051-01-01"}, "date outside 1800-2050"),
        ({"departure": "1800-01-01", "arrival": "2050-12-31"}, "ok"),
        ({"arrival": "2005-01-01"}, "arrival not after departure"),
        ({"departure": "2005-08-01", "arrival": "2005-08-01"}, "arrival not after departure"),
        ({"departure": "2005-08-01", "arrival": "2005-08-01 00:00:01"}, "ok"),
        ({"periapsis": 3389}, "periapsis below the surface"),
        ({"periapsis": -8000}, "periapsis below the surface"),
        ({"periapsis": 600_000}, "periapsis beyond the sphere of influence"),
        ({"eccentricity": 1}, "eccentricity outside [0, 1)"),
        ({"eccentricity": -0.01}, "eccentricity outside [0, 1)"),
        ({"eccentricity": 0, "anomaly": -720}, "ok"),
        ({"anomaly": 1e300}, "anomaly too large"),
    ],
)
def test_statuses(given, status):
    assert one(MARS, **given)["status"] == status


def test_statuses_that_come_from_settings():
    hurried = one(load_model("porkchop", {"revolutions": 1}), arrival="2006-02-01")
    assert hurried["status"] == "too short for the revolutions"
    # Near a Hohmann transfer, the thesis takes more energy off the arrival than it has.
    giants = {"origin": "saturn", "target": "jupiter"}
    standard = load_model("porkchop", giants)
    departures = np.linspace(0, 20 * 365 * DAY, 500)
    inputs = sample(standard, 500) | {"departure": departures, "arrival": departures + 3500 * DAY}
    slow = evaluated(standard, inputs)["vinf"] ** 2 < 2 * 126686534.92 / 48.21e6
    thesis = evaluated(load_model("porkchop", giants | {"convention": "thesis"}), inputs)
    assert slow.any()
    assert (thesis["status"] == np.where(slow, "too slow for a hyperbola", "ok")).all()


def test_absurd_inputs_never_pass_as_ok():
    odd = [math.nan, math.inf, -math.inf, 1e300, -1e300, 0.0, 1e-300]
    grid = np.array(list(itertools.product(*([v.default, *odd] for v in MARS.inputs))))
    result = evaluated(MARS, dict(zip(design(MARS), grid.T, strict=True)))
    status = result.pop("status")
    assert ((status == "missing input") == np.isnan(grid).any(axis=1)).all()
    assert (status == "ok").any()
    assert np.isfinite([column[status == "ok"] for column in result.values()]).all()


@pytest.mark.parametrize("preset", Porkchop.presets())
def test_a_preset_has_a_sensible_default_and_fails_only_inside_the_planet(preset):
    model = load_model(f"porkchop:{preset}")
    assert [v.bounds for v in model.inputs[2:]] == [(4000, 12_000), (0, 0.99), (0, 180)]
    assert one(model)["status"] == "ok"
    assert one(model)["dv_total"] < 8
    inputs = sample(model, 50_000)
    inside = inputs["periapsis"] < body(model.target).radius
    expected = np.where(inside, "periapsis below the surface", "ok")
    assert (evaluated(model, inputs)["status"] == expected).all()


def test_any_two_planets_work_as_they_come():
    for origin, target in itertools.permutations(get_args(Planet), 2):
        model = load_model("porkchop", {"origin": origin, "target": target})
        assert one(model)["status"] == "ok"
        assert all(v.bounds[0] <= v.default <= v.bounds[1] for v in model.inputs)
        assert target == "venus" or model.inputs[2].bounds[0] > body(target).radius


@pytest.mark.parametrize(
    ("settings", "remedy"),
    [
        ({"target": "earth"}, "two different planets"),
        ({"target": "marz"}, "Did you mean 'mars'"),
        ({"latest_departure": "2005-01-01"}, "earliest_departure no later"),
        ({"earliest_arrival": "2008-01-01"}, "earliest_arrival no later"),
        ({"earliest_departure": "2010-01-01", "latest_departure": "2011-01-01"}, "latest_arrival"),
        ({"parking_periapsis": 300}, "between 6,379 and"),
        ({"parking_eccentricity": 1}, "at most"),
        ({"lowest_periapsis": 20_000}, "highest_periapsis to at least 20,000"),
        ({"lowest_periapsis": 200, "highest_periapsis": 900}, "at least 3,390"),
    ],
)
def test_bad_settings_name_the_remedy(settings, remedy):
    with pytest.raises(TradespaceError, match=remedy):
        load_model("porkchop", settings)


def test_the_declarations_match_what_is_evaluated():
    outputs = [v.name for v in MARS.outputs]
    assert [*outputs, "status"] == list(one(MARS))
    assert all(v.unit and v.description for v in MARS.outputs)
    for view in MARS.views:
        assert {view.x, view.y, view.color, *view.columns, *view.log} <= {
            "",
            *outputs,
            *design(MARS),
        }
    assert one(pickle.loads(pickle.dumps(MARS))) == one(MARS)


@pytest.mark.parametrize("settings", [{}, {"direction": "retrograde"}, TWO_LAPS])
def test_the_trace_obeys_gravity_and_joins_the_planets(settings):
    def gravity(_, y):
        return np.r_[y[3:], -MU_SUN * y[:3] / np.linalg.norm(y[:3]) ** 3]

    model = load_model("porkchop", settings)
    chosen, result = design(model), one(model)
    trace = model.trace(chosen)
    t, y = trace["t_s"], states(trace)
    assert (t[0], t[1], t[-2], t[-1]) == (0, 0, *[result["tof_days"] * DAY] * 2)
    assert list(trace["event"]) == ["departure"] * 2 + ["coast"] * (len(t) - 4) + ["arrival"] * 2
    assert y[0] == pytest.approx(np.ravel(planet_state(body("earth"), chosen["departure"])))
    assert y[-1] == pytest.approx(np.ravel(planet_state(body("mars"), chosen["arrival"])))
    assert np.linalg.norm(y[1] - y[0]) ** 2 == pytest.approx(result["c3"])
    assert np.linalg.norm(y[-1] - y[-2]) == pytest.approx(result["vinf"])
    path = solve_ivp(gravity, (0, t[-1]), y[1], "DOP853", t[1:-1], rtol=1e-12, atol=1e-9).y.T
    np.testing.assert_allclose(y[1:-1, :3], path[:, :3], rtol=0, atol=1)
    np.testing.assert_allclose(y[1:-1, 3:], path[:, 3:], rtol=0, atol=1e-6)


@pytest.mark.parametrize(("eccentricity", "anomaly"), [(0, 0), (0.6, 70), (0.99, 0), (0.99, 180)])
def test_the_figures_show_the_design(eccentricity, anomaly):
    given = {"eccentricity": eccentricity, "anomaly": anomaly, "periapsis": 5000}
    transfer, capture, triangle = (
        {curve.label: np.add(curve.x, np.multiply(1j, curve.y)) for curve in figure.curves}
        for figure in MARS.details(design(MARS, **given))
    )
    x, y, _ = planet_state(body("mars"), design(MARS)["arrival"])[0]
    assert transfer["Transfer"][-1] == transfer["Mars"][0] == pytest.approx(complex(x, y) / AU)
    radius = 5 * (1 + eccentricity) / (1 + eccentricity * math.cos(math.radians(anomaly)))
    assert capture["Burn"][0] == pytest.approx(radius * np.exp(1j * math.radians(anomaly)))
    assert abs(capture["Approach"]).min() == pytest.approx(radius)
    assert abs(capture["Orbit"]).min() == pytest.approx(5)
    assert abs(np.diff(triangle["Burn"])[0]) == pytest.approx(one(MARS, **given)["dv_capture"])


def test_a_failed_design_has_no_trace():
    with pytest.raises(TradespaceError, match="below the surface"):
        MARS.trace(design(MARS, periapsis=100))
