from dataclasses import dataclass

import pytest

from tradespace import Study, model
from tradespace.engine.study.run import RunRecord
from tradespace.models.textbook import Zdt1
from tradespace.samplers import BUILT_IN, choice, make_sampler
from tradespace.samplers.choice import Situation


@model(inputs={"x": (0, 1), "y": (0, 1)}, outputs=["f", "g"])
def solver(x, y):
    return {"f": x, "g": y}


@dataclass(frozen=True)
class Opinionated(Zdt1):
    sampler = "nsga2"
    budget = 4000


LINKED, BUILT = Study.from_model(solver).model, Zdt1()


def record(done, budget=100, sampler="random", **more):
    return RunRecord(
        number=1,
        sampler=make_sampler(sampler),
        budget=budget,
        seed=0,
        first_id=0,
        changes=[],
        done=done,
        **more,
    )


def test_the_commands_default_for_a_linked_model_is_no_recommendation():
    declared = model(inputs={"x": (0, 1)}, outputs={"f": {"prefer": "min"}})(lambda x: {"f": x})
    linked = Study.from_model(declared).model
    assert linked.sampler == "pareto"
    assert choice.suggest(Situation(linked, 1e-4, 2, 1, designs=50)).sampler == "preference"


def test_every_sampler_is_in_one_group():
    assert sorted(name for names in choice.GROUPS.values() for name in names) == sorted(BUILT_IN)


@pytest.mark.parametrize(
    ("situation", "sampler", "budget"),
    [
        (Situation(LINKED, None, 2, 2), "surrogate", 100),
        (Situation(LINKED, None, 2, 0), "random", 100),
        (Situation(BUILT, None, 2, 2), "random", 2000),
        (Situation(BUILT, None, 2, 2, designs=50), "pareto", 10_000),
        (Situation(LINKED, 1e-4, 2, 1, designs=50), "preference", 10_000),
        (Situation(LINKED, 1e-4, 2, 0, True, 50), "attractor", 10_000),
        (Situation(LINKED, 0.1, 2, 2, designs=50), "pareto", 2000),
        (Situation(LINKED, 0.5, 2, 2, designs=50), "surrogate", 200),
        (Situation(LINKED, 0.5, 64, 2, designs=50), "pareto", 10_000),
        (Situation(BUILT, 600, 2, 3, True, 50), "surrogate", 100),
        (Situation(LINKED, 600, 64, 2), "surrogate", 350),
        (Situation(LINKED, 7200, 1, 1), "surrogate", 50),
        (Situation(Opinionated(), 2, 2, 2), "nsga2", 4000),
    ],
)
def test_the_suggestion_and_its_budget_suit_the_cost(situation, sampler, budget):
    assert choice.suggest(situation).sampler == sampler
    assert choice.default_budget(situation, sampler) == budget
    assert choice.suggest(situation, budget).sampler == sampler
    make_sampler(sampler, choice.default_settings(situation, sampler))


@pytest.mark.parametrize(
    ("cost", "budget", "sampler"),
    [
        (1e-5, 80, "surrogate"),
        (1e-5, 1000, "pareto"),
        (60, 1000, "surrogate"),
        (60, 5000, "pareto"),
    ],
)
def test_the_suggestion_follows_a_typed_budget(cost, budget, sampler):
    assert choice.suggest(Situation(LINKED, cost, 2, 2, designs=9), budget).sampler == sampler


def test_settings_and_budget_suit_a_sampler_that_was_not_suggested():
    quick, slow = Situation(BUILT, 1e-6, 2, 1), Situation(BUILT, 5, 2, 2)
    assert choice.default_budget(quick, "surrogate") == 200
    aims = [choice.default_settings(s, "surrogate") for s in (quick, slow)]
    aims.append(choice.default_settings(slow._replace(has_attractor=True), "surrogate"))
    assert [each["aim"] for each in aims] == ["preference", "front", "attractor"]
    for name in ("pareto", "guided", "preference", "attractor"):
        assert make_sampler(name, choice.default_settings(slow, name)).is_asynchronous
        assert not make_sampler(name, choice.default_settings(quick, name)).is_asynchronous


def test_the_cost_is_that_of_the_latest_runs():
    assert choice.measured_cost([record(0, seconds=9)], 4) is None
    runs = [record(1000, cost=50), record(30, cost=2), record(10, cost=6), record(0)]
    assert choice.measured_cost(runs, 4) == (30 * 2 + 10 * 6) / 40
    assert choice.measured_cost([record(100, seconds=50)], 4) == 2
    assert choice.measured_cost([record(1, seconds=50)], 4) == 50


def test_a_run_lasts_whole_turns_of_its_workers_or_as_long_as_the_sampler_needs():
    assert choice.run_seconds("random", 9, 60, 8) == pytest.approx(120, rel=1e-3)
    assert choice.run_seconds("surrogate", 200, 1e-6, 64) == pytest.approx(4, rel=1e-3)
    assert choice.seconds_left(record(0), None, 2) is None
    assert choice.seconds_left(record(1, seconds=60), 60, 33) == pytest.approx(180, rel=1e-3)
    assert choice.seconds_left(record(80, seconds=400), 1, 2) == 100


def test_a_duration_has_two_digits_at_most():
    texts = map(choice.duration_text, (3.14e-6, 0.5123, 1.2, 93, 754, 9000, 3e7))
    expected = (
        "3.1 µs",
        "510 ms",
        "1.2 seconds",
        "93 seconds",
        "13 minutes",
        "2.5 hours",
        "350 days",
    )
    assert tuple(texts) == expected
