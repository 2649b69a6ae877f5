"""How the scatter of the swager's parts spreads its blow on the workpiece, and which tolerance matters most."""

import numpy as np

from mechsim.studies import sweep

SCATTER = {
    "stroke": "normal(1 mm, 0.05 mm)",
    "restitution": "uniform(0.52, 0.60)",
    "slider_mass": "normal(2.76 kg, 0.02 kg)",
}
BLOW = "impacts.slot_a:lower.mean_impulse"

found = sweep("swager", SCATTER, [BLOW], draws=100, seed=1, changes={"run.until": 0.1})
found.plot("tolerance_study.png")

blows = found[BLOW]
low, high = np.percentile(blows, [5, 95])
print(
    f"The blow is {blows.mean():.2f} N s on average; 90 % of {len(found)} machines lie in {low:.2f} to {high:.2f} N s."
)
# A straight-line fit shares the variance out among the keys.
inputs = np.column_stack([found[key] - found[key].mean() for key in SCATTER])
slopes = np.linalg.lstsq(inputs, blows - blows.mean())[0]
parts = (slopes * inputs.std(axis=0)) ** 2
for key, share in zip(SCATTER, parts / parts.sum(), strict=True):
    print(f"  {key} causes {share:.0%} of the variance")
