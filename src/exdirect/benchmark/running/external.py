"""Solvers in other languages: the list of tasks, an evaluator, and the list of their trials."""

import re
import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from exdirect.benchmark.files import StudyError, read_text, write_text
from exdirect.benchmark.running.instances import Instances
from exdirect.benchmark.running.plan import Batch, Plan
from exdirect.benchmark.task import Task
from exdirect.problems import Problem

TASKS_HEADER = "exdirect-tasks 1"
TRIALS_HEADER = "exdirect-trials 1"
FAILURES = ("error", "crashed", "timeout", "not-applicable")


def write_tasks(plan: Plan, batch: Batch, instances: Instances, path: Path) -> None:
    """One tab-separated line a run, with nothing about the optimum."""
    lines = [TASKS_HEADER]
    for run in plan.runs(batch):
        instance = instances[run.problem]
        dimension = len(instance["bounds"])
        if batch.entry.obstacle(run.definition, dimension, instance["n_constraints"]):
            continue
        budget = run.budget(dimension)
        lower, upper = map(_join, zip(*instance["bounds"], strict=True))
        fields = run.key, run.problem, run.seed, budget, instance["n_constraints"], lower, upper
        lines.append("\t".join(map(str, fields)))
    write_text(path, "\n".join(lines) + "\n")


def serve_evaluations(load_problem: Callable[[str], Problem]) -> None:
    """Answer each line "problem, tab, coordinates" with the objective and the constraints."""
    load = cache(load_problem)
    for number, line in enumerate(sys.stdin, start=1):
        name, _, coordinates = line.partition("\t")
        try:
            value, constraints = load(name).evaluate([float(x) for x in coordinates.split()])
        except ValueError as error:
            raise StudyError(f"Request {number}, {line.strip()!r}: {error}") from None
        print(_join([value, *constraints.tolist()]), flush=True)


def _join(numbers: Iterable[float]) -> str:
    return " ".join(map(repr, numbers))


class TrialList:
    """The points that a program tried in each run, and the failures that it reported."""

    def __init__(self, path: Path, keys: Iterable[str]) -> None:
        self.points: dict[str, list[list[float]]] = {key: [] for key in keys}
        self.failures: dict[str, tuple[str, str]] = {}
        remedy = "Mend the rule that writes it, delete it and run snakemake again."
        lines = [line.strip() for line in read_text(path).strip().split("\n")]
        if lines[0].lower() != TRIALS_HEADER:
            raise StudyError(f"{path} does not start with the line {TRIALS_HEADER!r}. {remedy}")
        if lines[-1].lower() != "end":
            raise StudyError(f"{path} is truncated: its last line is not 'end'. {remedy}")
        for number, line in enumerate(lines[1:-1], start=2):
            try:
                self._add(line)
            except ValueError as error:
                raise StudyError(f"{path}, line {number}: {error}. {remedy}") from None
        for key, points in self.points.items():
            if not points:
                self.failures.setdefault(key, ("error", "listed no trials"))

    def _add(self, line: str) -> None:
        if not line:
            return
        key, *fields = re.split(r"[\s,]+", line)
        if key not in self.points:
            raise ValueError(f"{key!r} is not a run of this batch's tasks")
        if fields and fields[0].lower() in FAILURES:
            self.failures[key] = fields[0].lower(), " ".join(fields[1:])[:200]
        else:
            self.points[key].append([float(field) for field in fields])

    def replay(self, key: str, task: Task) -> None:
        for point in self.points[key]:
            task.evaluate(point)

    def amend(self, key: str, outcome: dict[str, Any]) -> dict[str, Any]:
        """The replay's outcome without its times, and with a failure that came before the stop."""
        stopped = self.points[key] and (outcome["status"] != "ok" or all(outcome["hits"]))
        if key in self.failures and not stopped:
            status, message = self.failures[key]
            outcome = outcome | {"status": status, "message": message}
        return outcome | {"seconds": None, "evaluation_seconds": None}
