"""A ball on a vibrating table: its road to chaos, and the exact acceleration at which its bounce first doubles."""

import math
import warnings

import numpy as np
from scipy.optimize import brentq

import mechsim
from mechsim import Body, Circle, Contact, Model, Oscillation, Plane, Prismatic, Run
from mechsim.studies import bifurcation, find_orbit

GRAVITY, FREQUENCY, RESTITUTION = 9.81, 20.0, 0.5
ONE_G = GRAVITY / (math.tau * FREQUENCY) ** 2  # the amplitude at which the table's acceleration reaches g
AMPLITUDE = "joints.shaker.oscillate.amplitude"

shaking = Oscillation(amplitude=1.2 * ONE_G, frequency=FREQUENCY)
model = Model(
    gravity=(0, -GRAVITY),
    run=Run(until=10),
    bodies={
        "table": Body(mass=1, inertia=1),
        "ball": Body(mass=1, inertia=1, position=(0, 0.1013), velocity=(0, -0.2)),
    },
    shapes={"ball": Circle(body="ball", radius=0.1), "top": Plane(body="table", point=(0, 0), normal=(0, 1))},
    joints={"shaker": Prismatic(bodies=("ground", "table"), at=(0, 0), axis=(0, 1), oscillate=shaking)},
    contacts={"hit": Contact(between=("ball", "top"), restitution=RESTITUTION)},
)
# Every run would say that the table is set moving at the start.
warnings.filterwarnings("ignore", ".*(start velocities|run itself settles)", mechsim.Notice)


def past_doubling(acceleration: float) -> float:
    """It doubles when a multiplier of the even bounce passes -1."""
    return -1 - float(find_orbit(model.updated({AMPLITUDE: acceleration * ONE_G}), cycles=1).multipliers[0].real)


doubling = brentq(past_doubling, 1.45, 1.6, xtol=1e-8)
exact = math.hypot(math.pi * (1 - RESTITUTION) / (1 + RESTITUTION), 2 * (1 + RESTITUTION**2) / (1 + RESTITUTION) ** 2)
print(f"The bounce doubles at {doubling:.6f} g; the closed form is {exact:.6f} g.")

figure = bifurcation(model, {AMPLITUDE: np.linspace(1.3, 1.8, 150) * ONE_G}, "hit", ["phase"]).plot()
figure.axes[0].axvline(doubling * ONE_G, color="red", linewidth=0.8)
figure.axes[0].secondary_xaxis("top", (lambda a: a / ONE_G, lambda g: g * ONE_G)).set_xlabel("acceleration, g")
figure.savefig("table_bifurcation.png", dpi=130)
