"""A user's own Python function as a model, and loading one from a file."""

import inspect
import math
import sys
import traceback
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from importlib.util import module_from_spec, spec_from_file_location
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np

from ..engine.designs import Columns, Labels
from ..engine.errors import TradespaceError, unknown
from ..engine.evaluation import empty_table
from ..engine.model import Model
from ..engine.table import OK
from ..engine.variable import Floats, Kind, Role, Variable, to_seconds

Function = Callable[..., Any]


def model(
    *, inputs: Mapping[str, Any], outputs: Iterable[str], vectorized: bool = False
) -> Callable[[Function], "FunctionModel"]:
    """Make a model of a function that takes the inputs by name and returns a dict of outputs.

    An input is `(low, high)` for real numbers or dates, a `range` for integers, or a list of
    choices. With `vectorized`, the function takes and returns arrays, one element per design.
    """

    def decorate(function: Function) -> FunctionModel:
        # A model's name and description belong to its class.
        about = {"name": getattr(function, "__name__", "model"), "__doc__": function.__doc__}
        kind = type("FunctionModel", (FunctionModel,), about)
        return kind(function, inputs, outputs, vectorized)

    return decorate


class FunctionModel(Model):
    """What `model` makes. Calling it calls the function."""

    def __init__(
        self,
        function: Function,
        inputs: Mapping[str, Any],
        outputs: Iterable[str],
        vectorized: bool,
    ) -> None:
        names = [outputs] if isinstance(outputs, str) else list(outputs)
        if not (isinstance(inputs, Mapping) and inputs and names):
            raise TradespaceError(
                f"Give '{self.name}' a dict of inputs and a list of outputs, such as "
                "inputs={'depth': (0.1, 0.5)}, outputs=['mass']."
            )
        signature = inspect.signature(function)
        try:
            signature.bind(**inputs)
        except TypeError as error:
            raise TradespaceError(
                f"The inputs of '{self.name}' do not match its arguments: {error}. Rename one."
            ) from None
        defaults = {p.name: p.default for p in signature.parameters.values()}
        self._function, self._vectorized, self._domains = function, vectorized, dict(inputs)
        self._inputs = [_input(name, inputs[name], defaults.get(name)) for name in inputs]
        self._outputs = [Variable(name) for name in names]
        empty_table(self)  # refuses a name that is taken twice

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self._function(*args, **kwargs)

    @property
    def inputs(self) -> list[Variable]:
        return self._inputs

    @property
    def outputs(self) -> list[Variable]:
        return self._outputs

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        arguments = {v.name: self._argument(v, inputs[v.name]) for v in self.inputs}
        if self._vectorized:
            return self._named(self._function(**arguments))
        designs = list(zip(*(column.tolist() for column in arguments.values()), strict=True))
        results = np.full((len(designs), len(self.outputs)), np.nan)
        codes, reasons = np.zeros(len(designs), np.intp), {OK: 0}
        for row, design in enumerate(designs):
            # Caught here, a failure does not make the rest of its batch run twice.
            try:
                named = self._named(self._function(**dict(zip(arguments, design, strict=True))))
                results[row] = [math.nan if x is None else float(x) for x in named.values()]
            except Exception as error:
                reason = f"{type(error).__name__}: {error}".splitlines()[0][:120]
                codes[row] = reasons.setdefault(reason, len(reasons))
        columns = {output.name: results[:, k] for k, output in enumerate(self.outputs)}
        return {**columns, "status": Labels(codes, list(reasons))}

    def _argument(self, variable: Variable, values: Floats) -> np.ndarray:
        """A column as the function expects it: the choices themselves, integers or dates."""
        if variable.has_levels:
            choices = list(self._domains[variable.name])
            alike = len(set(map(type, choices))) == 1 and np.isscalar(choices[0])
            array = np.array(choices) if alike else np.fromiter(choices, object)
            return array[values.astype(np.intp)]
        if variable.kind is Kind.DATE:
            return np.rint(values * 1e6).astype(np.int64).view("M8[us]")
        # A copy, since a function that changed its argument would change the design.
        return values.astype(np.int64 if variable.kind is Kind.INTEGER else float)

    def _named(self, result: Any) -> dict[str, Any]:
        names = [output.name for output in self.outputs]
        if not isinstance(result, Mapping):
            raise TypeError(f"the model must return a dict, such as {{'{names[0]}': ...}}")
        for name in names:
            if name not in result:
                raise ValueError(f"the model gave no '{name}'")
        return {name: result[name] for name in names}


def _input(name: str, domain: Any, default: Any) -> Variable:
    """The variable for a domain. Its default is the function's own, or else central or first."""
    pair = isinstance(domain, tuple) and len(domain) == 2
    if isinstance(domain, range) and domain.step == 1 and domain:
        variable = Variable(name, Kind.INTEGER, bounds=(domain[0], domain[-1]))
    elif pair and all(isinstance(end, Real) and math.isfinite(end) for end in domain):
        variable = Variable(name, bounds=(float(domain[0]), float(domain[1])))
    elif pair and all(isinstance(end, date | np.datetime64) for end in domain):
        variable = Variable(name, Kind.DATE, bounds=(to_seconds(domain[0]), to_seconds(domain[1])))
    elif isinstance(domain, list | range) and 0 < len(set(map(str, domain))) == len(domain):
        variable = Variable(name, Kind.CATEGORY, levels=tuple(map(str, domain)))
    else:
        raise TradespaceError(
            f"Cannot sample '{name}' from {domain!r}. Give finite bounds such as (0.1, 0.5), "
            "integers such as range(1, 9), or a list of different choices such as ['al', 'ti']."
        )
    if default is not None and default is not inspect.Parameter.empty:
        usual = variable.parse(default)
    else:
        usual = 0.0 if variable.has_levels else sum(variable.bounds) / 2
        usual = float(math.floor(usual)) if variable.kind is Kind.INTEGER else usual
    return replace(variable, role=Role.INPUT, default=usual)


def model_in_file(path: Path, name: str) -> Model | type[Model]:
    """Run a Python file and return the model so called in it or, without a name, its only one."""
    found = {
        key: value
        for key, value in _run(path).items()
        if isinstance(value, Model)
        or (inspect.isclass(value) and issubclass(value, Model) and not inspect.isabstract(value))
    }
    if not found:
        raise TradespaceError(
            f"'{path}' has no model. Put @tradespace.model(...) above a function."
        )
    if not name and len(found) > 1:
        raise TradespaceError(f"'{path}' has several models. Name one: {path}:{next(iter(found))}.")
    if name and name not in found:
        raise unknown(f"model in '{path}' called", name, found)
    return found[name or next(iter(found))]


def _run(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise TradespaceError(f"There is no file '{path}'. Check the name and the folder.")
    source = path.resolve()
    # Under a name of its own, a user's `random.py` replaces no other module.
    spec = spec_from_file_location(f"tradespace_model_{source.stem}", source)
    assert spec is not None
    module = sys.modules[spec.name] = module_from_spec(spec)
    if str(source.parent) not in sys.path:
        sys.path.append(str(source.parent))  # so that it can import its neighbours
    try:
        # Compiled afresh: cached bytecode can miss an edit made within a second.
        exec(compile(source.read_bytes(), source, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(source)]
        place = f" on line {lines[-1]}" if lines else ""
        cause = error if isinstance(error, TradespaceError) else f"{type(error).__name__}: {error}"
        raise TradespaceError(f"Mend '{path}', which fails{place}. {cause}") from error
    return vars(module)
