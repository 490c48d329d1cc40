"""pyproject.toml, the pins, environment.yml, the citation and the imports tell one story."""

import sys
from importlib import metadata

import yaml
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name
from pinned import PROJECT, ROOT, closure, declared, lowest, pin

from exdirect.benchmark.config.sources import PACKAGE, Source

EXTRAS = list(PROJECT["optional-dependencies"])


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def pins():
    lines = (line.partition(";")[0] for line in read("pins.txt").splitlines() if line[0] != "#")
    return dict(line.split("==") for line in lines)


def test_every_requirement_has_a_lower_bound_and_a_pin_within_it():
    for requirement in declared(*EXTRAS):
        assert ">=" in str(requirement.specifier)
        assert pins()[requirement.name] in requirement.specifier, requirement


def test_the_check_of_lower_bounds_has_every_requirement_of_the_workflow():
    bounds = dict(line.split("==") for line in lowest())
    assert {"numpy", "nlopt", "snakemake"} <= set(bounds) == {r.name for r in declared("workflow")}
    assert f'"snakemake>={bounds["snakemake"]},' in read("pyproject.toml")


def test_no_pin_shuts_out_the_oldest_python():
    installed = {canonicalize_name(each.name): each.version for each in metadata.distributions()}
    for name, _ in pins().items() & installed.items():
        assert pin(name) in read("pins.txt").splitlines()


def test_indirect_requirements_are_pinned_too():
    requirements = declared("workflow")
    names = closure(requirements)
    assert len(names) > len(requirements)
    # With other versions, or on another system, the libraries need other libraries.
    if sys.platform == "linux" and all(metadata.version(n) == pins()[n] for n in names & {*pins()}):
        assert names <= set(pins())


def test_the_conda_environment_installs_what_run_does():
    python, pip, through_pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert pip == "pip"
    constraint, target = (line.split(" ")[1] for line in through_pip["pip"])
    assert f'"-c", "{constraint}"' in read("run")
    assert f'"-e", "{target}"' in read("run")
    assert set(target.strip(".[]").split(",")) == set(EXTRAS) - {
        "benchmark",
        "dev",
        "egobox",
        "nomad",
        "py-bobyqa",
        "pybads",
        "simulators",
    }


def test_the_source_imports_only_what_is_declared():
    modules = {
        name.partition(".")[0] for file in PACKAGE.rglob("*.py") for name in Source(file).imports
    }
    optional = {"egobox", "PyNomad", "pybads", "pybobyqa"}
    libraries = modules - sys.stdlib_module_names - {"exdirect", *optional}
    providers = metadata.packages_distributions()
    imported = {canonicalize_name(providers[module][0]) for module in libraries}
    assert imported - {r.name for r in declared("workflow", "coco")} == set()
    assert {r.name for r in declared()} <= imported


def test_the_citation_credits_the_method_apart_from_the_software():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert (citation["version"], citation["license"]) == (PROJECT["version"], PROJECT["license"])
    assert citation["authors"] == PROJECT["authors"]
    assert citation["references"][0]["authors"][0]["family-names"] == "Gorodetsky"
