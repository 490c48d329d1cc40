"""Generating a study's problems before any run, and the file that describes them."""

import threading
from collections import defaultdict
from functools import partial
from pathlib import Path
from typing import Any

import psutil

from exdirect.benchmark.config.modules import apart
from exdirect.benchmark.config.problem_checks import check_problems, require_own_problems
from exdirect.benchmark.config.sources import Source
from exdirect.benchmark.files import (
    StudyError,
    content_digest,
    digest,
    read_document,
    write_document,
)
from exdirect.benchmark.plan import behaviour, description
from exdirect.benchmark.plan.planner import CHANGED, Instances, Plan
from exdirect.benchmark.store.dependencies import Dependencies, Observer
from exdirect.benchmark.suites.base_functions import function_of
from exdirect.problems import Problem

FORMAT = "exdirect-instances"
FORMAT_VERSION = 4
_REMEDY = "Delete it and run snakemake again."


def write_instances(plan: Plan, path: Path | None = None) -> None:
    fingerprint = plan.instances_fingerprint()
    instances, used = describe_problems(plan)
    plan.dependencies.write(fingerprint, used)
    content = {"fingerprint": fingerprint, "instances": instances}
    path = path or plan.results / "instances.json"
    write_document(path, FORMAT, FORMAT_VERSION, content, indent=None)


def read_instances(plan: Plan, path: Path | None = None) -> Instances:
    path, fingerprint = path or plan.results / "instances.json", plan.instances_fingerprint()
    document = read_document(path, FORMAT, FORMAT_VERSION, _REMEDY)
    if document.get("fingerprint") != fingerprint:
        raise StudyError(f"{path} describes other problems. {CHANGED}")
    if plan.dependencies.read(fingerprint) is None:
        raise StudyError(f"{path} has lost the list of what its problems used. {_REMEDY}")
    return document["instances"]


def describe_problems(plan: Plan) -> tuple[Instances, Dependencies]:
    """Generate every problem once, so that a faulty or changed one stops the study at once."""
    require_own_problems(plan.preset, plan.own_problems)
    instances: Instances = {}
    used: Dependencies = {}
    for names in plan.by_file(plan.problems()):
        described, of_file = apart(partial(_describe_file, plan, names), "checking the problems")
        instances |= described
        used |= of_file
    check_problems(plan.preset, instances)
    return instances, used


def _describe_file(plan: Plan, names: list[str]) -> tuple[Instances, Dependencies]:
    """In a process of its own, which tells what these problems use."""
    observer = Observer(plan.dependencies, Path(description.__file__))
    file, own = plan.problem_file(names[0]), plan.is_own(names[0])
    code, checked = file and _code_digest(file), not file or plan.is_sampled(names[0])

    def describe(problem: Problem, where: str) -> dict[str, Any]:
        # The process has two threads of its own. A fork would lack any that the file has started.
        is_threaded = file and (threading.active_count() > 2 or psutil.Process().children())
        described = description.describe(problem, where, own=own, checked=checked)
        if own and (function := function_of(problem.name)) != problem.name:  # A built-in, renamed.
            described["instance_of"] = problem.instance_of or function
        return described | {"code": code} | ({"starts_threads": True} if is_threaded else {})

    instances = behaviour.examine(plan, names, describe)
    behaviour.confirm(plan, names)
    used = observer.dependencies()
    if file is not None:
        instances[names[0]]["files"] = _by_short_name(used)
    return instances, used


def _by_short_name(dependencies: Dependencies) -> dict[str, str]:
    """The users' files by folder and name, as a colleague who keeps them elsewhere would see them.

    Files that share such a name are left out.
    """
    found = defaultdict(set)
    for name, state in dependencies.items():
        if name.startswith("file:"):
            found["/".join(Path(name.removeprefix("file:")).parts[-2:])].add(state)
    return {name: state for name, (state, *more) in found.items() if state and not more}


def _code_digest(file: Path) -> str:
    """Summaries' field `code`: of the file, the neighbours that it imports, and its `FILES`."""
    paths = [file]
    for path in paths:
        for name in Source(path).imports:
            module = file.parent / name.partition(".")[0]
            package = sorted(module.rglob("*.py")) if (module / "__init__.py").is_file() else []
            found = package or filter(Path.is_file, [module.with_name(f"{module.name}.py")])
            paths += [each for each in found if each not in paths]
    data = list(map(content_digest, Source(file).data_files))
    return digest([[Source(path).code for path in paths], [data]])
