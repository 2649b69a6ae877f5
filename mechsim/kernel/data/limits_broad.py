"""The broad phase's thresholds, each with the scale that it multiplies and its reason."""

FEW_PAIRS = 200  # so few possible pairs are all listed once, and need no search
ROUND_SKIN = 1.5  # of a body's typical radius: the margin that suits it, since a circle makes few pairs
EDGE_SKIN = 0.5  # of half its typical edge: less, since pairs of edges and corners grow with the margin's square
LEAST_SKIN = 0.02  # of its reach: finer facets would have it listed again at every slight turn
DEEPER = 2.0  # times the depth of the compliant contacts: how deep another pair may come into play
GRID_LEVELS = 32  # each for bodies twice as large; the last takes all the rest
