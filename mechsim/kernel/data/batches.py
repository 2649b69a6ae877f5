"""The contact problem of `problem.py` for many points between free bodies, laid out for vector instructions.

A *point* has a normal row and a friction row. A *batch* holds WIDTH points that share no body, number by number, so
that one instruction serves them all. A point's *lane* starts at its first number, and the constants below lead from
there to the others. With n the normal, t = perp(n), and (x, y, w) the motion of a body:

    a_n = b_n + n . (xy_b - xy_a) + lever_bn w_b - lever_an w_a        and the same along t

No motion is ever gathered. Each lane has its own copy of its two bodies' motions, and hands them on to the lanes that
need them next. A body's last lane hands its motion to the body's *home*, from which the next sweep starts.
"""

from mechsim.kernel.runtime.layout import Short, Table

WIDTH = 4
STRIDE = 30 * WIDTH  # of a batch
X, Y, W = 0, WIDTH, 2 * WIDTH  # of a motion, in a lane or in a home
MOTION = 3 * WIDTH
# Running sums over the batches before this one, then the two bodies' motions.
MISS, AGREEMENT, MOTION_A, MOTION_B = 0, WIDTH, 2 * WIDTH, 2 * WIDTH + MOTION
NX, NY, LEVER_AN, LEVER_BN, LEVER_AT, LEVER_BT = range(8 * WIDTH, 14 * WIDTH, WIDTH)
# Inverse masses and inertias; the point's own entries of A, and the inverses of those on its diagonal.
LIGHT_A, NIMBLE_A, LIGHT_B, NIMBLE_B, A_NN, A_TT, A_NT, MASS_N, MASS_T = range(14 * WIDTH, 23 * WIDTH, WIDTH)
# The right-hand side, the coefficient of friction, and the forces after this sweep and after the one before.
B_N, B_T, FRICTION, F_N, F_T, LAST_N, LAST_T = range(23 * WIDTH, STRIDE, WIDTH)
LANE = STRIDE - WIDTH + 1  # the length of a slice that holds one
COLOURS = 62  # as the bits of a whole number


class Party:
    """A body in the problem. The first one stands for all that cannot be moved."""

    inverse_mass: float
    inverse_inertia: float
    x: float  # its motion after the sweep before
    y: float
    w: float
    colours: int  # of its points
    home: Short  # where motions start in `lanes`
    first: Short
    offset: Short  # for the caller


class Point:
    a: Short  # parties
    b: Short
    colour: Short
    lane: Short


class Batches:
    parties: Table[Party]
    party_count: int
    points: Table[Point]
    point_count: int
    lanes: Table[float]  # the batches, one more for the last sums, then the homes
    onward: Table[Short]  # for each batch, where its first bodies' motions go, and then its second bodies'
    count: int
    colour_count: int  # of those in use, but for the last, whose batches do share bodies
    places: Table[int]  # for each colour, its next free lane; in the end, where it ends
    sweeps: int  # of the last solve
