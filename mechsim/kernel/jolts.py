"""Jolts: where a table's rate jumps, its drive changes the velocities at once, by an impulse that the ledger books."""

from mechsim.kernel.bodies import add_to_ledger, load_bodies
from mechsim.kernel.codes import NO_DRIVE, NOW, RUB
from mechsim.kernel.dynamics import rate_error, spread_velocities
from mechsim.kernel.impacts import absorb
from mechsim.kernel.jit import routine
from mechsim.kernel.joints import place_joints
from mechsim.kernel.records import World
from mechsim.kernel.sparse import factor_joints, obey_all_joints


@routine
def jolt(w: World) -> None:
    """Contacts that this drives shut are struck afterwards, like any others."""
    w.jolted = False
    load_bodies(w, NOW)
    place_joints(w, w.time)
    spread_velocities(w)
    jumps = False
    for i in range(len(w.joints)):
        joint = w.joints[i]
        if joint.sharp and abs(w.rows[joint.free].rate - joint.last_rate) * joint.scale > w.creep:
            w.impulses[w.rows[joint.free].place] = rate_error(w, w.rows[joint.free])
            jumps = True
    if not jumps:
        return
    for i in range(w.pair_count if w.stepping else 0):  # or a time step would only hold them
        w.pairs[i].closed &= w.pairs[i].kind == RUB or w.pairs[i].compliant
    factor_joints(w, False)
    obey_all_joints(w, w.impulses, 0)
    for i in range(len(w.joints)):
        joint = w.joints[i]
        if joint.drive != NO_DRIVE:
            row = w.rows[joint.free]
            add_to_ledger(w, joint.ledger, 0.5 * w.impulses[row.place] * (joint.speed + row.rate))
    for k in range(w.joint_rows):
        w.impulses[w.rows[k].place] = 0.0
    for g in range(len(w.groups)):
        absorb(w, w.groups[g])
