"""Write docs/api.md again, from the signatures and docstrings in the source."""

import ast
import copy
import inspect
import re
import textwrap
from collections.abc import Iterator
from enum import EnumType
from importlib import import_module
from itertools import pairwise
from pathlib import Path
from typing import Any

PAGE = Path(__file__).resolve().parent.parent / "docs" / "api.md"
OPENING = """\
# API reference

This page lists the public classes and functions. [Python](python.md) shows how to use them.
Everything on this page keeps working in later releases. In a signature, the arguments after `*`
must be given by name, and those before `/` by position.

| Type in a signature | Meaning |
|---|---|
| `FilePath` | A text or a `pathlib.Path` |
| `Options` | The [options for reading a table](tables.md#options) |
| `Where` | The name or the address of a [cluster](clusters.md), or `None` |
| `Floats`, `Ids` | A NumPy array of floats, or of row numbers |
| `Columns` | A dict from names to arrays or `Labels` |

`tradespace.__version__` is the version, as a text.
"""
EVERY = None
PUBLIC = {
    "tradespace:Study": EVERY,
    "tradespace:explore": EVERY,
    "tradespace:model": EVERY,
    "tradespace:TradespaceError": "",
    "tradespace.engine.study.run:Run": "advance replay stop add avoid pause resume "
    "seed done running note",
    "tradespace.engine.model:Model": "name inputs outputs evaluate preferences constraints sampler "
    "survey budget isolated time_limit details trace",
    "tradespace.engine.variable:Variable": "",
    "tradespace.engine.variable:Role": "",
    "tradespace.engine.variable:Kind": "",
    "tradespace.engine.variable:Distribution": "",
    "tradespace.engine.designs:Labels": "",
    "tradespace.engine.settings:setting": EVERY,
    "tradespace.engine.sampler:Sampler": "name follows generation is_asynchronous "
    "ask_seconds ask tell check",
    "tradespace.engine.sampler:Search": "inputs table space steering rng remaining "
    "wanted pending fill claim known",
    "tradespace.engine.sampler:Steering": "",
    "tradespace.engine.sampling.space:Space": "values unit draw",
}
"""Where each is imported from, and which of its members are public."""
GIVEN = {"Run", "Search", "Space", "Steering"}
"""Users are given these, and need not import them."""


def node_of(thing: Any) -> Any:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def members_of(kind: type) -> dict[str, tuple[Any, str]]:
    """The public methods and attributes of a class and its bases, each with its docstring."""
    found = {}
    for base in reversed([each for each in kind.__mro__ if "tradespace" in each.__module__]):
        for node, after in pairwise([*node_of(base).body, None]):
            if isinstance(node, ast.FunctionDef):
                found[node.name] = node, ast.get_docstring(node) or ""
            elif isinstance(node, ast.AnnAssign):
                text = ast.literal_eval(after.value) if isinstance(after, ast.Expr) else ""
                found[ast.unparse(node.target)] = node, text
    return {name: each for name, each in found.items() if not name.startswith("_")}


def call(name: str, arguments: list[str], result: str = "") -> str:
    one_line = f"{name}({', '.join(arguments)}){result}"
    lines = f"{name}(\n" + "".join(f"    {each},\n" for each in arguments) + f"){result}"
    return "```py\n" + (one_line if len(one_line) <= 84 else lines).replace("'", '"') + "\n```"


def signature(name: str, node: ast.FunctionDef) -> str:
    node = copy.deepcopy(node)
    for each in (*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs):
        each.annotation = each.annotation and ast.Name(ast.unparse(each.annotation).strip("'"))
    text = re.sub(r"(?<=\S)=", " = ", ast.unparse(node.args))
    arguments = [each for each in re.split(r", (?=[*/]|\w+:)", text) if each not in ("self", "cls")]
    return call(name, arguments, f" -> {ast.unparse(node.returns)}".replace("'", ""))


def prose(docstring: str) -> Iterator[str]:
    """A docstring's paragraphs as Markdown."""
    for part in docstring.split("\n\n"):
        heading, _, rest = part.partition("\n")
        if heading == "Args:":
            entries = re.findall(r"^    (\w+): (.*(?:\n {8}.*)*)", rest, re.MULTILINE)
            yield "\n".join(f"- `{name}`: {' '.join(text.split())}" for name, text in entries)
        elif heading == "Example:":
            yield f"```python\n{textwrap.dedent(rest)}\n```"
        else:
            yield part


def entry(module: str, name: str, wanted: str | None) -> Iterator[str]:
    node = node_of(thing := getattr(import_module(module), name))
    yield f"## {name}"
    if name not in GIVEN:
        yield f"Import it from `{module}`."
    if isinstance(node, ast.FunctionDef):
        yield signature(name, node)
    elif "Args:" in thing.__doc__:
        fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
        yield call(name, [ast.unparse(each) for each in fields])
    yield from prose(ast.get_docstring(node) or "")
    if isinstance(thing, EnumType):
        yield "Its members are " + ", ".join(f"`{each}`" for each in thing.__members__) + "."
    members = members_of(thing) if isinstance(thing, type) else {}
    for key in [each for each in members if each != "core"] if wanted is None else wanted.split():
        member, text = members[key]
        yield f"### {name}.{key}"
        if isinstance(inspect.getattr_static(thing, key, None), classmethod | type(entry)):
            yield signature(f"{name}.{key}" if "cls" in ast.unparse(member.args) else key, member)
        yield from prose(text)


def page() -> str:
    parts = (part for key, wanted in PUBLIC.items() for part in entry(*key.split(":"), wanted))
    return "\n\n".join([OPENING.strip(), *parts]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
