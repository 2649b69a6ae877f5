"""Fetching ahead changes no run, whatever the islands are made of."""

import numpy as np
import pytest
from parts import DOWN, FLOOR, body, box, circle, pin, touch

from mechsim import Model, simulate
from mechsim.lowering import clusters, lower


def rain():
    """Discs and boxes, of which some are pinned together, and a body without a shape."""
    random = np.random.default_rng(0)
    bodies = {
        f"b{i}": body(0.3 * (i % 35), 0.2 + 0.3 * (i // 35), velocity=random.normal(size=2).tolist()) for i in range(70)
    }
    shapes = {name: circle(name) if i % 5 else box(name, 0.1, 0.1) for i, name in enumerate(bodies) if i != 7}
    return Model(
        gravity=DOWN,
        bodies=bodies,
        shapes=shapes | {"floor": FLOOR},
        joints={f"pin{i}": pin(f"b{i}", f"b{i + 1}", 0.3 * i + 0.15, 0.2) for i in (2, 20)},
        contacts={"all": touch("*", "*", restitution=0.9)},
    )


@pytest.mark.filterwarnings("ignore::mechsim.Notice")
def test_a_run_is_the_same_with_errands_as_without(monkeypatch):
    without = simulate(rain(), until=0.4, progress=False)
    monkeypatch.setattr(clusters, "MANY_CLUSTERS", 2 * clusters.FORESEEN)
    model = rain()
    assert len(lower(model, 0.4).memory["schedule.foreseen"])
    result = simulate(model, until=0.4, progress=False)
    assert len(result.impact_points) > 50
    assert result.impact_points["time"].tolist() == without.impact_points["time"].tolist()
    assert result.state.positions.tolist() == without.state.positions.tolist()
