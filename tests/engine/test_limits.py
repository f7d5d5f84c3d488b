"""What is too large or too narrow is refused in a few true words."""

import math

import pytest

import tradespace
from tradespace import Study, TradespaceError
from tradespace.engine.study import memory, run
from tradespace.samplers import BUILT_IN

N = 24_000
HUGE = {
    "nested more than": [
        "(" * N + "x1" + ")" * N,
        "-" * N + "x1",
        "x1+" * N + "1",
        "x1^" * N + "2",
    ],
    "no column": ["a" * N],
    "no function": ["a" * N + "(x1)"],
    "backticks": ["x1 + " + "'\\" * 2 * N],
    "too many terms": ["x1 + (" + "0<(" * 60 + "x1" + ")<1" * 60 + ")"],
}


@pytest.mark.parametrize(
    ("cause", "text"),
    [(cause, text) for cause in HUGE for text in HUGE[cause]],
    ids=lambda s: s[:9],
)
def test_a_huge_formula_gets_a_short_error(cause, text):
    study = Study.from_model("zdt1")
    for attempt in (lambda: study.brush(f"{text} < 1"), lambda: study.derive("new", text)):
        with pytest.raises(TradespaceError, match=cause) as raised:
            attempt()
        assert len(str(raised.value)) < 700


def test_any_other_echo_is_short_and_keeps_its_remedy():
    with pytest.raises(TradespaceError, match=r"cannot be called.*a name of its own") as raised:
        Study.from_model("zdt1").derive("`" * N, "x1")
    assert len(str(raised.value)) < 700


def study_of(**inputs):
    decorate = tradespace.model(inputs=inputs, outputs=["y"], vectorized=True)
    return Study.from_model(decorate(lambda x1, x2: {"y": x1 + x2}))


@pytest.mark.parametrize(
    ("sampler", "settings"),
    [(name, {}) for name in BUILT_IN if name != "manual"]
    + [("random", {"method": method}) for method in ("grid", "sobol", "latin-hypercube")]
    + [("manual", {"sweep": "x1"})],
)
def test_a_brush_that_no_design_meets_is_named(sampler, settings):
    study = study_of(x1=(0.1, 1), x2=(0.123, 1.37)).evaluate().prefer(y=-1).attract(y=1).mark([0])
    study.brush("x1 + x2 == 1").run(sampler, 50, seed=1, **settings)
    note = study.runs[-1].note
    assert (len(study), "'x1 + x2 == 1'" in note, "evaluated" in note) == (1, True, False)


def test_a_small_space_says_whether_any_design_passed():
    study = study_of(x1=range(3), x2=range(3)).brush("x1 + x2 == 2").run("random", 50)
    assert (len(study), study.runs[-1].note[:12]) == (3, "Every design")
    study.unbrush().brush("x1 + x2 == 9").run("random", 50)
    assert study.runs[-1].note.startswith("No design inside the bounds passes 'x1 + x2 == 9'")


@pytest.fixture
def capped(monkeypatch):
    monkeypatch.setattr(run, "memory_limit", lambda: memory.Limit(4e9, 3e9))


def test_a_run_that_cannot_fit_is_refused_before_it_starts(capped):
    study = Study.from_model("zdt1")
    # Its 37 columns and a fingerprint take 312 bytes a design.
    with pytest.raises(TradespaceError, match=r"at least 9\.4 GB.*About 5,000,000 would fit"):
        study.run("random", 30_000_000)
    assert not len(study)


def test_a_budget_that_will_not_be_used_up_is_not_refused(capped):
    assert len(study_of(x1=range(40), x2=range(50)).run("random", 10**10)) == 2000
    assert len(Study.from_model("zdt1").run("manual", 10**10)) == 1
    assert not len(Study.from_model("zdt1").brush("x1 + x2 == 1").run("pareto", 10**10))
    begun = Study.from_model("zdt1").start("random", 10**10)
    begun.advance(until=10)
    begun.stop(at=2000)
    begun.advance()
    assert begun.done == 2000


def test_a_users_model_is_refused_only_if_it_is_quick(capped):
    slow, quick = (study_of(x1=(0, 1), x2=(0, 1)).start("random", 10**10) for _ in range(2))
    for begun, seconds in ((slow, 600.0), (quick, 0.01)):
        begun.advance(until=1)
        begun.seconds = seconds
    slow.check_memory()
    with pytest.raises(TradespaceError, match="would fit"):
        quick.check_memory()


@pytest.mark.parametrize(
    ("own", "files", "expected"),
    [
        ("0::/job/step", {"job/memory.max": 400, "job/step/memory.max": "max"}, 450),
        ("0::/job", {"job/memory.max": 400, "job/memory.swap.max": 0}, 400),
        ("4:memory:/hidden\n0::/", {"memory/memory.limit_in_bytes": 300}, 350),
        ("4:cpu:/job\n0::/", {"cpu/job/memory.max": 1}, math.inf),
    ],
)
def test_the_limit_of_a_control_group_is_found(tmp_path, monkeypatch, own, files, expected):
    for name, value in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    monkeypatch.setattr(memory, "GROUPS", tmp_path)
    monkeypatch.setattr(memory, "OWN_GROUPS", tmp_path / "own")
    assert memory.group_limit(swap=50) == expected
