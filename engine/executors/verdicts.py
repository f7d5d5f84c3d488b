"""Results that must not pass for those of a working design, whatever kind of model gave them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..designs import Labels
from ..model import Model
from ..table import OK
from ..variable import Mask
from .faults import Fault

NO_VALUE = "every output is NaN or None"


def judged(model: Model, results: Mapping[str, Any], rows: int) -> Mapping[str, Any]:
    """The same, with a fault for each design that has a complex output or no output at all.

    As faults, they end a run whose first designs all have them, just as errors do.
    """
    results, outputs = dict(results), model.outputs
    empty = np.full(rows, bool(outputs))
    for name in (output.name for output in outputs):
        if name not in results:
            return results
        if isinstance(column := results[name], Labels):
            empty &= np.asarray(column.codes) < 0
            continue
        column = _numbers(name, column)
        if column.shape not in ((), (rows,)):
            return results
        if column.dtype.kind == "c":
            _fail(results, abs(column.imag) > 0, f"ValueError: '{name}' is a complex number", rows)
            column = np.where(np.isnan(column), np.nan, column.real)
        results[name] = column
        if empty.any():
            empty &= np.isnan(column)
    _fail(results, empty, NO_VALUE, rows)
    return results


def _numbers(name: str, column: Any) -> np.ndarray:
    if isinstance(column, np.ma.MaskedArray):
        column = np.where(column.mask, np.nan, column.data)
    try:
        array = np.asarray(column)
        if array.dtype == object and any(np.iscomplexobj(each) for each in array.flat):
            array = array.astype(complex)
        return array if array.dtype.kind == "c" else np.asarray(column, float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"'{name}' is not a column of numbers: {error}") from None


def _fail(results: dict[str, Any], wrong: Mask, reason: str, rows: int) -> None:
    """A design that has failed already keeps its own reason."""
    if not wrong.any():
        return
    codes, reasons = results.get("status", Labels(0, [OK]))
    codes = np.broadcast_to(codes, rows)
    if (wrong := wrong & np.array([each == OK for each in reasons])[codes]).any():
        # In the order of first use, which is the same however designs are batched.
        codes, words = np.where(wrong, len(reasons), codes), [*reasons, Fault(reason)]
        used = codes[np.sort(np.unique(codes, return_index=True)[1])]
        renumbered = np.zeros(len(words), np.intp)
        renumbered[used] = np.arange(len(used))
        results["status"] = Labels(renumbered[codes], [words[code] for code in used])
