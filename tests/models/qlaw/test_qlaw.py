import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline

from tradespace import Study, TradespaceError
from tradespace.models import load_model

MU, G0, DAY = 398600.4354, 9.80665e-3, 86400


def flown(preset, designs=None, verify=False, **settings):
    study = Study.from_model(f"qlaw:{preset}", **settings)
    return study.evaluate(designs, verify=verify).to_frame()


def traced(preset, design=(), **settings):
    model = load_model(f"qlaw:{preset}", settings)
    return pd.DataFrame(model.trace({v.name: v.default for v in model.inputs} | dict(design)))


@pytest.mark.parametrize(
    ("preset", "settings", "eta_cut", "days", "kg"),
    [
        ("b", {}, 0, 140.680, 216.90),
        ("b", {"gradient": "full"}, 0, 143.996, 222.01),
        ("b", {"gradient": "frozen"}, 0, 153.791, 237.12),
        ("b", {}, 0.5, 163.889, 185.23),
        ("d", {}, 0, 27.335, 3.56),
        ("gto-geo", {}, 0, 140.710, 216.95),
        ("gto-geo", {"law": "simple"}, 0, 146.036, 225.16),
    ],
)
def test_reference_values_of_an_independent_implementation(preset, settings, eta_cut, days, kg):
    (row,) = flown(preset, {"eta_cut": eta_cut}, step=1, endgame=False, **settings).itertuples()
    assert (row.tof_days, row.propellant) == pytest.approx((days, kg), 5e-4)


@pytest.mark.parametrize("preset", [*"abcde", "gto-geo", "molniya"])
def test_every_preset_arrives_within_its_tolerances(preset):
    model, (row,) = load_model(f"qlaw:{preset}"), flown(preset).itertuples()
    last = traced(preset).iloc[-1]
    allowed = {"a": model.tolerance_a, "e": model.tolerance_e}
    for name, target in model.targets.items():
        off = abs((last[name] - target + 180) % 360 - 180) if name != "a" else abs(last.a - target)
        assert off <= allowed.get(name, model.tolerance_angle)
    assert (row.status, row.miss, last.event) == ("ok", 0, "end")
    assert (last.t_s / DAY, model.mass - last.mass) == pytest.approx((row.tof_days, row.propellant))
    assert row.dv == pytest.approx(model.isp * G0 * np.log(model.mass / last.mass))


def elements(r, v):
    momentum = np.cross(r, v)
    e = np.cross(v, momentum) / MU - r / np.sqrt(r @ r)
    i = np.arccos(momentum[2] / np.sqrt(momentum @ momentum))
    return 1 / (2 / np.sqrt(r @ r) - v @ v / MU), np.sqrt(e @ e), i


def test_a_cartesian_integration_of_the_same_law_flies_the_same_path():
    """Thrust is along -dQ/dv, found by complex steps, so Gauss's matrix plays no part."""
    target, thrust, flow = (30000, 0.7), 9.3e-3, 9.3e-3 / (3100 * G0)

    def q(r, v):
        a, e, _ = elements(r, v)
        scale = np.sqrt(1 + ((a - target[0]) / (3 * target[0])) ** 4)
        by_a = scale * (a - target[0]) ** 2 * (1 - e) / (4 * a**3 * (1 + e))
        return by_a + (e - target[1]) ** 2 / (4 * a * (1 - e * e))

    def motion(t, state):
        r, v = state[:3], state[3:]
        ascent = np.array([q(r + 0j, v + nudge).imag for nudge in 1e-20j * np.eye(3)])
        push = -thrust / (300 - flow * t) * ascent / np.linalg.norm(ascent)
        return [*v, *(push - MU * r / (r @ r) ** 1.5)]

    trace = traced("c", gradient="full", endgame=False, step=0.25).query("t_s < 1.3 * @DAY")
    states, times = trace[["x", "y", "z", "vx", "vy", "vz"]].to_numpy(), trace.t_s.to_numpy()
    tilt = np.radians(0.573)
    speed = np.sqrt(MU / 9222.7 * 1.2 / 0.8)
    start = [9222.7 * 0.8, 0, 0, 0, speed * np.cos(tilt), speed * np.sin(tilt)]
    theirs = solve_ivp(motion, (0, times[-1]), start, "DOP853", times, rtol=1e-9, atol=1e-9).y.T
    assert trace.a.iloc[-1] > 24000
    assert states[:, :3] == pytest.approx(theirs[:, :3], abs=0.2)
    assert trace.mass.to_numpy() == pytest.approx(300 - flow * times)


def test_a_cartesian_integration_of_the_traced_thrust_angles_ends_on_the_target():
    """With coasts, and thrust out of the plane."""
    orbits = {"target_i": 20, "target_e": 0.5, "start_raan": 40, "start_argp": 70}
    trace = traced("c", {"eta_cut": 0.6}, step=0.5, **orbits)
    state = trace[["x", "y", "z", "vx", "vy", "vz", "mass"]].to_numpy()[0]
    yaw, pitch = np.radians(trace[["yaw", "pitch"]].to_numpy().T)
    headings = np.transpose(
        [np.sin(yaw) * np.cos(pitch), np.cos(yaw) * np.cos(pitch), np.sin(pitch)]
    )
    times = trace.t_s.to_numpy()
    for k, throttle in enumerate(trace.throttle[:-1]):

        def motion(t, state, k=k, thrust=9.3e-3 * throttle):
            r, v, mass = state[:3], state[3:6], state[6]
            push = np.zeros(3)
            if thrust:
                ends = headings[k], headings[k + np.isfinite(yaw[k + 1])]
                heading = ends[0] + (ends[1] - ends[0]) * (t - times[k]) / (times[k + 1] - times[k])
                normal = np.cross(r, v)
                axes = np.array([r, np.cross(normal, r), normal])
                push = heading @ (axes / np.linalg.norm(axes, axis=1)[:, None])
                push *= thrust / mass / np.linalg.norm(push)
            return [*v, *(push - MU * r / (r @ r) ** 1.5), -thrust / (3100 * G0)]

        if times[k + 1] > times[k]:
            state = solve_ivp(motion, times[k : k + 2], state, rtol=1e-7, atol=1e-7).y[:, -1]
    a, e, i = elements(state[:3], state[3:6])
    assert {*trace.event} == {"start", "thrust", "coast", "end"}
    assert (a, e, np.degrees(i), state[6]) == pytest.approx(
        (30000, 0.5, 20, trace.mass.iloc[-1]), 0.01
    )


def test_a_higher_eta_cut_saves_propellant_and_costs_time():
    frame = flown("b", {"eta_cut": [0, 0.3, 0.5, 0.7, 0.9]})
    assert (np.diff(frame.tof_days) > 1).all()
    assert (np.diff(frame.propellant) < -1).all()


@pytest.mark.parametrize("arc", [10, 40])
def test_no_thrust_arc_but_the_last_is_shorter_than_the_least(arc):
    trace = traced("c", {"eta_cut": 0.999}, min_arc=arc, max_days=200)
    switches = trace[trace.throttle.diff().fillna(trace.throttle) != 0].revolutions.to_numpy()
    arcs = 360 * np.diff(switches)[::2]
    assert len(arcs) > 3
    assert arcs.min() == pytest.approx(arc, 1e-3)


@pytest.mark.parametrize("law", ["q", "simple"])
@pytest.mark.parametrize(("first", "last"), [(0, 0), (0, 10), (10, 0)])
def test_exactly_circular_and_equatorial_orbits_cost_about_what_edelbaum_says(law, first, last):
    circles = {"start_e": 0, "target_e": 0, "start_i": first, "target_i": last, "target_a": 14000}
    (row,) = flown("a", law=law, thrust=0.3, **circles).itertuples()
    v1, v2 = np.sqrt(MU / 7000), np.sqrt(MU / 14000)
    edelbaum = np.sqrt(v1**2 + v2**2 - 2 * v1 * v2 * np.cos(np.pi / 2 * np.radians(first - last)))
    assert row.status == "ok"
    assert 0.98 < row.dv / edelbaum < (1.12 if first != last else 1.01)


def test_an_exactly_circular_start_reaches_an_ellipse_with_a_given_apse():
    trace = traced("c", start_e=0, start_i=0, target_i=30, target_argp=100, thrust=3, max_days=99)
    assert trace[["e", "i", "argp"]].iloc[-1].tolist() == pytest.approx([0.7, 30, 100], abs=0.1)


def test_a_design_that_starts_on_its_target_has_arrived():
    (row,) = flown("c", target_a=9222.7, target_e=0.2, verify=True).itertuples()
    assert (row.status, row.tof_days, row.propellant) == ("ok", 0, 0)


def test_weights_follow_catmull_rom_splines_clipped_and_held_after_the_last_node():
    nodes, cuts = np.array([0.2, 1.0, 0.95, 0.1]), np.array([0.3, 0.0, 0.0, 0.4])
    design = {f"w_e_{k + 1}": w for k, w in enumerate(nodes)}
    design |= {f"eta_cut_{k + 1}": cut for k, cut in enumerate(cuts)}
    trace = traced("a", design, nodes=4, spline_days=9, step=1)
    for name, values in (("w_e", nodes), ("eta_cut", cuts)):
        spline = CubicHermiteSpline([0, 3, 6, 9], values, np.gradient(values, 3))
        expected = spline((trace.t_s / DAY).clip(0, 9)).clip(0, 1)
        assert trace[name].to_numpy() == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize(
    ("preset", "settings", "design", "status"),
    [
        ("molniya", {"law": "simple"}, None, "passes below the surface"),
        ("gto-geo", {"max_days": 100}, None, "does not arrive in time"),
        ("c", {"isp": 20}, None, "runs out of mass"),
        ("molniya", {"endgame": False}, None, "chatters without arriving"),
        ("c", {}, {"w_a": -1, "w_e": -1}, "passes below the surface"),
        ("a", {"max_days": 1e9, "step": 45}, {"eta_cut": 2}, "takes too many revolutions"),
        ("a", {}, {"w_a": np.inf}, "inputs give no direction"),
    ],
)
def test_a_design_that_does_not_arrive_ends_with_a_status(preset, settings, design, status):
    (row,) = flown(preset, design, **settings).itertuples()
    assert row.status == status
    assert np.isnan([row.tof_days, row.propellant, row.dv]).all()


def test_the_miss_shrinks_as_a_late_design_gets_closer():
    misses = [flown("gto-geo", max_days=days).miss[0] for days in (20, 80, 130, 140, 150)]
    assert (np.diff(misses) < 0).all()
    assert misses[-1] == 0


def test_the_penalty_holds_the_periapsis_up():
    frame = flown("c", {"w_p": [0, 1], "w_a": [0.1] * 2}, periapsis_floor=7000, radius=0, thrust=3)
    assert frame.min_periapsis[0] < 5000
    assert frame.min_periapsis[1] > 7000


def test_a_result_does_not_depend_on_its_batch():
    study = Study.from_model("qlaw:c", nodes=2, target_i=10).run("random", n=150, seed=1)
    frame, model = study.to_frame(), study.model
    assert frame.status.nunique() > 1
    for rows in (slice(0, 1), slice(77, 79), slice(140, 147)):
        alone = model.evaluate({v.name: frame[v.name].to_numpy()[rows] for v in model.inputs})
        ok = frame.status[rows] == "ok"
        assert alone["miss"].tolist() == frame.miss[rows].tolist()
        assert alone["tof_days"][ok].tolist() == frame.tof_days[rows][ok].tolist()


def test_verifying_gives_the_worse_of_two_fine_flights_and_refuses_what_they_dispute():
    designs = Study.from_model("qlaw:c").run("random", n=60, seed=2).to_frame().iloc[:, 1:11]
    coarse, fine = (flown("c", designs, step=step) for step in (1, 0.25))
    both = flown("c", designs, verify=True, step=30)
    names = ["tof_days", "propellant"]
    agree = (abs(coarse[names] / fine[names] - 1) <= 1e-3).all(axis=1)
    assert 0 < agree.sum() < len(agree)
    assert ((both.status == "ok") == agree).all()
    assert (both.verified[agree] == "yes").all()
    assert both[names][agree].equals(np.maximum(coarse[names], fine[names])[agree])


def test_references_are_of_the_transfer_itself():
    found = {each.label: each.values for each in load_model("qlaw:a").references}
    assert found["Edelbaum"]["tof_days"] == pytest.approx(14.42, abs=0.005)  # as Lee gives them
    assert found["Hohmann"]["propellant"] == pytest.approx(34.97, abs=0.005)
    assert [r.label for r in load_model("qlaw:a", {"mass": 400}).references] == [
        "Edelbaum",
        "Hohmann",
    ]
    assert load_model("qlaw:gto-geo", {"nodes": 3}).references
    assert not load_model("qlaw:gto-geo", {"thrust": 1}).references


def test_details_tell_thrust_from_coast_also_for_a_failed_design():
    model = load_model("qlaw:b", {"max_days": 100})
    design = {v.name: v.default for v in model.inputs} | {"eta_cut": 0.5, "verified": np.nan}
    path, *others = model.details(design)
    coast, thrust = path.curves[:2]
    assert (thrust.label[:6], coast.label) == ("Thrust", "Coast")
    assert np.isnan(thrust.x).sum() >= 39
    assert all(np.nanmax(figure.curves[0].x) == pytest.approx(100, 0.01) for figure in others)
    assert all((np.diff(curve.x) >= 0).all() for figure in others for curve in figure.curves)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"start_a": 7000}, "start orbit passes through the body"),
        ({"body": "jupiter"}, "radius is 71492"),
        ({"target_raan": 10}, "no node"),
        ({"target_i": 5, "target_argp": 10}, "no argument of periapsis"),
        ({"periapsis_floor": 7000}, "below periapsis_floor"),
    ],
)
def test_a_transfer_that_makes_no_sense_is_refused(settings, cause):
    with pytest.raises(TradespaceError, match=cause):
        load_model("qlaw", settings)
