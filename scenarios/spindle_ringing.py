"""Which modes of the swager's tubular spindle its strikes ring, and which speeds to keep away from."""

import math

import mechsim
from mechsim.studies import Tube, spectrum

# The paper gives no sizes, so these are assumed, and which mode rings depends on them.
# The tube does not act back on the mechanism.
spindle = Tube(length="1.5 m", outer_diameter="220 mm", inner_diameter="180 mm", supports="clamped-free", damping=0.01)
CLOSING_SPEED = 18.84 + 24.07  # of the two spindles, rad/s

force = spectrum(mechsim.load("swager", {"run.until": 1.0}), "contacts.strike_a.normal_force", top="4 kHz", settle=0.05)
print(f"Strikes come at {force.strike_rate:.2f} Hz, and each low harmonic has about {force.peaks(1)[0][1]:.0f} N.")

# The sliders strike from opposite sides at once, so they only squeeze the tube. One alone would bend it too.
modes = spindle.modes("4 kHz")
responses = {"Both sliders": spindle.response(force, opposed=True), "One slider alone": spindle.response(force)}
for case, response in responses.items():
    ((frequency, velocity),) = response.peaks(1)
    mode = min(modes, key=lambda mode: abs(mode.frequency - frequency))
    print(f"{case}: {velocity * 1e3:.0f} mm/s at {frequency:.0f} Hz, near {mode.name} ({mode.frequency:.0f} Hz).")

speeds = spindle.speed_diagram(force.strike_rate, CLOSING_SPEED, span=(0.8, 1.2))
rpm = [f"{c.speed * 60 / math.tau:.0f}" for c in speeds.crossings if c.mode.kind == "ring"]
print(f"Closing speeds that put a harmonic on a ring mode: {', '.join(rpm)} rpm.")
spindle.plot("spindle_ringing.png", [force, responses["Both sliders"]], speeds)
