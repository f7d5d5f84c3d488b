import pytest

from tradespace import Study
from tradespace.app.api.examples import open_example


@pytest.mark.parametrize("spec", ["flyby:neptune", "lowthrust:deimos"])
def test_a_shipped_study_is_of_its_preset_and_its_trajectories_still_hold(spec):
    study = open_example(spec)
    assert (study.model, study.read_from) == (Study.from_model(spec).model, None)
    front = study.to_frame(pareto=True)
    for id in front.index[:: len(front) // 8]:
        trace = study.model.trace(study.table.design(id))
        assert trace["mass"][-1] == pytest.approx(front.final_mass[id])
        assert study.model.details(study.table.design(id))
