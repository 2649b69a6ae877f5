"""The woodpecker toy pecks its way down a pole, as its loose sleeve jams and frees in turn."""

import numpy as np

import mechsim
from mechsim import Body, Box, Circle, Contact, Model, Polygon, Revolute, Run, Slot, TorsionSpring

# Masses and sizes are from Leine, Glocker and van Campen (2001). The bird's outline is only for the picture.
BIRD = [(-20.1, 20), (-9, 18), (-6, 13), (-8, 5), (-7, -3), (-2, -11),
        (8, -24), (8, -10), (7, 2), (3, 13), (3, 20), (0, 25), (-5, 25), (-9, 22)]  # fmt: skip
SLEEVE_TILT, BIRD_TILT = -0.1009009, -0.4779543  # on its steady cycle, with the sleeve jammed
hinge = 0.010 * np.array([np.cos(SLEEVE_TILT), np.sin(SLEEVE_TILT)])
bird = hinge + 0.015 * np.array([np.cos(BIRD_TILT), np.sin(BIRD_TILT)])

model = Model(
    name="Woodpecker toy",
    gravity=[0, -9.81],
    run=Run(until=1.0),
    bodies={
        "sleeve": Body(mass=0.0003, inertia=5e-9, angle=SLEEVE_TILT),
        "bird": Body(mass=0.0045, inertia=7e-7, position=bird, angle=BIRD_TILT),
    },
    shapes={
        "pole": Box(body="ground", size=["5 mm", 0.4], center=[0, -0.15]),
        "beak": Circle(body="bird", radius=0, center=["-20.1 mm", "20 mm"]),
        "low_edge": Circle(body="sleeve", radius=0, center=["3.1 mm", "-5.8 mm"]),
        "high_edge": Circle(body="sleeve", radius=0, center=["3.1 mm", "5.8 mm"]),
        "sleeve": Box(body="sleeve", size=["2 mm", "11.6 mm"], center=["4.1 mm", 0], copies=2),
        "bird": Polygon(body="bird", vertices=np.array(BIRD) / 1000),
    },
    joints={
        "guide": Slot(bodies=["ground", "sleeve"], at=[0, 0], axis=[0, 1]),
        "hinge": Revolute(bodies=["sleeve", "bird"], at=hinge),
    },
    forces={"spring": TorsionSpring(bodies=["sleeve", "bird"], stiffness=0.0056, angle=0)},
    contacts={
        "peck": Contact(between=["beak", "pole"], restitution=0.5, friction=0.3),
        "low": Contact(between=["low_edge", "pole"], friction=0.3),
        "high": Contact(between=["high_edge", "pole"], friction=0.3),
    },
)
result = mechsim.simulate(model)

pecks = result.impacts("peck")
print(f"{len(pecks)} pecks. The last period is {np.diff(pecks['time'])[-1]:.5f} s,", end=" ")
print(f"in which the toy drops {-1000 * np.diff(pecks['y'])[-1]:.1f} mm.")
mechsim.animate(result, "woodpecker.gif", window=(0, 0.26), slow=20, magnify="low", span="22 mm", fps=20, width=720)
