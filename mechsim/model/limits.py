"""Limits on the size of input. Each is far above real use, and is checked before the memory is taken."""

MAX_FILE_BYTES = 64 * 2**20
MAX_BODIES = 100_000
MAX_ELEMENTS = 500_000  # entries in each other table; for shapes, counting their copies
MAX_COPIES = 10_000
MAX_POINTS = 5_000  # of one polygon or cam
MAX_STEPS = 20_000  # of one path
MAX_HOLES = 2_000  # of one outline
MAX_STROKES = 200_000  # of one drawing, with its blocks placed
MAX_TEETH = 2_000  # of one gear, and sectors of one outline
MAX_COPIED_POINTS = 100_000  # that all copies add to a model; a circle is one point, and a box four
MAX_ALL_POINTS = 2_000_000  # of all shapes and their copies
MAX_ROWS = 1_000_000  # of one motion or CSV table
MAX_SAMPLES = 10_000_000
MAX_SAMPLED_VALUES = 250_000_000  # samples times signals
MAX_FRAMES = 20_000
MAX_NAME_LENGTH = 200
MAX_KEY_PARTS = 50  # of a dotted key
MAX_NAME_COMPARISONS = 10_000_000  # made to match all the wildcards of one model

# Between these, products of a few quantities neither overflow nor vanish.
LARGEST = 1e40
SMALLEST = 1e-40
