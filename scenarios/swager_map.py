"""Where the swager strikes evenly, doubles its period or misses rollers, against stop restitution and speed ratio."""

import math
from collections import Counter

import numpy as np

import mechsim
from mechsim.studies import sweep

OUTER_SPEED = 18.84  # rad/s
RATIOS = np.linspace(0.8, 2.0, 7)  # the inner spindle's speed over the outer's
STOP_RESTITUTIONS = np.linspace(0.3, 0.66, 13)


def behaviour(result: mechsim.Result) -> str:
    closing = result.final("joints.outer.speed") - result.final("joints.inner.speed")
    passing = math.tau / result.model.shapes["rollers"].copies / closing
    impacts = result.impacts("strike_a")
    # A rebounding slider may meet one roller twice; that is one strike.
    strikes = impacts[np.diff(impacts["time"], prepend=-math.inf) > 0.5 * passing]
    misses = np.diff([result.start_time, *strikes["time"], result.end_time]).max() > 1.5 * passing
    impulses = strikes["normal_impulse"]
    repeats = [n for n in (1, 2) if len(impulses) > 2 * n and np.allclose(impulses[n:], impulses[:-n], rtol=0.02)]
    rhythm = "irregular" if not repeats else "even" if repeats[0] == 1 else "period doubled"
    return f"misses rollers, {rhythm}" if misses else rhythm


found = sweep(
    "swager",
    {"stop_restitution": STOP_RESTITUTIONS, "inner_speed": RATIOS * OUTER_SPEED},
    [behaviour],
    # Gravity would make even the evenest strikes waver once a turn.
    changes={"outer_speed": OUTER_SPEED, "gravity": 0, "run.until": 0.5, "run.samples": 0},
    settle=0.3,
)
figure = found.plot()
ratio_axis = figure.axes[0].secondary_yaxis("right", (lambda s: s / OUTER_SPEED, lambda r: r * OUTER_SPEED))
ratio_axis.set_ylabel("speed ratio, inner over outer")
figure.axes[0].set_ylabel("inner speed, rad/s")
figure.savefig("swager_map.png", dpi=130)

print("; ".join(f"{name}: {count} runs" for name, count in Counter(found["behaviour"]).most_common()))
for ratio in RATIOS:
    uneven = np.isclose(found["inner_speed"], ratio * OUTER_SPEED) & (found["behaviour"] != "even")
    first = found["stop_restitution"][uneven].min(initial=math.inf)
    print(f"At a speed ratio of {ratio:.1f} it first strikes unevenly at a stop restitution of {first:.2f}.")
