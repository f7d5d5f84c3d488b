from pathlib import Path

import pytest
from PySide6.QtWidgets import QMessageBox, QPushButton

from tradespace import Study

MODEL = """
import tradespace

@tradespace.model(inputs={"x": (1, 2)}, outputs={"y": {"prefer": "min"}})
def rod(x):
    return {"y": 1 * x}
"""


def press(user, parent, text):
    (button,) = [b for b in parent.findChildren(QPushButton) if b.text().startswith(text)]
    user.until(button.isVisible)
    user.click(button)


@pytest.fixture
def reloaded(user, tmp_path):
    """A window whose model was edited while it showed four designs."""
    (path := tmp_path / "rod.py").write_text(MODEL)
    study = Study.from_model(f"{path}:rod").evaluate({"x": [1, 1.25, 1.5, 2]}, cluster="threads")
    first = user.open(study.keep_saved(tmp_path / "rod.study"))
    assert not first.revisions.isVisible()
    path.write_text(MODEL.replace("1 * x", "10 * x"))
    windows = first.shell.windows
    press(user, first.revisions, "Reload")
    user.until(lambda: first not in windows)
    (user.window,) = windows
    user.window.context.cluster = "threads"
    user.wait()
    return user.window


def test_outdated_designs_are_drawn_apart_until_they_are_evaluated_again(user, reloaded):
    scene = reloaded.context.frames.scene
    assert [(style.label, len(ids)) for style, ids in scene.highlights] == [("outdated", 4)]
    assert not len(scene.visible)
    assert reloaded.counts.labels["outdated"].text() == "4 outdated"
    assert "'rod.py' changed" in reloaded.revisions.message.text()
    press(user, reloaded.revisions, "Evaluate them again")
    user.wait()
    assert not reloaded.revisions.isVisible()
    assert reloaded.context.frames.scene.selection.pareto.tolist() == [4]
    path = user.study.path
    reloaded.close()
    assert Study.open(path).to_frame(visible=True).y.tolist() == [10, 12.5, 15, 20]


def test_the_results_can_be_kept(user, reloaded):
    press(user, reloaded.revisions, "They still hold")
    assert "cannot be undone" in user.message()
    press(user, reloaded.findChild(QMessageBox), "Keep them")
    user.wait()
    assert not reloaded.revisions.isVisible()
    assert reloaded.context.frames.scene.selection.pareto.tolist() == [0]


def test_a_broken_edit_leaves_the_window_and_its_model(user, reloaded):
    reloaded.context.study.provenance.origin.file.write_text("def rod(")
    press(user, reloaded.revisions, "Reload")
    assert "SyntaxError" in user.message()
    assert user.study.evaluate({"x": 1}, cluster="threads").to_frame().y.iloc[-1] == 10


def test_evaluated_designs_are_added_from_a_file(user, reloaded, tmp_path):
    Path(path := tmp_path / "old.csv").write_text("X,Y\n1.1,11\n1.2,12\n")
    reloaded.add_file(path)
    user.until(lambda: len(user.study) == 6)
    assert user.study.to_frame(pareto=True).y.tolist() == [11]
