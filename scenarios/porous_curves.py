"""Load and friction of the porous bearing against eccentricity, insert length and the ratio of its layers.

The paper's own curves are lost, so these are the same quantities from our solution of its problem.
"""

import warnings
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from bearings import PorousBearing, RangeWarning

SPEED, LENGTH, WALL = 100.0, 50e-3, 5e-3
bearing = PorousBearing(
    diameter=50e-3,
    length=LENGTH,
    clearance=50e-6,
    viscosity=0.03,
    insert_length=LENGTH / 6,
    layers=(WALL / 2, WALL / 2),
    exponents=(2, 1),
    permeability=5e-14,
    feed_pressure=375e3,
)
# This feed cannot fill the film at any of these points; the title says so once.
warnings.filterwarnings("ignore", "the feed cannot fill the film", RangeWarning)

sweeps = {
    "eccentricity": {each: (bearing, each) for each in np.linspace(0.2, 0.8, 9)},
    "insert length / length, at eccentricity 0.6": {
        each: (replace(bearing, insert_length=each * LENGTH), 0.6)
        for each in (0.02, 1 / 12, 1 / 6, 1 / 3, 0.5, 0.75, 1)
    },
    "outer layer / inner layer, at eccentricity 0.6": {
        each: (replace(bearing, layers=(WALL / (1 + each), WALL * each / (1 + each))), 0.6)
        for each in (0.25, 0.5, 1, 2, 3, 4)
    },
}

figure = Figure(figsize=(12, 6.5), dpi=120, layout="constrained")
figure.suptitle("Two-layer porous insert, flooded, with the Reynolds cavitation condition")
columns = figure.subplots(2, 3, sharex="col").T
for (load, friction), (label, cases) in zip(columns, sweeps.items(), strict=True):
    for permeability in 5e-16, 5e-14, 5e-13:
        points = [
            replace(variant, permeability=permeability).check(speed=SPEED, eccentricity=eccentricity)
            for variant, eccentricity in cases.values()
        ]
        load.plot(list(cases), [point.load_factor for point in points], ".-", label=f"{permeability:g} m²")
        friction.plot(list(cases), [point.friction for point in points], ".-")
    load.set(ylabel="load factor")
    friction.set(xlabel=label, ylabel="friction coefficient")
    load.grid(alpha=0.3)
    friction.grid(alpha=0.3)
columns[0, 0].legend(title="permeability")

figure.savefig("porous_curves.png")
print("Wrote porous_curves.png")
