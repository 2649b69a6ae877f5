"""The contact problem: which slots are open, held or sliding. It serves forces, impulses and time steps alike.

Pivoting from the given modes is exact and nearly always enough. Failing that, Gauss-Seidel sweeps suggest other
modes, and last, a small island tries every combination. Large islands of a time step use the sweeps alone.
"""

from mechsim.kernel.bodies import toil
from mechsim.kernel.codes import GIVEN, HELD, OFF, OPEN, RUB, SLIDING
from mechsim.kernel.dense import SOLVED, solve_modes
from mechsim.kernel.friction import begin_solve, bound_joint_friction, load_places
from mechsim.kernel.islands import add_response, clear_responses, seen_by
from mechsim.kernel.jit import routine
from mechsim.kernel.records import Island, Slot, World

SLACK = 1e-11  # of the problem's scale
_COMBINATIONS = 8000
_PIVOTS = 30
_SWEEPS = 100


@routine
def _is_free(slot: Slot) -> bool:
    return not slot.fixed and slot.mode != OFF and slot.mode != GIVEN


@routine
def _mend(w: World, island: Island, scale: float, most: int) -> int:
    """Count the slots that break their law, and change the mode of the first `most` of them."""
    slack = SLACK * scale
    for i in range(island.first, island.last):
        slack = max(slack, 1e-14 * abs(w.slots[i].force) * w.slots[i].weight)
    wrong = 0
    for i in range(island.first, island.last):
        slot = w.slots[i]
        if not _is_free(slot) or slot.idle:
            continue
        if slot.mode == HELD:
            spare = slot.bound - abs(slot.force) if slot.friction else slot.force - slot.least
            spare *= slot.weight
        else:
            spare = slot.result * (slot.direction if slot.friction else 1)
        if spare < -slack:
            wrong += 1
            if wrong <= most:
                slot.direction = -1 if slot.force > 0.0 else 1
                slot.mode = HELD if slot.mode != HELD else (SLIDING if slot.friction else OPEN)
    return wrong


@routine
def _sweep(w: World, island: Island) -> float:
    toil(w, 5 * (island.last - island.first))
    worst = 0.0
    for i in range(island.first, island.last):
        slot = w.slots[i]
        if slot.mode == OFF or slot.mode == GIVEN:
            continue
        mobility = max(slot.mobility, 1e-9 * slot.weight)
        force = slot.force - (slot.free + seen_by(w, slot, w.work)) / mobility
        if slot.friction:
            pair = w.pairs[slot.pair]
            if pair.kind == RUB:
                first, second = load_places(w, slot)
                bound_joint_friction(w, slot, w.work[first], w.work[second] if second >= 0 else 0.0)
            else:
                slot.bound = w.rules[pair.rule].friction * w.slots[i - 1].force
            if not slot.fixed:
                slot.mode = HELD if abs(force) < slot.bound else SLIDING
                slot.direction = -1 if force > 0.0 else 1
            if slot.mode == SLIDING:
                force = -slot.direction * slot.bound
        elif not slot.fixed:
            slot.mode = HELD if force > slot.least else OPEN
            force = max(force, slot.least)
        worst = max(worst, abs(force - slot.force) * (mobility if slot.mobility >= mobility else slot.weight))
        add_response(w, slot, w.work, force - slot.force)
        slot.force = force
    return worst


@routine
def _iterate(w: World, island: Island, scale: float, sweeps: int) -> bool:
    """Projected Gauss-Seidel from the slots' present forces. True if it came close."""
    typical = 0.0
    clear_responses(w, island, w.work)
    for i in range(island.first, island.last):
        slot = w.slots[i]
        begin_solve(w, slot)
        if slot.mode == OFF:
            slot.force = 0.0
        elif not slot.friction:
            typical = max(typical, -slot.free)
    for i in range(island.first, island.last):
        add_response(w, w.slots[i], w.work, w.slots[i].force)
    change = 0.0
    for _ in range(sweeps):
        change = _sweep(w, island)
        if change <= 1e-4 * typical + SLACK * scale or w.halt:
            break
    for i in range(island.first, island.last):
        w.slots[i].result = w.slots[i].free + seen_by(w, w.slots[i], w.work)
    return change <= 1e-2 * typical + 1e-7 * scale


@routine
def _iterate_afresh(w: World, island: Island, scale: float, sweeps: int) -> bool:
    for i in range(island.first, island.last):
        if w.slots[i].mode != GIVEN:
            w.slots[i].force = 0.0
    return _iterate(w, island, scale, sweeps)


@routine
def make_do(w: World, island: Island, scale: float) -> bool:
    """The last resort of a problem without rebound, which has a solution unless a drive jams it. False for a jam."""
    if _iterate_afresh(w, island, scale, 100 * _SWEEPS):
        return True
    w.unconverged += not w.driven
    return not w.driven


@routine
def _try_all(w: World, island: Island, scale: float) -> bool:
    count = 1
    for i in range(island.first, island.last):
        if _is_free(w.slots[i]):
            count = min(count * (3 if w.slots[i].friction else 2), _COMBINATIONS)
    for combination in range(count if count < _COMBINATIONS else 0):
        rest = combination
        for i in range(island.first, island.last):
            slot = w.slots[i]
            if _is_free(slot):
                choices = 3 if slot.friction else 2
                digit = rest % choices
                rest //= choices
                slot.mode = HELD if digit == 0 else (SLIDING if slot.friction else OPEN)
                slot.direction = 2 * digit - 3
        if solve_modes(w, island, scale) == SOLVED and _mend(w, island, scale, 0) == 0:
            return True
    return False


@routine
def search(w: World, island: Island, scale: float) -> bool:
    """Find modes and forces that obey every slot's law, for a coupled island. False if there are none."""
    if not island.dense:
        if not _iterate(w, island, scale, _SWEEPS):
            w.unconverged += 1
        return True
    k = island.last - island.first
    for attempt in range(2):
        for pivot in range(min(12 + 3 * k, _PIVOTS)):
            if w.halt:
                return False
            outcome = solve_modes(w, island, scale)
            # Changing all at once is quick and keeps symmetry; changing only the first cannot cycle without friction.
            if _mend(w, island, scale, k if pivot < 5 else 1) == 0:
                if outcome == SOLVED:
                    return True
                break
        if attempt == 0:
            _iterate_afresh(w, island, scale, _SWEEPS)
    return _try_all(w, island, scale)
