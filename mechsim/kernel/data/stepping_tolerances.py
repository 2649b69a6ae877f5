"""Thresholds of time steps and crowds, each with the scale that it multiplies and its reason."""

LEAST_LISTED_STEPS = 1.5  # of a body's present travel, that its margin must still last: to the next step's middle
BRUSHING_STEPS = 2.0  # of its approach: a corner this near the end of an edge may only be brushing past

# Crowds. A *fall* is gravity times the step squared, and a *kick* is gravity times the step.
CROWD_ROWS = 24  # rows on loose bodies: a block with more is a crowd
NEAR_ROW = 0.25  # what the row of a pair that is only near counts for, so that small blocks keep their exact laws
NEAR_FALLS = 2.0  # falls, plus a step's travel: a pair this near is taken up before it touches
CROWD_SWEEPS = 400
PATIENT_SWEEPS = 50  # after which it is enough to come close; with momentum they do more than 100 without
PATIENT_WORK = 50_000  # or so many points swept, if that is more
MENDING_SWEEPS = 40  # of a position solve
SLOP_FALLS = 1.0  # falls, plus the next share of a step at the greatest speed: a crowd's overlap that is left alone
SLOP_TRAVEL = 1e-3
MOST_SLOP = 2e-3  # of the thinnest shape
MENDED_TO = 0.5  # of the slop, so that a mended contact stays closed
MENDED_WITHIN = 0.1  # of the slop: a sweep of the position solve changes too little to go on
POINTS_A_BODY = 2  # for which room is made at once, up to so many in all
FIRST_POINTS = 4096
RUN = 8  # batches of one colour that are solved before any is handed on, so that their latencies overlap
POINT_WORK = 2  # for each point in a sweep
TOUCH_WORK = 50  # and in a step

# Sleep.
HELD_STILL = 1e-11  # kicks: a speed that is rounding, so a slope or a lean of more than this is never frozen
WAKING_STEPS = 2.0  # of its approach: a pair this near wakes a sleeper
CALM = 0.05  # kicks: a crowd whose bodies are all slower seems to rest
POLISHED = 1e-13  # of the greatest approach: a solve to rounding
POLISH_SWEEPS = 500  # and so many more for the root of the number of points, which stands for the depth
POLISH_SWEEPS_A_LAYER = 20.0
POLISH_SPELL = 6  # times those: the sweeps of one spell, in which each solve goes on from the one before
POLISH_RATION = 20  # sweeps for each step until the next spell
FEW_AWAKE = 0.1  # of the bodies: their own lists are quicker to walk than the table of all pairs
SLEEPING_SAMPLES = 64  # taken at once while all sleep
