"""The numbers that stand for kinds, modes, tasks and outcomes, and the sizes that Python and the kernel agree on."""

# Joints
REVOLUTE, PRISMATIC, SLOT, FIXED, DISTANCE, GEAR = range(6)
NO_DRIVE, STEADY, SINE, SPLINE = range(4)
# Forces
SPRING, TORSION_SPRING, TORQUE, FORCE, MOTOR, OUTSIDE_LAW = range(6)
# Pieces of outline
CIRCLE, EDGE, PLANE, HOLE, CAM = range(5)
# Pairs
SHAPES, LIMIT, RUB = range(3)
# Impact laws
NEWTON, ROUTH_NEWTON, ROUTH_POISSON, ROUTH_STRONGE, OWN_LAW = range(5)
# Modes of a slot. HELD is a closed normal or a sticking friction; GIVEN has a known force.
OFF, OPEN, HELD, SLIDING, GIVEN = range(5)
# Events
IMPACT, REST, LIFT, STICK, SLIP = range(5)
# Tasks
PLACE, AGREE, START, EVENTS, STEPPING, MEASURE = range(6)
# Outcomes
GOING, DONE, NEED_SPACE, CONFLICT, JAM, LOCKED, PILE_UP, NO_FORCE, TINY_STEP, NOT_FINITE, STIFF, SWITCHING = range(12)

STAGES = 16  # slopes of one DOP853 step, with those for its interpolant
DEGREE = 7  # of that interpolant
# Vectors in `World.states`. Each holds six numbers a body (pose, then velocity) and then the ledger.
NOW, TRIAL, AHEAD, LAST, SLOPES = range(5)
DENSE = SLOPES + STAGES
VECTORS = DENSE + DEGREE
ARGUMENTS = 13  # numbers in `World.exchange` ahead of an outside law's answers
MOST_PAIRS = 2_000_000  # listed at once, beyond 8 for each piece; each takes about 400 bytes
LABOUR = 20_000_000  # of labour, after which the kernel returns to Python
OVERLAP = 4.0  # touching distances: shapes that are further inside each other overlap
EXACT, NEARLY = 1e-12, 4e-6  # squared sines between rows: under the first is rounding, under the second a misprint
DENSE_LIMIT = 24  # time-stepping solves islands of more slots than this by iteration
