"""The broad phase's thresholds, each with the scale that it multiplies and its reason."""

FEW_PAIRS = 200  # so few possible pairs are all listed once, and need no search
ROUND_SKIN = 1.0  # of a body's typical radius: the margin that suits it, since a circle makes few pairs
EDGE_SKIN = 0.5  # of half its typical edge: less, since pairs of edges and corners grow with the margin's square
MOST_SKIN = 0.05  # of its reach: what the margin may grow to while that makes few pairs
FEW_FINDS = 16  # pairs that its margin makes: with fewer, listings cost more than pairs, and the margin grows
MANY_FINDS = 32  # and with more it shrinks
SKIN_GROWTH = 1.25  # at each listing
DEEPER = 2.0  # times the depth of the compliant contacts: how deep another pair may come into play
GRID_LEVELS = 32  # each for bodies twice as large; the last takes all the rest
CURSORS = 16  # chains of the grid that are followed together

# Fetching ahead.
MANY_CLUSTERS = 2000  # fewer stay in the processor's caches, and gain nothing
FORESEEN = 32  # islands that are due soon: enough that most errands end before their turn
LONGEST_ERRAND = 16  # stages; a body with more neighbours has a long turn anyway
