"""Thresholds of the implicit methods, each with the scale that it multiplies and its reason."""

# Differences. A film or a contact may be pressed in by a millionth of the size, so nudges are far finer than usual.
POSE_NUDGE = 1e4  # roundings
SPEED_NUDGE = 1e-9  # of the greatest speed, or of a variable's size

# Newton's iteration.
ITERATIONS = 12  # before the step is shortened
SETTLED = 0.03  # of the error that is allowed: what the iteration may leave
SETTLED_ROUNDINGS = 10.0  # or so many, if that is more
DIVERGING = 0.9  # of the correction before
USUAL_ITERATIONS = 3.0  # with more, a better Jacobian may give longer steps
SLOW_ITERATIONS = 6.0  # with more, the next step is shorter
FAILED_GROWTH = 0.5  # after an iteration that did not settle
STALE_PAST = 1e4  # errors that are allowed: the last step's polynomial misses the present by more after an impact

# Implicit steps.
MOST_IMPLICIT_GROWTH = 3.0  # the guess is an extrapolation
KEPT_GROWTH = 1.2  # less is not worth a new factor
FORCE_ROUNDINGS = 4.0  # times the stiffness: a force is known no better
RESTING = 0.1  # of its depth times its frequency: a compliant contact that moves more slowly is in no pulse

# Choosing the method.
HELD_BACK = 3.0  # an explicit step times a rate: that rate limits it. A shorter one counts by the square
UNHINDERED = 0.01  # and with less than this share, not at all
LEAST_REACH, MOST_REACH = 0.5, 6.0  # what that product is taken to stay within
STAKED_STEPS = 15.0  # what a trial of a dearer method may lose, in its own steps
MOST_CREDIT = 2.0  # stakes: what has been won before pays for no more losses than this
MOST_LOSSES = 30  # each lost trial doubles the wait for the next
FADING = 0.9  # of the sums that measure a method's cost, in each step
DOUBT = 0.995  # of a cost that was measured earlier, in each step, so that it is measured again in time
MOST_FACTOR = 30_000_000  # numbers in Newton's matrices

# Time steps with implicit forces.
DAMPED = 0.1  # a damper's rate times the step: an explicit force lags by half of that
FOLLOWED = 0.5  # radians of a vibration in one step: more, and it is damped
CALM = 1e-2  # of the greatest speed: a slower vibration or impact is no reason to shorten the steps
RESTED_STEPS = 30.0  # of those that follow a pulse, which make more than its period: after so many a contact rests
LINGERING_STEPS = 1000  # for which forces stay implicit once they need not be
BALANCED = 1e-4  # of a typical acceleration: what Newton's method may leave
BALANCING_ITERATIONS = 40
SLOW_BALANCING = 0.1  # of the correction before: a new Jacobian is due
RETREAT = 0.99  # of it: half of that correction is taken back
RECOVERY = 1.01  # of a step that had to be shortened, in each step after
SUDDEN_GROWTH = 2.5  # of a step: the one before says nothing about it
FILM_OFFSET = 0.02  # of a film's clearance: how far the path that it sees may lie from the one that its bush does
BARRED_STEPS = 64  # before a Jacobian that was too dear is weighed again
AFFORDABLE = 100.0  # times the work of the shortened steps: what a new Jacobian may cost, as it serves many steps

# Work, in rough operations: for one derivative, and for each thing in it.
EVALUATION_WORK = 40.0
BODY_WORK = 20.0
JOINT_ROW_WORK = 50.0
CONTACT_ROW_WORK = 120.0
FORCE_WORK = 25.0
BEARING_WORK = 400.0
PYTHON_WORK = 5000.0
EXPLICIT_EVALUATIONS = 16.0  # in one step, with its sums
ENTRY_WORK = 0.4  # for each multiplication in a factor or a solve
ROW_WORK = 8.0  # and for each row that is begun
