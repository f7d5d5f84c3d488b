import inspect
import re
import runpy
from importlib import import_module
from pathlib import Path

import pytest

from tradespace import Study

SCRIPT = runpy.run_path(str(Path(__file__).parent.parent / "scripts" / "api_reference.py"))


def functions():
    for key, wanted in SCRIPT["PUBLIC"].items():
        module, name = key.split(":")
        thing = getattr(import_module(module), name)
        names = [n for n in vars(thing) if n[0] != "_"] if wanted is None else wanted.split()
        yield from filter(inspect.isroutine, [thing, *(getattr(thing, n, None) for n in names)])


def test_the_page_is_what_the_script_writes():
    """If this fails, run scripts/api_reference.py."""
    assert SCRIPT["PAGE"].read_text("utf-8") == SCRIPT["page"]()


@pytest.mark.parametrize("function", [*functions()], ids=lambda each: each.__qualname__)
def test_a_docstring_explains_each_parameter(function):
    text = inspect.getdoc(function)
    parameters = [name for name in inspect.signature(function).parameters if name != "self"]
    assert re.findall(r"^    (\w+): ", text.partition("Args:")[2], re.MULTILINE) == parameters


def test_every_member_that_help_shows_is_documented():
    members = [name for name in dir(Study.from_model("zdt1")) if not name.startswith("_")]
    assert [name for name in members if not getattr(Study, name).__doc__] == []
