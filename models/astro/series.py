"""Polynomials for kernels, in the form that a processor finishes soonest."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core.cgutils import unpack_tuple
from numba.extending import intrinsic


@intrinsic
def polynomial(_: Any, x: Any, coefficients: Any) -> Any:
    """The sum of coefficients[k] x^k, for a tuple of floats.

    Estrin's scheme pairs terms off, so the wait grows with the logarithm of the degree. Its
    multiply-adds are fused explicitly, and so alike in scalar and in vector code.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        power, terms = arguments[0], unpack_tuple(builder, arguments[1])
        double = power.type
        fused = builder.module.declare_intrinsic(
            "llvm.fmuladd", [double], ir.FunctionType(double, [double] * 3)
        )
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            odd = terms[len(terms) // 2 * 2 :]
            terms = [builder.call(fused, [high, power, low]) for low, high in pairs] + odd
            power = builder.fmul(power, power)
        return terms[0]

    return types.float64(types.float64, coefficients), generate
