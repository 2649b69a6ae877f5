"""Newton's cradle: as many balls leave the far end as were let go."""

import numpy as np

import mechsim
from mechsim import Body, Circle, Contact, Distance, Model, Run

BALLS, LIFTED, RADIUS, STRING, SWING = 5, 2, 0.015, 0.13, np.radians(35)

bodies, shapes, joints = {}, {}, {}
for i in range(BALLS):
    name, hook, angle = f"ball {i + 1}", np.array([2 * RADIUS * i, 0]), -SWING * (i < LIFTED)
    centre = hook + STRING * np.array([np.sin(angle), -np.cos(angle)])
    bodies[name] = Body(position=centre)
    shapes[name] = Circle(body=name, radius=RADIUS, material="steel", solid="sphere")
    joints[f"string {i + 1}"] = Distance(bodies=["ground", name], points=[hook, centre])

model = Model(
    name="Newton's cradle",
    gravity=[0, -9.81],
    run=Run(until=0.74),
    bodies=bodies,
    shapes=shapes,
    joints=joints,
    contacts={"click": Contact(between=["ball*", "ball*"], restitution=1)},
)
result = mechsim.simulate(model)

print(f"{LIFTED} balls are let go from {np.degrees(SWING):.0f}°. The farthest that each then swings the other way:")
for i, name in enumerate(bodies):
    swing = np.arcsin((result[f"bodies.{name}.x"].max() - 2 * RADIUS * i) / STRING)
    print(f"  {name}: {abs(np.degrees(swing)):4.1f}°")
mechsim.animate(result, "newtons_cradle.gif", slow=5, width=720)
