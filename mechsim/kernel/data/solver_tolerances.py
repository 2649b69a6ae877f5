"""Thresholds of the sparse solver, each with the scale that it multiplies and its reason."""

# Which blocks are solved as one sparse system with their joints.
SPARSE_ROWS = 10  # contact rows: with so many that is cheaper than their dense matrix
SPARSE_JOINTED_ROWS = 3  # and with so many, than their responses, if rows times joint rows reach the next
SPARSE_RESPONSES = 48
CONTACT_ROWS_A_JOINT_ROW = 2  # a time step's large block with more is a heap, which is left to iteration
DEGREE_GROWTH = 1.15  # from one pass of the ordering to the next, at least
SPARE_ENTRIES = 2  # times the factor of all touching rows: room for that of the held ones, whose order differs
SPARSE_ROUNDING = 1e-14  # of the greatest term: a residual that a long elimination leaves
DISTINCT = 1e-5  # of its diagonal: if no pivot is smaller, no rows repeat, and the diagonal needs no shift

# Small blocks, solved directly.
CLEAR_PIVOT = 1e-4  # of its diagonal: above this, rounding needs no refinement
PIN_ROUNDS = 24  # in which the friction of pins must settle, or Newton's method takes over

# The search for modes.
PATH_STEPS = 20  # and so many more for each row, from far off and from the present modes
FAR_STEPS = 4.0
NEAR_STEPS = 0.3
FAR_START = 1e3  # times the scale: the slack of open rows, where a path starts from none held
NEAR_START = 1e-3  # times it: and that of sliding rows there, at least
SKETCHED = 1e-3  # of the greatest sliding friction: misses that leave it clear which modes are wrong
DOUBTED = 1e-7  # of the greatest force: what the diagonal's shift may add to the margins before refinement
IDLE_PIVOTS = 2  # of a large block, that leave no fewer rows wrong: a path takes over
CLOSING = 0.03  # of the search's slack: that of an open row
