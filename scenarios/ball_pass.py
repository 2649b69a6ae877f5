"""A shaft carried ball by ball shakes at the frequency at which the balls pass under it."""

import numpy as np
from matplotlib.figure import Figure

import bearings
import mechsim

bearing = bearings.BallBearing(ball=7.94e-3, count=9, pitch=39e-3, clearance=5e-6, damping_time=1e-4)
mass, speed = 15.0, 60.0
model = mechsim.Model(
    gravity=[0, -9.81],
    bodies={"shaft": mechsim.Body(mass=mass, inertia=0.1, angular_velocity=speed)},
    joints={"pin": mechsim.Revolute(bodies=["ground", "shaft"], at=[0, 0], speed=speed, bearing=bearing, support=True)},
)
result = mechsim.simulate(model, until=2.2, samples=4401)
times, height = result.times[400:], result["bodies.shaft.y"][400:]  # once the drop into the clearance has died away
window = np.hanning(len(height))
spectrum = np.abs(np.fft.rfft((height - height.mean()) * window, 2**16)) * 2 / window.sum()
frequencies = np.fft.rfftfreq(2**16, times[1] - times[0])
expected = bearing.check(load=mass * 9.81, speed=speed).outer_race_frequency
print(f"strongest line {frequencies[spectrum.argmax()]:.2f} Hz; the balls pass the outer race at {expected:.2f} Hz")

figure = Figure(figsize=(7, 5), layout="constrained")
motion, lines = figure.subplots(2)
motion.plot(times[:400], 1e6 * height[:400])
motion.set(xlabel="time, s", ylabel="height of the shaft, µm", title="A shaft on nine balls")
lines.axvline(expected, color="red", linestyle=":", label="ball-pass frequency")
lines.plot(frequencies, 1e6 * spectrum)
lines.set(xlim=(0, 6 * expected), xlabel="frequency, Hz", ylabel="amplitude, µm")
lines.legend()
figure.savefig("ball_pass.png", dpi=150)
