import math
import sys
from datetime import date

import pytest
import xlsxwriter

from tradespace import TradespaceError

X = {"x": {"bounds": [0, 9]}}


@pytest.fixture
def book(tmp_path, link):
    """x is 'My sheet'!A1, the formulas run down from B1, and the first is the output y."""

    def book(*formulas, inputs=X, outputs=None, saved=0):
        with xlsxwriter.Workbook(tmp_path / "b.xlsx") as workbook:
            sheet, data = workbook.add_worksheet("My sheet"), workbook.add_worksheet("Data")
            sheet.write("A1", 3)
            for row, formula in enumerate(formulas):
                if formula.startswith("{"):
                    sheet.write_array_formula(row, 1, row + 1, 1, formula)
                else:
                    sheet.write_formula(row, 1, formula, None, saved)
            columns = [{"header": "alloy"}, {"header": "rho"}]
            data.add_table(
                "A1:B3", {"name": "T", "data": [["al", 2], ["ti", 5]], "columns": columns}
            )
            names = {"x": "'My sheet'!$A$1", "y": "'My sheet'!$B$1", "rhos": "Data!$B$2:$B$3"}
            names |= {"gravity": "9.81", "twice": "2*'My sheet'!$A$1", "top": "MAX(Data!$B:$B)"}
            for name, formula in names.items():
                workbook.define_name(name, "=" + formula)
        return link(workbook="b.xlsx", inputs=inputs, outputs=outputs or {"y": {}})

    return book


@pytest.mark.parametrize(
    ("formulas", "law"),
    [
        (["=-x^2+2^3^2"], lambda x: x * x + 64),  # Excel's own order of operations
        (["=B2*SIN(x)", "=EXP(A1)/PI()"], lambda x: math.exp(x) / math.pi * math.sin(x)),
        (['=x*VLOOKUP("ti",Data!A2:B3,2,FALSE)+SUM(rhos)'], lambda x: 5 * x + 7),
        (["=x*SUM(T[rho])"], lambda x: 7 * x),
        (["=gravity*twice"], lambda x: 19.62 * x),
        (["=B3", "{=rhos*x}"], lambda x: 5 * x),
        (["=PMT(x/100,10,-1000)"], lambda x: 10 * x / (1 - (1 + x / 100) ** -10)),
        (["=ROUND(x,0)+(x>3)"], lambda x: math.floor(x + 0.5) + (x > 3)),
        (['=INDIRECT("A1")+LEN("FOO(")'], lambda x: x + 4),
    ],
)
def test_formulas_agree_with_their_mathematics(book, here, formulas, law):
    study, xs = book(*formulas), [2.5, 7.25, 0.125]
    assert list(here(study, {"x": xs}).y) == pytest.approx([*map(law, xs)], rel=1e-12)
    assert (study.notes, study.model.inputs[0].default) == ([], 3)


def test_errors_are_statuses_and_leave_nothing_behind(book, here):
    study = book('=CHOOSE(x,1/0,SQRT(-1),NA(),"a"+1,"word",6)')
    assert list(here(study, {"x": range(1, 7)}).status) == [
        *(f"{error} in 'y'" for error in ("#DIV/0!", "#NUM!", "#N/A", "#VALUE!")),
        "'y' is not a number: 'word'",
        "ok",
    ]


def test_words_stay_words_and_dates_are_serial_numbers(book, here):
    inputs = {
        "w": {"levels": ["=1+1"], "cell": "'My sheet'!$A$1"},
        "day": {"bounds": [date(2030, 1, 1), date(2030, 1, 3)], "cell": "my sheet!a2"},
    }
    study = book('=A1&" "&YEAR(A2)&DAY(A2)', inputs=inputs, outputs={"y": {"kind": "text"}})
    assert here(study).y[0] == "=1+1 20302"


@pytest.mark.parametrize(
    ("formulas", "cell", "cause"),
    [
        (["=IFERROR(MATLAB(x),0)"], "y", r"function MATLAB \(in My sheet!B1\)"),
        (["=SUM(B2:B9)", "=IF(x>8,_xll.Solve(x),1)"], "y", r"function SOLVE \(in My sheet!B2"),
        (["=B3", "{=FOO(rhos)}"], "y", "function FOO"),
        (['=INDIRECT("B2")', "=FOO(x)"], "y", "function FOO"),
        (["=x*top"], "y", "named formula 'top'"),
        (["=x*[1]Other!A1"], "y", "another workbook"),
        (["=x"], "rhos", "not a single cell"),
        (["=x"], "B1", "such as My sheet!B2"),
        (["=x"], "Date!B1", "Did you mean 'Data'"),
        (["=x"], "Data!F9", "is empty"),
    ],
)
def test_what_cannot_work_is_named_on_linking(book, formulas, cell, cause):
    with pytest.raises(TradespaceError, match=cause):
        book(*formulas, outputs={"y": {"cell": cell}})


def test_what_may_surprise_is_noted(book):
    assert book("=2*2", "=FOO(x)", saved=5).notes == [
        "Not supported, and not needed by any output: the function FOO (in My sheet!B2).",
        "No output depends on the input 'x' (My sheet!A1).",
        "The output 'y' (My sheet!B1) was saved as 5.0, but here is 4.0.",
    ]


def test_a_damaged_workbook_and_a_missing_library_are_explained(link, tmp_path, monkeypatch):
    (tmp_path / "b.xlsx").write_text("not a workbook")
    with pytest.raises(TradespaceError, match="Cannot read 'b"):
        link(workbook="b.xlsx", inputs=X, outputs={"y": {}})
    monkeypatch.setitem(sys.modules, "ironcalc", None)
    with pytest.raises(TradespaceError, match=r"tradespace\[excel\]"):
        link(workbook="b.xlsx", inputs=X, outputs={"y": {}})
