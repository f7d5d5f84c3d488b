import numpy as np
import pandas as pd
import pytest

from tradespace import Study, TradespaceError, model
from tradespace.samplers.suggestion import suggest


def test_guides_are_the_best_the_leaders_on_its_lagging_term_and_some_at_random():
    terms = np.random.default_rng(0).uniform(2, 9, (200, 3))
    terms[:4] = [[1, 0.1, 0.1], [0.4, 0.6, 0.6], [0.05, 1.5, 1.5], [0, 20, 20]]
    frame = pd.DataFrame(terms, columns=["a", "b", "c"]).assign(f=terms.sum(axis=1), generation=0)
    table, weights = Study.from_frame(frame).table, dict.fromkeys("abc", 1.0)
    found = suggest(table, np.arange(200), {"f": -1}, weights, np.random.default_rng(0))
    assert list(found.items())[:3] == [
        (0, "the best design"),
        (2, "leads the good designs on a"),
        (1, "the best that halves the lag in a"),
    ]
    assert list(found.values())[3:] == ["at random"] * 2


def test_any_model_gets_visible_guides():
    study = Study.from_model("welded-beam")
    with pytest.raises(TradespaceError, match="Sample some"):
        study.suggest_guides()
    found = study.run("random", 2000, seed=1).suggest_guides(seed=1)
    assert set(found) <= set(study.ids(visible=True))
    assert any("leads" in reason for reason in found.values())


@pytest.mark.parametrize("suggests", [False, True])
def test_guided_chooses_guides_at_each_stall_only_if_told_to(suggests):
    @model(inputs={"x": (-5, 5), "y": (-5, 5)}, outputs=["f"], vectorized=True)
    def terraces(x, y):
        return {"f": np.floor(np.hypot(x, y))}

    study = Study.from_model(terraces).prefer(f=-1).run("random", 30, seed=1).mark([0])
    run, chosen = study.start("guided", 4000, seed=1, suggest=suggests), {}
    while run.active:
        run.advance(run.done + 1)
        chosen[len(run.stalls)] = run.sampler.own_guides
    assert len(chosen) > 2
    assert not chosen.pop(0)
    assert len(set(chosen.values())) == (len(chosen) if suggests else 1)
    assert all(chosen.values()) == suggests


def test_with_suggestions_guided_needs_no_guides_and_no_designs():
    study = Study.from_model("zdt1").run("guided", 500, seed=1, suggest=True)
    assert len(study) == 500
