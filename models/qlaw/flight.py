"""Flying designs to their ends: choosing steps, switching the thrust, and knowing when to stop."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ...engine.jit import kernel
from ...engine.variable import Floats
from .lanes import CUT, LANES, MASS, TIME, Block, L, P, Problem, lanewise, new_block
from .step import attempt

FINEST = 1 / 32
"""Of the step: how far it is halved where the heading turns by over 30° within it."""
ALIGNED, WELL_ALIGNED = math.cos(math.radians(30)), math.cos(math.radians(15))
MOST_REVOLUTIONS = 20_000
SPARE_REVOLUTIONS = 200
"""A flight may take twice the steps of its revolutions, and those of so many more."""
MOST_ECCENTRIC = math.sqrt(0.998)
DRY_MASS = 0.05
POOR_ETA, ENDGAME_CUT = 0.7, 0.8
RECORDED_ANGLE = math.radians(4.9)

START, NOTHING, ROUGH_SWITCH, SWITCH, ENTRY = range(5)
"""What a step is to meet. A flight starts with a step of no length, which applies the law."""


class Ending(IntEnum):
    ARRIVED = 0
    LATE = 1
    CRASHED = 2
    ESCAPED = 3
    DRY = 4
    CHATTERED = 5
    ENDLESS = 6
    BROKEN = 7
    FLYING = 8


class Designs(NamedTuple):
    """One row for each."""

    start: Floats
    """States."""
    nodes: Floats
    """Of the five weights and the threshold."""
    shape: Floats
    """m, n, r, w_p, k and rp_min."""


class Ends(NamedTuple):
    state: Floats
    least_periapsis: Floats
    least_gap: Floats
    ending: Floats


THROTTLE, ETA, HEADING, WEIGHTS, RECORD = 8, 9, 10, 13, 19
"""Columns of a history, after those of the state."""


def fly(designs: Designs, problem: Problem) -> Ends:
    return _flown(designs, problem, np.empty((0, RECORD)))[0]


def history(design: Designs, problem: Problem) -> Floats:
    """Rows every 5° or step, and at each switch. The throttle holds from its row on."""
    rows = np.empty((1 << 16, RECORD))
    while (count := _flown(design, problem, rows)[1]) > len(rows):
        rows = np.empty((2 * count, RECORD))
    return rows[:count]


def _flown(designs: Designs, problem: Problem, rows: Floats) -> tuple[Ends, int]:
    count = len(designs.start)
    ends = Ends(np.empty((count, 8)), np.empty(count), np.empty(count), np.empty(count))
    return ends, _fly(*new_block(), designs, problem, ends, rows)


@kernel
def _fly(
    block: Block, fields: Floats, designs: Designs, problem: Problem, ends: Ends, rows: Floats
) -> int:
    """A lane that is done takes the next design, so a slow one holds up no other."""
    b, nodes, due = block[0], designs.nodes, -math.inf
    last_segment = max(nodes.shape[2] - 2, 0)
    lanes = waiting = recorded = len(nodes) * 0  # for a plain 0, numba compiles callees twice
    while lanes or waiting < len(designs.start):
        while lanes < LANES and waiting < len(designs.start):
            for field in range(len(fields)):
                fields[field, lanes] = 0
            _start_design(b, lanes, designs, waiting, problem)
            lanes, waiting = lanes + 1, waiting + 1
        attempt(b, min(lanes if lanes < 3 else (lanes + 7) // 8 * 8, LANES), problem)
        for k in range(lanes - 1, -1, -1):
            throttle = b.throttle[k]
            ending = _decide(b, k, problem)
            over = ending != Ending.FLYING.value
            if len(rows) and (b.state[L, k] >= due or b.throttle[k] != throttle or over):
                if recorded < len(rows):
                    _record(b, k, rows[recorded])
                recorded, due = recorded + 1, b.state[L, k] + RECORDED_ANGLE
            if over:
                _end_design(b, k, ends, ending)
                lanes -= 1
                for field in range(len(fields)):
                    fields[field, k] = fields[field, lanes]
            while not over and b.segment[k] < last_segment:
                if b.state[TIME, k] < (b.segment[k] + 1) * problem.node_gap:
                    break
                _enter_segment(b, k, nodes[int(b.design_index[k])], int(b.segment[k]) + 1)
    return recorded


@kernel
def _start_design(b: Block, k: int, designs: Designs, design_index: int, problem: Problem) -> None:
    b.design_index[k], b.event[k], b.stride[k] = design_index, START, problem.step
    b.m[k], b.n[k], b.r[k], b.w_p[k], b.k[k], b.rp_min[k] = designs.shape[design_index]
    b.least_periapsis[k] = b.least_gap[k] = math.inf
    b.first_l[k] = designs.start[design_index, L]
    for j in range(8):
        b.state[j, k] = designs.start[design_index, j]
    for cut in designs.nodes[design_index, CUT]:
        b.may_coast[k] = max(b.may_coast[k], cut > 0)
    _enter_segment(b, k, designs.nodes[design_index], int(b.segment[k]))


@kernel
def _enter_segment(b: Block, k: int, nodes: Floats, segment: int) -> None:
    """Catmull and Rom's cubic, with one-sided slopes at the ends."""
    last = nodes.shape[1] - 1
    before, then, after = max(segment - 1, 0), min(segment + 1, last), min(segment + 2, last)
    b.segment[k] = segment
    for j in range(6):
        rise = nodes[j, then] - nodes[j, segment]
        first = (nodes[j, then] - nodes[j, before]) / max(then - before, 1)
        second = (nodes[j, after] - nodes[j, segment]) / max(after - segment, 1)
        b.cubic[j, 0, k], b.cubic[j, 1, k] = nodes[j, segment], first
        b.cubic[j, 2, k] = 3 * rise - 2 * first - second
        b.cubic[j, 3, k] = first + second - 2 * rise


@kernel
def _end_design(b: Block, k: int, ends: Ends, ending: int) -> None:
    design_index = int(b.design_index[k])
    for j in range(8):
        ends.state[design_index, j] = b.state[j, k]
    ends.least_periapsis[design_index], ends.least_gap[design_index] = (
        b.least_periapsis[k],
        b.least_gap[k],
    )
    ends.ending[design_index] = ending


@kernel
def _record(b: Block, k: int, row: Floats) -> None:
    for j in range(8):
        row[j] = b.state[j, k]
    for j in range(3):
        row[HEADING + j] = b.first_heading[j, k]
    for j in range(6):
        row[WEIGHTS + j] = b.weight[j, k]
    row[THROTTLE], row[ETA] = b.throttle[k], b.first_eta[k]


@lanewise
def _decide(b: Block, k: int, problem: Problem) -> int:
    """Keep the step that was attempted or shorten it, and plan the next. Returns a `Ending`."""
    b.attempts[k] += 1
    turned = b.state[L, k] - b.first_l[k]
    if b.attempts[k] * problem.step > 2 * turned + SPARE_REVOLUTIONS * math.tau:
        return Ending.CHATTERED.value
    event, span = b.event[k], b.span[k]
    # A NaN in any element reaches the rate of p.
    sound = math.isfinite(b.rate[P, k] + b.gap[k]) and b.trial[P, k] > 0 and b.e[k] < 1
    jerky = b.throttle[k] > 0 and not b.alignment[k] >= ALIGNED
    if (jerky or not sound) and span > FINEST * problem.step:
        b.span[k] = b.stride[k] = max(span / 2, FINEST * problem.step)
        b.event[k] = NOTHING
        return Ending.FLYING.value
    if not sound:
        return Ending.BROKEN.value if event == START or b.e[k] < 1 else Ending.ESCAPED.value

    eta = b.eta[k] if b.near[k] + b.may_coast[k] > 0 else 1.0
    cut = max(b.weight[CUT, k], b.least_cut[k])
    if event == NOTHING:
        switch, entry = _switch(b, k, eta, cut), _entry(b, k, problem)
        if min(switch, entry) < 1:
            b.span[k], b.far_span[k], b.far_eta[k] = span * min(switch, entry), span, eta
            crossing = switch == (b.first_eta[k] - cut) / (b.first_eta[k] - eta)
            b.event[k] = ENTRY if entry <= switch else ROUGH_SWITCH if crossing else SWITCH
            return Ending.FLYING.value
    if event == ROUGH_SWITCH:
        b.span[k], b.event[k] = _refined(b, k, eta, cut), SWITCH
        return Ending.FLYING.value

    ending = _keep(b, k, eta, problem)
    if problem.endgame and b.near[k] and eta < POOR_ETA:
        b.least_cut[k], b.may_coast[k] = ENDGAME_CUT, 1
    if event == SWITCH or (event == START and eta >= cut):
        b.throttle[k], b.arc_end[k] = 1 - b.throttle[k], b.state[L, k] + problem.shortest_arc
    if not b.throttle[k] or b.alignment[k] >= WELL_ALIGNED:
        b.stride[k] = min(2 * b.stride[k], problem.step)
    b.span[k], b.event[k] = b.stride[k], NOTHING
    return ending


@lanewise
def _switch(b: Block, k: int, eta: float, cut: float) -> float:
    """The share of the step at which the thrust should go on or off; 1 or more for none."""
    if (eta >= cut) == (b.throttle[k] > 0):
        return 1.0
    first = b.first_eta[k]
    share = (first - cut) / (first - eta) if (first >= cut) != (eta >= cut) else 0.0
    if b.throttle[k]:
        return max(share, (b.arc_end[k] - b.state[L, k]) / (b.trial[L, k] - b.state[L, k]))
    return share


@lanewise
def _refined(b: Block, k: int, eta: float, cut: float) -> float:
    """The span to a switch, by Newton's step on the parabola through the three etas now known.

    A straight line alone always errs to one side, by enough to miss a deadline at fine steps.
    """
    near, far = b.span[k], b.far_span[k]
    before, after = (eta - b.first_eta[k]) / near, (b.far_eta[k] - eta) / (far - near)
    span = near - (eta - cut) * far / (before * (far - near) + after * near)
    return span if 0 < span < far else near


@lanewise
def _entry(b: Block, k: int, problem: Problem) -> float:
    """The share of the step that is just inside every tolerance; 1 for none."""
    enters, leaves = 0.0, 1.0
    for j in range(5):
        first, last, tolerance = b.first_error[j, k], b.error[j, k], problem.tolerance[j]
        if min(first, last) > tolerance or max(first, last) < -tolerance:
            return 1.0
        if first != last and tolerance < math.inf:
            one, other = (first - tolerance) / (first - last), (first + tolerance) / (first - last)
            enters, leaves = max(enters, min(one, other)), min(leaves, max(one, other))
    return enters + 0.02 * (leaves - enters) if enters <= leaves else 1.0


@lanewise
def _keep(b: Block, k: int, eta: float, problem: Problem) -> int:
    arrived = True
    for j in range(8):
        b.state[j, k], b.first_rate[j, k] = b.trial[j, k], b.rate[j, k]
    for j in range(3):
        b.first_heading[j, k] = b.heading[j, k]
    for j in range(5):
        b.first_error[j, k] = b.error[j, k]
        arrived &= abs(b.error[j, k]) <= problem.tolerance[j]
    b.first_eta[k] = eta
    b.least_periapsis[k] = min(b.least_periapsis[k], b.a[k] * (1 - b.e[k]))
    b.least_gap[k] = min(b.least_gap[k], b.gap[k])
    if b.state[P, k] < problem.surface * (1 + b.e[k] * b.anomaly[1, k]):
        return Ending.CRASHED.value
    if b.state[TIME, k] > problem.deadline:
        return Ending.LATE.value
    if b.state[MASS, k] < DRY_MASS:
        return Ending.DRY.value
    if arrived:
        return Ending.ARRIVED.value
    if b.e[k] >= MOST_ECCENTRIC:
        return Ending.ESCAPED.value
    if b.state[L, k] - b.first_l[k] > MOST_REVOLUTIONS * math.tau:
        return Ending.ENDLESS.value
    return Ending.FLYING.value
