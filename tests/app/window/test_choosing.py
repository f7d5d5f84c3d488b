import threading

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from tradespace import Study, model
from tradespace.app.panels.steering_choice import LAYOUT_KEY


def costing(seconds):
    study = Study.from_model("dtlz2").run("random", 30, seed=1)
    study.runs[0].cost = seconds
    return study


def shown(window):
    chooser = window.steering.chooser
    return chooser.name, chooser.evaluations(), chooser.forms[chooser.name].values()


def test_the_suggestion_follows_the_study_until_the_user_chooses(user):
    window = user.open(costing(60))
    steering, chooser = window.steering, window.steering.chooser
    user.type(steering.workers, "4")
    assert shown(window) == ("surrogate", 100, {"aim": "front"})
    assert chooser.estimate.text() == "About 25 minutes on 4 workers. A design takes 60 seconds."
    assert "the model is slow" in chooser.reason.text()
    user.study.attract(f1=0.5)
    user.wait()
    assert shown(window)[2] == {"aim": "attractor"}
    assert chooser.editors["attractor"].isVisible()
    user.study.attract()
    user.type(steering.budget, "5000")
    assert shown(window) == ("pareto", 5000, {"population": "auto", "asynchronous": True})
    assert not chooser.use_suggestion.isVisible()

    QTest.keyClick(steering.forms["pareto"].editors["asynchronous"], Qt.Key.Key_Space)
    user.type(steering.budget, "80")
    user.study.attract(f1=0.5)
    user.wait()
    assert shown(window) == ("pareto", 80, {"population": "auto", "asynchronous": False})
    user.click(chooser.use_suggestion)
    assert shown(window) == ("surrogate", 80, {"aim": "attractor"})
    QTest.keyClick(steering.sampler, Qt.Key.Key_Down)  # past the next group's heading
    assert chooser.name == "pareto"


def test_the_choice_and_the_cost_are_there_when_the_study_reopens(user, tmp_path):
    costing(60).save(path := tmp_path / "a.study")
    window = user.open(Study.open(path))
    user.until(lambda: user.study.path)
    steering = window.steering
    steering.sampler.setCurrentText("manual")
    user.type(steering.forms["manual"].input_editors["x1"], "0.25")
    steering.sampler.setCurrentText("swarm")
    user.type(steering.forms["swarm"].editors["inertia"], "0.5")
    user.type(steering.budget, "70")
    before, estimate = shown(window), steering.chooser.estimate.text()
    window.close()
    window = user.open(Study.open(path))
    assert shown(window) == before
    assert (before[:2], before[2]["inertia"]) == (("swarm", 70), "0.5")
    assert window.steering.forms["manual"].values()["values"] == {"x1": "0.25"}
    assert window.steering.chooser.estimate.text() == estimate
    assert "60 seconds" in estimate


@pytest.mark.parametrize(
    "saved", ["[", '{"sampler": "gone", "budgets": {}, "settings": {"surrogate": {"aim": 3}}}']
)
def test_a_choice_that_cannot_be_restored_gives_way_to_the_suggestion(user, saved):
    study = costing(60)
    study.core.layout = {LAYOUT_KEY: saved}
    assert shown(user.open(study))[::2] == ("surrogate", {"aim": "front"})


def test_running_designs_are_counted_until_they_end(user):
    gate = threading.Event()

    @model(inputs={"x": (0, 1)}, outputs=["f"])
    def held(x):
        gate.wait()
        return {"f": x}

    window = user.open(Study.from_model(held).prefer(f=-1))
    steering, count = window.steering, window.counts.labels["running"]
    assert steering.chooser.name == "surrogate"
    assert "not known" in steering.chooser.estimate.text()
    user.type(steering.workers, "3")
    try:
        user.start("random", 3)
        user.until(lambda: count.isVisible() and count.text() == "3 running")
        assert steering.status.text() == "Waiting for the first result…"
    finally:
        gate.set()
    user.wait()
    assert not count.isVisible()
    assert "A design takes" in steering.chooser.estimate.text()
