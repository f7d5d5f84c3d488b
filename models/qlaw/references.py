"""What a transfer's designs are compared with: analytic estimates, and published results."""

import math
import tomllib
from dataclasses import fields
from functools import cache
from importlib.resources import files

from ... import resources
from ...engine.model import Reference
from ...engine.settings import configured
from ...engine.variable import DAY
from ..presets import read_presets
from .transfer import Transfer

NEARLY_CIRCULAR = 0.02


def references(transfer: Transfer) -> list[Reference]:
    """Published results are of one transfer, so they go once any of its settings is changed."""
    own = Transfer(*(getattr(transfer, each.name) for each in fields(Transfer)))
    return [*_between_circles(transfer), *_published().get(own, ())]


def _between_circles(transfer: Transfer) -> list[Reference]:
    """Edelbaum's least time under constant thrust, and Hohmann's least propellant."""
    if max(transfer.start_e, transfer.targets.get("e", 0)) > NEARLY_CIRCULAR:
        return []
    first, last = (math.sqrt(transfer.gravity / a) for a in (transfer.start_a, transfer.target_a))
    turn = _plane_change(transfer)

    def propellant(dv: float) -> float:
        return -transfer.mass * math.expm1(-dv / transfer.exhaust_speed)

    def burn(before: float, after: float, angle: float) -> float:
        return math.hypot(before - after * math.cos(angle), after * math.sin(angle))

    spiral = propellant(burn(first, last, min(math.pi / 2 * turn, math.pi)))
    ratio = math.sqrt(2 / (first**2 + last**2))
    impulses = min(  # with the best share of the turn made at each burn
        burn(first, first**2 * ratio, turn * k / 200)
        + burn(last**2 * ratio, last, turn * (1 - k / 200))
        for k in range(201)
    )
    return [
        Reference("Edelbaum", {"tof_days": spiral / transfer.mass_flow / DAY}),
        Reference("Hohmann", {"propellant": propellant(impulses)}),
    ]


def _plane_change(transfer: Transfer) -> float:
    first, last = map(math.radians, (transfer.start_i, transfer.targets.get("i", transfer.start_i)))
    node = math.radians(transfer.targets.get("raan", transfer.start_raan) - transfer.start_raan)
    cos = math.cos(first) * math.cos(last) + math.sin(first) * math.sin(last) * math.cos(node)
    return math.acos(max(min(cos, 1), -1))


@cache
def _published() -> dict[Transfer, list[Reference]]:
    results = tomllib.loads(files(resources).joinpath("qlaw-published.toml").read_text("utf-8"))
    presets, names = read_presets("qlaw"), {each.name for each in fields(Transfer)}
    return {
        configured(Transfer, {k: v for k, v in presets[name].settings.items() if k in names}): [
            Reference(label, values) for label, values in points.items()
        ]
        for name, points in results.items()
    }
