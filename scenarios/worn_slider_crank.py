"""A slider-crank with a worn wrist pin: the oiled pin loses contact with its bore, flies across it and strikes."""

import numpy as np

import mechsim
from mechsim import Body, Model, Prismatic, Revolute, Run

CRANK, ROD, SPEED, WEAR = 0.05, 0.12, 100.0, 0.0005  # m, m, rad/s, and the radial clearance in m
TURN = 2 * np.pi / SPEED


def slider_crank(clearance):
    wear = {"clearance": clearance, "restitution": 0.8, "friction": 0.02} if clearance else {}
    return Model(
        name="Slider-crank with a worn pin",
        gravity=[0, -9.81],
        run=Run(until=3 * TURN),
        bodies={
            "crank": Body(
                mass=0.3, inertia=1e-4, position=[CRANK / 2, 0], velocity=[0, SPEED * CRANK / 2], angular_velocity=SPEED
            ),
            "rod": Body(
                mass=0.21,
                inertia=2.5e-4,
                position=[CRANK + ROD / 2, 0],
                velocity=[0, SPEED * CRANK / 2],
                angular_velocity=-SPEED * CRANK / ROD,
            ),
            "slider": Body(mass=0.14, inertia=1e-4, position=[CRANK + ROD, 0]),
        },
        joints={
            "main": Revolute(bodies=["ground", "crank"], at=[0, 0], speed=SPEED),
            "big_end": Revolute(bodies=["crank", "rod"], at=[CRANK, 0]),
            "wrist": Revolute(bodies=["slider", "rod"], at=[CRANK + ROD, 0], radius="7 mm", **wear),
            "guide": Prismatic(
                bodies=["ground", "slider"], at=[CRANK + ROD, 0], axis=[1, 0], length="40 mm", width="28 mm"
            ),
        },
    )


new, worn = mechsim.simulate(slider_crank(None)), mechsim.simulate(slider_crank(WEAR))

hits = worn.impacts("wrist")
flying = np.mean(worn["joints.wrist.normal_force"] == 0)
load = np.hypot(new["joints.wrist.fx"], new["joints.wrist.fy"]).max()
print(f"The worn pin is in flight {flying:.0%} of the time, and strikes {len(hits)} times in 3 turns,")
print(f"at up to {hits['approach_speed'].max():.2f} m/s and {hits['normal_impulse'].max():.3f} N s.")
print(f"A new pin never strikes, and carries at most {load:.0f} N.")
mechsim.animate(worn, "worn_slider_crank.gif", window=(TURN, 2 * TURN), slow=100, fps=20, width=720)
