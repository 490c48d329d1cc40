"""What pyproject.toml requires, directly or not, at the versions installed.

To renew the pins, upgrade the libraries in .venv (NOMAD included) and run

    .venv/bin/python tests/packaging/pinned.py > pins.txt
"""

import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def declared(*extras):
    """The plain requirements and those of these extras."""
    groups = [PROJECT["dependencies"], *(PROJECT["optional-dependencies"][e] for e in extras)]
    found = [Requirement(line) for group in groups for line in group]
    return [
        r for each in found for r in (declared(*each.extras) if each.name == "exdirect" else [each])
    ]


def closure(requirements):
    """The names of these distributions and of all that they need on this machine."""
    pending, seen = list(requirements), set()
    while pending:
        requirement = pending.pop()
        name = canonicalize_name(requirement.name)
        for extra in {"", *requirement.extras}:
            if (name, extra) not in seen:
                seen.add((name, extra))
                needs = map(Requirement, metadata.requires(name) or [])
                pending += [n for n in needs if not n.marker or n.marker.evaluate({"extra": extra})]
    return {name for name, _ in seen}


def lowest():
    """The lower bounds of the plain package and of the workflow, as constraints for pip."""
    bounds = [(each.name, limit) for each in declared("workflow") for limit in each.specifier]
    return [f"{name}=={limit.version}" for name, limit in bounds if limit.operator == ">="]


def pin(name):
    """A version that leaves out our oldest Python is pinned only for those that it takes."""
    line = f"{name}=={metadata.version(name)}"
    for limit in SpecifierSet(metadata.metadata(name).get("Requires-Python", "")):
        if PROJECT["requires-python"].removeprefix(">=") not in limit:
            return f'{line}; python_full_version {limit.operator} "{limit.version}"'
    return line


if __name__ == "__main__":
    print("# The versions that ./run and environment.yml install, as constraints for pip.")
    print("# Written by tests/packaging/pinned.py.")
    for name in sorted(closure(declared(*PROJECT["optional-dependencies"]))):
        print(pin(name))
