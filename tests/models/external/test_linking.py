"""Functions in packages, beside data files, and in another environment."""

import os
import sysconfig
import venv
from pathlib import Path

import pytest

from tradespace import Study, TradespaceError
from tradespace.engine.study.provenance import Origin

DECLARED = "import tradespace\n@tradespace.model(inputs={'x': (0, 1)}, outputs=['y'])\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


@pytest.fixture
def package(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {
        "hull/__init__.py": "open('imported', 'w').close()\nfrom .parts.drag import f",
        "hull/water.py": "RHO = 8",
        "hull/parts/__init__.py": "",
        "hull/parts/drag.py": f"from ..water import RHO\n{DECLARED}def f(x): return RHO * x",
        "hull/whole.py": f"from hull.water import RHO\n{DECLARED}def g(x): return RHO * x",
        "hull/outer.py": f"from outer_sea import RHO\n{DECLARED}def f(x): return RHO * x",
        "outer_sea.py": "RHO = 8",
        "m.toml": "python = 'hull.parts.drag:f'",
    }
    write(tmp_path, files)


@pytest.mark.parametrize(
    "spec",
    [
        "hull.parts.drag:f",
        "hull/parts/drag.py:f",
        "hull:f",
        "hull.whole:g",
        "hull.outer:f",
        "m.toml",
    ],
)
def test_a_function_in_a_package(package, spec, here):
    assert here(Study.from_model(spec)).y[0] == 4


def test_a_package_is_imported_only_on_trust(package, tmp_path, monkeypatch):
    study = Study.from_model("hull.parts.drag:f").evaluate().save("a.study")
    study.core.provenance.origin = Origin("hull.parts.drag:f", None, {})
    study.save("b.study")
    Path("imported").unlink()
    assert "--trust" in Study.open("a.study").without_model
    assert Study.open("b.study").model is None
    assert not Path("imported").exists()
    monkeypatch.chdir(tmp_path / "hull" / "parts")
    Path("../water.py").write_text("RHO = 6")
    with pytest.warns(RuntimeWarning, match=r"'hull/water\.py' changed"):
        again = Study.open(tmp_path / "a.study", trust=True)
    assert (list(again.table.outdated), again.model.function(1)) == ([0], 6)
    with pytest.raises(TradespaceError, match=r"no module 'hull\.bow'"):
        Study.from_model("hull.bow:f")


def test_a_relative_path_is_found_beside_the_function_or_where_it_was(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    body = "K = int(open(NAME).read())\n" + DECLARED + "def f(x): return K + int(open(NAME).read())"
    write(tmp_path, {"m/beside.txt": "1", "outside.txt": "2"})
    for name, y in (("beside", 2), ("outside", 4)):
        write(tmp_path, {"m/f.py": f"NAME = '{name}.txt'\n{body}"})
        assert Study.from_model("m/f.py").evaluate().table["y"][0] == y
    assert Path.cwd() == tmp_path


FOREIGN = """
import ctypes, importlib.util, os, sys, time
import only_there
from . import local
def f(x, scale=2):
    print("solving", x)
    if x == 1: raise ArithmeticError("too far")
    if x == 2: ctypes.string_at(0)
    if x == 3: time.sleep(600)
    if x == 4: return (1j, "")
    assert not importlib.util.find_spec("numpy") and not sys.stdin.read()
    return scale * x * only_there.K + local.K + int(open("t.txt").read()), "fine"
"""
FILE = """
python = "boat.f:f"
interpreter = "env"
time_limit = 3
inputs = { x.bounds = [0, 9], scale.bounds = [1, 9] }
outputs = { y = {}, word.kind = "category" }
"""


@pytest.fixture
def environment(tmp_path):
    venv.create(home := tmp_path / "env", symlinks=os.name == "posix")
    installed = Path(sysconfig.get_path("purelib", "venv", {"base": home}))
    (installed / "only_there.py").write_text("K = 10")
    return installed


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
def test_a_function_in_another_environment(environment, tmp_path, capfd):
    files = {"boat/f.py": FOREIGN, "boat/local.py": "K = 100", "boat/t.txt": "1000", "m.toml": FILE}
    write(tmp_path, files)
    study = Study.from_model(tmp_path / "m.toml").evaluate({"x": [5, 1, 2, 3, 4, 6]}, workers=2)
    study.save(tmp_path / "s.study")
    assert "solving" in capfd.readouterr().err
    (tmp_path / "boat/local.py").write_text("K = 200")
    with pytest.warns(RuntimeWarning, match=r"'boat/local\.py' changed"):
        frame = Study.open(tmp_path / "s.study", trust=True).to_frame()
    assert list(frame.status)[1:5] == [
        "ArithmeticError: too far",
        "crashed: SIGSEGV",
        "timed out after 3 s",
        "ValueError: 'y' is a complex number",
    ]
    assert (list(frame.y.dropna()), frame.word[0]) == ([1200, 1220], "fine")


def test_a_decorated_function_may_be_installed_there(environment, tmp_path, here):
    write(environment, {"kit/__init__.py": "", "kit/f.py": f"{DECLARED}def f(x): return 3 * x"})
    write(tmp_path, {"m.toml": "python = 'kit.f:f'\ninterpreter = 'env'"})
    assert here(Study.from_model(tmp_path / "m.toml")).y[0] == 1.5


@pytest.mark.parametrize(
    ("python", "interpreter", "cause"),
    [
        ("f.py:f", "nowhere", "no Python at"),
        ("f.py:f", "f.py", "Cannot start"),
        ("f.py:f", "env", "line 2 in the environment.*No module named 'numpy'"),
        ("g.py:lyft", "env", "Did you mean 'lift'"),
        ("a.b:f", "env", "no module 'a.b'"),
    ],
)
def test_a_wrong_environment_is_explained(python, interpreter, cause, environment, tmp_path, link):
    write(tmp_path, {"f.py": "\nimport numpy", "g.py": "def lift(x): pass"})
    with pytest.raises(TradespaceError, match=cause):
        link(python=python, interpreter=interpreter)
