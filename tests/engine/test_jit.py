import json
import os
import re
import subprocess
import sys
from collections import namedtuple
from enum import IntEnum
from importlib import import_module
from pkgutil import walk_packages

import numba
import pytest

import tradespace
from tradespace.engine.jit import cache, kernel
from tradespace.engine.jit.digest import digest

HEAD = "from tradespace.engine.jit import kernel\n"
CALLEE = HEAD + "@kernel\ndef inner(): return {n}\n"
WAYS = {
    "relative": {"a": "from .b import inner", "b": CALLEE},
    "absolute": {"a": "from absolute.b import inner", "b": CALLEE},
    "dotted": {"a": "import dotted.b\n@kernel\ndef inner(): return dotted.b.inner()", "b": CALLEE},
    "indented": {"a": "if True:\n    from .b import inner", "b": CALLEE},
    "passed_on": {"a": "from . import inner", "__init__": "from .b import *", "b": CALLEE},
    "constant": {"a": "from . import b\n@kernel\ndef inner(): return b.N[0]", "b": "N = ({n},)"},
    "data": {
        "a": "import numpy\nN = numpy.loadtxt('data/b.py', ndmin=1)\ninner = kernel(lambda: N[0])",
        "b": "{n}",
    },
    "default": {"a": "from .b import N\ninner = kernel(lambda n=N: n)", "b": "N = {n}"},
    "closure": {
        "a": "from .b import N\ninner = (lambda n: kernel(lambda: n))(N)",
        "b": "N = {n}",
    },
    "overloaded": {
        "a": "from . import b\nfrom .c import inner",
        "b": "from numba.extending import overload\nfrom .c import inner\n"
        "overload(inner)(lambda: lambda: {n})",
        "c": "def inner(): ...",
    },
    "intrinsic": {
        "a": "from .b import inner",
        "b": "from numba import int64\nfrom numba.extending import intrinsic\n@intrinsic\n"
        "def inner(_): return int64(), lambda context, *_: context.get_constant(int64, {n})",
    },
}
"""Ways in which the kernel in `a` comes to depend on a number in `b`."""
ASK = """
import json, pathlib
outers = {{way: __import__(way + ".a").a.outer for way in {ways}}}
{then}
print(json.dumps({{way: [f(), sum(f.stats.cache_hits.values())] for way, f in outers.items()}}))
"""


def write(folder, n):
    for way, modules in WAYS.items():
        (folder / way).mkdir(exist_ok=True)
        for name, text in modules.items():
            path, text = folder / way / f"{name}.py", text.replace("{n}", str(n))
            if name == "a":
                text = f"{HEAD}{text}\n@kernel\ndef outer(): return inner()\n"
            if not path.exists() or path.read_text() != text:  # numba watches a file's time
                path.write_text(text)


def answers(folder, ways=tuple(WAYS), first="", then=""):
    """Each kernel's result in a new process, and whether it came from the cache."""
    script = first + ASK.format(ways=ways, then=then)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    printed = subprocess.check_output([sys.executable, "-Bc", script], cwd=folder, env=environment)
    return json.loads(printed)


def test_the_cache_is_used_until_anything_in_a_kernel_changes(tmp_path):
    write(tmp_path, 1)
    assert answers(tmp_path) == {way: [1, 0] for way in WAYS}
    assert answers(tmp_path) == {way: [1, 1] for way in WAYS}
    write(tmp_path, 2)
    assert answers(tmp_path) == {way: [2, 0] for way in WAYS}


def test_a_file_that_is_edited_after_its_import_leaves_no_old_code_behind(tmp_path):
    write(tmp_path, 1)
    edit = "pathlib.Path('constant/b.py').write_text('N = (2,)')"
    assert answers(tmp_path, ["constant"], then=edit) == {"constant": [1, 0]}
    assert answers(tmp_path, ["constant"]) == {"constant": [2, 0]}


def test_without_numbas_private_classes_kernels_are_compiled_afresh(tmp_path):
    write(tmp_path, 1)
    first = "import numba.core.ccallback\ndel numba.core.caching.FunctionCache\n"
    assert answers(tmp_path, ["relative"], first) == {"relative": [1, 0]}


@pytest.fixture
def hits(tmp_path, monkeypatch):
    """Makes the same kernel anew, checks its result, and says whether it came from the cache."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))

    def hits():
        double = kernel(lambda x: 2 * x)
        assert double(21) == 42
        return sum(double.stats.cache_hits.values())

    return hits


@pytest.mark.parametrize("method", ["__init__", "load_overload", "save_overload"])
def test_a_cache_whose_methods_differ_is_not_used(hits, monkeypatch, method):
    monkeypatch.setattr(cache.FunctionCache, method, lambda: None)
    assert [hits(), hits()] == [0, 0]


def test_a_cache_that_ignores_our_folder_is_not_used(hits, monkeypatch, tmp_path):
    class Stubborn(cache.FunctionCache):
        def __init__(self, function):
            numba.config.CACHE_DIR = str(tmp_path / "elsewhere")
            super().__init__(function)

    monkeypatch.setattr(cache, "FunctionCache", Stubborn)
    assert [hits(), hits()] == [0, 0]


def test_an_untested_numba_loads_in_its_own_way(hits, monkeypatch):
    monkeypatch.setattr(cache, "QUICK_LOAD_TESTED", ((0, 1), (0, 2)))
    monkeypatch.delattr(cache, "_WithoutRefresh")
    assert [hits(), hits()] == [0, 1]


def test_a_folder_that_cannot_be_written_is_not_used(hits, tmp_path):
    (tmp_path / "cache").touch()
    assert [hits(), hits()] == [0, 0]


@pytest.mark.parametrize("files", ["*.nbi", "*.nbc"])
def test_a_damaged_cache_is_replaced(hits, tmp_path, files):
    hits()
    (damaged,) = tmp_path.rglob(files)
    damaged.write_bytes(damaged.read_bytes()[:40])
    assert [hits(), hits()] == [0, 1]


def test_the_fields_of_an_argument_and_the_members_of_an_enum_count():
    def orbits(*fields):
        return numba.typeof((namedtuple("Orbit", fields)(1.0, 2.0), 3))

    assert digest(orbits("a", "e")) == digest(orbits("a", "e")) != digest(orbits("e", "a"))
    assert digest(IntEnum("End", "OK LOST")) != digest(IntEnum("End", "LOST OK"))


def digests():
    names = [each.name for each in walk_packages(tradespace.__path__, "tradespace.")]
    ours = re.compile(r"tradespace\.(app\.raster|engine|models|samplers)\b")
    modules = map(import_module, filter(ours.match, names))
    return {
        f"{module.__name__}.{name}": digest(each)
        for module in modules
        for name, each in vars(module).items()
        if numba.extending.is_jitted(each)
    }


def test_every_kernel_of_ours_has_one_digest_in_every_process():
    """Or else it would be compiled at every launch."""
    script = f"import json, runpy; print(json.dumps(runpy.run_path({__file__!r})['digests']()))"
    ours = digests()
    assert len(ours) > 100
    assert json.loads(subprocess.check_output([sys.executable, "-Pc", script])) == ours
