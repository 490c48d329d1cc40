"""Generating a study's problems, and the file that describes them."""

from pathlib import Path
from typing import Any

from exdirect.benchmark.config.field import Field
from exdirect.benchmark.config.suites import Suite
from exdirect.benchmark.files import StudyError, read_document, write_document
from exdirect.benchmark.fingerprints import run_file
from exdirect.benchmark.running import signatures
from exdirect.benchmark.running.description import describe
from exdirect.benchmark.running.plan import Plan
from exdirect.problems import Problem, load

FORMAT = "exdirect-instances"
FORMAT_VERSION = 2
_REMEDY = "Delete it and run snakemake again."

Instances = dict[str, dict[str, Any]]
"""Each problem's description by name; docs/formats.md lists the fields."""


def load_problem(name: str, own_problems: dict[str, Path]) -> Problem:
    """The `problem` in the study's own file of that name, or else the built-in one."""
    if name not in own_problems:
        try:
            return load(name)
        except (ValueError, ImportError) as error:
            raise StudyError(str(error)) from None
    problem = getattr(run_file(own_problems[name]), "problem", None)
    if not isinstance(problem, Problem):
        raise StudyError(f"{own_problems[name]} must have a line `problem = Problem(...)`.")
    return problem


def write_instances(plan: Plan, path: Path | None = None) -> None:
    """Generate every problem once, so that a faulty or changed one stops the study at once."""
    field = plan.preset.stored_field
    stored = {} if field is None else field.problems()
    instances: Instances = {}
    for suite in plan.preset.suites.values():
        for name in suite.problems:
            if name not in instances:
                if field is not None and name in stored:
                    instances[name] = _describe_unchanged(name, plan, field, stored[name])
                else:
                    instances[name] = _describe(name, plan)
            _check_kind(suite, name, instances[name])
    content = {"fingerprint": plan.instances_fingerprint(), "instances": instances}
    write_document(path or _usual_path(plan), FORMAT, FORMAT_VERSION, content, indent=None)


def _describe(name: str, plan: Plan) -> dict[str, Any]:
    problem = load_problem(name, plan.own_problems)
    file = plan.own_problems.get(name)
    code = None if file is None else plan.sources.own_fingerprint(file)
    return describe(problem, str(file or name), own=file is not None) | {"code": code}


def _describe_unchanged(
    name: str, plan: Plan, field: Field, stored: dict[str, Any]
) -> dict[str, Any]:
    remedy = "or leave its suite out with `suites`" if plan.preset.against else "or renew all"
    if stored.get("code") and name not in plan.own_problems:
        raise StudyError(
            f"The stored study {field.name!r} ran on a problem of its own, {name}. Copy its file "
            f"into problems/, {remedy}."
        )
    present = _describe(name, plan)
    if what := signatures.change(stored, present):
        raise StudyError(
            f"The problem {name} has changed since the stored study {field.name!r} ran on it "
            f"(commit {field.study.commit or 'unknown'}): {what}. The stored runs cannot be "
            f"compared with new ones. Restore the problem, {remedy}."
        )
    if present["code"] and "signature" not in stored:
        print(f"{field.name} is in format 1, so only the optimum of {name} could be compared.")
    return present


def _check_kind(suite: Suite, name: str, instance: dict[str, Any]) -> None:
    kind = suite.definition.kind
    if kind == "distance" and instance["x"] is None:
        raise StudyError(f"The suite {suite.name!r} needs the optimum's x of {name!r}.")
    if kind == "reduction" and instance["value"] is not None:
        raise StudyError(
            f"The suite {suite.name!r} is of the kind 'reduction', which is for problems with no "
            f"known optimum, but {name!r} has one. Choose 'absolute' or 'relative'."
        )


def read_instances(plan: Plan, path: Path | None = None) -> Instances:
    path = path or _usual_path(plan)
    document = read_document(path, FORMAT, FORMAT_VERSION, _REMEDY)
    if document.get("fingerprint") != plan.instances_fingerprint():
        raise StudyError(f"{path} belongs to other problem definitions. {_REMEDY}")
    return document["instances"]


def _usual_path(plan: Plan) -> Path:
    return plan.results / "instances.json"
