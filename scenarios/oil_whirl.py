"""A light rotor on an oil film is steady below the calculator's threshold, and whirls at half speed above it."""

import math

import numpy as np
from matplotlib.figure import Figure

import bearings
import mechsim

journal = bearings.JournalBearing(diameter=0.05, length=0.025, clearance=100e-6, viscosity=0.01)
mass = 10.0
threshold = journal.whirl_speed(load=mass * 9.81, rotor_mass=mass)
print(f"predicted threshold: {threshold:.0f} rad/s")

figure = Figure(figsize=(9, 4.8), layout="constrained")
for axes, share in zip(figure.subplots(1, 2), (0.8, 1.2), strict=True):
    speed = share * threshold
    pin = mechsim.Revolute(bodies=["ground", "rotor"], at=[0, 0], speed=speed, bearing=journal, support=True)
    rotor = mechsim.Body(mass=mass, inertia=0.02, angular_velocity=speed)
    model = mechsim.Model(gravity=[0, -9.81], bodies={"rotor": rotor}, joints={"pin": pin})
    result = mechsim.simulate(model, until=150 * math.tau / speed, samples=6001)
    centre = (result["bodies.rotor.x"] + 1j * result["bodies.rotor.y"]) / journal.clearance
    orbit = centre[-1000:] - centre[-1000:].mean()
    finding = f"orbit radius {np.abs(orbit).mean():.2g} clearances"
    if np.abs(orbit).mean() > 0.01:
        rate = np.polyfit(result.times[-1000:], np.unwrap(np.angle(orbit)), 1)[0]
        finding += f", whirling at {rate / speed:.2f} of its speed"
    print(f"at {share} of it: {finding}")

    bore = np.exp(1j * np.linspace(0, math.tau, 200))
    axes.plot(bore.real, bore.imag, color="grey")
    axes.plot(centre.real, centre.imag, linewidth=0.5)
    axes.set(aspect=1, xlabel="x / clearance", ylabel="y / clearance", title=f"{share} × threshold")
figure.savefig("oil_whirl.png", dpi=150)
