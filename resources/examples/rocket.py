"""Sizes a two-stage rocket. It stands for any program: it reads a deck and prints its results."""

import math
import sys
from pathlib import Path

FUELS = {"kerosene": (3100, 0.06, 1.0), "methane": (3400, 0.08, 1.3), "hydrogen": (4400, 0.12, 3.0)}
"""Exhaust speed in m/s, the share of a stage that is structure, and its cost in M$ a tonne."""

lines = Path(sys.argv[1]).read_text().splitlines()
deck = dict(line.split() for line in lines if line.strip() and not line.startswith("#"))
speed, share = float(deck["SPEED"]), float(deck["FIRST_SHARE"])
mass, cost = float(deck["PAYLOAD"]), 0.0
for stage, gain in (("UPPER", speed * (1 - share)), ("LOWER", speed * share)):
    exhaust, structure, price = FUELS[deck[stage]]
    ratio = math.exp(gain / exhaust)
    if structure * ratio >= 1:
        sys.exit(f"the {stage.lower()} stage cannot lift its own structure")
    own = mass * (ratio - 1) / (1 - structure * ratio)
    print(f"{stage} stage: {deck[stage]}, {own:.1f} t, {gain:.0f} m/s")
    mass, cost = mass + own, cost + own * structure * price
print(f"liftoff_mass = {mass:.9E}")
print(f"cost = {cost:.9E}")
