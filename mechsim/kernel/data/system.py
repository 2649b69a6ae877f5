"""A block's joints and held contact rows as one sparse system of equations, with no responses:

    G W P' x = -b

G holds the rows' Jacobians and W the inverse masses. P is G, except that a force which loads sliding friction carries
that friction's Jacobian with it. Friction acts between the same two bodies as its load, so the pattern is symmetric.

A body that one joint *anchors*, as a weld or a driven pin to the ground does, couples no other rows: eliminating that
joint's rows would cancel exactly what the body adds. So both are left out, and a driven hub or tray costs no fill.
"""

from mechsim.kernel.data.kinematics import Kick, Row
from mechsim.kernel.runtime.layout import Quad, Short, Table


class Lock:
    """A joint's row. Lowering writes the first three."""

    a: int  # the bodies' offsets; -1 for the ground
    b: int
    unit: float  # turns its value into a length
    equation: int
    column: int  # in a direct solve
    guess: float  # a pin's load pointed that way of late: this row's part of a unit vector, or zero


class Side:
    """What a node does to one of its bodies: along x, y and the angle, its two rows' Jacobians and then their kicks."""

    x: Quad
    y: Quad
    turn: Quad


class Node:
    """One equation, or two that follow each other and tie the same bodies. The factor takes them together."""

    width: int  # how many equations it has; zero in the second of two
    live: bool  # one of them is on
    x: Quad  # a solve's two numbers: the first lanes on its way down, and the last on its way back
    column_0: Quad  # its `Coupling` with the node that is being factored
    column_1: Quad
    on_a: Side
    on_b: Side
    inverse_0: float  # of its two pivots, and the numbers of L and D U between them
    inverse_1: float
    lower: float
    upper: float
    first: int  # its column in `entries`
    last: int
    first_left: int  # the first entry to the left of its diagonal, or -1
    parent: int  # in the elimination tree
    visitor: int  # the last node whose row was found to reach this column


class Equation:
    """A row of the system. They are stored in their order of elimination."""

    on: bool
    anchors: bool
    a: int  # the offsets of the bodies through which it is coupled; otherwise negative, and unlike any other's
    b: int
    x: float  # its residual, which a solve turns into the excess of its force
    jacobian: Row
    kick: Kick
    constant: float  # its b
    diagonal: float
    shift: float  # of it
    unit: float
    row: int  # its contact row, or -1
    lock: int  # or else its joint's row
    listed: int  # its index before ordering


class Coupling:
    """For each equation of a column's node: a lower node's two numbers of L, and those of D U that mirror them."""

    column_0: Quad
    column_1: Quad
    row: int
    next: Short  # in its row, or -1
    last: Short  # of its column


class End:
    """One of an equation's two bodies, while the order is sought. Equation k has the ends 2 k and 2 k + 1."""

    body: int  # its offset, or -1
    home: int  # the cluster that it starts in
    cluster: int
    next: int  # in its cluster's list, or -1
    row: int
    lock: int
    count: int  # of its block's equations


class Cluster:
    """Bodies that the equations eliminated so far tie together, listed under the offset of one of them."""

    first_end: int  # of the equations that lead out of it, or -1
    size: int  # how many those are
    shared: int  # of them with the cluster that is being looked at
    first_equation: int  # of this body alone


class System:
    locks: Table[Lock]
    equations: Table[Equation]
    nodes: Table[Node]  # each at the place of its first equation
    entries: Table[Coupling]
    ends: Table[End]
    clusters: Table[Cluster]  # by offset
    planned: int  # equations whose order and pattern still stand
    anchored: Table[bool]  # by offset
    weights: Table[float]  # W, a generalised vector
    answers: Table[float]  # of a direct solve, by column
    motion: Table[float]  # a generalised vector: what the forces of the last solve cause
