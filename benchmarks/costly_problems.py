"""Problems for 100 evaluations. A hypervolume is a share of the box from `ideal` to `reference`."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

Inputs = Mapping[str, tuple[float, float] | range | list[Any]]


class Problem(NamedTuple):
    function: Callable[..., Sequence[float]]
    """The objectives, and then the constraints, which must not exceed 0. It may raise."""
    inputs: Inputs
    ideal: Sequence[float]
    reference: Sequence[float] = ()
    """Without one, there is one objective, and the score is the regret."""
    constraints: int = 0
    noise: float = 0.0
    """The deviation of the noise on each objective, as a share of the box. Scores ignore it."""


def cube(size: int, low: float = 0.0, high: float = 1.0) -> Inputs:
    return {f"x{k}": (low, high) for k in range(size)}


def box(*bounds: Any) -> Inputs:
    return {f"x{k}": each for k, each in enumerate(bounds)}


def branin_currin(u: float, v: float) -> list[float]:
    x, y = 15 * u - 5, 15 * v
    branin = (y - 5.1 * x**2 / (4 * math.pi**2) + 5 * x / math.pi - 6) ** 2
    branin += 10 * (1 - 1 / (8 * math.pi)) * math.cos(x) + 10
    currin = np.polyval([2300, 1900, 2092, 60], u) / np.polyval([100, 500, 4, 20], u)
    return [branin, currin * (1 - math.exp(-1 / (2 * v + 1e-300)))]


def crash(a: float, b: float, c: float, d: float, e: float) -> list[float]:
    """RE34 of Tanabe and Ishibuchi."""
    mass = 1640.2823 + 2.3573285 * a + 2.3220035 * b + 4.5688768 * c + 7.7213633 * d + 4.4559504 * e
    pulse = 6.5856 + 1.15 * a - 1.0427 * b + 0.9738 * c + 0.8364 * d - 0.3695 * a * d
    pulse += 0.0861 * a * e + 0.3628 * b * d - 0.1106 * a**2 - 0.3437 * c**2 + 0.1764 * d**2
    dent = -0.0551 + 0.0181 * a + 0.1024 * b + 0.0421 * c - 0.0073 * a * b + 0.024 * b * c
    dent += -0.0118 * b * d - 0.0204 * c * d - 0.008 * c * e - 0.0241 * b**2 + 0.0109 * d**2
    return [mass, pulse, dent]


def hartmann(*x: float) -> list[float]:
    sharpness = [
        [10, 3, 17, 3.5, 1.7, 8],
        [0.05, 10, 17, 0.1, 8, 14],
        [3, 3.5, 1.7, 10, 17, 8],
        [17, 8, 0.05, 10, 0.1, 14],
    ]
    centres = [
        [1312, 1696, 5569, 124, 8283, 5886],
        [2329, 4135, 8307, 3736, 1004, 9991],
        [2348, 1451, 3522, 2883, 3047, 6650],
        [4047, 8828, 8732, 5743, 1091, 381],
    ]
    distances = (sharpness * (np.array(centres) / 1e4 - x) ** 2).sum(axis=1)
    return [-np.exp(-distances) @ [1, 1.2, 3, 3.2]]


def osy(a: float, b: float, c: float, d: float, e: float, f: float) -> list[float]:
    """Osyczka and Kundu. About 3% of the box is feasible."""
    first = 25 * (a - 2) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 + (d - 4) ** 2 + (e - 1) ** 2
    limits = [2 - a - b, a + b - 6, b - a - 2, a - 3 * b - 2, (c - 3) ** 2 + d - 4]
    return [-first, a**2 + b**2 + c**2 + d**2 + e**2 + f**2, *limits, 4 - (e - 3) ** 2 - f]


MATERIALS = {
    "steel": (7850, 210e9, 350e6),
    "aluminium": (2700, 70e9, 240e6),
    "titanium": (4430, 114e9, 800e6),
    "magnesium": (1770, 45e9, 150e6),
}


def cantilever(material: str, shape: str, beams: int, depth: float, wall: float) -> list[float]:
    """Tubes side by side, 2 m long, that carry 20 kN. Mass and deflection span decades."""
    density, modulus, strength = MATERIALS[material]
    of_area, of_inertia = {"round": (math.pi / 4, math.pi / 64), "square": (1, 1 / 12)}[shape]
    inner = depth * (1 - 2 * wall)
    area = beams * of_area * (depth**2 - inner**2)
    inertia = beams * of_inertia * (depth**4 - inner**4)
    stress = 4e4 * depth / 2 / inertia
    thinness = 1 - wall * depth / 0.003
    return [2 * density * area, 1.6e8 / (3 * modulus * inertia), stress / strength - 1, thinness]


def diverging(*x: float) -> list[float]:
    """DTLZ2, whose solver fails in a third of the box. The edge of that cuts off the front."""
    if x[0] + 0.5 * x[1] + 0.3 * math.sin(3 * x[2]) > 1.125:
        raise ArithmeticError("diverged")
    radius = 1 + sum((each - 0.5) ** 2 for each in x[1:])
    return [radius * math.cos(x[0] * math.pi / 2), radius * math.sin(x[0] * math.pi / 2)]


def sphere(*x: float) -> list[float]:
    """DTLZ2 with three objectives. Each of them is 0 on a whole face of the box."""
    radius = 1 + sum((each - 0.5) ** 2 for each in x[2:])
    up, around = x[0] * math.pi / 2, x[1] * math.pi / 2
    level = radius * math.cos(up)
    return [level * math.cos(around), level * math.sin(around), radius * math.sin(up)]


TUNED = {
    "Branin-Currin": Problem(branin_currin, cube(2), (0.3979, 1.1804), (18, 6)),
    "crashworthiness": Problem(
        crash, cube(5, 1, 3), (1661.7, 6.14, 0.0394), (1698.6, 11.21, 0.2865)
    ),
    "Hartmann": Problem(hartmann, cube(6), [-3.32237]),
    "OSY": Problem(
        osy, box((0, 10), (0, 10), (1, 5), (0, 6), (1, 5), (0, 10)), (-274, 4), (-19, 83), 6
    ),
    "cantilever": Problem(
        cantilever,
        box([*MATERIALS], ["round", "square"], range(1, 7), (0.04, 0.3), (0.01, 0.3)),
        (0, 0),
        (120, 60),
        2,
    ),
    "diverging": Problem(diverging, cube(5), (0, 0), (1.1, 1.1)),
    "DTLZ2": Problem(sphere, cube(6), (0, 0, 0), (1.1, 1.1, 1.1)),
}


def disc_brake(inner: float, outer: float, force: float, faces: int) -> list[float]:
    """Mass and stopping time, after Osyczka and Kundu."""
    squares, cubes = outer**2 - inner**2 + 1e-9, outer**3 - inner**3 + 1e-9
    return [
        4.9e-5 * squares * (faces - 1),
        9.82e6 * squares / (force * faces * cubes),
        20 - (outer - inner),
        2.5 * (faces + 1) - 30,
        force / (3.14 * squares) - 0.4,
        2.22e-3 * force * cubes / squares**2 - 1,
        900 - 2.66e-2 * force * faces * cubes / squares,
    ]


def tanaka(x: float, y: float) -> list[float]:
    """About 5% of the box is feasible, and the front lies in pieces on a wavy edge."""
    wave = 0.1 * math.cos(16 * math.atan2(x, y))
    return [x, y, 1 + wave - x * x - y * y, (x - 0.5) ** 2 + (y - 0.5) ** 2 - 0.5]


def four_bar(a: float, b: float, c: float, d: float) -> list[float]:
    """The volume and the displacement of a truss."""
    root = math.sqrt(2)
    volume = 200 * (2 * a + root * b + math.sqrt(c) + d)
    return [volume, 0.01 * (2 / a + 2 * root / b - 2 * root / c + 2 / d)]


def wells(*x: float) -> list[float]:
    """Fonseca and Fleming's two wells, along 4 oblique directions among 25 inputs."""
    mixing = np.cos(np.outer([1, 2, 3, 4], np.arange(len(x))) * 1.7) * 0.8 ** np.arange(len(x))
    along = mixing @ x
    return [1 - math.exp(-((along - side) ** 2).sum() / 2) for side in (0.5, -0.5)]


FLUIDS = {"water": (4.2, 1.0, 1.0), "glycol": (3.3, 3.0, 1.4), "oil": (1.9, 9.0, 0.7)}


def cooler(
    fluid: str, tubes: int, passes: int, flow: float, bore: float, length: float
) -> list[float]:
    """Temperature, pumping power and cost. The solver fails where the flow is near transition."""
    heat, viscosity, price = FLUIDS[fluid]
    speed = flow * passes / (tubes * 785 * bore**2)
    reynolds = 1e6 * speed * bore / viscosity
    if 2000 < reynolds < 6500:
        raise ArithmeticError("no convergence")
    nusselt = max(3.66, 0.023 * reynolds**0.8 * (heat * viscosity / 0.6) ** 0.4)
    units = 0.6e-3 * nusselt * math.pi * length * tubes / (flow * heat)
    friction = max(64 / reynolds, 0.316 * reynolds**-0.25)
    power = flow * passes * friction * length / bore * speed**2 / 2
    return [
        100 / (flow * heat * -math.expm1(-units)),
        power,
        price * tubes * length * (1 + 50 * bore),
    ]


def bowls(*x: float) -> list[float]:
    """Three tilted bowls with different centres."""
    places = np.arange(len(x))
    gaps = [np.array(x) - 0.5 - 0.35 * np.sin(places * (k + 1.3) + k) for k in range(3)]
    return [math.sqrt((gap**2).sum() + 0.5 * (gap[1:] * gap[:-1]).sum()) for gap in gaps]


def viennet(x: float, y: float) -> list[float]:
    """Viennet's third problem, whose front is a curve in two pieces."""
    square = x * x + y * y
    return [
        square / 2 + math.sin(square),
        (3 * x - 2 * y + 4) ** 2 / 8 + (x - y + 1) ** 2 / 27 + 15,
        1 / (square + 1) - 1.1 * math.exp(-square),
    ]


HELD_OUT = {
    "disc brake": Problem(
        disc_brake, box((55, 80), (75, 110), (1000, 3000), range(2, 21)), (0, 2), (3, 18), 5
    ),
    "Tanaka": Problem(tanaka, cube(2, 0, math.pi), (0, 0), (1.2, 1.2), 2),
    "noisy truss": Problem(
        four_bar,
        box((1, 3), (2**0.5, 3), (2**0.5, 3), (1, 3)),
        (1237, 0.0027),
        (3000, 0.044),
        noise=0.03,
    ),
    "wells": Problem(wells, cube(25, -1, 1), (0, 0), (1, 1)),
    "cooler": Problem(
        cooler,
        box([*FLUIDS], range(5, 61), range(1, 5), (0.3, 4), (0.008, 0.03), (0.5, 4)),
        (0, 0, 0),
        (40, 200, 200),
    ),
    "bowls": Problem(bowls, cube(12), (0, 0, 0), (1.3, 1.3, 1.3)),
    "Viennet": Problem(viennet, cube(2, -3, 3), (0, 15, -0.1), (9, 17.2, 0.22)),
}
"""These were chosen after the sampler was tuned."""
