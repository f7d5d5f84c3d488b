"""What the revision of a Python model covers."""

import os
import runpy
import shutil
import subprocess
import sys

import pytest

from tradespace import Study
from tradespace.engine.study.revisions import revision_of
from tradespace.models import load_model

DECLARE = "@tradespace.model(inputs={'x': (0, 1)}, outputs=['y'], files=%r)"
PROJECT = {
    "wing/__init__.py": "",
    "wing/loads.py": "from .air.density import RHO\nimport shared_units\nQ = RHO * shared_units.K",
    "wing/air/density.py": "RHO = 2",
    "wing/unused.py": "Z = 1",
    "shared_units.py": "K = 3",
    "late_part.py": "MORE = 100",
    "wing/table.txt": "10",
    "wing/main.py": f"""
import tradespace
from . import loads
{DECLARE % ["table.txt"]}
def f(x):
    import late_part
    return {{"y": loads.Q * x + late_part.MORE + float(open("table.txt").read())}}
""",
}


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def edit(path, old, new):
    """Within the same second and at the same size, which cached bytecode would miss."""
    was, text = path.stat(), path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))
    os.utime(path, ns=(was.st_atime_ns, was.st_mtime_ns + 1))


def digests(model):
    return revision_of(model).sources


def test_a_file_covers_what_it_imports_wherever_it_is_moved(tmp_path):
    write(tmp_path / "a", PROJECT)
    model = load_model(f"{tmp_path}/a/wing/main.py:f")
    watched = {name: each.path for name, each in model.revision_sources.items() if each.path}
    assert watched == {f"'{n}'": tmp_path / "a" / n for n in PROJECT if "unused" not in n}
    shutil.move(tmp_path / "a", tmp_path / "b")
    assert digests(load_model(f"{tmp_path}/b/wing/main.py:f")) == digests(model)
    assert load_model("zdt1").revision_sources == {}


def test_a_model_runs_as_it_was_loaded_and_a_new_load_sees_edits(tmp_path):
    write(tmp_path, PROJECT)
    old = Study.from_model(f"{tmp_path}/wing/main.py:f")
    edit(tmp_path / "wing/air/density.py", "2", "4")
    edit(tmp_path / "late_part.py", "100", "200")
    new = Study.from_model(f"{tmp_path}/wing/main.py:f")
    run = new.start("manual", 2, values={"x": 0.5})
    edit(tmp_path / "wing/table.txt", "10", "20")
    run.advance(workers=1)
    assert set(new.table["y"]) == {4 * 3 * 0.5 + 200 + 10}
    assert old.evaluate().table["y"][0] == 2 * 3 * 0.5 + 100 + 10


def test_a_module_on_a_path_of_the_models_own_counts(tmp_path, monkeypatch, here):
    monkeypatch.setattr(sys, "path", list(sys.path))
    code = f"import sys, tradespace\nsys.path.append({str(tmp_path / 'lib')!r})\nimport far_away\n"
    code += f"{DECLARE % []}\ndef f(x): return {{'y': far_away.K}}"
    write(tmp_path, {"m/f.py": code, "lib/far_away.py": "K = 1"})
    before = digests(load_model(f"{tmp_path}/m/f.py"))
    edit(tmp_path / "lib/far_away.py", "1", "2")
    study = Study.from_model(f"{tmp_path}/m/f.py")
    assert {k for k, v in digests(study.model).items() if before[k] != v} == {"'far_away.py'"}
    assert here(study).y[0] == 2


SCRIPT = """
import functools, time, tradespace, script_helper
from dataclasses import dataclass
from tradespace.engine.model import Model
from tradespace.engine.variable import Role, Variable

DENSITY, WORDS = 2700, {"a", "b", "c"}
START, calls, count, cache = time.time(), [], 0, {}
UNRELATED = 1

class Solver:
    def solve(self, x):
        return x + self.offset

solver = Solver()
solver.offset = abs(-7)

@functools.cache
def area(x):
    return x * 11

def make(scale):
    born = time.perf_counter() if START else 0
    @tradespace.model(inputs={"x": (0, 1)}, outputs=["y"])
    def f(x):
        global count  # a remark
        count += 1
        calls.append(time.time() - START - born)
        solver.DENSITY = cache[x] = "a" in WORDS and "b" in {"a", "b", "c"}
        return {"y": scale * DENSITY * area(x) + script_helper.g(x) + solver.solve(x)}
    return f

@dataclass(frozen=True)
class Whole(Model):
    name = "whole"
    inputs = (Variable("x", role=Role.INPUT, bounds=(0, 1), default=0.5),)
    outputs = (Variable("y"),)
    def evaluate(self, inputs):
        return {"y": [function(x)["y"] for x in inputs["x"]]}

function = make(13)
whole = Whole()
"""
HELPER = "K = 17\ndef g(x): return K * x\ndef other(): return 19"


@pytest.mark.parametrize("name", ["function", "whole"])
@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [
        *[(old, "5", True) for old in ("2700", "-7", "11", "13", "17")],
        ("x + self", "x - self", True),
        ("UNRELATED = 1", "UNRELATED = 2\n\n", False),
        ("a remark", "another", False),
        ("(0, 1)", "(0, 2)", False),
        ("19", "5", False),
    ],
)
def test_an_object_covers_only_what_it_uses(name, old, new, counts, tmp_path, monkeypatch):
    def launch(folder, script, helper):
        write(folder, {"script.py": script, "script_helper.py": helper})
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setitem(sys.modules, "__main__", main := type(sys)("__main__"))
        exec(compile(script, folder / "script.py", "exec"), vars(main))
        model = getattr(main, name)
        first = digests(model)
        assert Study.from_model(model).run("random", 3).table.failed() == 0
        assert digests(model) == first
        del sys.modules["script_helper"]
        return first

    edited = launch(tmp_path / "b", SCRIPT.replace(old, new), HELPER.replace(old, new))
    assert (launch(tmp_path / "a", SCRIPT, HELPER) != edited) == counts


def test_code_without_a_file_has_one_digest_in_every_launch(tmp_path):
    write(tmp_path, {"script_helper.py": HELPER})
    code = SCRIPT.replace(
        "START, calls, count, cache = time.time()", "START, calls, count, cache = 0"
    )
    code += "print(whole.revision_sources)"

    def launch(seed, code):
        env = os.environ | {"PYTHONHASHSEED": seed}
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=env)

    assert launch("1", code) == launch("2", code) != launch("1", code.replace("x * 11", "x / 11"))


def test_an_edit_that_python_has_not_taken_in_is_not_recorded(tmp_path):
    code = f"import tradespace\n{DECLARE % []}\ndef f(x): return {{'y': x * 23}}"
    write(tmp_path, {"f.py": code})
    old = runpy.run_path(str(tmp_path / "f.py"))["f"]
    edit(tmp_path / "f.py", "23", "29")
    assert digests(old) != digests(runpy.run_path(str(tmp_path / "f.py"))["f"])


def test_a_model_finds_nothing_in_the_folder_of_an_earlier_one(tmp_path, here):
    code = f"import tradespace\n{DECLARE % []}\ndef f(x):\n import only_in_a\n return only_in_a.K"
    write(tmp_path, {"a/f.py": code, "a/only_in_a.py": "K = 7", "b/f.py": code})
    first, second = (Study.from_model(f"{tmp_path}/{name}/f.py") for name in "ab")
    assert "ModuleNotFoundError" in here(second).status[0]
    assert here(first).y[0] == 7
