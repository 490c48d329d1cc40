"""Whether a user's problem is still the one that its stored runs saw, whatever it reads.

A sample of a problem is what it declares, and its values at a few fixed points. The workflow takes
one as it starts, and a run's key has its digest. Earlier samples are kept, so a problem that gives
one of those again, up to rounding, finds its runs.
"""

import json
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from exdirect.benchmark.files import StudyError, write_text
from exdirect.benchmark.plan import description
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.plan.run import WALL_FACTOR
from exdirect.benchmark.suites import signatures
from exdirect.problems import Problem
from exdirect.support.processes import Child, Ended

# Three of a signature's points that are spread over the box, and one that is near the minimiser.
_POINTS = [0, 1, 2, signatures.SPREAD_PROBES]
# Another node of a cluster may round otherwise.
_ROUNDING = 1e-10
_SAMPLES_KEPT = 20
_LEAST_PATIENCE = 10.0  # seconds per evaluation


def take_samples(plan: Plan) -> None:
    """Store each problem's present sample in front of its earlier ones."""
    for group in plan.by_file(filter(plan.is_sampled, plan.problems())):
        for name, sample in examine(plan, group, _sample).items():
            earlier = plan.samples.get(name, [])
            same = next((each for each in earlier if not _change(each, sample)), sample)
            others = [each for each in earlier if each is not same]
            plan.samples[name] = [same, *others][:_SAMPLES_KEPT]
    write_text(plan.samples_file, json.dumps(plan.samples))


def confirm(plan: Plan, names: Iterable[str]) -> None:
    """Refuse any of one file's problems that no longer gives its present sample."""
    sampled = [name for name in names if plan.sample(name)]
    for name, sample in examine(plan, sampled, _sample).items() if sampled else ():
        if what := _change(plan.sample(name), sample):
            raise StudyError(
                f"The problem {plan.place_of(name)} is not what it was when the workflow started: "
                f"it differs in {what}. If its data was edited meanwhile, run snakemake again. If "
                "it is drawn at random, each job would get another problem: seed the generator, "
                "as in np.random.default_rng(1)."
            )


def _sample(problem: Problem, where: str) -> dict[str, Any]:
    values = signatures.values_at(problem, signatures.probes(problem)[_POINTS])
    return description.declared(problem, where) | {"own": True, "values": values.tolist()}


def _change(before: dict[str, Any], now: dict[str, Any]) -> str | None:
    if what := signatures.change(before, now):
        return what
    values, sizes = np.array(before["values"]), signatures.sizes_of(np.array(now["values"]))
    same = np.isclose(values, now["values"], _ROUNDING, _ROUNDING * sizes, equal_nan=True)
    return None if same.all() else "its values"


def examine(plan: Plan, names: list[str], work: Callable[[Problem, str], Any]) -> dict[str, Any]:
    """What `work` makes of each of one file's problems, in a fork that they may crash or hang."""

    def announced(connection: Any, name: str, evaluate: Callable[[Any], Any], x: Any) -> Any:
        connection.send((name, np.asarray(x).tolist()))
        return evaluate(x)

    def serve(connection: Any) -> None:
        found = {}
        for name in names:
            connection.send((name, None))
            problem = plan.load_problem(name)
            if plan.is_own(name):
                evaluate = partial(Problem.evaluate, problem)
                vars(problem)["evaluate"] = partial(announced, connection, name, evaluate)
            found[name] = work(problem, plan.place_of(name))
        connection.send(found)

    name, point = names[0], None
    patience = max(WALL_FACTOR * plan.preset.time_limit, _LEAST_PATIENCE)
    with threadpool_limits(1), Child(serve) as child:
        try:
            while point is None or child.poll(min(patience, 1e6)):
                if isinstance(message := child.receive(), dict):
                    return message
                name, point = message
            fault = f"it gave no value within {patience:g} s"
        except Ended as ended:
            fault = f"its process {ended}"
    place = "as it was loaded" if point is None else f"at x = {point}"
    raise StudyError(f"The problem {plan.place_of(name)} failed: {place}, {fault}.")
