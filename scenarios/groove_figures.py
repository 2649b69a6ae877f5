"""Redraw the groove paper's two figures: a 38.1 mm steel ball at 1820 MPa, in straight and in circular grooves."""

import numpy as np
from matplotlib.figure import Figure

from bearings import Groove

BALL, INNER_RADIUS, STRESS = 38.1e-3, 0.1, 1820e6
RACES = {
    "Figure 1: straight groove": {"straight": None},
    "Figure 2: circular groove": {"inner race": INNER_RADIUS, "outer race": -(INNER_RADIUS + BALL)},
}
shares = np.linspace(0.51, 0.525, 31)

figure = Figure(figsize=(11, 6.5), dpi=120, layout="constrained")
for row, (title, races) in zip(figure.subfigures(2), RACES.items(), strict=True):
    row.suptitle(title)
    load, resistance, coefficient = row.subplots(1, 3)
    for name, race_radius in races.items():
        grooves = [Groove(ball=BALL, groove_radius=share * BALL, race_radius=race_radius) for share in shares]
        contacts = [groove.check(stress=STRESS) for groove in grooves]
        load.plot(shares, [contact.load / 1e3 for contact in contacts], label=name)
        resistance.plot(shares, [contact.resistance for contact in contacts])
        coefficient.plot(shares, [contact.resistance_coefficient for contact in contacts])
    if "straight" in races:
        coefficient.plot([0.51, 0.525], [0.00593, 0.00577], "ko", label="printed in the paper")
        coefficient.legend()
    else:
        load.plot(0.515, 10.25, "ko", label="printed for the inner race")
        load.legend()
    labels = "allowable load (kN)", "rolling resistance (N)", "resistance coefficient"
    for axes, label in zip(row.axes, labels, strict=True):
        axes.set(xlabel="groove radius / ball diameter", ylabel=label, xticks=shares[::10])
        axes.grid(alpha=0.3)

figure.savefig("groove_figures.png")
print("Wrote groove_figures.png")
