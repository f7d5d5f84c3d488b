import numpy as np
import pandas as pd
import pytest

from tradespace import Study, TradespaceError
from tradespace.app.cli import main


@pytest.fixture
def command(gamed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    gamed.save("g.study")

    def command(line, *more, status=0):
        with pytest.raises(SystemExit) as ended:
            main([*line.split(), *more])
        said = capsys.readouterr().err
        assert ended.value.code == status, said
        return said

    return command


def test_copies_replace_their_designs_until_the_front_is_verified(gamed):
    fronts = [gamed.verify().ids(pareto=True).tolist() for _ in range(4)]
    assert fronts == [[1], [2], [6], [6]]
    copies = gamed.to_frame().iloc[4:]
    assert copies.x.tolist() == [0.1, 0.2, 0.3]
    assert copies.status.tolist() == ["fell short", "ok", "ok"]
    assert copies.cost.tolist()[1:] == [0.7, 0.3]
    assert set(copies.sampler) == {"verify"}


def test_marks_come_before_the_front_and_no_inputs_are_verified_twice(gamed):
    gamed.evaluate({"x": 0.4}).mark([3, 4]).verify()
    assert gamed.table["x"][5:].tolist() == [0.4]
    gamed.evaluate({"x": 0.4}).verify([3, 5, 6]).verify([])
    assert len(gamed) == 7


def test_the_front_is_right_through_any_order_of_changes(gamed):
    rng = np.random.default_rng(1)
    for step in rng.integers(0, 4, 80):
        if step == 0:
            gamed.unbrush().brush(f"x >= {rng.integers(0, 4) / 20}")
        elif step == 1:
            gamed.evaluate({"x": rng.integers(0, 20, 2) / 20})
        else:
            gamed.verify(None if step == 2 else [rng.integers(len(gamed))])
        every, seen = gamed.to_frame(), gamed.to_frame(visible=True)
        checked = every.x[every.sampler == "verify"]
        seen = seen[(seen.sampler == "verify") | ~seen.x.isin(checked)]
        assert gamed.ids(pareto=True).tolist() == seen.index[seen.cost == seen.cost.min()].tolist()


@pytest.mark.parametrize("rule", ["verified == yes", "verified == 'yes' or x > 2", "sure >= 1"])
def test_a_brush_on_verified_only_filters(gamed, rule):
    gamed.derive("sure", "where(verified == 'yes', 1, 0)").brush(rule)
    assert not gamed.steering().brushes
    assert not len(gamed.ids(visible=True))
    assert gamed.verify().verify().to_frame(pareto=True).cost.tolist() == [0.7]


def test_a_script_and_a_file_keep_the_copies(gamed, tmp_path):
    gamed.verify().evaluate().run("random", 5, seed=1).verify([1, 7]).save(tmp_path / "g.study")
    made = {"__name__": "history"}
    exec(gamed.script(), made)
    for again in (made["study"], Study.open(tmp_path / "g.study")):
        pd.testing.assert_frame_equal(again.to_frame(), gamed.to_frame())
        assert again.ids(pareto=True).tolist() == gamed.ids(pareto=True).tolist() != [0]


def test_what_cannot_be_verified_is_refused(gamed, tmp_path):
    with pytest.raises(TradespaceError, match="no verifier"):
        Study.from_model("zdt1").verify()
    with pytest.raises(TradespaceError, match="no design 9"):
        gamed.verify([9])
    (tmp_path / "t.csv").write_text("cost\n0.01\n")
    with pytest.raises(TradespaceError, match="Design 4 has no 'x'"):
        gamed.stack(tmp_path / "t.csv").verify([4])
    gamed.start("random", 5)
    with pytest.raises(TradespaceError, match="under way"):
        gamed.verify([0])
    assert len(gamed) == 5


def test_the_command_says_what_held_and_why_the_rest_did_not(command):
    said = command("verify g.study --ids 0,1,2 --out g.study --brush", "cost <= 0.6")
    assert "1 of 3 designs held" in said
    assert "1 failed with the status 'fell short'" in said
    assert "1 fell outside the brush 'cost <= 0.6'" in said
    assert "design 6: cost 0.3" in said
    assert "1 had been checked before" in command("verify g.study --out g.study")
    assert len(Study.open("g.study")) == 7
    assert "whole numbers" in command("verify g.study --ids one --out -", status=2)
    assert "eval MODEL" in command("verify g.csv --out -", status=2)


def test_commands_tell_verified_results_from_others(command):
    assert "Not verified: 1" in command("export g.study --pareto --out f.csv")
    assert "0 of 1 design held" in command("eval gamed --designs f.csv --verify --out v.csv")
    assert pd.read_csv("v.csv").status.tolist() == ["fell short"]
    said = command("run gamed -n 20 --seed 1 --out r.csv")
    assert "Running preference" in said
    assert "Not verified" in said
    assert "no verifier" in command("eval zdt1 --verify --out g.study", status=2)
    assert len(Study.open("g.study")) == 4


def test_a_graded_failure_is_traced_and_a_raised_one_is_not(command, tmp_path):
    (tmp_path / "d.csv").write_text("x\n-0.5\n")
    assert "'fell short'" in command("trace gamed --designs d.csv --out t.csv")
    assert pd.read_csv("t.csv").x.tolist() == [0, -0.5]
    (tmp_path / "d.csv").write_text("x\n2\n")
    assert "too far" in command("trace gamed --designs d.csv --out t.csv", status=2)


def test_a_report_says_how_much_of_the_front_is_verified(qapp, gamed, tmp_path):
    gamed.verify().report(tmp_path / "r.html")
    assert "Verified: 0 of 1." in (tmp_path / "r.html").read_text()


def test_the_first_rank_is_the_front_once_copies_have_replaced_designs(gamed):
    frame = gamed.verify([0, 1]).derive("rank", "pareto_rank()").to_frame()
    assert frame.index[frame["rank"] == 1].tolist() == gamed.ids(pareto=True).tolist() == [2]


def test_a_search_is_not_founded_on_a_design_that_its_copy_has_replaced(gamed):
    run = gamed.verify([0, 1]).start("preference", 50, population=4)
    founders = run.sampler.start(run._search, 4).founders
    assert sorted(founders) == [2, 3, 4, 5]
