"""Proposing designs, evaluating them elsewhere, and adding their results."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tradespace import Study, TradespaceError
from tradespace.app.api import recovery
from tradespace.app.cli import main
from tradespace.engine.study import matching
from tradespace.engine.study.pending import type_in
from tradespace.samplers import BUILT_IN

GLUE = """
constraints = ["cost <= 9"]

[inputs]
cure = { bounds = [60, 180], unit = "°C" }
hardener = { bounds = [0.05, 0.6], distribution = "log-uniform" }
coats = { bounds = [1, 4], kind = "integer" }
primer = { levels = ["bare", "silane", "0.50"] }
mixed = { bounds = [2027-01-01, 2027-03-01] }

[outputs]
strength = { unit = "MPa", prefer = "max" }
cost = { prefer = "min" }
"""
SOLVER = """
import pathlib, tradespace
pathlib.Path("ran").touch()

@tradespace.model(inputs={"x": (0, 1)}, outputs={"y": {"prefer": "min"}})
def solver(x):
    return {"y": x}
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("glue.toml").write_text(GLUE, "utf-8")


@pytest.fixture
def command(capfd):
    def run(line, status=0):
        with pytest.raises(SystemExit) as ended:
            main(line.split())
        out, err = capfd.readouterr()
        assert (ended.value.code or 0) == status, err
        return out + err

    return run


@pytest.fixture
def glue():
    return Study.from_model("glue.toml")


def measured(designs):
    strength = 30 - ((designs.cure - 130) / 20) ** 2 + designs.coats
    return designs.assign(strength=strength.round(2), cost=(designs.cure / 50).round(2))


def read(path):
    return pd.read_csv(path, dtype={"primer": str}, parse_dates=["mixed"])


def test_weekly_rounds_through_a_spreadsheet(command):
    command("propose glue.toml -n 6 --seed 1 --study g.study --out 1.csv")
    command("propose g.study -n 2 --seed 1 --out 2.csv")
    first, second = read("1.csv"), read("2.csv")
    assert [*first] == ["cure", "hardener", "coats", "primer", "mixed"]
    assert pd.concat([first, second]).cure.nunique() == 8
    assert json.loads(command("info g.study --json"))["pending"] == 8

    sheet = measured(first.round({"cure": 0, "hardener": 3})).astype({"strength": object})
    sheet.loc[[1, 2, 3], ["strength", "cost"]] = None
    sheet.loc[2, "Status"], sheet.loc[3, "strength"] = "peeled off", "failed"
    sheet["strength"] = sheet.strength.map(lambda v: str(v).replace(".", ","), "ignore")
    sheet[::-1].to_csv("1.csv", sep=";", decimal=",", date_format="%d.%m.%Y", index=False)
    assert "5 designs, of which 2 failed. Still pending: 3" in command(
        "add g.study 1.csv --out g.study"
    )
    assert "Added 0 designs" in command("add g.study 1.csv --out g.study")
    study = Study.open("g.study")
    assert study.to_frame().status.tolist() == ["ok", "ok", "failed", "peeled off", "ok"]
    assert study.to_frame().strength[0] == measured(first.round({"cure": 0})).strength[5]
    np.testing.assert_allclose(study.pending.cure, [first.cure[1], *second.cure])

    command("pending g.study --discard 1 --blanks --out again.xlsx")
    again = Study.open("again.xlsx").to_frame()
    np.testing.assert_allclose(again.cure, [first.cure[1], second.cure[1]])
    assert again[["strength", "cost", "status"]].isna().all(axis=None)
    assert "Added 0 designs. Still pending: 2" in command("add g.study again.xlsx --out g.study")
    assert "no pending design 2" in command("pending g.study --discard 2", 2)
    assert "0 pending designs" in command("pending g.study --discard all")
    assert not list(Path().glob("*previous*"))


@pytest.mark.parametrize("sampler", BUILT_IN)
@pytest.mark.parametrize("results", [0, 14])
def test_every_sampler_proposes_new_designs_inside_the_brushes(glue, sampler, results):
    if results:
        glue.add(measured(glue.propose("random", results, seed=1)))
    glue.brush("cure <= 150").attract(strength=30)
    settings = {"guided": {"suggest": True}, "manual": {"sweep": "cure"}}.get(sampler, {})
    counts = {"surrogate": (2, 2), "manual": (23,)}.get(sampler, (3, 23))
    rounds = [glue.propose(sampler, count, seed=2, **settings) for count in counts]
    assert (*map(len, rounds),) == counts
    assert glue.pending.cure.tolist() == pd.concat(rounds).cure.tolist()
    assert glue.pending.cure.max() <= 150
    assert not pd.concat([glue.to_frame(), *rounds]).duplicated([*glue.pending]).any()
    assert len(glue) == results


@pytest.mark.parametrize("rows", [5, 40])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_word_among_few_or_many_numbers_says_that_a_design_failed(glue, rows, suffix):
    sheet = measured(glue.propose("random", rows, seed=1)).assign(days=range(rows)).astype(object)
    sheet.loc[1, "strength"] = sheet.loc[3, "days"] = "Failed"
    sheet.loc[2, ["strength", "cost"]] = "crashed", None
    getattr(sheet, "to_csv" if suffix == "csv" else "to_excel")(f"week.{suffix}", index=False)
    added = glue.add(f"week.{suffix}").to_frame()
    assert added.status.tolist() == ["ok", "failed", "failed", *["ok"] * (rows - 3)]
    assert (added.strength[4], len(glue.pending)) == (sheet.strength[4], 0)
    assert not any("'strength': kept as text" in note for note in glue.notes)


def test_a_small_space_runs_out(glue):
    glue.brush("cure == 100").brush("hardener == 0.1").brush("mixed == 2027-02-01")
    glue.propose("random", 9)
    with pytest.warns(RuntimeWarning, match="9 pending designs"):
        assert len(glue.propose("pareto", 9)) == 3


def test_a_row_completes_repeats_or_corrects_a_design(glue):
    sheet = measured(glue.propose("random", 2, seed=1))
    glue.add(sheet.drop(columns="cost")).mark([1]).add(sheet).add(sheet.round({"cure": 1}))
    assert glue.to_frame(visible=True).cost.tolist() == sheet.cost.tolist()
    assert glue.to_frame(marked=True).cost.tolist() == [sheet.cost[1]]
    glue.add(sheet.assign(cost=[1, sheet.cost[1]]), replace=True)
    assert glue.to_frame(visible=True).cost.tolist() == [sheet.cost[1], 1]
    glue.add(sheet[:1].assign(cost=2))
    assert glue.to_frame(visible=True).cost.tolist() == [sheet.cost[1], 1, 2]


def test_only_rounding_is_forgiven(glue):
    sheet = measured(glue.propose("random", 3, seed=1))
    sheet.loc[0, "cure"] += 0.5
    sheet.loc[1, "coats"] = sheet.coats[1] % 4 + 1
    assert glue.add(sheet).pending.hardener.tolist() == sheet.hardener[:2].tolist()


@pytest.mark.parametrize("form", ["%r", "%.15g", "%.3g", "%.2e", "%.2f"])
def test_shuffled_rounded_rows_find_their_own_designs(glue, form):
    glue.propose("random", 500, seed=1)
    known, order = glue.core.pending, np.random.default_rng(1).permutation(500)[:400]
    given = known[order]
    given[:, :2] = [[float(form % value) for value in row] for row in given[:, :2].tolist()]
    given[:, 4] -= given[:, 4] % 60
    assert matching.match(glue.model.inputs, given, known).tolist() == order.tolist()


def test_a_huge_table_is_matched_exactly(glue, monkeypatch):
    monkeypatch.setattr(matching, "MOST_ROUNDED", 2)
    sheet = measured(glue.propose("random", 5, seed=1))
    assert (len(glue.add(sheet[:0:-1]).add(sheet[1:])), len(glue.pending)) == (4, 1)


def test_blank_rows_become_pending_in_a_first_study(glue):
    sheet = measured(Study.from_model("glue.toml").propose("random", 3, seed=1))
    sheet.loc[1:, ["strength", "cost"]] = np.nan
    glue.add(sheet.assign(status=["running", "running", None]))
    assert glue.to_frame().status.tolist() == ["ok"]
    assert glue.pending.cure.tolist() == sheet.cure[1:].tolist()


def test_pending_designs_follow_a_change_of_the_model(glue):
    before = glue.propose("random", 12, seed=1)
    lost, kept = (before.index[before.primer == level][0] for level in ("0.50", "bare"))
    type_in(glue.core, [(glue.core.pending[k], "cost", "4.25") for k in (lost, kept)])
    glue.save("g.study")
    changed = GLUE.replace('"bare", "silane", "0.50"', '"zinc", "silane", "bare"')
    changed = changed.replace("[inputs]", "[inputs]\ngap = { bounds = [0, 4] }")
    Path("glue.toml").write_text(changed, "utf-8")
    Study.open("g.study").save("g.study")
    Path("glue.toml").unlink()
    study, left = Study.open("g.study"), before[before.primer != "0.50"]
    assert study.pending[["cure", "primer", "gap"]].to_numpy().tolist() == [
        [row.cure, row.primer, 2] for row in left.itertuples()
    ]
    assert [key[1] for key in study.core.typed] == [before.cure[kept]]
    assert any("cost = 4.25" in note for note in study.notes)
    assert len(study.add(measured(left)).pending) == 0
    assert study.model.preferences == {"strength": 1, "cost": -1}
    assert len(study.propose("pareto", 2)) == 2


def test_a_batch_queue_needs_neither_trust_nor_the_solver(command):
    Path("s.py").write_text(SOLVER)
    command("propose s.py:solver -n 3 --sampler random --study s.study --out jobs.csv")
    Path("ran").unlink()
    jobs = pd.read_csv("jobs.csv")
    jobs.assign(y=[1, 2, None]).to_csv("jobs.csv", index=False)
    command("add s.study jobs.csv --out s.study")
    Path("s.py").rename("away.py")
    command("propose s.study -n 2 --sampler pareto --out jobs.csv")
    assert not Path("ran").exists()
    Path("away.py").rename("s.py")
    study = Study.open("s.study", trust=True)
    assert (len(study), len(study.core.table.outdated), len(study.pending)) == (2, 0, 3)
    assert len(study.evaluate(study.pending[1:]).pending) == 1
    Path("s.py").write_text("(")
    assert "cannot be continued" in command("propose s.study -n 1 --trust --out -", 2)


def test_a_file_that_gains_code_needs_trust(glue, command):
    glue.save("g.study")
    Path("s.py").write_text(SOLVER)
    Path("glue.toml").write_text('python = "s.py:solver"\n' + GLUE, "utf-8")
    assert "--trust" in command("propose g.study -n 1 --out -", 2)
    assert not Path("ran").exists()


@pytest.mark.parametrize(
    "line", ["run glue.toml -n 3", "run g.study -n 3", "eval glue.toml", "rerun g.study --failed"]
)
def test_it_cannot_be_run(glue, command, line):
    glue.save("g.study")
    assert "Use propose" in command(f"{line} --out g.study", 2)
    with pytest.raises(TradespaceError, match="Use propose"):
        glue.run("random", 1)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('comand = ["solver"]\ntemplates = ["a"]', "Did you mean 'command'"),
        ('pyton = "a.py:f"', "Did you mean 'python'"),
        ('templates = ["a"]', "none of the keys python, command, workbook"),
    ],
)
def test_a_misspelt_kind_is_not_taken_for_by_hand(line, cause):
    Path("glue.toml").write_text(f"{line}\n{GLUE}", "utf-8")
    with pytest.raises(TradespaceError, match=cause):
        Study.from_model("glue.toml")


def test_proposing_loses_nothing(glue, command):
    measured(glue.propose("random", 2)).to_csv("week.csv", index=False)
    results, propose = Path("week.csv").read_bytes(), "propose g.study -n 1 --out week.csv"
    glue.keep_saved("g.study")
    assert "being written" in command(propose, 2)
    assert Path("week.csv").read_bytes() == results
    glue.close()
    assert "already a study" in command("propose glue.toml -n 1 --study g.study --out -", 2)
    assert "not added" in command(propose)
    assert Path("week.previous.csv").read_bytes() == results
    assert len(Study.open("g.study").pending) == 3


def test_a_study_that_follows_its_file_gets_the_pending_designs(glue, command):
    glue.save("g.study")
    follower = recovery.follower(watching := Study.open("g.study"))
    command("propose g.study -n 2 --sampler random --out -")
    follower.apply(follower.read().saved)
    assert len(watching.pending) == 2
    assert not follower.diverged


def test_a_brush_is_loosened_only_by_removing_it(command, glue):
    glue.add(measured(glue.propose("random", 20, seed=1))).save("g.study")
    cost = glue.to_frame().cost
    command("propose g.study -n 1 --sampler random --brush cost<=0 --out 1.csv")
    assert "stricter" not in command("export g.study --brush cost<=0 --out a.csv")
    said = command("export g.study --brush cost<=3 --out a.csv")
    assert "The stricter brush cost <= 0 still applies" in said
    assert "No design passes the brushes" in said
    command("export g.study --unbrush cost --brush cost<=3 --out a.csv")
    assert 0 < len(read("a.csv")) == (cost <= 3).sum() < 20
    command("export g.study --unbrush all --out a.csv")
    assert len(read("a.csv")) == 20


def test_a_note_on_several_tables_is_said_once(command):
    for seed in "12":
        source = "g.study" if seed == "2" else "glue.toml --study g.study"
        command(f"propose {source} -n 3 --seed {seed} --out 1.csv")
        measured(read("1.csv")).to_csv("1.csv", sep=";", decimal=",", index=False)
        assert command("add g.study 1.csv --out g.study").count("decimal") == 1
    assert command("export g.study --out a.csv").count("decimal") == 1


def test_a_default_sampler_that_ignores_preferences_says_so(command):
    Path("solver.py").write_text(SOLVER.replace('{"y": {"prefer": "min"}}', '["y"]'))
    line = "run solver.py:solver -n 2 --workers 1 --out a.csv"
    assert "does not follow preferences" in command(f"{line} --min y")
    assert "does not follow" not in command(line) + command(f"{line} --min y --sampler random")
