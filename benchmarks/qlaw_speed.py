"""One GTO to GEO transfer at 10° steps on one thread, against pyqlaw."""

import math
import sys

import numpy as np
import pyqlaw
from measure import best_seconds, report

from tradespace.engine.variable import DAY
from tradespace.models import load_model

STEP, BATCH = 10, 64
MODEL = load_model("qlaw:gto-geo", {"step": STEP, "endgame": False})


def peer() -> float:
    """Days. pyqlaw steps in eccentric anomaly, and holds the thrust's direction through a step."""
    m, time = MODEL, MODEL.time_unit
    tilt = math.tan(math.radians(m.tolerance_angle) / 2)
    tolerance = np.array([m.tolerance_a / m.start_a, m.tolerance_e, m.tolerance_e, tilt, tilt])
    LAW.tol_oe = LAW.tol_oe_relaxed = tolerance
    LAW.set_problem(
        pyqlaw.kep2mee_with_a(np.array([1, m.start_e, math.radians(m.start_i), 0, 0, 0])),
        np.array([m.target_a / m.start_a, 0, 0, 0, 0]),
        mass0=1.0,
        tmax=m.thrust * 1e-3 / m.mass * time**2 / m.start_a,
        mdot=m.mass_flow / m.mass * time,
        tf_max=m.max_days * DAY / time,
        t_step=math.radians(STEP),
    )
    LAW.solve()
    return LAW.times[-1] * time / DAY


def main() -> bool:
    inputs = {v.name: np.full(BATCH, v.default, float) for v in MODEL.inputs}
    inputs["anomaly"] = np.linspace(0, 360, BATCH)
    one = {name: column[:1] for name, column in inputs.items()}
    days, theirs = peer(), best_seconds(peer, 2)
    assert LAW.converge
    print(f"pyqlaw: {days:.1f} days in {len(LAW.times):,} steps, {theirs * 1e3:,.0f} ms")
    print(f"qlaw: {MODEL.evaluate(one)['tof_days'][0]:.1f} days")
    met = []
    for what, designs in (("alone", one), (f"in a batch of {BATCH}", inputs)):
        ours = best_seconds(lambda d=designs: MODEL.evaluate(d), 20) / len(designs["anomaly"])
        figure = f"{ours * 1e3:.2f} ms, {theirs / ours:,.0f}× pyqlaw"
        met.append(report(f"One transfer {what}", figure, "2,000×", theirs >= 2000 * ours))
    return all(met)


LAW = pyqlaw.QLaw(use_sundman=True, verbosity=0, wp=0.0)

if __name__ == "__main__":
    sys.exit(not main())
