"""A mission's trajectory as a nonlinear program, with its exact Jacobian.

A phase is Kepler arcs joined by impulses. It is shot forward from its first body and backward
from its last, to a point where the two must match. That is MGAnDSMs if the impulses' times are
free, and Sims-Flanagan if they are the middles of equal segments, each limited to the propellant
that can flow in its segment.

The variables are the impulses themselves, not throttles. So the motion does not depend on the
mass, which follows afterwards in one pass from the launch, and needs no match of its own.
"""

import math
from typing import NamedTuple

import numpy as np

from ...engine.jit import kernel
from ...engine.variable import Floats, Ids
from .duals import Dual, add, coast, exp, kick, length, looked_up, of, over, plus, times
from .plan import (
    BURN,
    BURNS,
    FLYBY,
    IN,
    INTERCEPT,
    LAUNCH,
    LOAD,
    OUT,
    POLE,
    SPIRAL,
    TOF,
    WAIT,
    Plan,
    Stop,
    body_state,
    launch_mass,
)

EQUAL, AT_LEAST, EVENTS = range(3)
NUDGE = 1e-4
"""Of time. A planet's elements drift, so its velocity is not quite the rate of its position."""


class Program(NamedTuple):
    """Duals. A trajectory is feasible if those in `zero` are 0 and those in `spare` at least 0."""

    log_mass: Dual
    zero: Floats
    spare: Floats
    events: Floats
    """Rows of time, position, velocity, change of velocity, and mass before and after.
    Each phase has its departure, its burns and its arrival; a spiral is one of those."""


class _Workspace(NamedTuple):
    rows: Floats
    counts: Ids
    events: Floats
    log_mass: Dual


@kernel
def transcribe(plan: Plan, x: Floats, floor: float) -> Program:
    """`floor` is the speed below which a burn's size is rounded off, for the solver's sake."""
    stops, width = plan.stops, plan.column.max() + 1
    most = len(x) // 4 + 6 * len(stops)
    work = _Workspace(
        np.empty((2, most, width)), np.zeros(3, np.intp), np.empty((most, 12)), np.zeros(width)
    )
    launch = time = _variables(plan, x, LAUNCH, 1)[0]
    arriving, busy = np.zeros((3, width)), np.zeros(width)
    for phase in range(len(stops) - 1):
        here, there = stops[phase], stops[phase + 1]
        own = _variables(plan, x, here.first, BURNS + 4 * here.burns)
        time, leaving = plus(time, 1.0, own[WAIT]), own[OUT : OUT + 3]
        start = _body(here, plan.epoch, time)
        if phase == 0:
            _launch(work, plan, leaving, _variables(plan, x, LOAD, 1)[0])
        elif here.kind == FLYBY:
            _flyby(work, here, arriving, leaving)
        before = work.log_mass[0]
        add(busy, 1.0, _visit(work, plan, here, start, leaving, floor))
        if here.spiral > 0:
            stay = plus(own[WAIT], -1.0, busy)
            _require(work, AT_LEAST, of(stay[0] - here.min_stay, 1.0, stay))
            _require(work, AT_LEAST, of(here.max_stay - stay[0], -1.0, stay))
        _log(work, time[0], start, leaving, before)
        kick(start, 1.0, leaving)

        end, arriving = plus(time, 1.0, own[TOF]), own[IN : IN + 3]
        finish = _body(there, plan.epoch, end)
        planet = finish.copy()
        kick(finish, 1.0, arriving)
        _phase(work, plan, here, there, own, time, start, finish, floor)
        before, time = work.log_mass[0], end
        busy = _visit(work, plan, there, planet, arriving, floor)
        _log(work, time[0], planet, arriving, before)
        if there.kind == INTERCEPT:
            speed = length(arriving, floor)
            _require(work, AT_LEAST, of(there.max_vinf - speed[0], -1.0, speed))
    flight = plus(plus(time, -1.0, launch), 1.0, busy)
    _require(work, EQUAL if plan.exact else AT_LEAST, of(plan.max_time - flight[0], -1.0, flight))
    zero, spare = work.rows[0, : work.counts[EQUAL]], work.rows[1, : work.counts[AT_LEAST]]
    return Program(work.log_mass, zero, spare, work.events[: work.counts[EVENTS]])


@kernel
def _phase(
    work: _Workspace,
    plan: Plan,
    here: Stop,
    there: Stop,
    own: Floats,
    time: Dual,
    start: Floats,
    finish: Floats,
    floor: float,
) -> None:
    """Match the two halves, and then spend the propellant in order."""
    count, tof, engine = here.burns, own[TOF], plan.engine
    span = of(tof[0] - here.coast_after - there.coast_before, 1.0, tof)
    # The times between the start, each burn, and the end.
    gaps, left = np.zeros((count + 1, len(tof))), span.copy()
    for k in range(count):
        add(gaps[k], 1.0, times(own[BURNS + 4 * k], left))
        add(left, -1.0, gaps[k])
    add(gaps[count], 1.0, left)
    gaps[0, 0] += here.coast_after
    gaps[count, 0] += there.coast_before

    before_burn, half = [start] * (count + 1), (count + 1) // 2
    for k in range(half):
        before_burn[k] = coast(start, gaps[k])
        start = before_burn[k].copy()
        kick(start, 1.0, own[BURNS + 4 * k + 1 :])
    for k in range(count, half - 1, -1):
        finish = coast(finish, of(-gaps[k, 0], -1.0, gaps[k]))
        if k > half:
            kick(finish, -1.0, own[BURNS + 4 * k - 3 :])
            before_burn[k - 1] = finish
    for row in range(6):
        _require(work, EQUAL, plus(start[row], -1.0, finish[row]))

    now = time[0]
    for k in range(count):
        change, now, before = own[BURNS + 4 * k + 1 :], now + gaps[k, 0], work.log_mass[0]
        distance, dv = length(before_burn[k], 0.0), length(change, floor)
        dv[0] -= floor
        exhaust = looked_up(distance, engine.distance, engine.exhaust)
        if engine.flow[0] < math.inf:
            # As speeds: the share of the mass that can flow, less that which this burn takes.
            can = times(looked_up(distance, engine.distance, engine.flow), span)
            can = over(of(can[0] / count, 1 / count, can), exp(work.log_mass))
            spare = plus(can, -1.0, _share(over(dv, exhaust)))
            _require(work, AT_LEAST, times(spare, exhaust))
        add(work.log_mass, -1.0, over(dv, exhaust))
        _log(work, now, before_burn[k], change, before)


@kernel
def _launch(work: _Workspace, plan: Plan, vinf: Floats, load: Dual) -> None:
    speed, most = length(vinf, 0.0), plan.stops[0].max_vinf
    # Beyond its limit the curve goes on as a line in the log, which leads the solver back.
    within = min(speed[0], most)
    mass, slope = launch_mass(plan.launcher, within**2)
    slope *= 2 * within / mass
    add(work.log_mass, 1.0, of(math.log(mass) + slope * (speed[0] - within), slope, speed))
    add(work.log_mass, 1.0, load)
    if most > 0:
        _require(work, AT_LEAST, of(most - speed[0], -1.0, speed))
    if most > 0 and plan.max_sine < 1:
        north = plus(of(POLE[1] * vinf[1, 0], POLE[1], vinf[1]), POLE[2], vinf[2])
        for sign in (-1.0, 1.0):
            allowed = of(plan.max_sine * speed[0], plan.max_sine, speed)
            _require(work, AT_LEAST, plus(allowed, sign, north))


@kernel
def _flyby(work: _Workspace, stop: Stop, arriving: Floats, leaving: Floats) -> None:
    """It keeps the speed, and changes the velocity by 2 v / (1 + r v² / mu) at the most."""
    speed = length(arriving, 0.0)
    _require(work, EQUAL, plus(speed, -1.0, length(leaving, 0.0)))
    change = leaving.copy()
    for axis in range(3):
        add(change[axis], -1.0, arriving[axis])
    e = 1 + stop.floor * speed[0] ** 2 / stop.mu
    most = of(2 * speed[0] / e, 2 * (2 - e) / e**2, speed)
    _require(work, AT_LEAST, plus(most, -1.0, length(change, 0.0)))


@kernel
def _visit(
    work: _Workspace, plan: Plan, stop: Stop, at: Floats, vinf: Floats, floor: float
) -> Dual:
    """Spend what it takes to enter or leave a stop's orbit. Returns the time that this takes."""
    engine, distance = plan.engine, length(at, 0.0)
    exhaust, dv = looked_up(distance, engine.distance, engine.exhaust), np.zeros(len(distance))
    if stop.kind == BURN:
        dv = length(vinf, max(stop.escape, floor))
        dv[0] -= stop.periapsis_speed
    duration = np.zeros(len(distance))
    if stop.kind == SPIRAL and stop.spiral > 0:
        dv[0] = stop.spiral
        flow = looked_up(distance, engine.distance, engine.flow)
        flow[0] += 1e-9
        duration = over(times(exp(work.log_mass), _share(over(dv, exhaust))), flow)
    add(work.log_mass, -1.0, over(dv, exhaust))
    return duration


@kernel
def _share(ratio: Dual) -> Dual:
    """Of the mass, spent on a delta-v of this ratio to the exhaust speed."""
    return of(-math.expm1(-ratio[0]), math.exp(-ratio[0]), ratio)


@kernel
def _body(stop: Stop, epoch: float, time: Dual) -> Floats:
    state = np.zeros((6, len(time)))
    r, v = body_state(stop, epoch, time[0])
    early, late = body_state(stop, epoch, time[0] - NUDGE), body_state(stop, epoch, time[0] + NUDGE)
    for part in range(2):
        for axis in range(3):
            rate = (late[part][axis] - early[part][axis]) / (2 * NUDGE)
            add(state[3 * part + axis], 1.0, of((r, v)[part][axis], rate, time))
    return state


@kernel
def _variables(plan: Plan, x: Floats, first: int, count: int) -> Floats:
    duals = np.zeros((count, plan.column.max() + 1))
    for k in range(count):
        duals[k, plan.column[first + k]] = plan.scale[first + k]
        duals[k, 0] = x[first + k]
    return duals


@kernel
def _require(work: _Workspace, kind: int, dual: Dual) -> None:
    for k in range(len(dual)):
        work.rows[kind, work.counts[kind], k] = dual[k]
    work.counts[kind] += 1


@kernel
def _log(work: _Workspace, time: float, state: Floats, change: Floats, log_mass: float) -> None:
    row = work.events[work.counts[EVENTS]]
    row[0], row[10], row[11] = time, math.exp(log_mass), math.exp(work.log_mass[0])
    for k in range(9):
        row[1 + k] = state[k, 0] if k < 6 else change[k - 6, 0]
    work.counts[EVENTS] += 1
