"""The built-in swager: its strike frequency, impulses and losses, with a one-page figure."""

import mechsim

result = mechsim.simulate(mechsim.machines.swager(rollers=12, outer_speed="180 rpm", inner_speed="230 rpm"))
strikes = result.impacts("strike_a")

print(f"{result.summary()['strike_frequency']:.2f} strikes a second; 12 rollers at 410 rpm pass at 82 Hz")
print(f"each {strikes['normal_impulse'].mean():.3f} N s, peaking at {strikes['peak_force'].max() / 1e3:.0f} kN")
for name, work in sorted(result.ledger.items(), key=lambda entry: -entry[1]):
    if work:
        print(f"{work / result.end_time:8.1f} W  {name}")
mechsim.plot(result, "swager.png")
