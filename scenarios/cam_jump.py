"""Above a critical speed, a cam falls away faster than the spring can push its follower, which jumps and crashes."""

import numpy as np

import mechsim
from mechsim import Body, Box, Cam, Contact, Model, Prismatic, Revolute, Run, Segment, Spring

BASE, LIFT = 0.030, 0.008  # m; the follower's face is at BASE + LIFT (1 - cos 2θ) / 2
MASS, STIFFNESS, PRELOAD, GRAVITY = 0.2, 4000.0, 30.0, 9.81

# A flat follower touches the envelope of its own face.
angle = np.linspace(0, 2 * np.pi, 72, endpoint=False)
height, slope = BASE + LIFT * (1 - np.cos(2 * angle)) / 2, LIFT * np.sin(2 * angle)
profile = np.column_stack(
    [height * np.sin(angle) + slope * np.cos(angle), height * np.cos(angle) - slope * np.sin(angle)]
)


def run(speed):
    model = Model(
        name="Cam follower jumping",
        gravity=[0, -GRAVITY],
        run=Run(until=4 * np.pi / speed),
        bodies={
            "cam": Body(mass=1, inertia=5e-4, angular_velocity=speed),
            "follower": Body(mass=MASS, inertia=1e-4, position=[0, BASE + 0.025]),
        },
        shapes={
            "lobe": Cam(body="cam", points=profile),
            "face": Segment(body="follower", start=[-0.022, -0.023], end=[0.022, -0.023], radius=0.002),
            "stem": Box(body="follower", size=[0.008, 0.044]),
        },
        joints={
            "shaft": Revolute(bodies=["ground", "cam"], at=[0, 0], speed=speed),
            "guide": Prismatic(bodies=["ground", "follower"], at=[0, BASE + 0.025], axis=[0, 1]),
        },
        forces={
            "spring": Spring(
                bodies=["follower", "ground"],
                points=[[0, BASE + 0.047], [0, BASE + 0.087]],
                stiffness=STIFFNESS,
                length=0.04 + PRELOAD / STIFFNESS,
            )
        },
        contacts={"tappet": Contact(between=["lobe", "face"], restitution=0.4)},
    )
    return mechsim.simulate(model)


# On the nose, the cam falls away at 2 LIFT speed², and only the spring and the weight push the follower after it.
critical = np.sqrt((PRELOAD + STIFFNESS * LIFT + MASS * GRAVITY) / (2 * LIFT * MASS))
print(f"By hand, the follower leaves the cam above {critical:.1f} rad/s.")
for share in (0.97, 1.03, 1.25):
    result = run(share * critical)
    gap = result["joints.guide.coordinate"] - LIFT * (1 - np.cos(2 * result["bodies.cam.angle"])) / 2
    impacts = result.impact_counts["tappet"]
    print(f"At {share * critical:.1f} rad/s: {impacts:2d} impacts, largest gap {1000 * gap.max():.2f} mm")
mechsim.animate(
    result, "cam_jump.gif", window=(0, result.end_time / 2), magnify="tappet", span="30 mm", fps=20, width=720
)
