import numpy as np
import pandas as pd
import pytest

from tradespace import Study
from tradespace.app.raster.scale import fit as scale_for
from tradespace.app.raster.surface import fit, is_clip, plotted

RNG = np.random.default_rng(0)
U, V, W = RNG.uniform(-1, 1, (3, 500))


def fitted(frame, degree=2, log=(), level=None):
    study = Study.from_frame(pd.DataFrame(frame))
    table = study.table
    scales = [scale_for(table.variable(n), table.extent(n), n in log) for n in frame]
    columns = np.array([plotted(table[name], name in log) for name in frame])
    return study, scales[:3], fit(scales[:3], columns, degree, level)


def kept(study, formula):
    return np.isin(np.arange(len(study)), study.unbrush().brush(formula).ids(visible=True))


def test_a_fit_on_dates_and_logarithms_clips_as_plain_least_squares_does():
    z = U * V - U**2 + 0.3 * W
    frame = {
        "day": pd.Timestamp("2005-06-01") + pd.to_timedelta(U * 200, "D"),
        "area (m2) + 1": 10 ** (3 * V),
        "z": 58623.99 + z / 100,
    }
    study, _, found = fitted(frame, log=["area (m2) + 1"])
    terms = np.column_stack([U**0, U, V, U * U, U * V, V * V])
    residuals = z - terms @ np.linalg.lstsq(terms, z)[0]
    assert found.r_squared == pytest.approx(1 - residuals.var() / z.var(), abs=1e-6)
    for above in (True, False):
        assert (kept(study, found.formula(above)) == ((residuals > 0) == above)).all()
        assert is_clip(found.formula(above), list(frame))
    assert not is_clip(found.formula(True), ["day", "z", "other"])
    assert not is_clip("z - 2 * day >= 0", list(frame))


@pytest.mark.parametrize("level", [None, 0.5])
def test_the_isosurface_of_a_bowl_is_a_sphere(level):
    bowl = U**2 + V**2 + W**2
    study, scales, found = fitted({"x": U, "y": V, "z": W, "c": bowl}, level=level)
    level = level or np.median(bowl)
    assert (kept(study, found.formula(False)) == (bowl <= level)).all()
    for places in found.sheet(scales):
        x, y, z = (scale.along(places[..., k]) for k, scale in enumerate(scales))
        assert x.size > 1000
        assert x**2 + y**2 + z**2 == pytest.approx(level, abs=0.002)


def test_the_degree_falls_to_what_the_designs_settle():
    two = np.sign(U)
    found = fitted({"x": two, "y": V, "z": two + V**2})[2]
    assert (found.degree, round(found.r_squared, 6)) == (2, 1)
    assert fitted({"x": U[:4], "y": V[:4], "z": W[:4]}, 4)[2].degree == 1
    assert fitted({"x": U, "y": 2 * U, "z": W})[2] is None
    assert fitted({"x": U, "y": V, "z": W * np.nan})[2] is None
