"""A laboratory's rounds in the window."""

import numpy as np
import pandas as pd
import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QMessageBox

from tradespace import Study, TradespaceError
from tradespace.app.api import recovery
from tradespace.app.panels.pending_cells import number, pasted
from tradespace.app.panels.pending_dialog import ProposeDialog
from tradespace.app.wizard.dialog import Wizard

GLAZE = """
[inputs]
heat = { bounds = [900, 1300], unit = "°C" }
clay = { levels = ["red", "white"] }

[outputs]
gloss = { prefer = "max" }
cracks = { kind = "integer", prefer = "min" }
"""
CONTROL = Qt.KeyboardModifier.ControlModifier


@pytest.fixture
def glaze(tmp_path):
    (tmp_path / "glaze.toml").write_text(GLAZE, "utf-8")
    return Study.from_model(tmp_path / "glaze.toml")


def click_at(sheet, row, column):
    sheet.scrollTo(cell := sheet.rows.index(row, column))
    QTest.mouseClick(
        sheet.viewport(), Qt.MouseButton.LeftButton, pos=sheet.visualRect(cell).center()
    )


def type_at(sheet, row, column, *texts):
    """Each text and then Enter, which goes down."""
    click_at(sheet, row, column)
    for text in texts:
        QTest.keyClick(sheet, text[0])
        editor = sheet.indexWidget(sheet.currentIndex())
        QTest.keyClicks(editor, text[1:])
        QTest.keyClick(editor, Qt.Key.Key_Return)
        QApplication.processEvents()


def paste_at(user, sheet, row, column, text):
    QGuiApplication.clipboard().setText(text)
    click_at(sheet, row, column)
    user.until(sheet.hasFocus)
    QTest.keyClick(sheet, Qt.Key.Key_V, CONTROL)


def test_results_are_typed_pasted_and_added(user, glaze):
    window = user.open(glaze)
    page, sheet = window.drawer.pending, window.drawer.pending.sheet
    assert (window.steering.start_button.text(), window.steering.chooser.name) == (
        "Propose",
        "surrogate",
    )
    user.click(window.steering.start_button)
    user.until(lambda: sheet.rows.rowCount() == 8)
    proposed = glaze.pending
    type_at(sheet, 0, 2, "71,5", "6o")
    paste_at(user, sheet, 0, 3, "2\n3\n")
    paste_at(user, sheet, 2, 0, "1,250\t0\r\n\t\r\n0,5\t1\r\n7\t\r\n")
    paste_at(user, sheet, 0, 2, "1\n1")
    QTest.keyClick(sheet, Qt.Key.Key_Z, CONTROL)
    type_at(sheet, 4, 0, "1000")
    sheet.selectRow(3)
    user.choose(page.menu, "Mark the selected")
    user.wait()
    assert "Row 1, gloss: '6o' is not a number" in page.error_label.text()
    user.click(page.add_button)
    added = glaze.to_frame()
    assert added.heat.tolist() == [*proposed.heat[[0, 2, 3]], 1000]
    assert added.status.tolist() == ["ok", "ok", "failed", "ok"]
    np.testing.assert_array_equal(added.gloss, [71.5, 1.25, np.nan, 0.5])
    assert glaze.pending.heat.tolist() == proposed.heat[[1, 5, 6, 7]].tolist()
    assert [sheet.rows.texts(k) for k in (0, 1)] == [{"gloss": "6o", "cracks": "3"}, {"gloss": "7"}]

    sheet.selectRow(1)
    user.choose(page.menu, "Add the selected")
    assert glaze.to_frame().gloss.iloc[-1] == 7
    sheet.selectRow(2)
    user.choose(page.menu, "&Discard")
    assert "1 pending design" in user.message()
    user.click(next(b for b in window.findChild(QMessageBox).buttons() if b.text() == "Discard"))
    assert glaze.pending.heat.tolist() == proposed.heat[[1, 6]].tolist()

    # Even a cell that is still being typed outlasts a window that was never saved.
    user.wait()
    sheet.setCurrentIndex(sheet.rows.index(1, 2))
    QTest.keyClick(sheet, "9")
    window.close()
    (unsaved,) = recovery.unsaved()
    sheet = user.open(Study.open(unsaved.path)).drawer.pending.sheet
    assert [sheet.rows.texts(k) for k in (0, 1)] == [{"gloss": "6o", "cracks": "3"}, {"gloss": "9"}]


def test_any_models_designs_go_out_and_come_back_in_a_file(user, tmp_path):
    study = Study.from_model("welded-beam").run("random", 12, seed=1)
    window = user.open(study)
    page = window.drawer.pending
    user.choose(window._menus["steer"], "Propose")
    dialog = window.findChild(ProposeDialog)
    assert dialog.sampler.currentText() == "surrogate"
    dialog.count.setText("3")
    user.click(dialog.go)
    user.until(lambda: page.sheet.rows.rowCount() == 3)
    user.will_save_as(path := tmp_path / "out.csv")
    user.choose(page.menu, "&Export")
    user.until(lambda: page.status.text().startswith("Exported"))
    table = pd.read_csv(path)
    table.loc[1, [each.name for each in study.model.outputs]] = 1.0
    table.to_csv(path, index=False, float_format="%.5g")
    user.drop(path)
    user.until(lambda: page.sheet.rows.rowCount() == 2)
    assert len(study) == 13


def test_a_study_that_is_only_viewed_shows_its_pending_designs(user, tmp_path):
    study = Study.from_model("zdt1").run("random", 5, seed=1)
    study.propose("random", 2)
    study.core.provenance.origin = study.core.provenance.origin._replace(name="absent")
    study.save(tmp_path / "s.study")
    window = user.open(Study.open(tmp_path / "s.study"))
    assert "viewing only" in user.message()
    assert window.counts.labels["pending"].text() == "2 pending"


def test_the_wizard_writes_a_file_without_code(user, tmp_path):
    user.open().link_model()
    wizard = user.window.findChild(Wizard)
    wizard.source.kinds["by hand"].setChecked(True)
    wizard.source.home.setText(str(tmp_path))
    user.click(wizard.next)
    (heat,), (gloss,) = wizard.declaring.inputs.rows, wizard.declaring.outputs.rows
    for edit, text in {heat.name: "heat", heat.low: "1", heat.high: "3", gloss.name: "g"}.items():
        edit.setText(text)
    user.click(wizard.next)
    user.until(lambda: wizard.trying.trial)
    assert wizard.trying.trial.works
    user.click(wizard.next)
    user.wait()
    assert user.study.model.by_hand
    assert (tmp_path / "model.toml").read_text().split()[0] == "[inputs]"


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[("12,5", 12.5), ("0,125", 0.125), ("1.234", 1.234), ("1.234,5", 1234.5), ("−3", -3)],
        *[("1,234.5", 1234.5), ("1 234", 1234), ("1,234,567", 1234567), ("1,5e-3", 0.0015)],
        *[(text, None) for text in ("1,234", "1,2,3", "1_0", "nan", "12 5", "=A1")],
    ],
)
def test_a_number_is_read_as_people_type_it(text, value):
    if value is None:
        with pytest.raises(TradespaceError):
            number(text)
    else:
        assert number(text) == value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "1200,3\twhite\t5\t1\n1000\tred\t6\t",
            {(1, "gloss", "5"), (1, "cracks", "1"), (0, "gloss", "6")},
        ),
        ("Cracks\tnotes\tclay\theat (°C)\n4\tfine\twhite\t1200", {(1, "cracks", "4")}),
        ("cracks\n\n4", {(1, "cracks", "4")}),
        ("1100\twhite\t5\t1", "no pending design"),
        ("heat\tgloss\n1000\t5", "only some of the inputs"),
        ("1\n2\n3", "room for 2"),
        (" ", "no text"),
    ],
)
def test_a_block_finds_its_cells_or_is_refused(glaze, text, expected):
    arguments = glaze.model, np.array([[1000.123, 0], [1200.321, 1]]), text, 0, 0, False
    if isinstance(expected, str):
        with pytest.raises(TradespaceError, match=expected):
            pasted(*arguments)
    else:
        assert {(row, v.name, cell) for row, v, cell in pasted(*arguments)} == expected
