"""A loaded shaft starts centred in an oil film, and settles where the calculator says."""

import math

import numpy as np
from matplotlib.figure import Figure

import bearings
import mechsim

journal = bearings.JournalBearing(diameter=0.08, length=0.06, clearance=60e-6, viscosity=0.02)
mass, speed = 400.0, 100.0
model = mechsim.Model(
    gravity=[0, -9.81],
    bodies={"shaft": mechsim.Body(mass=mass, inertia=2.0, angular_velocity=speed)},
    joints={"pin": mechsim.Revolute(bodies=["ground", "shaft"], at=[0, 0], speed=speed, bearing=journal, support=True)},
)
result = mechsim.simulate(model, until=0.4)
x, y = (result[f"bodies.shaft.{axis}"] / journal.clearance for axis in "xy")
point = journal.check(load=mass * 9.81, speed=speed)
print(f"run:        eccentricity {math.hypot(x[-1], y[-1]):.4f} at {math.degrees(math.atan2(x[-1], -y[-1])):.1f}°")
print(f"calculator: eccentricity {point.eccentricity:.4f} at {math.degrees(point.attitude_angle):.1f}°")

figure = Figure(figsize=(5, 5), layout="constrained")
axes, turn = figure.subplots(), np.linspace(0, math.tau, 200)
axes.plot(np.cos(turn), np.sin(turn), color="grey", label="clearance")
axes.plot(x, y, label="the shaft's centre")
place = point.eccentricity * math.sin(point.attitude_angle), -point.eccentricity * math.cos(point.attitude_angle)
axes.plot(*place, "x", color="red", label="calculator")
axes.set(aspect=1, xlabel="x / clearance", ylabel="y / clearance", title="A journal settles under its weight")
axes.legend(loc="center", bbox_to_anchor=(0.5, 0.72))
figure.savefig("journal_settles.png", dpi=150)
