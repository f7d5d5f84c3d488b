"""Tables as other tools write them."""

import pytest

from tradespace import TradespaceError

POPULATION = """\
#Population file
##Written by EMTG_v8, compiled Mar  3 2015

Gene 0,Gene 1,Description, Generation found,Flight time (days),Delivered mass (kg),Inner-loop decision vector
Launch year,First flyby,
0,2,Run_1(EVM),0,412.5,1820.25,58849.5,1.5,-0.25
1,0,Run_2(EM),3,1e+100,-1e+100
2,1,Run_3(EEVM),3,655,2011.5,59214,2.25,0.5,310,7e-05
"""  # noqa: E501


def test_atsv(read):
    found = read(
        "Model::wing.span\tspare\tfixed\tengine-type\r\n"
        "31.5\t\t1\tGE::90-b.1\r\n-2.5\t\t1\tGE::90-b.1\r\n",
        "wing.txt",
    )
    assert found.columns == {
        "Model::wing.span": [31.5, -2.5],
        "spare": [None, None],
        "fixed": [1, 1],
        "engine-type": ["GE::90-b.1"] * 2,
    }
    assert not found.doubts


def test_dakota(read):
    found = read(
        "%eval_id interface             x1         obj_fn \n"
        "1            NO_ID           -1.2           24.2 \n"
        "2            NO_ID    0.999999999 1.00000002e-16 \n",
        "tabular.dat",
    )
    assert found.columns == {
        "%eval_id": [1, 2],
        "interface": ["NO_ID", "NO_ID"],
        "x1": [-1.2, 0.999999999],
        "obj_fn": [24.2, 1.00000002e-16],
    }
    assert (found.roles, found.doubts) == (["record", "record", "output", "output"], [])
    found = read("1   NO_ID  -1.2  24.2 \n2   NO_ID   0.5   6.5 \n", "tabular.dat")
    assert list(found.columns.values()) == [[1, 2], ["NO_ID"] * 2, [-1.2, 0.5], [24.2, 6.5]]


@pytest.mark.parametrize("above", ["", "# Problem: DTLZ2\n", "//NFE=1000\n//SBX=0.5\n"])
def test_borg(read, above):
    found = read(
        f"{above}0.100000000000000005551 -2.50000000000000000000e+03\n"
        "0.333333333333333314830 7.00000000000000000000e-01\n#\n",
        "front.set",
    )
    assert found.columns == {"column_1": [0.1, 1 / 3], "column_2": [-2500, 0.7]}
    assert not found.doubts


def test_moea_framework_gives_every_set(read):
    found = read(
        "# Problem = DTLZ2\n# Objectives = 3\n0.0 0.6 0.8\n1.0 0.0 0.0\n#\n"
        "//NFE=200\n0.6 0.8 1.0E-4\n#\n",
        "DTLZ2.pf",
    )
    assert list(found.columns.values()) == [[0, 1, 0.6], [0.6, 0, 0.8], [0.8, 0, 1e-4]]
    assert not found.doubts


def test_optuna(read):
    found = read(
        "number,values_0,values_1,params_depth,params_kernel,user_attrs_sizes,state\n"
        '0,0.5,12.0,3,rbf,"[1, 2, 3]",COMPLETE\n'
        "1,,,,linear,\"{'a': 1, 'b': 2}\",FAIL\n"
    )
    assert found.roles == ["record", "output", "output", "input", "input", "output", "record"]
    assert found.columns["params_depth"] == [3, None]
    assert found.columns["user_attrs_sizes"] == ["[1, 2, 3]", "{'a': 1, 'b': 2}"]
    assert read("number,state\n1,Ohio\n").roles == ["output", "output"]


def test_design_explorer(read):
    found = read("In:Depth [ft],OUT:Light[kWh],img,threeD\n10,694.5,a/1.png,a/1.json\n")
    assert (found.roles[:2], found.units[:2]) == (["input", "output"], ["ft", "kWh"])
    assert list(found.columns.values()) == [[10], [694.5], ["a/1.png"], ["a/1.json"]]


def test_emtg_archive(read):
    found = read("j0p0: launch epoch,step count,Objective\n58849.5,1,-0.75,\n58850,9,-0.8,\n")
    assert found.columns == {
        "j0p0: launch epoch": [58849.5, 58850],
        "step count": [1, 9],
        "Objective": [-0.75, -0.8],
    }


@pytest.mark.parametrize("end", ["\n", ",\r\n"])
@pytest.mark.parametrize("options", [{}, {"header": 4}])
def test_emtg_population(read, end, options):
    found = read(POPULATION.replace("\n", end), "run.NSGAII", **options)
    assert found.columns == {
        "Gene 0": [0, 1, 2],
        "Gene 1": [2, 0, 1],
        "Description": ["Run_1(EVM)", "Run_2(EM)", "Run_3(EEVM)"],
        "Generation found": [0, 3, 3],
        "Flight time (days)": [412.5, None, 655],
        "Delivered mass (kg)": [1820.25, None, 2011.5],
        "Inner-loop decision vector": ["58849.5 1.5 -0.25", None, "59214 2.25 0.5 310 7e-05"],
    }
    assert found.table.variable("Gene 1").description == "First flyby"
    assert "the mark of a failure" in found.notes and not found.doubts


def test_a_population_in_which_all_failed(read):
    lines = POPULATION.splitlines(keepends=True)
    found = read("".join([*lines[:5], lines[6], lines[6]]))
    assert found.columns["Flight time (days)"] == [None, None]


def test_other_tables_keep_1e100_and_are_not_taken_for_vectors(read):
    assert read("x,variables\n1e100,3\n2.5,4\n").columns == {"x": [1e100, 2.5], "variables": [3, 4]}
    with pytest.raises(TradespaceError, match="Line 3 has 3 cells"):
        read("x,genes\n1,a\n2,b,c\n")
