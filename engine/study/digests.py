"""Digests of a model's sources, which change only if its results may have.

Python is compared as a syntax tree, without comments, docstrings and declarations. A source that
has only gained a new output, level or input matches its earlier digest once that gain is erased.
"""

import ast
import re
from collections.abc import Callable, Iterator, Mapping, Set
from contextlib import suppress
from hashlib import sha256
from typing import Any, NamedTuple

from ..model import SourceFile

DECLARATIONS = {"inputs", "outputs", "preferences", "constraints", "views", "references"}
DECLARATIONS |= {"sampler", "survey", "budget", "time_limit", "details", "trace"}
"""The members of a `Model` class that calculate no result."""
PLACEHOLDER = re.compile(r"\{\{\s*(\w+)\s*(?::([^{}\n]*?) *)?\}\}")
UNREADABLE = SyntaxError, ValueError, RecursionError


class Additions(NamedTuple):
    """What a model has gained since an earlier revision."""

    inputs: Mapping[str, Any]
    """With their defaults, as numbers or words."""
    words: Set[str]
    """The new outputs and levels."""


def digest(source: SourceFile) -> str:
    if source.kind == "python":
        with suppress(*UNREADABLE):
            return _of_tree(_parsed(source))
    text = source.content if source.kind == "data" else source.content.replace(b"\r\n", b"\n")
    return sha256(text).hexdigest()[:24]


def earlier_digests(source: SourceFile, added: Additions) -> Iterator[str]:
    """Those that it may have had before these additions, if nothing else was changed."""
    yield digest(source)
    if source.kind == "python":
        with suppress(*UNREADABLE):
            tree = _parsed(source)
            used = _names_read(tree)
            yield _of_tree(tree := _Eraser(added).visit(tree))
            yield _of_tree(_without_newly_unused(tree, used))
    elif source.kind == "template":
        for spelling in ("", "g", ".1f", ".2f", ".3f"):
            with suppress(ValueError):
                yield digest(source._replace(content=_filled(source.content, added, spelling)))


def argument_default(source: SourceFile, name: str) -> Any:
    """The constant that a function of the source takes for an argument that is not given."""
    with suppress(*UNREADABLE):
        for node in ast.walk(ast.parse(source.content)) if source.kind == "python" else ():
            if isinstance(node, ast.FunctionDef) and (found := _defaults(node.args).get(name)):
                return ast.literal_eval(found)
    return None


def _filled(content: bytes, added: Additions, spelling: str) -> bytes:
    def written(found: re.Match[str]) -> str:
        if (value := added.inputs.get(found[1])) is None or isinstance(value, str):
            return value or found[0]
        text = format(value, found[2] or spelling)
        return text if found[2] or float(text) == value else found[0]

    text = PLACEHOLDER.sub(written, content.decode(errors="surrogateescape"))
    return text.encode(errors="surrogateescape")


def _parsed(source: SourceFile) -> ast.AST:
    tree = ast.parse(source.content)
    if any(map(_is_declaration, ast.walk(tree))):  # in a program's script, this does the work
        tree.body = [each for each in tree.body if not _is_main_block(each)]
    used = _names_read(tree)
    attributes = {node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute)}
    return _without_newly_unused(_Stripper(DECLARATIONS - attributes).visit(tree), used)


class _Stripper(ast.NodeTransformer):
    """Removes what no evaluation runs."""

    def __init__(self, declarations: Set[str]) -> None:
        self._declarations = declarations

    def visit_Expr(self, node: ast.Expr) -> Any:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> Any:
        if _is_declaration(node):
            node.keywords = [each for each in node.keywords if each.arg == "vectorized"]
        return self.generic_visit(node)

    def visit_ClassDef(self, node: ast.ClassDef) -> Any:
        if any("evaluate" in _names_bound(each) for each in node.body):
            node.body = [each for each in node.body if not _names_bound(each) & self._declarations]
        return self.generic_visit(node)


class _Eraser(ast.NodeTransformer):
    """Removes the entries for new outputs and levels, and puts defaults for new inputs."""

    def __init__(self, added: Additions) -> None:
        self._added, self._constants = added, dict[str, Any]()

    def _is_new(self, node: ast.AST | None) -> bool:
        return isinstance(node, ast.Constant) and str(node.value) in self._added.words

    def visit_Dict(self, node: ast.Dict) -> Any:
        kept = [k for k, key in enumerate(node.keys) if not self._is_new(key)]
        node.keys, node.values = [node.keys[k] for k in kept], [node.values[k] for k in kept]
        return self.generic_visit(node)

    def visit_Call(self, node: ast.Call) -> Any:
        if ast.unparse(node.func) == "dict":
            node.keywords = [each for each in node.keywords if each.arg not in self._added.words]
        return self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign) -> Any:
        is_new = all(isinstance(t, ast.Subscript) and self._is_new(t.slice) for t in node.targets)
        return None if is_new else self.generic_visit(node)

    def visit_If(self, node: ast.If) -> Any:
        self.generic_visit(node)
        match node.test:
            case ast.Compare(ast.Name(), [ast.Eq()], [level]) if self._is_new(level):
                return node.orelse
        return node

    def visit_FunctionDef(self, node: ast.FunctionDef) -> Any:
        arguments, outer = node.args, self._constants
        defaults, names = _defaults(arguments), self._added.inputs
        own = {each.arg for each in (*arguments.args, *arguments.kwonlyargs)}
        self._constants = {k: v for k, v in outer.items() if k not in own}
        # Another caller may give a helper's argument any value.
        if node.name not in self._called:
            self._constants |= {name: names[name] for name in own if name in names}
            arguments.args = [each for each in arguments.args if each.arg not in names]
            arguments.kwonlyargs = [each for each in arguments.kwonlyargs if each.arg not in names]
            arguments.defaults = [d for each in arguments.args if (d := defaults.get(each.arg))]
            arguments.kw_defaults = [defaults.get(each.arg) for each in arguments.kwonlyargs]
        self.generic_visit(node)
        self._constants = outer
        return node

    def visit_Module(self, node: ast.Module) -> Any:
        self._called = {ast.unparse(n.func) for n in ast.walk(node) if isinstance(n, ast.Call)}
        return self.generic_visit(node)

    def visit_Name(self, node: ast.Name) -> Any:
        return ast.Constant(self._constants[node.id]) if node.id in self._constants else node


def _is_declaration(node: ast.AST) -> bool:
    """Whether it is a call of the decorator `model`."""
    return (
        isinstance(node, ast.Call)
        and ast.unparse(node.func).rpartition(".")[2] == "model"
        and {"inputs", "outputs"} <= {each.arg for each in node.keywords}
    )


def _is_main_block(node: ast.AST) -> bool:
    return isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'"


def _defaults(arguments: ast.arguments) -> dict[str, ast.expr | None]:
    last = zip(reversed(arguments.args), reversed(arguments.defaults), strict=False)
    pairs = (*last, *zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True))
    return {argument.arg: default for argument, default in pairs}


def _names_read(tree: ast.AST) -> set[str]:
    return {n.id for n in ast.walk(tree) if isinstance(n, ast.Name) and type(n.ctx) is ast.Load}


def _names_bound(node: ast.AST) -> set[str]:
    """The names that a statement defines, if that is all that it is for."""
    match node:
        case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)) | ast.FunctionDef(name):
            return {name}
        case ast.alias(name, other):
            return {other or name.partition(".")[0]}
    return set()


def _without_newly_unused(tree: ast.AST, used: set[str]) -> ast.AST:
    """Without the definitions of those `used` names that nothing reads any more."""
    while unused := used - (used := _names_read(tree)):
        _remove(tree, lambda n: bool(_names_bound(n) & unused))
        _remove(tree, lambda n: isinstance(n, ast.Import | ast.ImportFrom) and not n.names)
    return tree


def _remove(tree: ast.AST, unwanted: Callable[[ast.AST], bool]) -> None:
    for node in ast.walk(tree):
        for _, members in ast.iter_fields(node) if not isinstance(node, ast.ClassDef) else ():
            if isinstance(members, list):
                members[:] = [m for m in members if not (isinstance(m, ast.AST) and unwanted(m))]


def _of_tree(tree: ast.AST) -> str:
    return sha256(repr(_outline(tree)).encode()).hexdigest()[:24]


def _outline(node: Any) -> Any:
    """Unlike `ast.dump`, it is the same in every version of Python, and `x * 1` is `x`."""
    if isinstance(node, list):
        return [*map(_outline, node)]
    match node:
        case ast.Constant(float(number)) if number.is_integer():
            return int(number)
        case ast.Constant(value):
            return value if type(value) is int else repr(value)
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))):
            return _outline(ast.Constant(-number))
        case ast.BinOp(left, operator, right):
            a, b, name = _outline(left), _outline(right), type(operator).__name__
            if (name, b) in (("Add", 0), ("Sub", 0), ("Mult", 1), ("Div", 1), ("Pow", 1)):
                return a
            if (name, a) in (("Add", 0), ("Mult", 1)):
                return b
            return 0 if name == "Mult" and 0 in (a, b) else [name, a, b]
        case ast.AST():
            fields = [(k, _outline(v)) for k, v in ast.iter_fields(node) if v not in (None, [])]
            return [type(node).__name__, *sorted(fields, key=lambda pair: pair[0])]
    return node
