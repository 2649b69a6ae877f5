"""The swager with loose sliders, struck by Newton's law and by the paper's system (11), which creates energy."""

import warnings

from matplotlib.figure import Figure

import mechsim

warnings.simplefilter("ignore", mechsim.Notice)  # they are printed below
figure = Figure(figsize=(7, 5), layout="constrained")
travel, tilt = figure.subplots(2, sharex=True)
for law in ("newton", "paper"):
    result = mechsim.simulate(mechsim.machines.swager(law=law, slot_clearance="50 um"), until=0.04)
    first, wall_hits = result.impacts("strike_a")[0], result.impact_counts["slot_a"]
    print(f"{law}: a first impulse of {first['normal_impulse']:.2f} N s, and {wall_hits} hits on the slot's walls")
    for notice in result.notices:
        print(f"  {notice}")
    travel.plot(1e3 * result.times, 1e3 * result["joints.slot_a.coordinate"], label=law)
    tilt.plot(1e3 * result.times, 1e3 * (result["bodies.slider_a.angle"] - result["bodies.inner.angle"]))

travel.set(ylabel="slider travel, mm", title="A slider with 50 µm of play to each wall")
travel.legend(title="law", loc="center left", bbox_to_anchor=(1, 0.5))
tilt.set(xlabel="time, ms", ylabel="tilt in the slot, mrad")
figure.savefig("swager_paper_law.png", dpi=150)
