"""Trajectories that the models call feasible, flown again by SciPy under the papers' rules."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from numpy.linalg import norm
from numpy.polynomial.polynomial import polyval
from scipy.integrate import solve_ivp

from tradespace import Study
from tradespace.models import load_model
from tradespace.models.astro.bodies import body
from tradespace.models.astro.ephemeris import planet_state
from tradespace.models.interplanetary.hardware import solar
from tradespace.models.interplanetary.plan import SPEED, TIME

MU, AU, G0, DAY = 1.32712440018e11, 149597870.7, 9.80665e-3, 86400
FLOORS = {"venus": 6351.8, "earth": 6678.136, "mars": 3689.9, "jupiter": 600_000}
DELTA_IV = 10184.85254, -187.5216615, 1.574333937, -0.008901583128, 2.587222169e-05, -1.56841745e-08
ATLAS_551 = (
    6105.805468,
    -110.8508397,
    0.6437685288,
    -3.85484395e-4,
    -7.341992329e-06,
    1.301844487e-07,
)
NEXT_MN = 11.9388817, 16.0989424, 11.4181412, -2.04053417, 0.101855017
NEXT_MG = 2.75956482, -1.71102132, 1.21670237, -0.207253445, 0.011021367


class Flight:
    def __init__(self, spec, design=None, **settings):
        study = Study.from_model(spec, **settings).evaluate(design, cluster="threads")
        self.result, self.model = study.to_frame().iloc[0], study.model
        assert self.result.status == "ok"
        self.design = study.table.design(0)
        trace = pd.DataFrame(self.model.trace(self.design))
        self.t, self.mass, self.event = trace.t_s.values, trace.mass.values, list(trace.event)
        self.r, self.v = trace[["x", "y", "z"]].values, trace[["vx", "vy", "vz"]].values

    def planet(self, row):
        name, date = self.event[row].split()[-1], self.design["launch"] + self.t[row]
        return map(np.array, planet_state(body(name), date))

    def pairs(self, word):
        """The first row of each event that has two."""
        rows = [k for k, event in enumerate(self.event) if event.split()[0] == word]
        assert all(self.t[rows[::2]] == self.t[rows[1::2]])
        return rows[::2]

    def check_path(self, planets=True):
        """From each body to the next in one go, with nothing but the burns from the trace."""
        rows = [k for k, event in enumerate(self.event) if event != "coast"]
        y = np.append(self.r[0], self.v[0])
        for a, b in pairwise(rows):
            if self.t[a] < self.t[b] and self.event[a].split()[0] not in ("stay", "spiral"):
                y = solve_ivp(gravity, self.t[[a, b]], y, "DOP853", rtol=1e-12, atol=1e-9).y[:, -1]
                assert norm(y[:3] - self.r[b]) < 1e-5 * AU
                assert norm(y[3:] - self.v[b]) < 3e-4
                assert self.mass[a] == pytest.approx(self.mass[b])
            if self.event[a] == self.event[b] in ("burn", "thrust") and self.t[a] == self.t[b]:
                y[3:] += self.v[b] - self.v[a]
            elif self.event[b] not in ("burn", "thrust"):
                y = np.append(self.r[b], self.v[b])
        for row in rows:
            if planets and self.event[row] not in ("burn", "thrust"):
                assert norm(self.r[row] - next(self.planet(row))) < 100
        assert self.mass[-1] == pytest.approx(self.result.final_mass)
        assert self.t[-1] / DAY == pytest.approx(self.result.tof_days, abs=1e-3)
        assert self.result.tof_days < self.result.max_tof_days + 1e-4

    def check_flybys(self, count):
        assert len(self.pairs("flyby")) == count
        for row in self.pairs("flyby"):
            name, (_, v) = self.event[row].split()[1], self.planet(row)
            before, after = self.v[row] - v, self.v[row + 1] - v
            assert norm(before) == pytest.approx(norm(after), abs=1e-5)
            turn = np.arccos(before @ after / norm(before) / norm(after))
            radius = body(name).mu / (before @ before) * (1 / np.sin(turn / 2) - 1)
            assert radius > FLOORS[name] - 0.1

    def check_launch(self, curve):
        vinf, tilt = self.v[0] - list(self.planet(0))[1], np.radians(23.4392911)
        assert vinf @ vinf == pytest.approx(self.result.c3, abs=1e-4)
        assert abs(vinf @ [0, np.sin(tilt), np.cos(tilt)]) < norm(vinf) * np.sin(np.radians(28.501))
        assert self.mass[0] < polyval(vinf @ vinf, curve) + 1e-2

    def check_chemical(self, a, e):
        burns = [norm(self.v[row + 1] - self.v[row]) for row in self.pairs("burn")]
        (row,) = self.pairs("insertion")
        mu, vinf = body(self.event[row].split()[1]).mu, self.v[row] - list(self.planet(row))[1]
        rp = a * (1 - e)
        dv = sum(burns) + np.sqrt(vinf @ vinf + 2 * mu / rp) - np.sqrt(mu * (2 / rp - 1 / a))
        assert dv == pytest.approx(self.result.dv, abs=1e-5)
        assert self.mass[0] * np.exp(-dv / 320 / G0) == pytest.approx(self.result.final_mass, 1e-5)

    def check_thrust(self, engine):
        """`engine` gives the kg/s and the km/s of the exhaust at a distance."""
        bodies = [k for k, event in enumerate(self.event) if " " in event]
        rows = self.pairs("thrust")
        assert len(rows) >= 40
        for row in rows:
            start, end = max(k for k in bodies if k < row), min(k for k in bodies if k > row)
            seconds = (self.t[end] - self.t[start]) / sum(start < k < end for k in rows)
            flow, exhaust = engine(norm(self.r[row]) / AU)
            before, after = self.mass[row : row + 2]
            dv = norm(self.v[row + 1] - self.v[row])
            assert dv <= exhaust * np.log(before / after) + 1e-5
            assert before - after <= flow * seconds + 1e-3


def gravity(_, y):
    return np.append(y[3:], -MU * y[:3] / norm(y[:3]) ** 3)


def two_nexts(distance):
    """On 18 kW, of which the bus takes 2, for 90% of the time."""
    power = 18 / distance**2 - 2
    count = min(max(np.ceil(power / 7.36), 1), 2)
    each = np.clip(power / count, 0.64, 7.36)
    flow = 0.9 * count * polyval(each, NEXT_MG) * 1e-6 * (power >= 0.64)
    return flow, polyval(each, NEXT_MN) / polyval(each, NEXT_MG)


def test_emtgs_tutorial():
    flight = Flight("flyby:evm")
    assert flight.result.dv == pytest.approx(8.4274, rel=0.005)
    flight.check_path()
    flight.check_flybys(1)
    flight.check_chemical(20000, 0.7)
    first, second = flight.t[flight.pairs("burn")] / DAY
    venus = flight.t[flight.pairs("flyby")[0]] / DAY
    assert (first, venus) == pytest.approx((95.64, 200.30), abs=1.5)
    assert venus + 15 - 1e-6 <= second <= 395.25 - 15 + 1e-6
    events = next(each for each in flight.model.details(flight.design) if each.title == "Events")
    assert [row[:2] for row in events.rows][::3] == [
        ["2026-01-31", "Earth launch"],
        ["2027-03-02", "Mars insertion"],
    ]


@pytest.mark.parametrize(
    ("flybys", "dsms"), [(["jupiter"], 0), (["earth", "jupiter"], 1), (["jupiter"], 2)]
)
def test_to_neptune(flybys, dsms):
    design = {f"flyby_{2 * k + 1}": name for k, name in enumerate(flybys)}
    design["launch_open"] = "2028-11-25" if len(flybys) > 1 else "2031-01-01"
    flight = Flight("flyby:neptune", design, dsms=dsms)
    assert len(flight.pairs("burn")) == dsms * (len(flybys) + 1)
    flight.check_path()
    flight.check_flybys(len(flybys))
    flight.check_launch(DELTA_IV)
    flight.check_chemical(2346770, 0.98817)


def test_the_standard_rendezvous():
    flight = Flight("lowthrust:earth-mars")
    assert flight.result.final_mass == pytest.approx(603.43, abs=0.05)
    flight.check_path(planets=False)
    flight.check_thrust(lambda _: (0.5e-3 / 2000 / G0, 2000 * G0))
    assert flight.r[-1] == pytest.approx([-172682023, 176959469, 7948912], abs=20)
    assert flight.v[-1] == pytest.approx([-16.427384, -14.860506, 9.21486e-2], abs=1e-5)


@pytest.mark.parametrize("flyby", ["none", "earth"])
def test_to_deimos_and_back(flyby):
    design = {"power_kw": 18, "engines": 2, "flyby_1": flyby, "max_tof_days": 2400}
    flight = Flight("lowthrust:deimos", design, hops=4)
    flight.check_path()
    flight.check_flybys(flyby != "none")
    flight.check_launch(ATLAS_551)
    flight.check_thrust(two_nexts)
    rows = {
        name: [k for k, event in enumerate(flight.event) if event == f"{name} mars"]
        for name in ("spiral in", "stay", "spiral out")
    }
    assert 250 - 1e-3 < np.ptp(flight.t[rows["stay"]]) / DAY < 350 + 1e-3
    for name, at in (("spiral in", 0), ("spiral out", -1)):
        flow, exhaust = two_nexts(norm(flight.r[rows[name][at]]) / AU)
        before, after = flight.mass[rows[name]][[0, -1]]
        assert exhaust * np.log(before / after) == pytest.approx(1.0788, rel=0.02)
        assert np.ptp(flight.t[rows[name]]) > 0.999 * before * -np.expm1(-1.0788 / exhaust) / flow


def test_no_ramp_promises_more_than_the_thrusters_give():
    thruster = load_model("lowthrust:deimos").read.thrusters["NEXT high-thrust"]
    distances = np.linspace(0.6, 3, 5001)
    nodes, exhaust, flow = solar(thruster, 2, 18, 2, 0.9)
    ours = np.interp(distances, nodes, flow / TIME), np.interp(distances, nodes, exhaust * SPEED)
    shares = ours / (np.array([two_nexts(distance) for distance in distances]).T + 1e-30)
    assert shares.max() < 1.0001
    assert np.nanmedian(shares) > 0.9999


def test_a_hopeless_design_has_no_mass():
    study = Study.from_model("lowthrust:deimos", hops=2)
    result = study.evaluate({"max_tof_days": 400}, cluster="threads").to_frame().iloc[0]
    assert (result.status, np.isnan(result.final_mass)) == ("no feasible trajectory found", True)
    assert not study.model.details(study.table.design(0))
