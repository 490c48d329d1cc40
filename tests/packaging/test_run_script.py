"""When ./run installs and when it does not, with a stand-in for pip that only lists its calls."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pinned import ROOT

PIP = """
import os, pathlib, sys, time
with open("installs", "a") as log:
    print(sys.argv[-1], file=log)
time.sleep(0.2)
sys.exit(pathlib.Path("offline").exists())
"""
IMPOSTOR = """#!/bin/sh
[ "$1" = -I ] || exit 0
shift 2
exec '{}' -I -c '
import platform, sys
platform.system, platform.machine = lambda: "{}", lambda: "{}"
sys.version_info = 3, {}
exec(sys.stdin.read())' "$@"
"""


class Checkout:
    def __init__(self, parent):
        self.path = parent / "mon dépôt $1"
        self.path.mkdir()
        for name in ("run", "pins.txt", "pyproject.toml"):
            shutil.copy(ROOT / name, self.path)
        (parent / "pip").mkdir()
        (parent / "pip/__init__.py").touch()
        (parent / "pip/__main__.py").write_text(PIP)
        search = os.pathsep.join([str(Path(sys.executable).resolve().parent), os.defpath])
        self.variables = os.environ | {"PYTHONPATH": str(parent), "PATH": search}

    def imitate(self, system, machine, minor):
        """Put first on the PATH a Python that says it is another."""
        program = self.path.with_name("python3.11")
        program.write_text(IMPOSTOR.format(sys.executable, system, machine, minor))
        program.chmod(0o755)
        self.variables["PATH"] = f"{program.parent}{os.pathsep}{self.variables['PATH']}"

    def start(self, *command):
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        return subprocess.Popen(
            [self.path / "run", *command], env=self.variables, encoding="utf-8", **pipes
        )

    def run(self, *command, stdin=""):
        process = self.start(*command)
        return *process.communicate(stdin), process.returncode

    def installs(self):
        return len(self.installed())

    def installed(self):
        return (self.path / "installs").read_text().splitlines()


@pytest.fixture
def checkout(tmp_path):
    return Checkout(tmp_path)


def test_the_command_keeps_its_arguments_streams_and_status(checkout):
    code = "import sys; print(sys.prefix, sys.argv[1:], input()); sys.exit(7)"
    output, _, status = checkout.run("python", "-c", code, "a b", "", stdin="typed")
    assert (output, status) == (f"{checkout.path / '.venv'} ['a b', ''] typed\n", 7)


def test_calls_that_start_together_install_once(checkout):
    processes = [checkout.start("python", "-c", "print(1)") for _ in range(3)]
    assert [process.communicate()[0] for process in processes] == ["1\n"] * 3
    assert checkout.run("true") == ("", "", 0)
    assert checkout.installs() == 1


def test_new_pins_update_the_environment_and_a_move_rebuilds_it(checkout):
    checkout.run("true")
    (checkout.path / ".venv/mine").touch()
    (checkout.path / "pins.txt").write_text("numpy==2.1\n")
    checkout.run("true")
    assert checkout.installs() == 2
    assert (checkout.path / ".venv/mine").exists()
    checkout.path = checkout.path.rename(checkout.path.with_name("moved"))
    assert checkout.run("true")[2] == 0
    assert checkout.installs() == 3
    assert not (checkout.path / ".venv/mine").exists()


def test_an_unfinished_installation_runs_nothing_and_starts_afresh(checkout):
    (checkout.path / "offline").touch()
    output, errors, status = checkout.run("echo", "ran")
    assert (output, status) == ("", 1)
    assert "the installation failed" in errors
    (checkout.path / "offline").rename(checkout.path / ".venv/half-installed")
    assert checkout.run("echo", "ran")[0] == "ran\n"
    assert not (checkout.path / ".venv/half-installed").exists()


def test_an_optional_solver_is_installed_once_a_preset_or_the_tests_need_it(checkout):
    (checkout.path / "config").mkdir()
    (checkout.path / "config/plain.yaml").write_text("solvers: [de]  # but not nomad\n")
    (checkout.path / "config/my peers.yml").write_text("solvers: [de, NOMAD]\n")
    checkout.run("true", "--config", "preset=plain", "preset=absent")
    assert checkout.installs() == 1
    checkout.run("true", "--config", "preset=My peers")
    checkout.run("true", "--configfile", checkout.path / "config/my peers.yml")
    assert [line.partition(">")[0] for line in checkout.installed()[1:]] == ["pynomadbbo"]

    (checkout.path / "offline").touch()
    assert checkout.run("true", "pytest")[2] == 1
    assert checkout.run("true") == ("", "", 0)
    (checkout.path / "offline").unlink()
    assert checkout.run("true", "pytest")[2] == 0
    added = [line.partition(">")[0] for line in checkout.installed()[2:]]
    assert added == ["uv", "uv", "egobox", "py-bobyqa", "pybads", "pints"]


def test_the_developers_tools_are_installed_only_for_a_command_that_needs_them(checkout):
    checkout.run("true", "snakemake", "--cores", "8")
    assert "dev" not in checkout.installed()[0]
    assert checkout.installs() == 1
    checkout.run("true", "mkdocs", "serve")
    checkout.run("true", ".ci/try-install")
    assert checkout.installs() == 2


@pytest.mark.parametrize(
    ("system", "machine", "minor", "words"),
    [
        ("Darwin", "x86_64", 11, "Mac with Apple silicon, and this is"),
        ("Windows", "AMD64", 12, "WSL"),
        ("Linux", "aarch64", 11, "must compile coco-experiment. Install absent-cc"),
        ("Linux", "x86_64", 13, "or put Python 3.11 or 3.12 on the PATH"),
        ("Darwin", "arm64", 14, "must compile coco-experiment and immutables"),
    ],
)
def test_a_system_without_wheels_is_told_what_it_needs_before_any_installation(
    checkout, system, machine, minor, words
):
    checkout.imitate(system, machine, minor)
    checkout.variables["CC"] = "absent-cc"
    _, errors, status = checkout.run("true")
    assert status == 1
    assert words in errors
    assert len(errors.splitlines()) == 1
    assert not (checkout.path / "installs").exists()


def test_the_tests_go_on_without_an_extra_that_has_no_build(checkout):
    checkout.run("true")
    checkout.imitate("Linux", "aarch64", 11)
    _, errors, status = checkout.run("true", "pytest")
    assert status == 0
    assert "without nomad" in errors
    assert not [line for line in checkout.installed() if "nomad" in line]


def test_an_old_python_is_named(checkout, tmp_path):
    programs = tmp_path / "bin"
    programs.mkdir()
    for name in ("cat", "cksum", "dirname"):
        (programs / name).symlink_to(shutil.which(name))
    (programs / "python3").write_text('#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.2\n')
    (programs / "python3").chmod(0o755)
    checkout.variables["PATH"] = str(programs)
    _, errors, status = checkout.run("true")
    assert status == 1
    assert "needs Python 3.11 to 3.14 on the PATH, and found Python 3.9.2" in errors
    assert not (checkout.path / ".venv").exists()
