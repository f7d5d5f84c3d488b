import itertools

import numpy as np
import pytest
from scipy.stats import qmc

from tradespace.engine.errors import TradespaceError
from tradespace.engine.variable import Distribution, Kind


def test_a_latin_hypercube_has_one_design_in_each_stratum_across_batches(plane):
    plane.run("random", 5000, method="latin-hypercube")
    for column in plane.inputs().T:
        assert sorted((column * 5000).astype(int)) == list(range(5000))


def test_sobol_is_far_more_even_than_independent_draws(plane):
    plane.run("random", 2048, method="sobol")
    plane.run("random", 2048)
    sobol, independent = np.split(plane.inputs(), 2)
    assert qmc.discrepancy(sobol) < qmc.discrepancy(independent) / 50


def test_a_grid_is_the_finest_that_fits(study_of):
    study = study_of(
        lambda **inputs: {"f": 0},
        "f",
        x=(0, 10),
        kind={"kind": Kind.CATEGORY, "levels": ("a", "b")},
        gain={"bounds": (1, 1e4), "distribution": Distribution.LOG_UNIFORM},
    )
    run = study.run("random", 55, method="grid")
    expected = itertools.product([0, 2.5, 5, 7.5, 10], [0, 1], [1, 10, 100, 1e3, 1e4])
    np.testing.assert_allclose(study.inputs(), list(expected))
    assert "5 × 2 × 5 grid" in run.note


def test_a_grid_too_coarse_to_vary_each_input_is_refused(plane):
    with pytest.raises(TradespaceError, match="at least 4 evaluations"):
        plane.start("random", 3, method="grid")


def test_a_large_discrete_space_is_exhausted(study_of):
    whole = {"kind": Kind.INTEGER, "bounds": (1, 400)}
    study = study_of(lambda i, j: {"f": 400 * i + j}, "f", i=whole, j=whole)
    study.run("random", 100_000)
    study.run("random", 100_000)
    assert len(study) == len(np.unique(study.table["f"])) == 160_000
