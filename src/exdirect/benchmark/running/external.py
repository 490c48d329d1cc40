"""Solvers in other languages: the list of tasks, an evaluator, and the list of their trials."""

import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

from exdirect.benchmark.files import StudyError, digest, read_text, write_text
from exdirect.benchmark.plan.run import Run
from exdirect.benchmark.running.noise import Noise
from exdirect.benchmark.store.outcomes import Outcome
from exdirect.benchmark.suites.protocol import SuiteProtocol
from exdirect.benchmark.task import Task
from exdirect.problems import Problem

TRIALS_HEADERS = ("exdirect-trials 1", "exdirect-trials 2")
FAILURES = ("error", "crashed", "timeout", "not-applicable")
# A noisy run's name for its problem ends in the seed and the suite's two deviations.
_NOISY_NAME = re.compile(r"(.+)~noise~([0-9]+)~([^~]+)~([^~]+)")


def write_tasks(runs: Iterable[Run], path: Path, version: int) -> None:
    """One tab-separated line per run, with nothing about the optimum."""
    lines = [f"exdirect-tasks {version}"]
    for run in (run for run in runs if not run.obstacle):
        instance, protocol = run.instance, run.protocol
        noisy, name = protocol.noisy or instance["noisy"], run.name
        if noisy:
            name += f"~noise~{run.seed}~{protocol.absolute_noise}~{protocol.relative_noise}"
        lower, upper = map(_join, zip(*instance["bounds"], strict=True))
        fields = [run.key, name, run.seed, run.budget, instance["n_constraints"], lower, upper]
        if version > 1:
            fields += [*_kinds(run.problem, run), int(noisy)]
        lines.append("\t".join(map(str, fields)))
    write_text(path, "\n".join(lines) + "\n")


def _kinds(problem: Problem, run: Run) -> list[object]:
    arrays = problem.integrality.astype(int), run.protocol.guesses(problem), problem.equalities + 1
    return [*(_join(array.ravel().tolist()) for array in arrays), problem.equality_tolerance]


def serve_evaluations(load_problem: Callable[[str], Problem]) -> None:
    """Answer each line "problem, tab, coordinates" with the objective and the constraints."""
    load = cache(load_problem)
    streams: dict[str, Noise] = {}
    for number, line in enumerate(sys.stdin, start=1):
        name, _, coordinates = line.partition("\t")
        noisy = _NOISY_NAME.fullmatch(name)
        try:
            problem, point = load(noisy[1] if noisy else name), [*map(float, coordinates.split())]
            value, constraints = problem.evaluate(point)
            if noisy and name not in streams:
                protocol = SuiteProtocol(float(noisy[3]), float(noisy[4]))
                streams[name] = Noise(problem, protocol, _noise_seed(int(noisy[2]), point))
            if not noisy and problem.noise is not None:
                raise ValueError("this problem has noise, so name it as its task does")
        except Exception as error:
            raise StudyError(f"Request {number}, {line.strip()!r}: {error!r}") from None
        value = streams[name].observed(value) if noisy else value
        print(_join([value, *constraints.tolist()]), flush=True)


def _noise_seed(seed: int, first_point: list[float]) -> int:
    """With the first point in it, an evaluator that is started anew does not repeat its draws."""
    return int(digest(seed, [f"{x:.4g}" for x in first_point]), 16) % 2**31


def _join(numbers: Iterable[float]) -> str:
    return " ".join(map(repr, numbers))


class _Step(NamedTuple):
    point: list[float]
    recommended: bool


class TrialList:
    """The points that a program tried in each run, and the failures that it reported."""

    def __init__(self, path: Path, keys: Iterable[str]) -> None:
        self._steps: dict[str, list[_Step]] = {key: [] for key in keys}
        self.failures: dict[str, tuple[str, str]] = {}
        remedy = "Mend the rule that writes it, delete it and run snakemake again."
        lines = [line.strip() for line in read_text(path).strip().split("\n")]
        if lines[0].lower() not in TRIALS_HEADERS:
            raise StudyError(f"{path} does not start with the line {TRIALS_HEADERS[0]!r}. {remedy}")
        if lines[-1].lower() != "end":
            raise StudyError(f"{path} is truncated: its last line is not 'end'. {remedy}")
        for number, line in enumerate(lines[1:-1], start=2):
            try:
                self._add(line)
            except ValueError as error:
                raise StudyError(f"{path}, line {number}: {error}. {remedy}") from None
        for key, steps in self._steps.items():
            if not steps:
                self.failures.setdefault(key, ("error", "listed no trials"))

    def _add(self, line: str) -> None:
        if not line:
            return
        key, *fields = re.split(r"[\s,]+", line)
        if key not in self._steps:
            raise ValueError(f"{key!r} is not a run of this batch's tasks")
        if fields and fields[0].lower() in FAILURES:
            self.failures[key] = fields[0].lower(), " ".join(fields[1:])[:200]
        else:
            recommended = bool(fields) and fields[0].lower() == "recommend"
            self._steps[key].append(_Step([*map(float, fields[recommended:])], recommended))

    def as_run(self, run: Run) -> Run:
        """With a solver that makes the listed trials, and the seed of the evaluator's noise."""
        steps = self._steps[run.key]

        def solve(task: Task, seed: int) -> None:
            for point, recommended in steps:
                (task.recommend if recommended else task.evaluate)(point)

        first = next((point for point, recommended in steps if not recommended), [])
        entry = replace(run.entry, solver=replace(run.entry.solver, function=solve), params={})
        return replace(run, entry=entry, seed=_noise_seed(run.seed, first))

    def amend(self, run: Run, outcome: Outcome) -> Outcome:
        """The replay's outcome without its times, and with a failure that came before the stop."""
        stopped = self._steps[run.key] and (outcome.status != "ok" or all(outcome.hits))
        if run.key in self.failures and not (stopped or run.obstacle):
            status, message = self.failures[run.key]
            outcome = replace(outcome, status=status, message=message, error="")
        return replace(outcome, seed=run.seed, seconds=None, evaluation_seconds=None)
