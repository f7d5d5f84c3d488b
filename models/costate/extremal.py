"""Integrating minimum-time extremals, many side by side. Units make the Earth's mu 1.

With gravity g, its gradient G and the primer vector p, which is the velocity's costate,

    r'' = g(r) + acceleration p / |p|        p'' = G(r) p

and the position's costate is -p'. No first derivative appears on the right, so Störmer's rule
applies, and extrapolating it over 1 to 6 substeps gives order 12 for 22 evaluations a step.
"""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...engine.jit import kernel
from ...engine.variable import Floats

STEP = 0.65
"""Of the time in which the orbit turns by a radian or the thrust by two, at the most."""
MOST_STEPS = 20_000
SUBSTEPS = (1, 2, 3, 4, 5, 6)
WEIGHTS = tuple(math.prod(n * n / (n * n - m * m) for m in SUBSTEPS if m != n) for n in SUBSTEPS)
"""Lagrange's, for a polynomial in the square of the substep, taken to zero."""

# One array holds a block's work, in rows of LANES at fixed places. The compiler can then see
# that no two rows overlap, and it turns each loop over the lanes into vector instructions.
LANES = 64
SIX = 6 * LANES
PLACE, RATE, PULL, TRIAL, DRIFT, NEW_PLACE, NEW_RATE = range(0, 7 * SIX, SIX)
TIME, END, SPAN, SQUARE, CLIMB, LOWEST = range(7 * SIX, 8 * SIX, LANES)
"""The last three are r·r and r·r' where the step starts, and the least r·r so far."""
SIZE = LOWEST + LANES

Six = tuple[float, float, float, float, float, float]
lanewise = kernel(fastmath={"contract"})


class Dynamics(NamedTuple):
    acceleration: float
    """At the start."""
    mass_flow: float
    """The share of the first mass that is spent in unit time."""
    oblateness: float
    """3/2 J2 R²."""
    surface: float


class Ending(IntEnum):
    FLOWN = 0
    CRASHED = 1
    TOO_LONG = 2


@kernel(inline="always")
def _curvature(at: Six, time: float, dynamics: Dynamics) -> Six:
    """(r'', p'') at (r, p)."""
    x, y, z, px, py, pz = at
    radius, primer = math.sqrt(x * x + y * y + z * z), math.sqrt(px * px + py * py + pz * pz)
    primer *= 1 - dynamics.mass_flow * time
    both = 1 / (radius * primer)  # one division serves for two
    inverse, thrust = both * primer, both * radius * dynamics.acceleration
    square = inverse * inverse
    pull, along = -square * inverse, (x * px + y * py + z * pz) * square
    tide = -3 * pull * along
    polar_pull = polar_tide = 0.0
    if dynamics.oblateness:
        bulge, sine = dynamics.oblateness * pull * square, z * square
        tide += bulge * ((35 * z * sine - 5) * along - 10 * sine * pz)
        pull += bulge * (1 - 5 * z * sine)
        polar_pull, polar_tide = 2 * bulge * z, 2 * bulge * (pz - 5 * z * along)
    return (
        pull * x + thrust * px,
        pull * y + thrust * py,
        pull * z + thrust * pz + polar_pull,
        pull * px + tide * x,
        pull * py + tide * y,
        pull * pz + tide * z + polar_tide,
    )


@kernel
def _get(work: Floats, at: int) -> Six:
    k, row = np.uintp(at), np.uintp(LANES)
    return (
        work[k],
        work[k + row],
        work[k + row + row],
        work[k + np.uintp(3) * row],
        work[k + np.uintp(4) * row],
        work[k + np.uintp(5) * row],
    )


@kernel
def _put(work: Floats, at: int, values: Six) -> None:
    for k in range(6):
        work[np.uintp(at + k * LANES)] = values[k]


@lanewise
def _plus(a: Six, factor: float, b: Six) -> Six:
    return (
        a[0] + factor * b[0],
        a[1] + factor * b[1],
        a[2] + factor * b[2],
        a[3] + factor * b[3],
        a[4] + factor * b[4],
        a[5] + factor * b[5],
    )


@lanewise
def _dot(a: Six, b: Six, first: int) -> float:
    return a[first] * b[first] + a[first + 1] * b[first + 1] + a[first + 2] * b[first + 2]


@kernel(inline="always")
def _dip(work: Floats, lane: int, square: float, climb: float) -> float:
    """r·r at a periapsis within the last step, by Hermite's cubic. `climb` is r·r' at its end."""
    before, fall, span = work[SQUARE + lane], work[CLIMB + lane], work[SPAN + lane]
    s = fall / (fall - climb)
    least = before + s * s * (3 - 2 * s) * (square - before)
    least += 2 * span * s * (1 - s) * ((1 - s) * fall - s * climb)
    return least if (fall < 0) & (climb > 0) else square


@lanewise
def _plan(work: Floats, lanes: int, dynamics: Dynamics) -> None:
    """Choose each lane's step: 0 once it has arrived or crashed."""
    for lane in range(min(lanes, LANES)):
        at, rate = _get(work, PLACE + lane), _get(work, RATE + lane)
        square, climb = _dot(at, at, 0), _dot(at, rate, 0)
        lowest = min(work[LOWEST + lane], square, _dip(work, lane, square, climb))
        work[LOWEST + lane], work[SQUARE + lane], work[CLIMB + lane] = lowest, square, climb
        # Squared time scales. They shrink as r or p heads for zero, where the equations are
        # singular: at a close periapsis, or where the thrust flips.
        orbital = min(square * math.sqrt(square), (square / climb) ** 2 / 10)
        change = _dot(rate, rate, 3) + 1e-300
        to_flip = min(_dot(at, rate, 3), 0.0) / change
        turning = 4 * _dot(at, at, 3) / change - 3.6 * to_flip * to_flip
        span = STEP * math.sqrt(min(orbital, max(turning, orbital * 1e-8)))
        left = work[END + lane] - work[TIME + lane]
        work[SPAN + lane] = min(span, left) if lowest > dynamics.surface**2 and span > 0 else 0.0
        _put(work, PULL + lane, _curvature(at, work[TIME + lane], dynamics))


@lanewise
def _step(work: Floats, lanes: int, dynamics: Dynamics) -> None:
    """The changes are what is extrapolated, so a step of 0 leaves a lane exactly as it is."""
    lanes, nothing = min(lanes, LANES), (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for each in range(2 * SIX):
        work[NEW_PLACE + each] = 0
    for k in range(len(SUBSTEPS)):
        share, weight = 1 / SUBSTEPS[k], WEIGHTS[k]
        for lane in range(lanes):
            span = work[SPAN + lane] * share
            drift = _plus(nothing, span / 2, _get(work, PULL + lane))
            _put(work, DRIFT + lane, drift)
            _put(
                work, TRIAL + lane, _plus(nothing, span, _plus(_get(work, RATE + lane), 1.0, drift))
            )
        for substep in range(1, SUBSTEPS[k]):
            for lane in range(lanes):
                span, moved = work[SPAN + lane] * share, _get(work, TRIAL + lane)
                at = _plus(_get(work, PLACE + lane), 1.0, moved)
                pull = _curvature(at, work[TIME + lane] + substep * span, dynamics)
                drift = _plus(_get(work, DRIFT + lane), span, pull)
                _put(work, DRIFT + lane, drift)
                _put(
                    work,
                    TRIAL + lane,
                    _plus(moved, span, _plus(_get(work, RATE + lane), 1.0, drift)),
                )
        for lane in range(lanes):
            span, moved = work[SPAN + lane], _get(work, TRIAL + lane)
            pull = _curvature(
                _plus(_get(work, PLACE + lane), 1.0, moved), work[TIME + lane] + span, dynamics
            )
            drift = _plus(_get(work, DRIFT + lane), span * share / 2, pull)
            _put(work, NEW_PLACE + lane, _plus(_get(work, NEW_PLACE + lane), weight, moved))
            _put(work, NEW_RATE + lane, _plus(_get(work, NEW_RATE + lane), weight, drift))
    for each in range(2 * SIX):
        work[PLACE + each] += work[NEW_PLACE + each]
    for lane in range(lanes):
        arrived = work[SPAN + lane] == work[END + lane] - work[TIME + lane]
        work[TIME + lane] = work[END + lane] if arrived else work[TIME + lane] + work[SPAN + lane]


@kernel
def fly(start: Floats, times: Floats, dynamics: Dynamics) -> tuple[Floats, NDArray[np.uint8]]:
    """Rows (r, p, r', p') after these times, one column per design, and each design's fate.

    A lane that is done takes the next design, so a slow one holds up no other.
    """
    result, fates = np.empty_like(start), np.empty(len(times), np.uint8)
    work, riders, steps = np.ones(SIZE), np.full(LANES, -1), np.zeros(LANES, np.intp)
    lanes, waiting, flying = min(LANES, len(times)), 0, 0
    while waiting < len(times) or flying:
        for lane in range(lanes):
            if riders[lane] < 0 and waiting < len(times):
                riders[lane], steps[lane] = waiting, 0
                for row in range(12):
                    work[PLACE + row * LANES + lane] = start[row, waiting]
                work[TIME + lane], work[END + lane], work[LOWEST + lane] = 0, times[waiting], np.inf
                work[CLIMB + lane] = 0
                waiting, flying = waiting + 1, flying + 1
        while waiting == len(times) and riders[lanes - 1] < 0:
            lanes -= 1
        whole = (lanes + 7) // 8 * 8
        _plan(work, whole, dynamics)
        for lane in range(lanes):
            steps[lane] += 1
            if riders[lane] >= 0 and (not work[SPAN + lane] > 0 or steps[lane] > MOST_STEPS):
                for row in range(12):
                    result[row, riders[lane]] = work[PLACE + row * LANES + lane]
                ending = Ending.TOO_LONG.value if steps[lane] > MOST_STEPS else Ending.FLOWN.value
                fates[riders[lane]] = (
                    ending if work[LOWEST + lane] > dynamics.surface**2 else Ending.CRASHED.value
                )
                riders[lane], flying = -1, flying - 1
        _step(work, whole, dynamics)
    return result, fates


@kernel
def hamiltonian(state: Floats, times: Floats, dynamics: Dynamics) -> Floats:
    """p·r'' - p'·r', for rows (r, p, r', p'). The mass's costate is zero at the end."""
    result = np.zeros(len(times))
    for k in range(len(times)):
        at = state[0, k], state[1, k], state[2, k], state[3, k], state[4, k], state[5, k]
        pull = _curvature(at, times[k], dynamics)
        for axis in range(3):
            result[k] += at[3 + axis] * pull[axis] - state[9 + axis, k] * state[6 + axis, k]
    return result
