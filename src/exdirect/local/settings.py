"""The settings of exdir-local's policy, each with its reason.

Lengths are in the unit cube, or in radii of a trust region where it says so. N is the number of
free variables. Guards against rounding are no policy, and stand beside the code that needs them.
"""

# Cuts

EPSILON = 0.5
"""ExDIR's ε. Descents do the refining, so every iteration demands a large gain of a cut."""
LEAST_CUT_SHARE = 0.04
"""Of the trials. A descent may set tiny records for ever, and must not stop the cuts."""
EXTRA_LAYERS = 0.6
"""Per variable: how far below a box of the mean volume the cuts go. Without the limit, one wide
and deep basin draws most cuts, long after a descent has found its bottom."""
RESCALE_GROWTH = 1.5
"""The scales are measured anew when the boxes have grown by this factor, to bound the work."""
INFEASIBLE_TRIALS = 100
"""Per variable. After so many, and none feasible, the objective stops guiding the search."""
VIOLATION_WEIGHT = 0.5
"""In the cuts' merit. It is light, since a descent finds its own way back to feasibility."""
KNEE_QUANTILE = 0.05
"""Of a function's sizes. Above it, a function with a heavy tail is taken in logarithms."""
TAIL_QUANTILE = 0.8
"""Of a function's sizes: where its tail is measured, clear of a few stand-in values."""
HEAVY_TAIL = 1e4
"""The ratio of those two quantiles from which a tail is heavy."""
USUAL_QUANTILE = 0.6
"""Of a function's slopes: the usual one."""
STEEPEST = 10.0
"""A slope counts for at most this many usual ones, so that jumps do not swamp a rate of change."""

# Where descents start

DESCENT_SHARE = 0.45
"""No descent starts away from the record while descents have had this share of the trials."""
SHALLOW_DIP_SHARE = 0.3
"""The same for a shallow dip, which is often a false alarm."""
SHALLOW_DIP = 3.0
"""Student's t, from which a trial is a dip."""
DEEP_DIP = 10.0
"""Student's t, from which a dip goes before all other starts."""
SHALLOW_DIP_TRIALS = 30
"""Per variable. Until then, trials are too far apart for a shallow dip to mean anything."""
DIP_REMAINDER = 0.03
"""τ at a dip's farthest neighbour. It is small, since only a good quadratic fit can show a dip."""
FIRST_RADIUS = 0.3
"""At most: about the spacing of the opening trials. Later it is the distance to the neighbours."""
CENTRE_RADIUS = 0.25
"""Within the opening trials, between which the first models interpolate."""
DIP_RADIUS = 0.2
"""In distances to the neighbours, so as not to step over a narrow well."""
GUESS_RADIUS = 1e-3
"""A guess may lie in a very narrow well, and a small radius grows fast."""
NEXT_VALUE_RADIUS = 0.05
"""After a discrete variable has moved by one value, the continuous ones are nearly right."""

# When descents end

FIRST_TOLERANCE = 1e-8
"""Relative, for the first descent. It may be all that the problem needs."""
COARSE_TOLERANCE = 1e-5
"""For the others, and along a barrier. At 1e-3, a descent ends just above a close rival."""
FINER = 1e-2
"""The factor of the leader's tolerance, each time that it goes on."""
REST = 1.5
"""The leader goes on when the trials have grown by this factor."""
FINISH = 1e-2
"""Models that have just been confirmed give more digits for a trial each, so the record's descent
goes on to this share of its tolerance."""
SHORTEST_STEP = 1e-2
"""In tolerances. This ends a descent whose values tend to 0."""
PATIENCE = 10
"""A descent's progress is checked each time that it has made this many times N + 2 trials."""
STALLED = 1e-3
"""It ends if they gave no record, and closed less than this share of the gap to the record."""
STUCK = 1e-4
"""A step that removes no more than this share of the violation is at a local minimum of it."""
HOPELESS = 80.0
"""The record is out of reach if it lies this many predicted gains below,"""
LAST_MISSES = 5.0
"""and this many of the model's last errors, so that a model spoilt by a jump ends no descent."""
NEARLY_FEASIBLE = 1e-3
"""Farther from the feasible set, all descents head the same way, and part only later."""
SURE_RADIUS = 0.01
"""At the record, untested models of a wider region are no reason to end."""
CLOSER = 0.03
"""A run that made no trial would end in the same way again, so the next shrinks the radius."""

# Models

WARY = 0.15
"""γ of the model that distrusts far-off trials, and leads at first."""
TRUSTING = 0.005
"""γ of the model for a function that is nearly quadratic."""
LOGARITHMIC = 0.05
"""γ of the model of logarithms."""
REMAINDER = 0.25
"""τ/γ. Most of the error is taken to be cubic, so that it is learnt and not just tolerated."""
MEMORY = 0.7
"""A model's loss is the sum of the logarithms of its misses, each trial fading the rest by this."""
OUTLIER = 1e7
"""Plain models leave out a trial that is this many times steeper than most: a stand-in value such
as 1e30. The walls of a valley of condition 1e6 stay in."""
POLE_STRIDE = 2.5
"""A fit tries a logarithm's pole this many times nearer and farther, and so closes in on it."""
TRIALS_PER_COEFFICIENT = 1.25
"""In a fit, so that its errors show."""
TRIALS_PER_VARIABLE = 8
"""In a fit, at most, since its cost is cubic in the trials."""
ALWAYS_FITTED = 2
"""The latest trials enter a fit however far they are, so that a failed step is not repeated."""
WIDE_SPAN = 2.0
"""Over a narrower range than this many times its lower bound, a logarithm is all but linear."""
BETTER_CHART = 0.93
"""A change of chart forgets the models, so the misfit must fall to this share."""
ROUGHLY_KNOWN = 100.0
"""A slope's variance, of which one trial k radii away leaves about k²/4. This is enough while
steps succeed: only a direction that no trial covers is probed."""
WELL_KNOWN = 1.5
"""The variance needed before a failure is blamed on the radius, and before a descent ends."""

# The trust region. ρ is a step's actual gain over the predicted one.

POOR = 0.1
"""Up to this ρ, a step has failed."""
GOOD = 0.6
"""From this ρ, a step has confirmed the models."""
EXACT = 0.05
"""With ρ within this of 1, the models are trusted much farther."""
AFTER_EXACT = 7.0
"""The next radius then, in lengths of the step."""
AFTER_GOOD = 3.0
"""The same after a good step."""
AFTER_POOR = 0.65
"""The same after a failed step."""
LEAST_AFTER_SUCCESS = 0.5
"""In radii. A short step says little about how far the models hold."""
LEAST_AFTER_FAILURE = 0.25
"""The same after a failed step."""
AFTER_CROSSING = 0.85
"""In radii, over N steps along a barrier. Each trial moves the barrier, so the next step differs
at the same size."""
JAMMED = 0.007
"""A radius that failures have cut to this share is jammed at a kink."""
REOPENING = 25.0
"""It then grows by this. The product is below 1, so a descent to a true kink still ends."""
INSIDE = 0.5
"""In radii. A shorter good step shows that the radius shrinks because the minimum is near."""
SECOND_TRY = 0.9
"""A lone failed trial may be bad luck, so its step is tried again at this share of its length."""
LARGEST_RADIUS = 0.5
"""From the middle, it reaches the sides of the cube."""
RADIUS_AFTER_FIXING = 0.01
"""At least. Fixing a discrete variable forgets the models, and rounding has shrunk the radius."""
SHAPING_RATE = 0.3
"""How far the shape moves towards the curvature in one step. One Hessian is too unsure to follow
all the way; at 0.3, an axis ratio of 1,000 is learnt in some 40 steps."""
BATCH_SHAPING_RATE = 0.8
"""The same in batches, which make the Hessian surer."""
LONGEST_AXIS = 1e4
"""In radii: a flat direction would otherwise grow without end."""
REACH = 3.0
"""In radii. A side of the cube or a constraint that is farther cannot stop any step of a round."""

# Constraints, each in the unit of its change over a radius

FIRST_PENALTY = 1.0
"""A radius of violation then weighs as much as the objective's change over a radius."""
LEAST_PENALTY = 0.3
"""It still prices a constraint that the models missed."""
LARGEST_PENALTY = 1e5
"""It stops a vain rise."""
PENALTY_RISE = 3.0
"""Small enough not to overshoot the exact penalty by much."""
EXACT_PENALTY = 0.9
"""The penalty is exact while the multipliers' sum stays below this share of it."""
ALL_OUT = 1e3
"""Under a penalty this many times larger, a step does all that it can for feasibility."""
MAY_LEAVE = 0.1
"""The share of the removable violation that a step may leave."""
CAUTION = 1.5
"""A step aims inside each constraint by this many times that model's last error."""
MARGIN_PRICE = 0.1
"""The margins are scaled down until they cost this share of the step's gain."""
STIFFNESS = 5.0
"""Of the augmented Lagrangian, in penalties per length of the step."""

# Barriers

JUMP = 6.0
"""A rise this many times what the smaller ones explain is taken for a jump."""
BARRIER_REACH = 6.0
"""There is a barrier only while a trial beyond it lies within this many radii."""
BEYOND = 0.5
"""A trial that rises by this share of the jump is beyond it: the slope may take off the rest."""
BARRIER_TRIALS = 160
"""So many of the nearest trials place a barrier, at most. Each tells only one bit."""
OWN_SIDE = 0.7
"""Beside a barrier, a fit has at least this share of its usual trials."""
SAME_HEIGHT = 1.1
"""Rises that differ by less than this factor are taken for one jump."""
ROUNDNESS = 0.15
"""Per radius: the prior deviation of a barrier's mean curvature."""
BENDING = 0.05
"""The same for each entry of its Hessian. A flat prior is learnt from fewer trials."""
ROUGHNESS = 7e-4
"""In radii: how far a barrier may lie from its quadric, times the cube of the distance."""

# Probes and batches

BLOCKED = 0.7
"""A probe goes downhill unless the walls leave it less than this share of the way uphill."""
CLEARANCE = 0.1
"""In radii: how far inside the constraints probes stay, where infeasible trials fail."""
OTHER_MARGINS = (0.02, 0.2)
"""In lengths of the step, farther inside the active constraints, so that one step is feasible."""
OTHER_RADII = (0.3, 3.0, 0.08)
"""In lengths of the step: about those that would follow a failure, a success and more failures."""
BEFORE_PROBES = 2
"""So many such steps get a slot even if that leaves too few to probe every slope."""
BESIDE = 0.3
"""Probes around a step's end are this share of its length away: near, yet clear of noise."""
WORTH_A_SLOT = 0.01
"""A slope that is known better than this variance is not probed even in a batch."""

# Evolution

SMOOTH = 0.37
"""Up to this rate of failed steps it gets no trials. On smooth functions under a third fail."""
ROUGH = 0.47
"""From this rate it gets its whole share. On rugged functions half of the steps fail."""
SURE_STEPS = 16
"""The rate counts this many successes beforehand, so that a few failures do not sway it."""
POLISH = 1e-8
"""A resumed leader that gains less than this share of the objective's spread does not count in the
rate. Its steps fail on rounding, which says nothing of how rugged the function is."""
EVOLUTION_SHARE = 0.8
"""Of the trials, at most. This leaves the cuts enough to keep the search global."""
AFTER_A_VAIN_RUN = 0.75
"""Each run that ends multiplies the share by this, and a record restores it."""
LEAST_CREDIT = 0.2
"""Larger populations may yet see through the ripples, so vain runs do not take all the share."""
FIRST_DISTANCE = 0.4
"""Of the first samples from the record: far enough to see a funnel's slope above its ripples."""
FIRST_POPULATION = 1.2
"""Times the usual 4 + 3·ln N. Smooth functions, which favour small ones, are the descents' job."""
POPULATION_GROWTH = 1.5
"""At each restart, to see through ever larger ripples."""
LARGEST_POPULATION = 200
"""It keeps the time per trial from growing with the run."""
FEASIBLE_SHARE = 0.6
"""The strategy's penalty moves towards where this share of a generation is feasible."""
STRATEGY_PENALTY_STEP = 1.15
"""It moves by this factor per generation."""
LEAST_STRATEGY_PENALTY = 0.3
"""In spreads of the objective per spread of a constraint."""
LARGEST_STRATEGY_PENALTY = 1e4
"""In the same unit."""
STAGNATION = 10
"""A run ends after so many generations, more for a small population, with no better median."""
SETTLED = 0.03
"""It also ends when its values vary by less than this share of their distance from the record."""
LATELY = 4
"""The generations over which they are taken."""

# The walk through a small feasible set

SMALL_SET = 0.01
"""Of the box. The cuts put too few trials into a smaller one."""
INTERIOR_SHARE = 0.35
"""Of the trials. Descents from them, and cuts that look for other pieces, need the rest."""
CANDIDATES = 100
"""A step is chosen among so many random ones, and keeps away from so many of the last trials."""

# Line searches

SEPARABLE = 0.01
"""The objective counts as separable if its variables interact by less than this share."""
LINE_TRIALS = 40
"""Per variable: enough for about ten minima on each axis. Each gain doubles what has been spent."""
LINE_GAIN = 1e-3
"""Of the objective's spread: the gain that a line search looks for. Descents find smaller ones."""
GLOBAL_SWEEP = 4
"""Every so many sweeps ignore the parabolas, which would creep towards a kink for ever."""

# Noise

SUSPECT = 0.1
"""Noise is looked for once failures have cut the radius to this share. Each look costs a trial."""
NEARBY = 1e-3
"""In lengths of the failed step: where that trial lies."""
CLEAR_OF_NOISE = 8.0
"""A descent ends at a failed step that promised less than this many times the noise. Its models
interpolate the noise, and so promise several times as much as is there."""
WIDEN = 3.0
"""Those failures have shrunk the region, so a site starts from this many times its radius."""
SITES = 3
"""So many are kept, since noise may hide at first which is the best."""
SMOOTHING_SHARE = 0.7
"""Of the trials. The rest keep the search global."""
WINDOW = 3.0
"""In radii. Farther trials would have next to no weight in a surface."""
ROUND_SHARE = 0.02
"""A round's pairs grow by this share of the surface's trials, which bounds the time per trial."""
SIGNIFICANT = 2.0
"""In standard errors: a difference that is not put down to noise."""
TAILS = 4.0
"""The degrees of freedom of the noise's distribution, so that outliers get little weight."""
BANDWIDTH_PRIOR = 2.0
"""The weight of a bandwidth's squared logarithm, which holds it near the radius in a small fit."""
UNDERSMOOTHING = 0.5
"""The value at the centre is fitted at this share of the bandwidth, for a bias below its error."""
ERROR_FACTOR = 1.5
"""Under those tails and that bandwidth, σ comes out at two thirds of normal noise's deviation."""
FEW_TRIALS = 2.5
"""Times those of a descent's fit. With fewer, an estimate's error allows for a lucky centre."""
LUCK = 5.0
"""A record within this many times the noise of a site's estimate may be a lucky draw there."""
IDLE = 5
"""Times N + 2. After so many trials without a gain, smoothing stops unless noise was declared: a
rugged function can look noisy, and is better served by the other parts."""
