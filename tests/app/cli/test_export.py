import json
from pathlib import Path

import pandas as pd
import pyarrow.parquet as pq
import pytest
from python_calamine import CalamineWorkbook

from tradespace import Study
from tradespace.app.cli import main

READERS = {
    "json": lambda path: pd.DataFrame(json.loads(Path(path).read_text())),
    "parquet": lambda path: pq.read_table(path).to_pandas(),
    "xlsx": lambda path: pd.read_excel(path, engine="calamine"),
}


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text('a,"b,c",d\n1,2,3\n4,5,6\n')

    def command(line):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        return ended.value.code, "".join(capsys.readouterr())

    return command


@pytest.mark.parametrize("ending", READERS)
def test_a_run_is_written_in_any_format(command, ending):
    assert command(f"run zdt1 --sampler random -n 20 --seed 1 --out r.{ending}")[0] == 0
    same = Study.from_model("zdt1").run("random", n=20, seed=1).to_frame()
    assert READERS[ending](f"r.{ending}").to_dict("list") == same.to_dict("list")


def test_columns_are_chosen_and_ordered(command):
    assert command("export t.csv --columns d,`b,c`,d --brush a>2 --out o.xlsx")[0] == 0
    sheet = CalamineWorkbook.from_path("o.xlsx").get_sheet_by_name("Designs")
    assert sheet.to_python() == [["d", "b,c"], [6, 5]]
    status, said = command("export t.csv --columns e --out o.csv")
    assert (status, "no column 'e'" in said, Path("o.csv").exists()) == (2, True, False)


def test_the_marked_designs_of_a_study(command):
    Study.open("t.csv").mark([1]).save("t.study")
    assert command("export t.study --marked --columns a --out -")[1].startswith("a\n4\n")
    assert command("export t.study --columns d --out d.study")[0] == 0
    assert Study.open("d.study").to_frame().to_dict("list") == {"d": [3, 6]}


def test_a_run_too_long_for_a_workbook_never_starts(command):
    status, said = command("run zdt1 --sampler random -n 1048576 --out r.xlsx")
    assert (status, "1,048,575 rows" in said, "Running" in said) == (2, True, False)
