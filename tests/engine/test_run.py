import threading
import time
from dataclasses import dataclass

import numpy as np
import pytest

from tradespace import Study, TradespaceError
from tradespace.engine.designs import Labels
from tradespace.engine.model import Model
from tradespace.engine.study.run import Phase
from tradespace.engine.variable import Role, Variable


@dataclass(frozen=True)
class Moody(Model):
    name = "moody"
    inputs = (Variable("x", role=Role.INPUT, bounds=(0, 1), default=0.5),)
    outputs = (Variable("y"),)

    def evaluate(self, inputs):
        x = inputs["x"]
        if (x > 0.9).any():
            raise ArithmeticError("too far")
        return {"y": 2 * x, "status": Labels((x < 0.1).astype(int), ["ok", "too near"])}


def test_a_failure_costs_only_its_own_design():
    frame = Study(Moody()).run("random", 400, seed=1).to_frame()
    x = frame["x"]
    expected = np.select([x > 0.9, x < 0.1], ["ArithmeticError: too far", "too near"], "ok")
    assert frame["id"].tolist() == list(range(400))
    assert frame["status"].tolist() == expected.tolist()
    np.testing.assert_array_equal(frame["y"], np.where(expected == "ok", 2 * x, np.nan))


def test_a_published_table_never_changes():
    study = Study(Moody()).run("random", 10, seed=1)
    table = study.table
    before = table.matrix(table.variables, slice(None))
    study.run("random", 5000, seed=1)
    np.testing.assert_array_equal(table.matrix(table.variables, slice(None)), before)
    np.testing.assert_array_equal(study.table["x"][:10], table["x"])
    assert study.table.extent("x").high == study.table["x"].max()


def test_pause_holds_a_run_and_stop_ends_it_with_its_rows_kept():
    study = Study.from_model("zdt1")
    run, held = study.start("pareto", 10**6, seed=1), threading.Event()

    def pause_once():
        if run.done > 300 and not held.is_set():
            held.set()
            run.pause()

    study.listeners.append(pause_once)
    thread = threading.Thread(target=run.advance)
    thread.start()
    assert held.wait(120)
    time.sleep(0.3)
    assert run.phase is Phase.PAUSED
    assert run.done < 1000
    with pytest.raises(TradespaceError, match="under way"):
        study.run("random", 1)
    run.stop()
    thread.join(60)
    assert not thread.is_alive()
    assert (run.phase, len(study)) == (Phase.STOPPED, run.done)


def test_steering_that_cannot_be_followed_does_not_end_a_run():
    study = Study.from_model("zdt1")
    run = study.start("pareto", 1000, seed=1)
    run.advance(300)
    study.brush("x1 >= 5")
    run.advance(600)
    assert "x1" in run.note
    study.undo()
    run.advance()
    assert (run.phase, run.done, run.note) == (Phase.FINISHED, 1000, "")


def test_crossed_bounds_are_refused():
    with pytest.raises(TradespaceError, match="bounds of 'x' are crossed"):
        Variable("x", bounds=(2, 1))
