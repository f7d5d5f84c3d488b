import os
import subprocess
import sys

CALLEE = "from tradespace.engine.jit import kernel\n@kernel\ndef inner(): return {}\n"
CALLER = "from .callee import inner, kernel\n@kernel\ndef outer(): return inner()\n"


def answer(folder, cache):
    script = (
        "from kernels.caller import outer; print(outer(), sum(outer.stats.cache_hits.values()))"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    return subprocess.check_output(
        [sys.executable, "-Bc", script], cwd=folder, env=environment
    ).split()


def test_the_cache_is_used_but_not_after_a_callee_changes_nor_where_it_cannot_be_written(tmp_path):
    package = tmp_path / "kernels"
    package.mkdir()
    (package / "caller.py").write_text(CALLER)
    (package / "callee.py").write_text(CALLEE.format(1))
    assert answer(tmp_path, tmp_path / "cache") == [b"1", b"0"]
    assert answer(tmp_path, tmp_path / "cache") == [b"1", b"1"]
    (package / "callee.py").write_text(CALLEE.format(2))
    assert answer(tmp_path, tmp_path / "cache") == [b"2", b"0"]
    assert answer(tmp_path, package / "caller.py" / "not a folder") == [b"2", b"0"]
