"""Textbook problems whose fronts are known, for trying and testing the samplers."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..engine.designs import Columns
from ..engine.model import Model
from ..engine.preference import Preferences
from ..engine.variable import Floats, Role, Variable
from ..engine.view import View


def _input(
    name: str, bounds: tuple[float, float], default: float, unit: str = "", description: str = ""
) -> Variable:
    return Variable(
        name, role=Role.INPUT, unit=unit, description=description, bounds=bounds, default=default
    )


def _unit_inputs(count: int) -> tuple[Variable, ...]:
    return tuple(_input(f"x{k + 1}", (0.0, 1.0), 0.5) for k in range(count))


class _Textbook(Model):
    survey = 2_000
    bounded = True

    @property
    def preferences(self) -> Preferences:
        return {each.name: -1 for each in self.outputs if each.name.startswith("f")}


@dataclass(frozen=True)
class Zdt1(_Textbook):
    """Two objectives of 30 inputs, with a convex front (Zitzler, Deb and Thiele).

    The front is f2 = 1 - sqrt(f1), where every input but x1 is zero.
    """

    name = "zdt1"
    inputs = _unit_inputs(30)
    outputs = (Variable("f1"), Variable("f2"))
    views = (
        View("scatter", x="f1", y="f2", color="generation"),
        View("parallel", columns=("x1", "x2", "x3", "x4", "f1", "f2"), color="f2"),
    )

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        f1, *rest = (inputs[x.name] for x in self.inputs)
        g = 1 + 9 * sum(rest) / len(rest)
        return {"f1": f1, "f2": g * (1 - np.sqrt(f1 / g))}


@dataclass(frozen=True)
class Dtlz2(_Textbook):
    """Three objectives of 12 inputs, with a spherical front (Deb, Thiele, Laumanns and Zitzler).

    The front is an octant of the unit sphere, where every input but x1 and x2 is 0.5.
    """

    name = "dtlz2"
    inputs = _unit_inputs(12)
    outputs = (Variable("f1"), Variable("f2"), Variable("f3"))
    views = (
        View("glyph", x="f1", y="f2", z="f3", color="generation"),
        View("parallel", columns=("x1", "x2", "x3", "f1", "f2", "f3"), color="f3"),
    )

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        x1, x2, *rest = (inputs[x.name] for x in self.inputs)
        radius = 1 + sum((x - 0.5) ** 2 for x in rest)
        latitude, longitude = x1 * np.pi / 2, x2 * np.pi / 2
        return {
            "f1": radius * np.cos(latitude) * np.cos(longitude),
            "f2": radius * np.cos(latitude) * np.sin(longitude),
            "f3": radius * np.sin(latitude),
        }


@dataclass(frozen=True)
class WeldedBeam(_Textbook):
    """The cost and deflection of a welded cantilever, under four constraints (Deb).

    A design is feasible where g1 to g4, each scaled by its limit, are at most zero.
    """

    name = "welded-beam"
    inputs = (
        _input("x1", (0.125, 5.0), 1.0, "in", "Thickness of the weld"),
        _input("x2", (0.1, 10.0), 3.0, "in", "Length of the weld"),
        _input("x3", (0.1, 10.0), 8.0, "in", "Height of the beam"),
        _input("x4", (0.125, 5.0), 1.5, "in", "Breadth of the beam"),
    )
    outputs = (
        Variable("f1", unit="$", description="Cost of fabrication"),
        Variable("f2", unit="in", description="Deflection at the tip"),
        Variable("g1", description="Shear stress in the weld, over its limit"),
        Variable("g2", description="Bending stress in the beam, over its limit"),
        Variable("g3", description="Thickness of the weld, over the beam's breadth"),
        Variable("g4", description="Load, over the buckling load"),
    )
    constraints = ("g1 <= 0", "g2 <= 0", "g3 <= 0", "g4 <= 0")
    views = (
        View("scatter", x="f1", y="f2", color="x4", log=frozenset({"f1", "f2"})),
        View(
            "parallel",
            columns=("x1", "x2", "x3", "x4", "f1", "f2"),
            color="x4",
            log=frozenset({"f1", "f2"}),
        ),
    )

    def evaluate(self, inputs: Mapping[str, Floats]) -> Columns:
        weld, length, height, breadth = (inputs[x.name] for x in self.inputs)
        load, overhang = 6000.0, 14.0  # lbf, in
        shear_limit, bending_limit = 13_600.0, 30_000.0  # psi

        throat_area = np.sqrt(2) * weld * length
        radius = np.hypot(length, weld + height) / 2
        polar_moment = throat_area * (length**2 / 12 + (weld + height) ** 2 / 4)
        direct = load / throat_area
        torsional = load * (overhang + length / 2) * radius / polar_moment
        shear = np.sqrt(direct**2 + torsional**2 + direct * torsional * length / radius)
        bending = 6 * load * overhang / (breadth * height**2)
        buckling_load = 64_746.022 * (1 - 0.0282346 * height) * height * breadth**3
        return {
            "f1": 1.10471 * weld**2 * length + 0.04811 * height * breadth * (overhang + length),
            "f2": 2.1952 / (breadth * height**3),
            "g1": shear / shear_limit - 1,
            "g2": bending / bending_limit - 1,
            "g3": (weld - breadth) / (5.0 - 0.125),
            "g4": 1 - buckling_load / load,
        }
