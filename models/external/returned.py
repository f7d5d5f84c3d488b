"""What a function returns, in any of the usual forms, as plain values by name.

It also runs in a model's own environment, so it needs only the standard library of Python 3.8.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

NUMBERS = "real", "integer"
FIGURE = "figure"


class Wanted(NamedTuple):
    name: str
    kind: str
    unit: str


class Reader:
    """Reads the results of one function. `outputs` are in the order of their declaration."""

    def __init__(self, outputs: Sequence[tuple[str, str, str]], vectorized: bool) -> None:
        self._outputs, self._vectorized = [Wanted(*each) for each in outputs], vectorized
        self._names = [each.name for each in self._outputs]
        self._units: dict[str, Any] = {}
        """Of the first quantity of each output that declares no unit."""

    def __call__(self, results: Any) -> dict[str, Any]:
        found = results if type(results) is dict else self._by_name(results)
        plain = {}
        for output in self._outputs:
            if output.kind == FIGURE:
                plain[output.name] = found.get(output.name)
            elif output.name not in found:
                raise ValueError(f"the model gave no '{output.name}'")
            elif type(value := found[output.name]) is float and output.kind in NUMBERS:
                plain[output.name] = value
            elif self._vectorized:
                plain[output.name] = self._magnitude(value, output)
            else:
                plain[output.name] = self._single(value, output)
        return plain

    def _by_name(self, results: Any) -> dict[str, Any]:
        names = self._names
        if results is None:
            return dict.fromkeys(names)
        is_quantity, keys = _is_quantity(results), None
        if not is_quantity and hasattr(results, "keys"):
            keys = list(results.keys())
            if hasattr(results, "iloc") and not any(isinstance(key, str) for key in keys):
                keys = None  # a Series without labels
        if keys := keys or getattr(getattr(results, "dtype", None), "names", None):
            return {name: results[name] for name in names if name in keys}
        is_record = hasattr(results, "_fields") or hasattr(results, "__dataclass_fields__")
        if is_record or type(results).__name__ == "SimpleNamespace":
            own = getattr(results, "_fields", None) or dir(results)
            return {name: getattr(results, name) for name in names if name in own}
        in_order = isinstance(results, tuple) or (
            len(names) > 1
            and (
                isinstance(results, list)
                or (getattr(results, "ndim", 0) > 0 and not self._vectorized)
            )
        )
        if in_order and len(results) != len(names):
            raise ValueError(
                f"the model gave {len(results)} values for {', '.join(map(repr, names))}"
            )
        if in_order or (len(names) == 1 and not isinstance(results, dict)):
            return dict(zip(names, results if in_order else [results]))
        raise TypeError(f"the model must return a dict, such as {{'{names[0]}': ...}}")

    def _magnitude(self, value: Any, output: Wanted) -> Any:
        """A quantity of Pint, in the output's unit."""
        if output.kind not in NUMBERS or not _is_quantity(value):
            return value
        if not (output.unit or value.dimensionless):
            if (first := self._units.setdefault(output.name, value.units)) != value.units:
                raise ValueError(
                    f"'{output.name}' is in {first} and in {value.units}: give it a unit"
                )
            return value.magnitude
        try:
            return value.to(output.unit).magnitude
        except Exception:
            raise ValueError(
                f"'{output.name}' is in {value.units}, which cannot be converted to {output.unit}"
            ) from None

    def _single(self, value: Any, output: Wanted) -> Any:
        name, is_number = output.name, output.kind in NUMBERS
        value = self._magnitude(value, output)
        if hasattr(value, "tolist") and (is_number or getattr(value, "shape", ()) == (1,)):
            value = value.tolist() if is_number else value.tolist()[0]
        if is_number and isinstance(value, (list, tuple)):
            if len(value) != 1:
                raise ValueError(f"'{name}' has {len(value)} values, not one")
            return self._single(value[0], output)
        if is_missing(value):
            return None
        if not is_number:
            return value
        if isinstance(value, complex) and value.imag:
            raise ValueError(f"'{name}' is a complex number")
        try:
            return float(value.real if isinstance(value, complex) else value)
        except (TypeError, ValueError, OverflowError):
            what = repr(value[:40]) if isinstance(value, str) else f"a {type(value).__name__}"
            raise ValueError(f"'{name}' is {what}, not a real number") from None


def is_missing(value: Any) -> bool:
    if isinstance(value, float):
        return value != value
    return value is None or type(value).__name__ == "NAType"


def _is_quantity(value: Any) -> bool:
    return hasattr(type(value), "magnitude") and hasattr(type(value), "dimensionless")
