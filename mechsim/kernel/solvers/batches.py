"""Sorting points into batches by colour, and reading and writing their lanes. `data/batches.py` has the layout."""

from mechsim.kernel.data.batches import (
    A_NN,
    A_NT,
    A_TT,
    COLOURS,
    LANE,
    LEVER_AN,
    LEVER_AT,
    LEVER_BN,
    LEVER_BT,
    LIGHT_A,
    LIGHT_B,
    MASS_N,
    MASS_T,
    MOTION,
    MOTION_A,
    NIMBLE_A,
    NIMBLE_B,
    NX,
    NY,
    STRIDE,
    WIDTH,
    Batches,
    Point,
    W,
    X,
    Y,
)
from mechsim.kernel.runtime.language import fits, part, routine
from mechsim.kernel.runtime.layout import Table


@routine
def batches_fit(batches: Batches, parties: int, points: int, uncoloured: int) -> bool:
    """`uncoloured` bounds the points whose two bodies have more than COLOURS points between them."""
    count = min(points // WIDTH + COLOURS + uncoloured, points)
    enough = fits(batches.parties, parties + 1) & fits(batches.points, points) & fits(batches.places, COLOURS + 1)
    lanes = STRIDE * (count + 1) + MOTION * (parties + 1)
    return enough & fits(batches.onward, 2 * WIDTH * count) & fits(batches.lanes, lanes)


@routine
def add_party(batches: Batches, inverse_mass: float, inverse_inertia: float, offset: int) -> None:
    party = batches.parties[batches.party_count]
    party.inverse_mass, party.inverse_inertia, party.offset = inverse_mass, inverse_inertia, offset
    party.colours = 0
    batches.party_count += 1


@routine
def begin_batches(batches: Batches) -> None:
    batches.party_count = batches.point_count = 0
    add_party(batches, 0.0, 0.0, -1)


@routine
def add_point(batches: Batches, a: int, b: int) -> None:
    point = batches.points[batches.point_count]
    point.a, point.b = a, b
    batches.point_count += 1


@routine
def _colour(batches: Batches) -> None:
    """Greedily, so that no body has two points of one colour. A point that finds none takes a batch of its own."""
    places = part(batches.places, 0, COLOURS + 1)
    for colour in range(COLOURS + 1):
        places[colour] = 0
    for i in range(batches.point_count):
        point = batches.points[i]
        a, b = batches.parties[point.a], batches.parties[point.b]
        taken, colour = a.colours | b.colours, 0
        while taken >> colour & 1 and colour < COLOURS:
            colour += 1
        a.colours |= 1 << colour
        b.colours |= 1 << colour
        batches.parties[0].colours = 0
        point.colour = colour
        places[colour] += 1 if colour < COLOURS else WIDTH
    count = batches.colour_count = 0
    for colour in range(COLOURS + 1):
        batches.colour_count += places[colour] > 0 and colour < COLOURS
        count, places[colour] = count + (places[colour] + WIDTH - 1) // WIDTH, WIDTH * count
    batches.count = count


@routine
def _link(batches: Batches) -> None:
    """`onward` holds each lane's parties. Going backwards, put in their place where each party is needed next."""
    for i in range(batches.party_count):
        party = batches.parties[i]
        party.home = party.first = STRIDE * (batches.count + 1) + MOTION * i
    for batch in range(batches.count - 1, -1, -1):
        onward = part(batches.onward, 2 * WIDTH * batch, 2 * WIDTH)
        for side in range(2):
            for k in range(WIDTH):
                index = onward[WIDTH * side + k]
                party = batches.parties[index]
                onward[WIDTH * side + k] = party.first if index > 0 else party.home
                party.first = STRIDE * batch + MOTION_A + MOTION * side + k


@routine
def arrange(batches: Batches) -> None:
    """Give each point a blank lane."""
    _colour(batches)
    lanes = part(batches.lanes, 0, STRIDE * (batches.count + 1) + MOTION * batches.party_count)
    onward = part(batches.onward, 0, 2 * WIDTH * batches.count)
    for k in range(len(lanes)):
        lanes[k] = 0.0
    for k in range(len(onward)):
        onward[k] = 0
    for i in range(batches.point_count):
        point = batches.points[i]
        place = batches.places[point.colour]
        batches.places[point.colour] += 1 if point.colour < COLOURS else WIDTH
        batch, k = place // WIDTH, place % WIDTH
        point.lane = STRIDE * batch + k
        onward[2 * WIDTH * batch + k], onward[2 * WIDTH * batch + WIDTH + k] = point.a, point.b
    _link(batches)


@routine
def lane_of(batches: Batches, point: Point) -> Table[float]:
    return part(batches.lanes, point.lane, LANE)


@routine
def home_of(batches: Batches, party: int) -> Table[float]:
    """After a solve, it holds the motion that the forces give."""
    return part(batches.lanes, batches.parties[party].home, MOTION)


@routine
def weigh(batches: Batches, point: Point) -> None:
    """Complete a lane whose normal and levers are written."""
    lane, a, b = lane_of(batches, point), batches.parties[point.a], batches.parties[point.b]
    light, nimble_a, nimble_b = a.inverse_mass + b.inverse_mass, a.inverse_inertia, b.inverse_inertia
    an, bn, at, bt = lane[LEVER_AN], lane[LEVER_BN], lane[LEVER_AT], lane[LEVER_BT]
    normal, tangent = light + nimble_a * an * an + nimble_b * bn * bn, light + nimble_a * at * at + nimble_b * bt * bt
    lane[LIGHT_A], lane[NIMBLE_A], lane[LIGHT_B], lane[NIMBLE_B] = a.inverse_mass, nimble_a, b.inverse_mass, nimble_b
    lane[A_NN], lane[A_TT], lane[A_NT] = normal, tangent, nimble_a * an * at + nimble_b * bn * bt
    if light > 0.0:
        lane[MASS_N], lane[MASS_T] = 1.0 / normal, 1.0 / tangent


@routine
def seen_at(batches: Batches, point: Point) -> tuple[float, float]:
    """A f along a point's normal and tangent, from the motions at home."""
    lane, a, b = lane_of(batches, point), home_of(batches, point.a), home_of(batches, point.b)
    x, y = b[X] - a[X], b[Y] - a[Y]
    return (
        lane[NX] * x + lane[NY] * y + (lane[LEVER_BN] * b[W] - lane[LEVER_AN] * a[W]),
        lane[NX] * y - lane[NY] * x + (lane[LEVER_BT] * b[W] - lane[LEVER_AT] * a[W]),
    )
