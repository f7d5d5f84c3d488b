"""Numbers that carry their gradients, so that a formula gives its exact Jacobian as it goes.

A dual is an array: the value, and then its derivative by each free variable. A vector or a state
is a stack of them.
"""

import math

import numpy as np

from ...engine.jit import kernel
from ...engine.variable import Floats
from ..astro.kepler import transition

Dual = Floats


@kernel
def of(value: float, slope: float, x: Dual) -> Dual:
    """A function of x, given its value and its derivative."""
    result = np.empty(len(x))
    for k in range(len(x)):
        result[k] = slope * x[k]
    result[0] = value
    return result


@kernel
def add(to: Dual, factor: float, x: Dual) -> None:
    for k in range(len(x)):
        to[k] += factor * x[k]


@kernel
def plus(x: Dual, factor: float, y: Dual) -> Dual:
    result = of(x[0], 1.0, x)
    add(result, factor, y)
    return result


@kernel
def times(x: Dual, y: Dual) -> Dual:
    result = plus(of(0.0, y[0], x), x[0], y)
    result[0] = x[0] * y[0]
    return result


@kernel
def over(x: Dual, y: Dual) -> Dual:
    return times(x, of(1 / y[0], -1 / y[0] ** 2, y))


@kernel
def exp(x: Dual) -> Dual:
    return of(math.exp(x[0]), math.exp(x[0]), x)


@kernel
def length(vector: Floats, floor: float) -> Dual:
    """sqrt(v·v + floor²), of the first three rows. A floor rounds off the point at zero."""
    value = math.sqrt(vector[0, 0] ** 2 + vector[1, 0] ** 2 + vector[2, 0] ** 2 + floor**2)
    result = np.zeros(vector.shape[1])
    for axis in range(3):
        add(result, vector[axis, 0] / (value + 1e-300), vector[axis])
    result[0] = value
    return result


@kernel
def looked_up(x: Dual, nodes: Floats, values: Floats) -> Dual:
    """Linear between the nodes, and level beyond them."""
    k = min(max(np.searchsorted(nodes, x[0]), 1), len(nodes) - 1)
    slope, at = (values[k] - values[k - 1]) / (nodes[k] - nodes[k - 1]), min(x[0], nodes[k])
    at = max(at, nodes[0])
    return of(values[k] + slope * (at - nodes[k]), slope if at == x[0] else 0.0, x)


@kernel
def kick(state: Floats, sign: float, change: Floats) -> None:
    for axis in range(3):
        add(state[3 + axis], sign, change[axis])


@kernel
def coast(state: Floats, time: Dual) -> Floats:
    """Kepler's motion, with mu = 1."""
    matrix, result = np.empty((6, 6)), np.zeros(state.shape)
    r0, v0 = (state[0, 0], state[1, 0], state[2, 0]), (state[3, 0], state[4, 0], state[5, 0])
    r, v = transition(r0, v0, time[0], matrix)
    pull = -((r[0] ** 2 + r[1] ** 2 + r[2] ** 2) ** -1.5)
    for i in range(6):
        for j in range(6):
            add(result[i], matrix[i, j], state[j])
        add(result[i], v[i] if i < 3 else pull * r[i - 3], time)
        result[i, 0] = r[i] if i < 3 else v[i - 3]
    return result
