"""exdir-local, this project's own method: ExDIR's cuts, with local searches between them.

`search` is the main loop. It shares the trials between these parts:

- `cuts`, the global part, which ranks boxes by the merit of `scales`;
- descents: `starts` says where and when, `descent/` is the trust-region loop, and `models/` fits
  its quadratics;
- `interior`, for a small feasible set;
- `lines`, for a separable objective;
- `evolution`, for where the models keep failing;
- `noise/`, for where noise has ended a descent.

All of them see the trials through `samples`. `settings` holds the policy's constants, and
`numerics/` the routines that need none. The report's section on the method has the formulas.
"""

INGREDIENTS = {
    "descents": "Descents on quadratic models run between the cuts.",
    "basins": "A descent starts from a trial that is better than all its neighbours.",
    "dips": "A descent starts from a trial that lies far below its neighbours' model.",
    "early-stop": "A descent ends when it joins an earlier one or cannot reach the record.",
    "shaping": "The trust region is shaped by the models' curvature.",
    "compression": "A function's values are taken in logarithms where that predicts better.",
    "log-variables": "Positive variables are taken in logarithms where that fits better.",
    "scaling": "For the cuts, each constraint is divided by its own observed rate of change.",
    "barriers": "Steps slide along a jump, a failing region or a pass-or-fail constraint.",
    "interior": "A walk spreads trials over a feasible set that is too small for the cuts.",
    "lines": "A separable objective is searched along each axis.",
    "evolution": "Where the models keep failing, a covariance-adapting search gets trials.",
}
"""What `Optimizer(without=...)` can switch off, for the ablation."""

FORMER_INGREDIENTS = {"ridges": "dips", "fallback": "evolution"}
"""Released names that `without` still takes, each for the ingredient that now does its job."""
