"""A new kind of force is one class: the rest of the program follows from what it declares."""

import math
from typing import Literal

import pytest
from parts import body

import mechsim
from mechsim.bridge.omissions import carried
from mechsim.model import checks
from mechsim.model.base_force import BaseForce, Entry, Symmetries
from mechsim.model.element import Part
from mechsim.model.joints import BaseJoint
from mechsim.model.shapes import BaseShape
from mechsim.model.values import GROUND
from mechsim.studies.measures import on_offer
from mechsim.studies.symmetry import Symmetry
from mechsim.viz.symbols import furnished


class Fan(BaseForce):
    """A drag on a body's spin, by the kernel's law for a torsion spring."""

    _kernel_law = "torsion_spring"
    _symmetries = Symmetries(slide=True, turn=True, spin=True)
    _symbol = "spiral"

    kind: Literal["fan"] = "fan"
    body: str
    drag: float

    def _bodies(self):
        return GROUND, self.body

    def _parameters(self, first, second):
        return {"relaxed": 0.0, "stiffness": 0.0, "damping": self.drag}

    def _entry(self):
        return Entry("air", source=False)

    def _signals(self, turning):
        return {"drag": "N m"}


class Magnet(BaseForce):
    """It declares no more than it must."""

    _kernel_law = "magnet"

    kind: Literal["magnet"] = "magnet"
    body: str

    def _bodies(self):
        return GROUND, self.body


@pytest.fixture
def rotor(monkeypatch):
    monkeypatch.setitem(checks.TABLES, "forces", Part((*checks.TABLES["forces"].classes, Fan, Magnet)))
    return lambda **forces: mechsim.Model(bodies={"rotor": body(inertia=0.5, angular_velocity=10)}, forces=forces)


def test_a_new_force_runs_with_its_own_signal_and_ledger_entry(rotor):
    result = mechsim.simulate(rotor(fan={"kind": "fan", "body": "rotor", "drag": 0.25}), until=2)
    spin = 10 * math.exp(-0.25 / 0.5 * 2)
    assert result.signals["forces.fan.drag"] == "N m"
    assert result.final("forces.fan.drag") == pytest.approx(0.25 * spin)
    assert result.ledger == pytest.approx({"forces.fan.air": 0.5 / 2 * (spin**2 - 10**2)})
    assert ("loss.forces.fan.air", "J") in on_offer(result)


def test_a_new_force_is_drawn_by_its_symbol(rotor):
    assert [part.kind for part in furnished(rotor(fan=Fan(body="rotor", drag=1))).fittings] == ["line"]
    assert not furnished(rotor(pull=Magnet(body="rotor"))).fittings


def test_a_new_force_has_only_the_symmetries_that_it_declares(rotor):
    free, held = (Symmetry(rotor(one=force), {}, set()) for force in (Fan(body="rotor", drag=1), Magnet(body="rotor")))
    assert (len(free.slides), len(free.spins)) == (2, 1)
    assert held.slides == held.turns == held.spins == []


def test_the_bridge_names_a_new_law_as_left_out(rotor):
    reduced, notices = carried(rotor(pull=Magnet(body="rotor")))
    assert not reduced.forces
    assert notices == ["forces.pull: pymunk has no force of kind 'magnet', so it is left out."]


def kinds_under(base):
    for kind in base.__subclasses__():
        if "kind" in kind.model_fields and kind.__module__.startswith("mechsim."):
            yield kind
        yield from kinds_under(kind)


@pytest.mark.parametrize(("table", "base"), [("forces", BaseForce), ("joints", BaseJoint), ("shapes", BaseShape)])
def test_every_kind_is_in_its_union_and_exported(table, base):
    kinds = set(kinds_under(base))
    assert kinds == set(checks.TABLES[table].classes)
    assert kinds == {getattr(mechsim, kind.__name__) for kind in kinds}
