"""A model in a plain Python function. beam.toml declares its inputs and outputs."""

ALLOYS = {"aluminium": (2700, 70e9), "titanium": (4500, 115e9), "steel": (7850, 205e9)}
"""Density in kg/m³, and Young's modulus in Pa."""
LENGTH, LOAD = 2.0, 5000.0  # m, N


def beam(depth: float, thickness: float, ribs: int, alloy: str) -> dict:
    """A cantilever of upright ribs, with a load at its tip."""
    density, modulus = ALLOYS[alloy]
    width = ribs * thickness / 1000
    inertia = width * depth**3 / 12
    along = [LENGTH * k / 20 for k in range(21)]
    sag = [1000 * LOAD * x**2 * (3 * LENGTH - x) / (6 * modulus * inertia) for x in along]
    return {
        "mass": density * width * depth * LENGTH,
        "sag": sag[-1],
        "stress": LOAD * LENGTH * depth / (2 * inertia) / 1e6,
        "shape": {"along (m)": along, "height (mm)": [-each for each in sag]},
    }
