"""Every tuning number of the adaptive method, with its reason.

Errors and Newton corrections are measured in tolerances, so 1 is just acceptable. A segment is the
time between two stops, on which the right-hand side is expected to be smooth; a step's age is the
time since its segment began. The quadrature's own constants are in `numerics`.
"""

# --- Bounds on a step

LONGEST_STEP = 1 / 3  # of the span, so that no solve rests on one error estimate
LONGEST_FIRST_STEP = 1 / 100  # of the span
SHORTEST_STEP_ULPS = 16  # roundings of t; any shorter, and the nodes are not distinct times
FORCED_STEP = 2  # a step within this factor of the shortest is accepted whatever its error
LANDING_REACH = 1.1  # a step grows by up to this to land on a stop, and so leaves no sliver

# --- The error estimate

# The top Legendre coefficient can vanish by chance, so this much of the one below it counts too.
SECOND_COEFFICIENT = 0.03
# On t^α the estimate is about (a − b α)(1 − α) times the step's rise: (a, b), from a fit.
POWER_LAW_ERROR = (0.48, 0.45)
# A polynomial misses a power of t by up to this many times its top coefficient.
FIRST_STEP_ERROR = 2
TIME_ROUNDING_ULPS = 8  # how far a node's time may be off, after t + c·h and the addition of t0
LEAST_TIME_ROUNDING = 1e-12  # of the step; less explains no error
MOST_TIME_ROUNDING = 1e-3  # of the step; more, and the defect at its start means nothing
LEAST_ERROR = 1e-16  # keeps error^(−1/8) finite
LEAST_ATOL = 1e-290  # added to `atol`, which is divided by

# --- Between the nodes

SAMPLES_PER_PULSE = 1.2  # in the narrowest that is searched for, so that one is off its very edge
# A kink can lie where the nodes fit a polynomial, and the estimate then falls short by up to 300
# times. So a step is sampled if its coefficients fall by less than ROUGH_DECAY over two degrees.
ROUGH_DECAY, HARMLESS_KINK, LEAST_SAMPLES = 0.25, 0.01, 16
# So is one of over this fraction of the span, on which the Jacobian changed enough to slow Newton.
BOLD_STEP, BOLD_ITERATIONS = 1 / 50, 3
KINK_ERROR = 10  # counts so many times, since the errors at many kinks all have one sign
# After so many failures at a kink or jump, samples are this near, as a fraction of the span.
EDGE_FAILURES, SPACING_AFTER_EDGE = 3, 1 / 6000
EARLY_SAMPLES, EARLY_RATIO = 14, 5  # before a segment's first node, each so much nearer its start
MOST_SAMPLES = 4096  # in a step, which bounds the memory of the search
SWITCH_SAMPLES = 32  # of each switch in a step; y, of degree 8, is nearly a parabola over three
SWITCH_REFINEMENTS = 3  # by regula falsi, each of which gains about two digits
DIP_REFINEMENTS = 2  # of a place where a curve turns back near 0, each by a narrower parabola
BESIDE = 1e-8  # of the step; more than the error of a switch's place
SWITCH_NOISE = 1e-14  # of each unknown; a switch within so much of 0 on a whole step is not crossed
SWITCH_ERROR = 30  # how far the estimate may fall short on a step across a switch
SWITCH_MOST_SHRINKAGE = 1e-6  # of a step that is cut back to a switch
LOOK_AHEAD = 1.0  # steps; how far a polynomial is extrapolated in search of the switch
# A step goes this fraction of the way to a switch, whose place is known to a few per cent.
SHORT_OF_SWITCH = 0.95
# Within this fraction of a step, extrapolation is about as good as the step: go nearly all the way.
NEAR_SWITCH, SHORT_OF_NEAR_SWITCH = 0.1, 1 - 1e-4
CROSSING_STEP = 1e-7  # of the step that failed; from so near, a switch is stepped across

# --- Events

LANDINGS = 3  # solves of the step up to an event, each with its length corrected
SECANT = 1e-6  # of the step; the slope for that correction is taken over so much
LANDED = 1e-14  # of the step; a smaller correction is rounding
MOST_LANDING_SHIFT = 1e-2  # of the step; a larger one comes of a grazing or a jumping function
SAME_INSTANT = 1e-9  # of the step; crossings this near are one, and fire in the order given
LEAST_JUMP = 1e-2  # of the step's largest |g|; a crossing by so much in one instant is a jump
# Of a step up to a jump of g: how much longer it is made, in turn, until it ends beyond the jump.
JUMP_EXCESSES = tuple(10.0**power for power in range(-15, -1))
EDGE_BISECTIONS = 48  # of a cell in which g ceases to have a value; down to rounding
# The dead band is this many times the residual and the noise of g, and this much of its size.
BAND_MARGIN, LEAST_BAND = 4, 1e-14
MOST_RESIDUAL = 1e-9  # of the largest |g|; more, and g has jumped across
# Firings accumulate once |g| peaks at this fraction of its largest, and so short a wait is left.
ZENO_PEAK, ZENO_WAIT = 1e-10, 1e-3
RESTING_SPEED = 1e-4  # of the fastest crossing; a reset that leaves less has stopped the motion
MOST_ACTIONS_AT_ONCE = 100  # with no step between them; more is a circle
STEPS_PER_SAMPLE = 300  # beyond `max_steps`; a signal's jump takes 15 to 100

# --- The next step's length

SAFETY = 0.8  # aims at an error of 0.8^8 = 0.17, so that rejections are rare
MOST_GROWTH = 20.0  # from one step to the next
LEAST_TREND = 0.5  # a shrinking ideal step is extrapolated by at most a halving
# With no trend yet, the ideal step is taken to grow like this power of the age.
AGING_EXPONENT = 0.75
# The trend into a segment's second step, which no longer holds the singularity; and without one.
TREND_AFTER_SINGULARITY, TREND_AFTER_SMOOTH_START = 10.0, 1.5
# How much h^α may grow after a step that took 1, 2, 3, ... Newton iterations. Growth by
# less than a rung of the ladder, 1.15, is none.
NEWTON_GROWTH = (MOST_GROWTH, MOST_GROWTH, 1.8, 1.3, 1.16, 0.9, 0.8, 0.7, 0.7)
# While a step multiplies the age by more than this, it is leaving a singularity. Then h^α may grow
# by at least YOUNG_GROWTH, with α no smaller than YOUNG_LEAST_ORDER, or it would never get away.
YOUNG, YOUNG_GROWTH, YOUNG_LEAST_ORDER = 1.5, 1.3, 0.25
EASY_LANDING = 0.1  # after a step cut short with an error below this, the uncut length is kept

# --- After a rejection

MOST_SHRINKAGE = 0.2  # an error far above 1 is outside the range in which it scales like h^8
# An error this large suggests a pulse, so steps are held to a half until they have passed it.
PULSE_ERROR, PULSE_CEILING = 100, 0.5
FIRST_STEP_AIM = 0.5  # the error aimed at when a segment's first step is shortened
FIRST_STEP_MOST_SHRINKAGE = 1e-12  # its error may fall as slowly as h^0.02
DIVERGED_SHRINKAGE = 0.5
DIVERGED_FIRST_SHRINKAGE = 0.4  # of h^α, on which Newton's contraction depends
DIVERGED_CEILING = 0.7  # of the failed length, until the steps have passed where it failed
ATTEMPTS_TO_SUSPECT_NOISE = 2  # at one step; then rounding in the equations is measured anew
ATTEMPTS_TO_SUSPECT_CLOCK = 3  # at one step; from then on the rounding of t0 + t is allowed for

# --- Newton's iteration

NEWTON_GOAL = 3e-3  # Newton's errors escape the error estimate, and add up over the steps
MOST_ITERATIONS = len(NEWTON_GROWTH)
LEAST_RATE = 0.02  # of contraction; the first corrections understate the true rate
SLOW_RATE = 0.1  # of contraction; above this the Jacobian is renewed
MOST_RENEWALS = 2  # of the Jacobian in one attempt; then a shorter step is the cheaper cure
# After so many iterations the next step starts with a new Jacobian.
STALE_ITERATIONS, STALE_ITERATIONS_IF_LARGE = 3, 5
SUSPECT_SLOPE = 1e3  # times the last; a difference quotient that grows so may straddle a jump
MANY_ITERATIONS = 5  # after these, extrapolating the last step is considered as the next guess
BETTER_GUESS = 3  # times nearer it must have been, since a poor extrapolation diverges
UNEVEN_SIZES = 1e8  # a ratio of unknowns past which pivoting could bury the small in rounding
WRONG_SIZE = 0.1  # a first correction above this fraction of |y| makes the tolerance's scale stale
MOST_DAMPED_ITERATIONS = 80  # an exponential, as of a diode, gives way by one unit an iteration
# Up to this many unknowns, one dense matrix for all stages is quickest. Diagonalizing wins sooner,
# but needs a single order and no delay.
SMALL_SYSTEM, SMALL_SYSTEM_IF_DIAGONALIZABLE = 60, 12

# --- Rounding in the equations

NOISE_PERIOD = 16  # steps between measurements, each of which costs a solve
TERM_ROUNDING = 1e-15  # relative, of each term of an equation
MOST_NOISE = 1e-11  # of the largest unknown; more is a singular matrix, and no excuse
LEAST_NOISE = 1e-3  # tolerances; less is ignored
LATE_CLOCK = 100  # roundings of t0 per `rtol` of the span; more, and a jump is misplaced
NOISE_TO_WARN_OF = 30  # tolerances; above the 10 that are promised, as the estimate is rough

# --- Discontinuities that propagate through delays

SURE_GENERATIONS = 3  # always landed on; each generation is smoother by the order
LONE_DELAY = 1 / 100  # of the span; a single delay this long has few multiples, and all are stops
ROUGH_ERROR = 1e-2  # a segment taken in one step with a larger error still propagates
LEAST_OVERLAP = 1e-9  # of a step; a delay that is shorter by less is equal to it, but for rounding
STOP_MARGIN_ULPS = 2  # roundings of t0 + t by which `fun` is called away from a stop

# --- Giving up; the lengths are fractions of the time t

CALM_STEP = 1e-6  # a longer step is far above rounding
CRAWLING_STEP, LONGEST_CRAWL = 1e-8, 3000  # passing a jump takes a few hundred such steps at most
VANISHING_STEP = 1e-12  # at a jump, or at a pole
# It is a pole if |y| has grown this many times since the last calm step, and past so many `atol`.
POLE_GROWTH, POLE_LEAST_SIZE = 100, 1e3
# A switch chatters if this many attempts diverge or are forced while no step moves y by
# CHATTER_MOVE tolerances, at a pace that would take over CHATTER_PACE of `max_steps`.
CHATTER_FAILURES, CHATTER_MOVE, CHATTER_PACE = 300, 100, 0.1
OVERFLOW = 1e290  # beyond this, sums of the stages overflow
