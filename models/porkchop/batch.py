"""Many designs at once, and why one fails.

Designs go a block at a time through a few loops. Those over the whole block hold no call and no
early exit, so the compiler runs them on several designs at once (SIMD): four times as fast as one
loop that does everything. Spare places in a last block are worked out too, and ignored.
"""

import math
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...engine.jit import kernel
from ...engine.table import OK
from ...engine.variable import Floats
from ..astro.bodies import MU_SUN, Body
from ..astro.ephemeris import END_DATE, FIRST_DATE, planet_state
from ..astro.lambert import Outcome, lambert, quick_lambert
from ..astro.trig import LARGEST_ANGLE
from ..astro.vectors import Vector
from .transfer import Encounter, Mission, Orbit, Outputs, outputs_of


class Status(IntEnum):
    OK = 0
    MISSING = 1
    BAD_DATE = 2
    BACKWARDS = 3
    TOO_LOW = 4
    TOO_HIGH = 5
    NO_ELLIPSE = 6
    BAD_ANOMALY = 7
    COLLINEAR = 8
    TOO_SHORT = 9
    UNSOLVED = 10
    NO_HYPERBOLA = 11


REASONS = {
    Status.OK: OK,
    Status.MISSING: "missing input",
    Status.BAD_DATE: "date outside 1800-2050",
    Status.BACKWARDS: "arrival not after departure",
    Status.TOO_LOW: "periapsis below the surface",
    Status.TOO_HIGH: "periapsis beyond the sphere of influence",
    Status.NO_ELLIPSE: "eccentricity outside [0, 1)",
    Status.BAD_ANOMALY: "anomaly too large",
    Status.COLLINEAR: "planets in line with the Sun",
    Status.TOO_SHORT: "too short for the revolutions",
    Status.UNSOLVED: "no transfer found",
    Status.NO_HYPERBOLA: "too slow for a hyperbola",
}

SIZE = 64
"""Designs in a block: few enough for it to stay in the fastest cache."""
OUTPUT_COUNT = len(Outputs._fields)

# Records of fixed size show the compiler that no two columns overlap.
ENCOUNTERS = np.dtype(
    [("date", float, SIZE), *((v, float, (3, SIZE)) for v in Encounter._fields[1:])]
)
BLOCK = np.dtype(
    [
        ("start", ENCOUNTERS),
        ("end", ENCOUNTERS),
        *((name, float, SIZE) for name in Orbit._fields),
        ("outputs", float, (OUTPUT_COUNT, SIZE)),
    ]
)


def fly(mission: Mission, designs: Floats) -> tuple[Floats, NDArray[np.int8]]:
    """A row for each output, and each design's `Status`, from a row for each input.

    The outputs of a failed design mean nothing.
    """
    count = designs.shape[1]
    outputs, status = np.empty((OUTPUT_COUNT, count)), np.empty(count, np.int8)
    _fly(mission, designs, np.zeros(1, BLOCK), outputs, status)
    return outputs, status


@kernel
def _fly(
    mission: Mission, designs: Floats, scratch: Any, outputs: Floats, status: NDArray[np.int8]
) -> None:
    block = scratch[0]
    start, end = block.start, block.end
    columns = (start.date, end.date, block.periapsis, block.eccentricity, block.anomaly)
    for first in range(0, len(status), SIZE):
        count = min(SIZE, len(status) - first)
        for row in range(len(columns)):
            for k in range(count):
                columns[row][k] = designs[row, first + k]

        for planet, encounters in ((mission.origin, start), (mission.target, end)):
            for k in range(SIZE):
                position, velocity = planet_state(planet, encounters.date[k])
                _put(encounters.position, k, position)
                _put(encounters.planet_velocity, k, velocity)

        for k in range(SIZE):
            r1, r2 = _get(start.position, k), _get(end.position, k)
            v1, v2 = quick_lambert(MU_SUN, r1, r2, end.date[k] - start.date[k], mission.route)
            _put(start.velocity, k, v1)
            _put(end.velocity, k, v2)

        for k in range(count):
            outcome = Outcome.SOLVED
            if math.isnan(start.velocity[0, k]):
                r1, r2 = _get(start.position, k), _get(end.position, k)
                seconds = end.date[k] - start.date[k]
                outcome, v1, v2 = lambert(MU_SUN, r1, r2, seconds, mission.route)
                _put(start.velocity, k, v1)
                _put(end.velocity, k, v2)
            capture = _capture(block, k)
            status[first + k] = _status(
                mission.target, start.date[k], end.date[k], capture, outcome
            )

        for k in range(SIZE):
            values = outputs_of(
                mission, _encounter(start, k), _encounter(end, k), _capture(block, k)
            )
            for row in range(OUTPUT_COUNT):
                block.outputs[row, k] = values[row]

        for row in range(OUTPUT_COUNT):
            for k in range(count):
                outputs[row, first + k] = block.outputs[row, k]
                # The thesis's convention takes off an energy that a slow transfer may not have.
                if math.isnan(block.outputs[row, k]) and status[first + k] == Status.OK:
                    status[first + k] = Status.NO_HYPERBOLA


@kernel
def _status(
    target: Body, departure: float, arrival: float, capture: Orbit, outcome: Outcome
) -> Status:
    for value in (departure, arrival, capture.periapsis, capture.eccentricity, capture.anomaly):
        if math.isnan(value):
            return Status.MISSING
    if not (FIRST_DATE <= departure < END_DATE and FIRST_DATE <= arrival < END_DATE):
        return Status.BAD_DATE
    if arrival <= departure:
        return Status.BACKWARDS
    if capture.periapsis < target.radius:
        return Status.TOO_LOW
    if capture.periapsis > target.sphere_of_influence:
        return Status.TOO_HIGH
    if not 0 <= capture.eccentricity < 1:
        return Status.NO_ELLIPSE
    if abs(capture.anomaly) > LARGEST_ANGLE:
        return Status.BAD_ANOMALY
    if outcome == Outcome.COLLINEAR:
        return Status.COLLINEAR
    if outcome == Outcome.TOO_SHORT:
        return Status.TOO_SHORT
    return Status.OK if outcome == Outcome.SOLVED else Status.UNSOLVED


@kernel(forceinline=True)
def _encounter(columns: Any, k: int) -> Encounter:
    position, planet_velocity = _get(columns.position, k), _get(columns.planet_velocity, k)
    return Encounter(columns.date[k], position, planet_velocity, _get(columns.velocity, k))


@kernel(forceinline=True)
def _capture(block: Any, k: int) -> Orbit:
    return Orbit(block.periapsis[k], block.eccentricity[k], block.anomaly[k])


@kernel(forceinline=True)
def _get(vectors: Floats, k: int) -> Vector:
    return vectors[0, k], vectors[1, k], vectors[2, k]


@kernel(forceinline=True)
def _put(vectors: Floats, k: int, vector: Vector) -> None:
    vectors[0, k], vectors[1, k], vectors[2, k] = vector
