"""An unloaded gear rattles in its backlash once the ripple in the driving speed outweighs its drag."""

import numpy as np

import mechsim
from mechsim import Body, Gear, Model, Motion, Revolute, Run, Torque

SPEED, RIPPLE_FREQUENCY, UNTIL = 10.0, 30.0, 0.3  # rad/s, Hz, s
RATIO, INERTIA, DRAG, BACKLASH = -2 / 3, 4e-4, 0.04, np.radians(1.0)


def run(ripple):
    """`ripple` is the amplitude of the pinion's angular acceleration."""
    rate, times = 2 * np.pi * RIPPLE_FREQUENCY, np.linspace(0, UNTIL, 1801)
    # A table, as an encoder would give it. Motion(file="angles.csv") reads one from a spreadsheet.
    drive = Motion(times=times, values=SPEED * times + ripple / rate**2 * (1 - np.cos(rate * times)))
    speed = float(drive.curve()(0, 1))  # the table's slope at the start
    model = Model(
        name="Gear rattle",
        run=Run(until=UNTIL),
        bodies={
            "pinion": Body(mass=0.2, inertia=1e-4, angular_velocity=speed),
            "wheel": Body(mass=0.45, inertia=INERTIA, position=[0.07, 0], angular_velocity=RATIO * speed),
        },
        joints={
            "input": Revolute(bodies=["ground", "pinion"], at=[0, 0], motion=drive),
            "output": Revolute(bodies=["ground", "wheel"], at=[0.07, 0]),
            "mesh": Gear(bodies=["pinion", "wheel"], ratio=RATIO, backlash=BACKLASH, restitution=0.5),
        },
        forces={"drag": Torque(body="wheel", value=DRAG)},
    )
    return mechsim.simulate(model)


critical = DRAG / (INERTIA * abs(RATIO))
print(f"By hand, the teeth part when the pinion slows faster than {critical:.0f} rad/s².")
for share in (0.9, 1.5, 6.0):
    result = run(share * critical)
    driving, back = (np.sum(result.impacts(flank)["time"] > 0.2) for flank in ("mesh:upper", "mesh:lower"))
    print(f"At {share * critical:.0f} rad/s², in 0.1 s: {driving} impacts on the driving flank, {back} on the back")
mechsim.animate(result, "gear_rattle.gif", window=(0.25, 0.3), slow=100, fps=15, width=720)
