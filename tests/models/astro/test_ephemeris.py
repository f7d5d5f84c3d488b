from typing import get_args

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial.transform import Rotation

from tradespace.engine.variable import to_seconds
from tradespace.models.astro.bodies import MU_SUN, Planet, body
from tradespace.models.astro.ephemeris import CENTURY, J2000, equator, planet_state
from tradespace.models.astro.vectors import angle, cross


def test_curtis_example_8_7():
    date = to_seconds("2003-08-27 12:00")
    earth, mars = (planet_state(body(name), date) for name in ("earth", "mars"))
    assert earth[0] == pytest.approx((135.59e6, -66.803e6, 0), abs=1e4)
    assert mars[0] == pytest.approx((185.95e6, -89.916e6, -6.4566e6), abs=1e4)
    assert np.linalg.norm(np.subtract(earth[0], mars[0])) == pytest.approx(55.79e6, abs=2e4)


@pytest.mark.parametrize("name", get_args(Planet))
def test_the_state_is_that_of_the_textbook_formulae(name):
    planet = body(name)
    for t in np.linspace(-2, 0.5, 40):
        a, e, i, node, perihelion, longitude = np.add(
            planet.orbit, np.multiply(planet.orbit_rate, t)
        )
        mean = (longitude - perihelion) % (2 * np.pi)
        eccentric = brentq(lambda x, e, m: x - e * np.sin(x) - m, 0, 7, (e, mean), xtol=1e-15)
        true = 2 * np.arctan(np.sqrt((1 + e) / (1 - e)) * np.tan(eccentric / 2))
        p, cos, sin = a * (1 - e * e), np.cos(true), np.sin(true)
        turn = Rotation.from_euler("ZXZ", [node, i, perihelion - node])
        r, v = planet_state(planet, J2000 + t * CENTURY)
        assert r == pytest.approx(turn.apply([cos, sin, 0]) * p / (1 + e * cos), abs=1e-11 * a)
        assert v == pytest.approx(turn.apply([-sin, e + cos, 0]) * np.sqrt(MU_SUN / p), abs=1e-9)


@pytest.mark.parametrize(
    ("name", "obliquity"),
    {
        "mercury": 0.03,
        "venus": 180 - 177.36,
        "earth": 23.44,
        "mars": 25.19,
        "jupiter": 3.13,
        "saturn": 26.73,
        "uranus": 180 - 97.77,
        "neptune": 28.32,
        "pluto": 180 - 119.59,
    }.items(),
)
def test_poles_give_the_known_obliquities(name, obliquity):
    normal = cross(*planet_state(body(name), J2000))
    tilt = np.degrees(angle(equator(body(name), J2000)[1], normal))
    # The usual figure for Neptune leaves out the wobble of its pole.
    assert tilt == pytest.approx(obliquity, abs=0.5 if name == "neptune" else 0.03)


def test_earths_x_axis_is_the_equinox():
    assert equator(body("earth"), 0.0)[0] == pytest.approx((1, 0, 0))
