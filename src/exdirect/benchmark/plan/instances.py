"""Generating a study's problems before any run, and the file that describes them."""

import contextlib
from collections import defaultdict
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.problem_checks import check_problems, require_own_problems
from exdirect.benchmark.config.sources import Source
from exdirect.benchmark.files import (
    StudyError,
    content_digest,
    digest,
    read_document,
    write_document,
)
from exdirect.benchmark.plan.description import describe
from exdirect.benchmark.plan.forking import in_child
from exdirect.benchmark.plan.study import CHANGED, Plan
from exdirect.benchmark.store.dependencies import Dependencies, Observer
from exdirect.benchmark.suites.base_functions import function_of

FORMAT = "exdirect-instances"
FORMAT_VERSION = 3
_REMEDY = "Delete it and run snakemake again."

Instances = dict[str, dict[str, Any]]
"""Each problem's description by name; docs/formats.md lists the fields."""


def write_instances(plan: Plan, path: Path | None = None) -> None:
    """Describe the problems, and note what each file of them used."""
    fingerprint = plan.instances_fingerprint()
    dependencies: Dependencies = {}
    instances, used_by_file = describe_problems(plan)
    for file, used in used_by_file.items():
        plan.dependencies.write(_name_of(fingerprint, file), used)
        dependencies |= used
    plan.dependencies.write(fingerprint, dependencies)
    content = {"fingerprint": fingerprint, "instances": instances}
    write_document(path or _usual_path(plan), FORMAT, FORMAT_VERSION, content, indent=None)


def read_instances(plan: Plan, path: Path | None = None) -> Instances:
    path, fingerprint = path or _usual_path(plan), plan.instances_fingerprint()
    document = read_document(path, FORMAT, FORMAT_VERSION, _REMEDY)
    if document.get("fingerprint") != fingerprint:
        raise StudyError(f"{path} describes other problems. {CHANGED}")
    if plan.dependencies.read(fingerprint) is None:
        raise StudyError(f"{path} has lost the list of what its problems used. {_REMEDY}")
    return document["instances"]


def described_from(plan: Plan, problems: Iterable[str]) -> Dependencies:
    """The files that the descriptions of the study's own among these problems rest on."""
    fingerprint = plan.instances_fingerprint()
    dependencies: Dependencies = {}
    for file in set(map(plan.problem_file, problems)) - {None}:
        dependencies |= _users_files(plan.dependencies.read(_name_of(fingerprint, file)) or {})
    return dependencies


def describe_problems(plan: Plan) -> tuple[Instances, dict[Path | None, Dependencies]]:
    """Generate every problem once, so that a faulty or changed one stops the study at once.

    Each file's problems get a process of their own, which tells what they used.
    """
    by_file: dict[Path | None, list[str]] = {}
    for name in plan.problems():
        by_file.setdefault(plan.problem_file(name), []).append(name)
    require_own_problems(plan.preset, plan.own_problems)
    instances: Instances = {}
    used: dict[Path | None, Dependencies] = {}
    with contextlib.closing(Observer(plan.states)) as observer:
        for file, names in by_file.items():
            observer.forget_children()
            work = partial(_describe_all, plan, names, observer)
            described = in_child(work, f"checking {file or 'the problems'}")
            used[file] = observer.dependencies()
            code = file and _code_digest(file)
            instances |= {name: each | {"code": code} for name, each in described.items()}
            if file is not None:
                instances[names[0]]["files"] = _by_short_name(used[file])
    check_problems(plan.preset, instances)
    return {name: instances[name] for name in plan.problems()}, used


def _describe_all(plan: Plan, names: list[str], observer: Observer) -> Instances:
    observer.watch()
    described = {}
    for name in names:
        problem, file = plan.load_problem(name), plan.problem_file(name)
        own = file is not None or name in plan.own_problems.given
        where = f"{file} ({name})" if file and "/" in name else str(file or name)
        described[name] = describe(problem, where, own=own) | {"own": own}
        if own and (function := function_of(problem.name)) != problem.name:  # A built-in, renamed.
            described[name]["instance_of"] = described[name].get("instance_of") or function
    return described


def _users_files(dependencies: Dependencies) -> Dependencies:
    return {name: state for name, state in dependencies.items() if name.startswith("file:")}


def _by_short_name(dependencies: Dependencies) -> dict[str, str]:
    """The users' files by folder and name, as a colleague who keeps them elsewhere would see them.

    Files that share such a name are left out.
    """
    found = defaultdict(set)
    for name, state in _users_files(dependencies).items():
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


def _name_of(fingerprint: str, file: Path | None) -> str:
    return f"{fingerprint}.{digest(file and file.name)}"


def _usual_path(plan: Plan) -> Path:
    return plan.results / "instances.json"
