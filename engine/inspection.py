"""Reading a function's bytecode, and the source text of it and of the values that it uses."""

import ast
import dis
import linecache
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from copy import copy
from functools import lru_cache
from hashlib import sha256
from types import CodeType
from typing import Any

from .imports import name_of

MUTATORS = {"append", "appendleft", "extend", "add", "update", "setdefault", "insert", "fill"}
MUTATORS |= {"pop", "popleft", "popitem", "remove", "discard", "clear"}
PASSING = {"time", "perf_counter", "monotonic", "process_time", "now", "getpid", "uuid4"}
"""Functions that give another value in every launch."""
Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def nested_codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for each in code.co_consts:
        if isinstance(each, CodeType):
            yield from nested_codes(each)


def bytecode_digest(code: CodeType) -> str:
    """A digest of what it does, without its place, its comments and its docstring."""

    def argument(value: Any) -> Any:
        if isinstance(value, CodeType):
            return bytecode_digest(value)
        return sorted(map(repr, value)) if isinstance(value, frozenset) else value

    steps = [
        (s.opname, argument(s.argval)) for s in dis.get_instructions(code) if s.opname != "NOP"
    ]
    return sha256(repr((steps, code.co_varnames)).encode()).hexdigest()


def changed_names(steps: list[dis.Instruction], free: tuple[str, ...]) -> set[str]:
    """The names in `calls += 1`, `self.cache[x] = y` and `log.append(x)`."""
    found, chains = set(), defaultdict[object, list[str]](list)
    for step in steps:
        start = step.positions and (step.positions.lineno, step.positions.col_offset)
        is_member = step.opname in ("LOAD_ATTR", "LOAD_METHOD")
        if step.opname in ("STORE_GLOBAL", "STORE_ATTR") or (
            step.opname == "STORE_DEREF" and step.argval in free
        ):
            found.add("." * (step.opname == "STORE_ATTR") + step.argval)
        elif step.opname == "STORE_SUBSCR" or (is_member and step.argval in MUTATORS):
            found.update(chains[start][-1:])
        elif is_member or step.opname in ("LOAD_GLOBAL", "LOAD_DEREF"):
            chains[start].append("." * is_member + step.argval)
    return found


def tree_of(file: str) -> ast.Module:
    linecache.checkcache(file)
    return _parsed("".join(linecache.getlines(file)))


@lru_cache(16)
def _parsed(text: str) -> ast.Module:
    with suppress(SyntaxError, ValueError, RecursionError):
        return ast.parse(text)
    return ast.Module([], [])


@lru_cache(4096)
def definition_of(code: CodeType, file: str) -> Definition | None:
    """Its definition without decorators, unless the file has been edited since it was run."""
    tree, wanted = tree_of(file), bytecode_digest(code)
    for statement in tree.body:
        nodes = [
            node
            for node in ast.walk(statement)
            if isinstance(node, Definition) and getattr(node, "name", "<lambda>") == code.co_name
            if [*getattr(node, "decorator_list", ()), node][0].lineno == code.co_firstlineno
        ]
        # A notebook compiles one statement at a time, which gives other bytecode.
        for body in (tree.body, [statement]) if len(nodes) == 1 else ():
            with suppress(SyntaxError, ValueError):
                made = nested_codes(compile(ast.Module(body, []), file, "exec", dont_inherit=True))
                if any(
                    each.co_name == code.co_name and bytecode_digest(each) == wanted
                    for each in made
                ):
                    bare = copy(nodes[0])
                    vars(bare)["decorator_list"] = []
                    return bare
    return None


def lines_that_make(block: ast.AST, name: str, is_object: bool) -> Iterator[ast.stmt]:
    """The statements outside functions that set a name or, for an object, call its methods."""
    for line in ast.iter_child_nodes(block):
        if isinstance(line, ast.Assign | ast.AugAssign | ast.AnnAssign | ast.Expr):
            targets = getattr(line, "targets", None) or [getattr(line, "target", line)]
            parts = [e for each in targets for e in getattr(each, "elts", [each])]
            if name in map(_first_name, [*parts, *[line.value] * is_object]):
                yield line
        elif isinstance(line, ast.ImportFrom):
            if names := [each for each in line.names if name == (each.asname or each.name)]:
                yield ast.ImportFrom(line.module, names, line.level)
        elif not isinstance(line, Definition | ast.ClassDef | ast.expr):
            yield from lines_that_make(line, name, is_object)


@lru_cache(16)
def passing_names(tree: ast.Module) -> set[str]:
    """The names that are set from a clock or the like."""
    return {
        name_of(target)
        for line in ast.walk(tree)
        if isinstance(line, ast.Assign)
        if any(isinstance(n, ast.Call) and name_of(n.func) in PASSING for n in ast.walk(line.value))
        for target in line.targets
    }


def _first_name(node: ast.AST | None) -> str:
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Call):
        node = node.func if isinstance(node, ast.Call) else node.value
    return node.id if isinstance(node, ast.Name) else ""


def is_calculated(line: ast.stmt) -> bool:
    parts = ast.walk(getattr(line, "value", None) or line)
    return any(isinstance(part, ast.Name | ast.ImportFrom) for part in parts)
