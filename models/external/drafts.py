"""A first draft of a model file's inputs and outputs, from a look at its source. Nothing is run."""

import ast
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...engine.errors import TradespaceError
from .book import Book
from .declaration import Entries, is_number, text, texts
from .folders import pack_files
from .function import FOLDER
from .program import placeholders
from .workbook import read_workbook

Declared = dict[str, dict[str, Any]]
ANNOTATED: Declared = {
    "int": {"kind": "integer"},
    "str": {"levels": []},
    "bool": {"levels": [False, True]},
}


class Draft(NamedTuple):
    inputs: Declared
    outputs: Declared
    decorated: bool = False
    """The function declares them itself."""


def draft(folder: Path, document: Entries) -> Draft:
    if "python" in document:
        file, _, name = text(document, "python").rpartition(":")
        if not (path := python_file(folder, file)).is_file():  # an installed module
            return Draft({}, {}, decorated=True)
        return functions_in(path).get(name, Draft({}, {}, decorated=True))
    if "workbook" in document:
        return _of_workbook(folder, text(document, "workbook"))
    stdin = {text(document, "stdin")} - {"", text(document, "input_file")}
    templates = pack_files(folder, [*texts(document, "templates"), *stdin]).values()
    contents = [
        *texts(document, "command"),
        *(t.content.decode(errors="replace") for t in templates),
    ]
    return Draft({name: {} for content in contents for name in placeholders(content)}, {})


def python_file(folder: Path, name: str) -> Path:
    """Where `beam.py` or `pkg.module` would be."""
    return folder / (name if name.lower().endswith(".py") else name.replace(".", "/") + ".py")


def functions_in(path: Path) -> dict[str, Draft]:
    """The functions of a Python file, the likeliest model first."""
    try:
        tree = ast.parse(path.read_bytes())
    except OSError as error:
        raise TradespaceError(f"Cannot read '{path}': {error.strerror}. Check the path.") from None
    except (SyntaxError, ValueError) as error:
        raise TradespaceError(
            f"Correct '{path.name}', which is not valid Python: {error}."
        ) from None
    found = {
        node.name: Draft(
            dict(_arguments(node.args)),
            {name: {} for name in _returned(node)},
            any(map(_declares, node.decorator_list)),
        )
        for node in tree.body
        if isinstance(node, ast.FunctionDef)
    }
    return dict(
        sorted(found.items(), key=lambda pair: (not pair[1].decorated, not pair[1].outputs))
    )


def _declares(decorator: ast.expr) -> bool:
    return isinstance(decorator, ast.Call) and any(k.arg == "inputs" for k in decorator.keywords)


def _arguments(arguments: ast.arguments) -> Iterator[tuple[str, dict[str, Any]]]:
    without = [None] * (len(arguments.args) - len(arguments.defaults))
    defaults = [*without, *arguments.defaults, *arguments.kw_defaults]
    for argument, given in zip([*arguments.args, *arguments.kwonlyargs], defaults, strict=False):
        default = None
        with suppress(ValueError, TypeError):
            default = ast.literal_eval(given) if given else None
        entries = _holding(default)
        if argument.annotation:
            entries = ANNOTATED.get(ast.unparse(argument.annotation), {}) | entries
        if argument.arg != FOLDER:
            yield argument.arg, entries


def _returned(function: ast.FunctionDef) -> Iterator[str]:
    for value in (node.value for node in ast.walk(function) if isinstance(node, ast.Return)):
        if isinstance(value, ast.Dict):
            yield from (str(key.value) for key in value.keys if isinstance(key, ast.Constant))
        elif isinstance(value, ast.Call) and ast.unparse(value.func) == "dict":
            yield from (keyword.arg for keyword in value.keywords if keyword.arg)


def _of_workbook(folder: Path, name: str) -> Draft:
    """Named cells: those with a formula are outputs, and the others inputs."""
    book = Book(read_workbook(folder, name), name)
    formulas, found = book.formulas, Draft({}, {})
    for title, cell in book.named_cells().items():
        value = book.engine.get_cell_value(*cell)
        if cell in formulas:
            found.outputs[title] = {"kind": "category"} if isinstance(value, str) else {}
        else:
            found.inputs[title] = _holding(value)
    return found


def _holding(value: Any) -> dict[str, Any]:
    """What an input's usual value tells of it. Its bounds are never guessed."""
    if isinstance(value, bool):
        return {"levels": [False, True], "default": value}
    if isinstance(value, str):
        return {"levels": [value], "default": value}
    return {"default": value} if is_number(value) else {}
