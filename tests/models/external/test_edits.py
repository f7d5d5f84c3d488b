"""Which edits to a program or a workbook outdate the earlier designs, and which do not."""

import os
import sys

import pytest
import xlsxwriter

from tradespace.engine.study.revisions import revision_of, take_model
from tradespace.models import load_model

X = {"x": {"bounds": [0, 4]}}
PROGRAM = {
    "command": ["{{python}}", "-S", "p.py", "deck", "{{model_folder}}/big mesh.dat", "1.5"],
    "templates": ["deck"],
    "files": ["data"],
    "stdin": "keys",
    "inputs": X,
    "outputs": {"y": {}},
}
FILES = {
    "p.py": "import helper\nprint('y =', helper.K, '\\nz = 1')",
    "helper.py": "from pkg.deep import K",
    "pkg/deep.py": "K = 2",
    "unused.py": "K = 2",
    "deck": "x {{x}}\ngain 2.5\n",
    "keys": "go\n",
    "data/table.csv": "1,2",
    "big mesh.dat": "1",
}
GAIN = {"inputs": X | {"g": {"bounds": [0, 9], "default": 2.5}}}


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content)


def verdict(study, later):
    said = take_model(study.core, later.model)
    return said if len(study.table.outdated) else ""


@pytest.mark.parametrize(
    ("files", "keys", "named"),
    [
        ({"p.py": "# Note\n" + FILES["p.py"], "pkg/deep.py": "K  =  2  # two"}, {}, ""),
        ({"unused.py": "K = 3"}, {"time_limit": 5, "inputs": {"x": {"bounds": [0, 9]}}}, ""),
        ({}, {"outputs": {"y": {}, "z": {}}}, ""),
        ({"deck": "x {{x}}\ngain {{g}}\n"}, GAIN, ""),
        ({"deck": "x {{x}}\ngain 2.6\n"}, {}, "'deck'"),
        ({"pkg/deep.py": "K = 3"}, {}, "'pkg/deep.py'"),
        ({"keys": "stop\n"}, {}, "'keys'"),
        ({"data/table.csv": "1,3"}, {}, "'data/table.csv'"),
        ({"big mesh.dat": "2"}, {}, "'big mesh.dat'"),
        ({}, {"command": [*PROGRAM["command"][:-1], "1.6"]}, "The command"),
        ({}, {"fail_if": ["diverged"]}, "'fail_if'"),
        ({}, {"outputs": {"y": {"key": "z"}}}, "way to read 'y'"),
    ],
)
def test_an_edit_to_a_program(link, here, tmp_path, files, keys, named):
    write(tmp_path, FILES)
    study = link(**PROGRAM)
    assert here(study).y[0] == 2
    take_model(study.core, study.model)
    write(tmp_path, files)
    said = verdict(study, link(**PROGRAM | keys))
    assert f"{named} changed" in said if named else not said


@pytest.mark.parametrize(
    ("code", "keys", "outdates"),
    [
        ("# Note\n\nprint( 'y =', ({{x:.2f}}) ** 2 * 2.5 )  # squared\n", {}, False),
        ("print('y =', ({{x:.2f}})**2*{{g}})", GAIN, False),
        ("print('y =', {{x:.2f}}**2*2.5)", {}, True),
        ("print('y =', ({{x:.1f}})**2*2.5)", {}, True),
    ],
)
def test_an_edit_to_a_template_in_python(link, here, tmp_path, code, keys, outdates):
    program = {"command": ["{{python}}", "-S", "p.py"], "templates": ["p.py"], "inputs": X}
    write(tmp_path, {"p.py": "print('y =', ({{x:.2f}})**2*2.5)"})
    here(study := link(**program, outputs={"y": {}}))
    take_model(study.core, study.model)
    write(tmp_path, {"p.py": code})
    assert bool(verdict(study, link(**program | keys, outputs={"y": {}}))) == outdates


@pytest.mark.parametrize(("file", "outdates"), [("data/ti.csv", False), ("data/fix.csv", True)])
def test_a_new_level_may_bring_its_own_file(link, here, tmp_path, file, outdates):
    def linked(*levels):
        keys = {"input_file": "in.json", "inputs": X | {"alloy": {"levels": levels}}}
        return link(**PROGRAM | keys)

    write(tmp_path, FILES)
    here(study := linked("al"))
    write(tmp_path, {file: "3,4"})
    assert bool(verdict(study, linked("al", "ti"))) == outdates


def test_a_moved_folder_is_the_same_revision_and_its_files_can_be_watched(link, tmp_path):
    write(tmp_path, FILES)
    before = link(**PROGRAM).model
    watched = {each.path for each in before.revision_sources.values()}
    assert watched == {tmp_path / name for name in [*FILES, "m.toml"] if name != "unused.py"}
    moved = tmp_path.rename(tmp_path.with_name(tmp_path.name + "-moved"))
    assert revision_of(load_model(str(moved / "m.toml"))).sources == revision_of(before).sources


def test_copied_files_are_used_as_they_were_loaded(link, here, tmp_path):
    write(tmp_path, FILES)
    study = link(**PROGRAM)
    write(tmp_path, {"p.py": "print('y = 7')", "pkg/deep.py": "K = 3"})
    assert here(study).y[0] == 2


@pytest.mark.parametrize("edited", ["p.py", "pkg/deep.py", "big mesh.dat"])
def test_a_file_that_is_used_in_place_fails_designs_once_it_changes(link, here, tmp_path, edited):
    write(tmp_path, FILES)
    command = ["{{python}}", "-SB", "{{model_folder}}/p.py", *PROGRAM["command"][3:]]
    study = link(**PROGRAM | {"command": command})
    write(tmp_path, {"helper.py": FILES["helper.py"] + "  # a remark"})
    here(study)
    write(tmp_path, {edited: FILES[edited] + "\nK = 30"})
    assert list(here(study).status) == ["ok", f"'{edited}' has changed since the model was loaded"]


@pytest.mark.skipif(os.name == "nt", reason="a script is no executable there")
def test_an_executable_that_is_rebuilt_while_it_runs_fails_its_design(link, here, tmp_path):
    code = f"#!{sys.executable} -S\nprint('y = 1'); open(__file__, 'a').write('\\npass')"
    write(tmp_path, {"solver": code})
    (tmp_path / "solver").chmod(0o755)
    study = link(command=["./solver", "{{x}}"], inputs=X, outputs={"y": {}})
    assert here(study).status[0] == "'solver' has changed since the model was loaded"


def test_a_program_may_write_to_a_file_in_the_models_folder(link, here, tmp_path):
    write(tmp_path, {"calls": ""})
    code = "import sys; open(sys.argv[1], 'a').write('.'); print('y = {{x}}')"
    command = ["{{python}}", "-S", "-c", code, "{{model_folder}}/calls"]
    study = link(command=command, inputs=X, outputs={"y": {}})
    assert list(here(study, {"x": [1, 2]}).y) == [1, 2]


CELLS = {"A1": 3, "A2": 2.5, "A3": 7, "A4": 1, "A5": "al", "B1": "=A1*gain+B2", "B2": "=SUM(A3:A4)"}
BOOK = {"inputs": {"x": X["x"] | {"cell": "A1"}}, "outputs": {"y": {"cell": "B1"}}}


def gaining(group, **more):
    return {group: BOOK[group] | more}


@pytest.mark.parametrize(
    ("start", "cells", "keys", "outdates"),
    [
        ({}, {"A1": 1, "A5": "ti", "D9": "A remark"}, {}, False),
        ({}, {"C1": "=A1*C2", "C2": 5}, gaining("outputs", z={"cell": "C1"}), False),
        ({}, {}, gaining("inputs", g={"cell": "A2", "bounds": [0, 9]}), False),
        ({}, {}, gaining("inputs", g={"cell": "A3", "levels": [5, 7]}), False),
        (
            {"B2": '=IF(A5="al",1,2)'},
            {},
            gaining("inputs", g={"cell": "A5", "levels": ["al"]}),
            False,
        ),
        ({"B2": "=C2", "C1": "{=A1:A2*A1}"}, {"A1": 1}, {}, False),
        ({}, {}, gaining("inputs", g={"cell": "A2", "bounds": [0, 9], "default": 3}), True),
        ({}, {"A2": 2.6}, {}, True),
        ({}, {"A4": "1"}, {}, True),
        ({}, {"B2": "=SUM(A3:A4)+1"}, {}, True),
        ({}, {"gain": "S!$A$3"}, {}, True),
        ({"gain": "9.81"}, {"gain": "9.8"}, {}, True),
        ({"B2": "=SUM(C:C)"}, {"C7": 1}, {}, True),
        ({"B2": "=SUM(T[rho])"}, {"F3": 6}, {}, True),
        ({"B2": '=INDIRECT("A"&3)'}, {"A3": 8}, {}, True),
        ({"B2": "=SUM(gain:A4)"}, {"A3": 8}, {}, True),
        ({"B2": '=SUMIF(F2:F3,">0",A3)'}, {"A4": 8}, {}, True),
        ({"B2": "=C2", "C1": "{=A3:A4*A1}"}, {"A4": 8}, {}, True),
        ({}, {}, {"inputs": {"x": X["x"] | {"cell": "A3"}}}, True),
        ({}, {}, {"outputs": {"y": {"cell": "B2"}}}, True),
    ],
)
def test_an_edit_to_a_workbook(link, here, tmp_path, start, cells, keys, outdates):
    def saved(cells, keys):
        with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:
            sheet, cells = book.add_worksheet("S"), CELLS | cells
            sheet.add_table(
                "F1:F3", {"name": "T", "data": [[2], [5]], "columns": [{"header": "rho"}]}
            )
            book.define_name("gain", "=" + cells.pop("gain", "S!$A$2"))
            for address, content in cells.items():
                if str(content).startswith("{"):
                    sheet.write_array_formula("C1:C2", content)
                    sheet.write("C2", cells["A1"])  # a result, as Excel saves it
                else:
                    sheet.write(address, content)
        return link(workbook="b.xlsx", **BOOK | keys)

    here(study := saved(start, {}))
    take_model(study.core, study.model)
    assert ("calculation of 'y' changed" in verdict(study, saved(start | cells, keys))) == outdates
    assert len(study.table.outdated) == outdates
