"""With play in its slot, the swager's slider tilts under each oblique strike and hits the slot's walls."""

import numpy as np

import mechsim

PLAY, LENGTH = 0.0002, 0.08  # m: to each wall, and of the slider

result = mechsim.simulate(mechsim.load("swager", {"slot_clearance": PLAY}), until=0.1)

tilt = result["bodies.slider_a.angle"] - result["bodies.inner.angle"]
strikes, walls = result.impacts("strike_a"), result.impacts("slot_a")
print(f"The slider tilts from {1000 * tilt.min():.2f} to {1000 * tilt.max():.2f} mrad;", end=" ")
print(f"the slot allows about ±{2000 * PLAY / LENGTH:.2f}.")
print(f"{len(strikes)} strikes of {strikes['normal_impulse'].mean():.2f} N s on average", end=" ")
print(f"bring {len(walls)} impacts on the walls, of up to {np.max(walls['normal_impulse']):.2f} N s.")
cycle = strikes["time"][-2:] - 0.002
mechsim.animate(result, "swager_clearance.gif", window=tuple(cycle), slow=400, magnify="slot_a", fps=20, width=720)
