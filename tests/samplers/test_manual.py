import pytest

from tradespace.engine.errors import TradespaceError
from tradespace.engine.variable import Kind, to_seconds

JULY = to_seconds("2005-07-01")


@pytest.fixture
def study(study_of):
    return study_of(
        lambda x, ribs, alloy, day: {"f": x * ribs},
        "f",
        x={"bounds": (0, 10), "default": 4},
        ribs={"kind": Kind.INTEGER, "bounds": (1, 5), "default": 2},
        alloy={"kind": Kind.CATEGORY, "levels": ("al", "ti"), "default": 1},
        day={"kind": Kind.DATE, "bounds": (JULY, to_seconds("2005-08-01")), "default": JULY},
    )


def test_typed_values_edit_the_default_or_a_chosen_design(study):
    run = study.run("manual", 100)
    study.run("manual", 100, values="x=0.1, alloy=al, day=2005-07-02")
    study.run("manual", 100, values={"ribs": 5}, design=1)
    day = JULY + 86_400
    assert study.inputs().tolist() == [[4, 2, 1, JULY], [0.1, 2, 0, day], [0.1, 5, 0, day]]
    assert run.note == ""


def test_a_repeat_names_the_design(study):
    study.run("random", 3)
    run = study.run("manual", 1, design=2)
    assert run.done == 0
    assert run.note == "These inputs have already been evaluated, as design 2."


def test_a_sweep_steps_across_the_brush(study):
    study.brush("x <= 8").run("manual", 5, sweep="x", values="ribs=3")
    study.run("manual", 100, sweep="ribs", design=1)
    assert study.inputs()[:5, :2].tolist() == [[x, 3] for x in (0, 2, 4, 6, 8)]
    assert study.inputs()[5:, :2].tolist() == [[2, ribs] for ribs in (1, 2, 4, 5)]


def test_a_value_that_was_not_typed_moves_inside_the_brushes(study):
    study.brush("x >= 6").brush("alloy == al").run("manual", 1)
    assert study.inputs().tolist() == [[6, 2, 0, JULY]]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"values": "x=-1"}, "'x' cannot be -1: .* allow 0 to 8"),
        ({"values": "x=9"}, "'x' cannot be 9"),
        ({"values": "x=nan"}, "'x' cannot be missing"),
        ({"values": "x=wide"}, "needs a number"),
        ({"values": "ribs=2.5"}, "whole number"),
        ({"values": "alloy=al"}, "'alloy' cannot be al: .* allow ti"),
        ({"values": "day=2006-01-01"}, "allow 2005-07-01 to 2005-08-01"),
        ({"values": "f=1"}, "no input 'f'"),
        ({"sweep": "rib"}, "Did you mean 'ribs'"),
        ({"design": 0}, "no design 0"),
    ],
)
def test_a_mistake_is_explained(study, settings, message):
    with pytest.raises(TradespaceError, match=message):
        study.brush("x <= 8").brush("alloy == ti").start("manual", 1, **settings)
