import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from tradespace.models.astro.equinoctial import Equinoctial, mean_anomaly

ORBITS = [(1.3, 0.2, 28.5, 40, 70), (6, 0.97, 120, 300, 200), (2, 1e-3, 1, 10, 350)]


def by_rotation(a, e, i, raan, argp, anomaly):
    """Position and velocity at a true anomaly, turned out of the perifocal frame."""
    cos, sin, latus = np.cos(anomaly), np.sin(anomaly), a * (1 - e * e)
    r = np.array([cos, sin, 0]) * latus / (1 + e * cos)
    v = np.array([-sin, e + cos, 0]) / np.sqrt(latus)
    return Rotation.from_euler("ZXZ", [raan, i, argp], degrees=True).apply([r, v]).ravel()


@pytest.mark.parametrize("orbit", [*ORBITS, (1, 0, 0, 0, 0)])
def test_states_agree_with_the_perifocal_frame(orbit):
    for anomaly in np.linspace(-4, 7, 12):
        longitude = mean_anomaly(anomaly, orbit[1]) + np.radians(orbit[3] + orbit[4])
        state = Equinoctial.of_classical(*orbit).state(longitude)
        assert state == pytest.approx(by_rotation(*orbit, anomaly), abs=1e-10)


def test_states_give_back_their_elements():
    states = np.transpose([by_rotation(*orbit, 2.0) for orbit in ORBITS])
    elements = Equinoctial.of_state(states[:3], states[3:]).classical()
    assert np.transpose(list(elements.values())) == pytest.approx(np.array(ORBITS))


@pytest.mark.parametrize("orbit", ORBITS)
def test_the_jacobian_agrees_with_finite_differences(orbit):
    def elements(state):
        return np.array(Equinoctial.of_state(state[:3], state[3:]))

    equinoctial = Equinoctial.of_classical(*orbit)
    state, jacobian = equinoctial.state(1.0), equinoctial.jacobian(1.0)
    slopes = [(elements(state + d) - elements(state - d)) / 2e-6 for d in 1e-6 * np.eye(6)]
    assert jacobian[:5] == pytest.approx(np.transpose(slopes), rel=1e-6, abs=1e-7)
    # Coasting changes only the mean longitude, and that at the mean motion.
    coasting = np.r_[state[3:], -state[:3] / np.linalg.norm(state[:3]) ** 3]
    assert jacobian @ coasting == pytest.approx([0, 0, 0, 0, 0, orbit[0] ** -1.5], abs=1e-10)
