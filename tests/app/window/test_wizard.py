import sys
import tomllib
from datetime import date

import pytest
from PySide6.QtWidgets import QFileDialog, QMessageBox

from tradespace.app.wizard.dialog import Wizard
from tradespace.app.wizard.typed import text_of, value_of, values_of
from tradespace.models.external.examples import copy_example
from tradespace.models.modelfile import own_file_text

SOURCE = """
def helper():
    pass

def wing(span, ribs: int, skin="al"):
    return {"mass": span * ribs * (2 if skin == "al" else 3), "sag": 1 / (span - 2)}
"""


def opened(user):
    user.click(next(b for b in user.window.start_page.buttons if "own" in b.text()))
    return user.window.findChild(Wizard)


def tried(user, wizard):
    user.until(lambda: wizard.trying.trial)
    return wizard.trying.result.toPlainText()


def test_a_plain_function_is_linked_tried_and_sampled(user, tmp_path):
    (tmp_path / "wing.py").write_text(SOURCE)
    user.open().open_file(tmp_path / "wing.py")
    wizard = user.window.findChild(Wizard)
    assert wizard.source.function.currentText() == "wing"
    user.click(wizard.next)
    span, ribs, skin = wizard.declaring.inputs.rows
    user.click(wizard.next)
    assert wizard.error_label.text().startswith("Give 'span' two bounds")
    span.low.setText("0,5")
    user.click(wizard.next)
    assert "decimal point" in wizard.error_label.text()
    for edit, text in {span.low: "1", span.high: "3", ribs.low: "2", ribs.high: "6"}.items():
        edit.setText(text)
    skin.levels.setText("al, ti")
    span.distribution.setCurrentText("triangular")
    wizard.declaring.outputs.rows[0].prefer.setCurrentText("minimise")
    user.click(wizard.back)
    user.click(wizard.next)  # nothing that was typed is lost
    user.click(wizard.next)
    assert tried(user, wizard).splitlines() == [
        "It failed: ZeroDivisionError: float division by zero",
        f"on line 6 of {tmp_path / 'wing.py'}",
    ]
    wizard.trying.form.input_editors["span"].setText("2.5")
    user.click(wizard.trying.again)
    assert tried(user, wizard) == "mass = 20\nsag = 2"
    wizard.trying.survey.setText("30")
    user.click(wizard.next)
    user.wait()
    assert tomllib.loads((tmp_path / "wing.toml").read_text()) == {
        "python": "wing.py:wing",
        "survey": 30,
        "inputs": {
            "span": {"bounds": [1, 3], "distribution": "triangular"},
            "ribs": {"bounds": [2, 6], "kind": "integer"},
            "skin": {"levels": ["al", "ti"], "default": "al"},
        },
        "outputs": {"mass": {"prefer": "min"}, "sag": {}},
    }
    frame = user.study.to_frame()
    assert list(frame.mass) == list(frame.span * frame.ribs * (2 + (frame.skin == "ti")))
    assert (len(frame), user.study.preferences()) == (30, {"mass": -1})


@pytest.mark.parametrize("kind", ["python", "command", "workbook"])
def test_an_example_goes_through_unchanged(user, tmp_path, monkeypatch, kind):
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path))
    user.open()
    wizard, saved = opened(user), []
    wizard.saved.disconnect()
    wizard.saved.connect(saved.append)
    wizard.source.kinds[kind].click()
    for button in (wizard.source.example, wizard.next, wizard.next):
        user.click(button)
    assert "mass = " in tried(user, wizard)
    user.click(wizard.next)
    original = copy_example(kind, tmp_path)
    assert tomllib.loads(saved[0].read_text("utf-8")) == tomllib.loads(original.read_text("utf-8"))


def test_a_program_shows_what_it_printed_and_no_file_is_replaced(user, tmp_path):
    user.open()
    wizard = opened(user)
    wizard.source.kinds["command"].click()
    wizard.source.home.setText(str(tmp_path))
    wizard.source.command.setText(f"'{sys.executable}' -c 'print({{{{x}}}}); exit(3)'")
    user.click(wizard.next)
    (x,), (y,) = wizard.declaring.inputs.rows, wizard.declaring.outputs.rows
    for edit, text in {x.low: "0", x.high: ".5", y.name: "y"}.items():
        edit.setText(text)
    user.click(wizard.next)
    lines = tried(user, wizard).splitlines()
    assert (lines[0], lines[-1]) == ("It failed: exit status 3: 0.25", "0.25")
    (tmp_path / "model.toml").write_text("mine")
    user.click(wizard.next)
    assert "already a file" in wizard.error_label.text()
    assert (tmp_path / "model.toml").read_text() == "mine"


def test_a_program_gets_its_standard_input_a_step_and_constraints(user, tmp_path):
    (tmp_path / "keys").write_text("{{x}}\n")
    (tmp_path / "p.py").write_text("x = input(); print('y =', x, '\\nstalled' * (x == '0.3'))")
    user.open()
    wizard = opened(user)
    wizard.source.kinds["command"].click()
    wizard.source.home.setText(str(tmp_path))
    wizard.source.command.setText("{{python}} -S p.py")
    wizard.source.stdin.setText("keys")
    wizard.source.fail_if.setPlainText("stal{1,2}ed\n\nNaN")
    user.click(wizard.next)
    (x,), (y,) = wizard.declaring.inputs.rows, wizard.declaring.outputs.rows
    for edit, text in {x.low: "0", x.high: ".6", x.step: "-1", y.name: "y"}.items():
        edit.setText(text)
    user.click(wizard.next)
    assert "step of 'x'" in wizard.error_label.text()
    x.step.setText(".1")
    wizard.declaring.constraints.setPlainText("y <= 0.4\nmax(x, y) > 0")
    user.click(wizard.next)
    assert tried(user, wizard).startswith("It failed: fail_if: stalled")
    user.click(wizard.next)
    user.wait()
    assert tomllib.loads((tmp_path / "model.toml").read_text()) == {
        "command": ["{{python}}", "-S", "p.py"],
        "stdin": "keys",
        "fail_if": ["stal{1,2}ed", "NaN"],
        "constraints": ["y <= 0.4", "max(x, y) > 0"],
        "survey": 0,
        "inputs": {"x": {"bounds": [0, 0.6], "step": 0.1}},
        "outputs": {"y": {}},
    }
    assert len(user.study.state.brushes) == 2


@pytest.mark.parametrize(
    "source",
    [
        {"python": "pkg.wing:wing", "interpreter": "env/bin/python", "files": ["keys"]},
        {"python": "installed.wing:wing"},
        {"command": ["solver"], "stdin": "keys", "fail_if": [" a, b ", "c\nd"], "files": ["pkg"]},
    ],
)
def test_a_model_file_keeps_all_its_keys(user, tmp_path, source):
    (tmp_path / "pkg").mkdir()
    (tmp_path / "pkg" / "wing.py").write_text(SOURCE)
    (tmp_path / "keys").write_text("{{span}}")
    document = source | {"title": "Wing", "survey": 5, "constraints": ["mass <= 250"]}
    document["inputs"] = {"span": {"bounds": [1, 3], "step": 0.5, "description": "Tip to tip"}}
    document["outputs"] = {"mass": {"description": "Dry"}}
    (path := tmp_path / "m.toml").write_text("# Old\n" + own_file_text(document))
    wizard = Wizard(user.open(), path)
    wizard.show()
    for _ in range(3):
        user.click(wizard.next)
    assert tomllib.loads(path.read_text()) == document
    assert "# Old" not in path.read_text()


def test_a_model_file_that_is_dropped_runs_only_on_consent(user, tmp_path):
    (tmp_path / "m.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\nf = lambda x: {{}}")
    (tmp_path / "m.toml").write_text('python = "m.py:f"\ninputs.x.bounds = [0, 1]\noutputs.y = {}')
    user.open()
    user.drop(tmp_path / "m.toml")
    assert "m.py:f" in user.message()
    assert not (tmp_path / "ran").exists()
    buttons = user.window.findChild(QMessageBox).buttons()
    user.click(next(button for button in buttons if button.text() == "Run it"))
    user.wait()
    assert (tmp_path / "ran").exists()


@pytest.mark.parametrize(
    "values",
    [[1, 2.5], ["al", "gallium arsenide"], ["a, b", "7"], [True, "true"], [date(2030, 1, 2)]],
)
def test_values_survive_being_shown_and_saved(values):
    assert values_of(text_of(*values)) == values
    assert [value_of(text_of(value)) for value in values] == values
    document = {"python": 'a "b".py:f', "inputs": {"x.y z": {"levels": values}}, "outputs": {}}
    assert tomllib.loads(own_file_text(document)) == document
