from dataclasses import dataclass

import numpy as np
import pytest

import tradespace
from tradespace import Study
from tradespace.engine.designs import Labels
from tradespace.engine.executors.faults import Crash, FaultLimit
from tradespace.engine.model import Model
from tradespace.engine.study.run import Phase
from tradespace.engine.variable import Role, Variable


def study_of(function, vectorized=False):
    decorate = tradespace.model(inputs={"x": (0, 1)}, outputs=["y"], vectorized=vectorized)
    return Study.from_model(decorate(function))


def unlicensed(x):
    raise RuntimeError("no licence")


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_run_of_nothing_but_faults_stops_early_and_says_why(vectorized):
    study = study_of(unlicensed, vectorized)
    with pytest.warns(RuntimeWarning, match="first 100 designs.*RuntimeError: no licence"):
        study.run("random", 5000, seed=1)
    assert (len(study), study.runs[-1].phase) == (100, Phase.STOPPED)
    assert len(study.run("random", 500, seed=1)) == 600


def test_one_design_that_works_keeps_a_run_going():
    def rare(x):
        return {"y": x} if x < 0.05 else unlicensed(x)

    assert len(study_of(rare).run("random", 3000, seed=1)) == 3000


def test_a_models_own_statuses_are_not_faults():
    @dataclass(frozen=True)
    class Strict(Model):
        name = "strict"
        inputs = (Variable("x", role=Role.INPUT, bounds=(0, 1), default=0.5),)
        outputs = (Variable("y"),)

        def evaluate(self, inputs):
            return {"y": 0, "status": Labels(1, ["ok", "Error: out of propellant"])}

    assert Study(Strict()).run("random", 3000).runs[-1].phase is Phase.FINISHED


def test_faults_that_are_costly_are_borne_for_less_long():
    assert FaultLimit(5000, 0, costly=False).rows_allowed(Labels(0, [Crash("crashed")]), 500) == 20


@pytest.mark.parametrize("words", [False, True])
def test_statuses_stay_few_whatever_the_messages_hold(words):
    def chatty(x):
        if x < 0.5:
            return {"y": x}
        letters = "".join(chr(ord("a") + int(digit)) for digit in f"{x:.9f}"[2:])
        raise ValueError(f"stuck at {letters if words else x}")

    study = study_of(chatty).run("random", 4000, seed=1)
    frame = study.to_frame()
    failed = frame["status"][frame["x"] >= 0.5]
    assert len(study.table.variable("status").levels) == (101 if words else 51)
    assert failed.iloc[-1] == ("ValueError" if words else "ValueError: stuck at #")
    assert set(frame["status"][frame["x"] < 0.5]) == {"ok"}


def test_one_value_for_a_whole_batch_is_not_spread_over_it():
    study = study_of(lambda x: {"y": x[:1]}, vectorized=True).run("random", 300, seed=1)
    np.testing.assert_array_equal(study.table["y"], study.table["x"])
