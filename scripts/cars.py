"""Write resources/cars.csv again: invented electric cars, sized by a few rules of thumb."""

from pathlib import Path

import numpy as np
import pandas as pd

COUNT = 240
BODIES = pd.DataFrame(
    {
        "shell_kg": [850, 1100, 1250, 1550, 1650],
        "drag_m2": [0.66, 0.62, 0.52, 0.82, 1.05],
        "base_price": [13, 18, 25, 29, 27],
        "most_kwh": [50, 80, 110, 120, 110],
        "seats": [4, 5, 5, 5, 7],
    },
    index=["city", "hatchback", "saloon", "SUV", "van"],
)

rng = np.random.default_rng(1)
body = BODIES.iloc[rng.integers(len(BODIES), size=COUNT)]
battery = np.rint(body.most_kwh.to_numpy() * rng.uniform(0.4, 1, COUNT))
power = 5 * np.rint(battery * rng.uniform(0.3, 0.8, COUNT))
is_lfp, finish = rng.random(COUNT) < 0.45, rng.uniform(0.9, 1.35, COUNT)
mass = body.shell_kg.to_numpy() * finish**0.4 + battery * np.where(is_lfp, 7.5, 5.5) + 0.7 * power
# At 90 km/h, with a tenth lost on the way to the wheels and a kilowatt for the cabin.
newtons = 0.011 * 9.81 * mass + 0.6 * 25**2 * body.drag_m2.to_numpy() / finish**0.3
kwh_per_100_km = (newtons / 0.9 + 40) / 36
price = body.base_price.to_numpy() * finish + battery * np.where(is_lfp, 0.13, 0.19) + 0.04 * power
cars = {
    "name": [f"{kind[0].upper()}{kind[1:]} {k + 1}" for k, kind in enumerate(body.index)],
    "body": body.index,
    "cells": np.where(is_lfp, "LFP", "NMC"),
    "seats": body.seats.to_numpy(),
    "battery (kWh)": battery.astype(int),
    "power (kW)": power.astype(int),
    "mass (kg)": np.rint(mass).astype(int),
    "0 to 100 km/h (s)": (1.5 + 0.55 * mass / power).round(1),
    "range (km)": np.rint(100 * battery / kwh_per_100_km).astype(int),
    "price (k€)": price.round(1),
}
pd.DataFrame(cars).to_csv(Path(__file__).parent.parent / "resources" / "cars.csv", index=False)
