"""A flywheel coasts down its bearing's Stribeck curve and stops when the integral of the torque law says."""

import warnings

import numpy as np
from matplotlib.figure import Figure
from scipy.integrate import trapezoid

import bearings
import mechsim

journal = bearings.JournalBearing(diameter=0.08, length=0.06, clearance=60e-6, viscosity=0.02, friction=0.1)
mass, inertia, speed = 400.0, 0.5, 100.0
model = mechsim.Model(
    gravity=[0, -9.81],
    bodies={"wheel": mechsim.Body(mass=mass, inertia=inertia, angular_velocity=speed)},
    joints={"pin": mechsim.Revolute(bodies=["ground", "wheel"], at=[0, 0], bearing=journal)},
)
speeds = np.geomspace(1e-3, speed, 2000)
with warnings.catch_warnings():
    warnings.simplefilter("ignore")  # every stop ends with the surfaces touching; the run's notice is printed below
    torques = journal.torque(mass * 9.81, speeds)
    expected = trapezoid(inertia / torques, speeds)
    result = mechsim.simulate(model, until=1.05 * expected, samples=20001)
stop = result.events[result.events["kind"] == "stick"]["time"][-1]
print(f"stopped after {stop:.2f} s; the integral of inertia / torque gives {expected:.2f} s")
print(*result.notices, sep="\n")

figure = Figure(figsize=(9, 3.8), layout="constrained")
history, stribeck = figure.subplots(1, 2)
spin = result["bodies.wheel.angular_velocity"]
history.plot(result.times, spin)
history.set(xlabel="time, s", ylabel="speed, rad/s", title="Coast-down")
turning = result.times < stop
stribeck.loglog(speeds, torques, color="grey", label="the law")
stribeck.loglog(spin[turning], -result["joints.pin.moment"][turning], ".", markersize=3, label="the run")
stribeck.set(xlim=(0.05, None), xlabel="speed, rad/s", ylabel="friction torque, N m", title="Stribeck curve")
stribeck.legend()
figure.savefig("coast_down.png", dpi=150)
