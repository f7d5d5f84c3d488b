import numpy as np
import pytest
from pymoo.problems import get_problem

from tradespace.engine.study.core import StudyCore
from tradespace.models import load_model
from tradespace.samplers import make_sampler

PEERS = {
    "zdt1": get_problem("zdt1"),
    "dtlz2": get_problem("dtlz2", n_var=12, n_obj=3),
    "welded-beam": get_problem("welded_beam"),
}


@pytest.mark.parametrize("name", PEERS)
def test_bounds_objectives_and_constraints_are_pymoos(name):
    model, peer = load_model(name), PEERS[name]
    assert [x.bounds for x in model.inputs] == list(zip(peer.xl, peer.xu, strict=True))

    study = StudyCore(model)
    study.begin(make_sampler("random"), 500, 1).advance()
    table = study.table
    f, g = peer.evaluate(
        table.matrix([x.name for x in model.inputs], slice(None)), return_values_of=["F", "G"]
    )
    outputs = table.matrix([y.name for y in model.outputs], slice(None))
    np.testing.assert_allclose(outputs, np.hstack([f, g]), rtol=1e-10, atol=1e-12)
    assert study.ids(visible=True).tolist() == np.flatnonzero((g <= 0).all(axis=1)).tolist()
    assert study.preferences() == {f"f{k + 1}": -1 for k in range(peer.n_obj)}


@pytest.mark.parametrize("name", PEERS)
def test_the_default_design_is_feasible_and_the_views_name_real_columns(name):
    study = StudyCore(load_model(name))
    study.begin(make_sampler("manual"), 1).advance()
    assert study.ids(visible=True).tolist() == [0]
    for view in study.model.views:
        named = {view.x, view.y, view.z, view.color, *view.columns, *view.log} - {""}
        assert named <= set(study.table.variables)
