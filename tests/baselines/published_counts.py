"""Published trial counts beside those of our implementations. Run it to print the tables."""

import contextlib
import math
from statistics import fmean, median

from exdirect.benchmark.running.meter import Meter
from exdirect.benchmark.statistics import published
from exdirect.benchmark.suites.protocol import PLAIN, SuiteProtocol
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.task import Stop
from exdirect.problems import Problem, load
from exdirect.problems.gkls import STANDARD_CLASSES
from exdirect.solvers import direct_glce, direct_glce_min, jones, sergeyev_kvasov

CONSTRAINED = {"jones": jones, "direct-glce": direct_glce}
OTHER_EDGES = {"g08": (0, 100), "g12": (0.2, 10)}
"""Other boxes for these two problems, which docs/baselines.md explains."""


def trials_to_target(solver, problem, budget, kind, tolerance, protocol=PLAIN):
    """The number of the trial that reaches the target, or None."""
    meter = Meter(problem, budget, [Target.of(kind, tolerance)], protocol)
    with contextlib.suppress(Stop):
        solver.solve(meter.task(), 0)
    assert meter.status == "ok", meter.message
    return meter.counts[1] or None


def gkls_mean(number):
    """Sergeyev-Kvasov's mean over a class. Every function must be solved."""
    accuracy = STANDARD_CLASSES[number].accuracy
    problems = (load(f"gkls-{number}/{k + 1}") for k in range(published.GKLS_FUNCTIONS))
    return fmean(
        trials_to_target(sergeyev_kvasov, problem, published.GKLS_CAP, "distance", accuracy)
        for problem in problems
    )


def cec_trials(solver, name, edge=None, budget=published.CEC_CAP):
    """The trials to the published tolerance, optionally with `edge` as every variable's bounds."""
    problem = load(f"cec2006/{name}")
    if edge:
        problem = Problem(
            problem.evaluate_batch,
            [edge] * problem.dimension,
            constraints=True,
            optimum=problem.optimum,
            vectorized=True,
        )
    return trials_to_target(
        CONSTRAINED[solver], problem, budget, "relative", published.CEC_TOLERANCE
    )


def glce_min_ratios(most):
    """Our count over the published one, on DIRECTGOLib, wherever that is at most `most`.

    A run is given ten times the published count, and at least `most`, and is infinite if it fails.
    """
    protocol, ratios = SuiteProtocol(feasibility_tolerance=1e-8), {}
    for name, (theirs, solved) in published.DIRECTGO_TRIALS["DIRECT-GLce-min"].items():
        if solved and theirs <= most:
            target = "relative", published.CEC_TOLERANCE
            budget = int(max(10 * theirs, most))
            ours = trials_to_target(direct_glce_min, load(name), budget, *target, protocol)
            ratios[name] = (ours or math.inf) / theirs
    return ratios


def print_row(solver, problem, theirs, ours):
    figures = f"{ours:10.7g} {ours / theirs:6.2f}" if ours else f"{'unsolved':>10}"
    print(f"{solver:16} {problem:14} {theirs:10.7g} {figures}", flush=True)


def main():
    print(f"{'solver':16} {'problem':14} {'published':>10} {'measured':>10} {'ratio':>6}")
    for number, mean in published.GKLS_MEANS["sergeyev-kvasov"].items():
        print_row("sergeyev-kvasov", f"gkls-{number}", mean[0], gkls_mean(int(number)))
    for solver in CONSTRAINED:
        for name, (count, solved) in published.CEC_TRIALS[solver].items():
            if solved:
                print_row(solver, name, count, cec_trials(solver, name))
            if edge := OTHER_EDGES.get(name):
                print_row(solver, f"{name} {edge}", count, cec_trials(solver, name, edge))
    ratios = glce_min_ratios(12_000)
    for name, ratio in ratios.items():
        print(f"{'direct-glce-min':16} {name:36} {ratio:6.2f}")
    print(f"median of {len(ratios)}: {median(ratios.values()):.2f}")


if __name__ == "__main__":
    main()
