import numpy as np
import pytest
from PySide6.QtWidgets import QMessageBox

from tradespace import Study, TradespaceError
from tradespace.app.window.model_dialog import ModelDialog


def verify(user, answer="OK"):
    user.click(user.window.design.verify)
    said, box = user.message(), user.window.findChild(QMessageBox)
    user.click(next(button for button in box.buttons() if answer in button.text()))
    user.until(lambda: not user.window.findChild(QMessageBox))
    user.wait()
    return said


def test_the_front_then_the_chosen_design_then_the_marks(user, gamed):
    window = user.open(gamed)
    assert window.steering.sampler.currentText() == "preference"
    assert window.steering.best.text() == "Least cost: 0.1 (not verified)"

    assert "1 failed with the status 'fell short'" in verify(user)
    assert gamed.state.chosen == 4
    assert window.design.verdict.text() == "Failed verification: fell short"
    user.until(lambda: 4 in window.design.figures)
    assert window.steering.best.text() == "Least cost: 0.2 (not verified)"

    gamed.change("Choose design", chosen=3)
    user.wait()
    assert window.verification.action.text() == "&Verify design 3"
    assert "1 of 1 design held" in verify(user)
    assert window.design.verdict.text() == "Verified"

    gamed.mark([1, 2])
    assert "2 of 2 designs held" in verify(user, "only verified")
    assert gamed.ids(visible=True).tolist() == [5, 6, 7]
    assert gamed.state.chosen == 7
    assert window.steering.best.text() == "Least cost: 0.3 (verified)"
    assert window.counts.labels["Pareto"].text() == "1 Pareto (1 verified)"

    gamed.unbrush()
    user.click(window.design.follow_best)
    user.wait()
    assert gamed.state.chosen == 7


@pytest.mark.parametrize("ending", ["stop", "close"])
def test_it_can_be_ended_midway(user, gamed, monkeypatch, ending):
    gamed.evaluate({"x": np.linspace(0.5, 1, 500)}).mark(range(4, 504))
    kind, quick = type(gamed.model), type(gamed.model).evaluate

    def evaluate(model, inputs):
        if inputs["x"].max() > 0.85:
            window.verification._stop.wait()
        return quick(model, inputs)

    monkeypatch.setattr(kind, "evaluate", evaluate)
    window = user.open(gamed)
    user.click(window.design.verify)
    user.until(lambda: window.verification.bar.value() > 0)
    assert not window.steering.start_button.isEnabled()
    with pytest.raises(TradespaceError, match="being evaluated"):
        gamed.start("random", 5)
    if ending == "stop":
        user.click(window.verification.button)
        said = user.message()
        assert f"Stopped with {1004 - len(gamed)} still to do" in said
    else:
        window.close()
    assert 504 < len(gamed) < 900
    assert not gamed.evaluating


def test_a_model_is_saved_from_the_dialog_and_dropped_on_a_window(user, tmp_path):
    window = user.open(Study.from_model("zdt1"))
    assert not window.design.verify.isVisible()
    window.choose_model()
    dialog = window.findChild(ModelDialog)
    dialog.example.setCurrentIndex(dialog.example.findData("qlaw:a"))
    dialog.search.setText("target_a")
    assert dialog.form.editors["mass"].isHidden()
    assert not dialog.form.editors["target_a"].isHidden()
    dialog.form.editors["target_a"].setText("20000")
    user.will_save_as(tmp_path / "low.toml")
    user.click(dialog.save_button)
    dialog.reject()
    user.monkeypatch.setattr(window, "show_study", (opened := []).append)
    user.drop(tmp_path / "low.toml")
    user.until(lambda: opened)
    assert (opened[0].title, opened[0].model.target_a) == ("low", 20000)
