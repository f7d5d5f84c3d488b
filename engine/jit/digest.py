"""A hash of all that numba would compile into a kernel.

It follows the objects in memory, as numba does, and not the files. So it makes no difference how
a callee was imported, where a constant was read from, or whether a file has since been edited.
"""

import hashlib
import pickle
import sys
from enum import EnumType
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.typing.templates import builtin_registry
from numba.extending import is_jitted

LIBRARIES = sys.stdlib_module_names | {"llvmlite", "numba", "numpy"}
"""Their code is not followed: their versions stand for it."""
VERSIONS = sys.version, llvmlite.__version__, numba.__version__, np.__version__
SCALARS = {type(None), bool, int, float, complex, str, bytes}

Names = tuple[str, ...]
"""The globals and attributes that a function reads. Only those of a module count."""


def digest(*values: Any) -> str:
    """It raises for a value whose contents cannot be known."""
    outline = _outline((VERSIONS, values), (), {})
    return hashlib.sha256(repr(outline).encode()).hexdigest()[:20]


def _outline(value: Any, names: Names, seen: dict[object, int]) -> Any:
    """A value as nested lists of scalars, which are the same in every process."""
    if type(value) in SCALARS:
        return value
    if isinstance(value, set | frozenset):
        return sorted(repr(_outline(each, names, seen)) for each in value)
    key: object = value
    if isinstance(value, ModuleType):
        name, key = value.__name__, (value, names)
    elif isinstance(value, FunctionType | type):
        name = f"{value.__module__}.{value.__qualname__}"
    else:
        return [_outline(each, names, seen) for each in (type(value), *_contents(value))]
    if name.partition(".")[0] in LIBRARIES:
        return name
    if key in seen:
        return seen[key]
    seen[key] = len(seen)
    names = _names(value.__code__) if isinstance(value, FunctionType) else names
    return [name, _outline(_definition(value, names), names, seen)]


def _definition(value: Any, names: Names) -> Any:
    """What a function, a class or a module is made of."""
    if isinstance(value, EnumType):
        return {name: member.value for name, member in dict[str, Any](value.__members__).items()}
    if hasattr(value, "_fields"):
        return value._fields, value._field_defaults
    space = value.__globals__ if isinstance(value, FunctionType) else vars(value)
    used = {name: space[name] for name in names if name in space}
    if not isinstance(value, FunctionType):
        return used
    cells = [cell.cell_contents for cell in value.__closure__ or ()]
    return value.__code__, value.__defaults__, value.__kwdefaults__, cells, used, _overloads(value)


def _contents(value: Any) -> Any:
    if isinstance(value, tuple | list):
        return value
    if isinstance(value, dict):
        return value.items()
    if isinstance(value, CodeType):
        arguments = value.co_varnames, value.co_argcount, value.co_kwonlyargcount, value.co_flags
        return value.co_code, value.co_exceptiontable, value.co_consts, value.co_names, arguments
    if isinstance(value, np.ndarray | np.generic):
        data = hashlib.sha256(value.tobytes()).digest()
        return str(value.dtype), value.shape, value.strides, data
    if isinstance(value, numba.types.Type):  # its name leaves out a NamedTuple's fields
        parts = "types" if hasattr(value, "types") else "dtype", "instance_class", "dispatcher"
        return str(value), [getattr(value, name, None) for name in parts]
    if is_jitted(value):
        return value.py_func, value.targetoptions, value.locals
    return [value.__wrapped__ if hasattr(value, "__wrapped__") else pickle.dumps(value)]


def _names(code: CodeType) -> Names:
    inner = (_names(each) for each in code.co_consts if isinstance(each, CodeType))
    return sum(inner, code.co_names)


def _overloads(function: FunctionType) -> list[Any]:
    """What `numba.extending.overload` compiles in place of a function."""
    kinds = [kind for known, kind in builtin_registry.globals if known is function]
    return [template._overload_func for kind in kinds for template in kind.templates]
