"""Every subcommand and its arguments.

A subcommand names its function as text, so that it imports only what it needs.
"""

import argparse
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import exdirect

_SPEED_TABLES = (
    "peers",
    "growth",
    "own-time",
    "start-up",
    "parallel",
    "rounds",
    "asynchronous",
    "busy",
)
_STUDY = ("base", "config")
_OPTIONS: dict[str, dict[str, Any]] = {
    "base": {"type": Path, "default": Path(), "help": "the Snakefile's folder"},
    "config": {"type": json.loads, "default": {}, "help": "Snakemake's --config, as JSON"},
    "settings": {"default": "", "help": "a preset's keys `report` and `figures`, as JSON"},
}
# add(name, function, purpose, paths, options) returns the subcommand's `add_argument`.
Add = Callable[..., Callable[..., object]]


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> None:
        print("exdirect", exdirect.__version__)
        parser.exit()


def parse(words: Sequence[str]) -> tuple[str, dict[str, Any]]:
    """The subcommand's function, as module:name, and its keyword arguments."""
    parser = argparse.ArgumentParser(prog="exdirect")
    parser.add_argument("--version", action=_Version, nargs=0, help="print the version")
    for name in _STUDY:  # These may also stand before the subcommand.
        parser.add_argument(f"--{name}", **{**_OPTIONS[name], "help": argparse.SUPPRESS})
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def add(
        name: str, function: str, purpose: str, paths: str = "", options: Sequence[str] = ()
    ) -> Callable[..., object]:
        command = commands.add_parser(name, help=purpose, description=purpose)
        unused = ["version", *set(_STUDY) - set(options)]
        command.set_defaults(function=f"exdirect.{function}", unused=unused)
        for path in paths.split():
            command.add_argument(path, type=Path, metavar=path.upper())
        for option in options:
            inherited: dict[str, Any] = {"default": argparse.SUPPRESS} if option in _STUDY else {}
            command.add_argument(f"--{option}", **_OPTIONS[option] | inherited)
        return command.add_argument

    for add_group in (_folders, _solvers, _reports, _steps):
        add_group(add)
    arguments = vars(parser.parse_args(words))
    for name in arguments.pop("unused"):
        del arguments[name]
    return arguments.pop("function"), arguments


def _folders(add: Add) -> None:
    argument = add("init", "cli.folders:init", "lay out a study folder, for snakemake")
    argument("folder", type=Path, metavar="DIR", help="nothing in it is overwritten")

    argument = add("copy", "cli.folders:copy", "copy a preset, suites or text here, to edit")
    argument("names", nargs="*", metavar="FILE", help="such as config/full.yaml; none lists all")

    argument = add("upgrade", "cli.upgrade:upgrade", "convert a study folder of release 1 or 2")
    argument("folder", type=Path, nargs="?", default=Path(), metavar="DIR", help="(default: here)")


def _solvers(add: Add) -> None:
    argument = add(
        "try", "benchmark.running.trying:try_solver", "make one run, counted as in a study"
    )
    argument("solver", metavar="SOLVER", help="a name, a key such as exdir:group=E3, or a file")
    argument("problem", metavar="PROBLEM", help="a name such as gkls-1/3, or a file")
    argument("--budget", metavar="N", help="trials, such as 500 or 100N (default: the preset's)")
    argument("--seed", type=int, default=0, metavar="S", help="as in runs.csv (default: 0)")
    argument("--plot", type=Path, metavar="FILE", help="draw the trials and the record")
    argument(
        "--param",
        action="append",
        default=[],
        dest="params",
        metavar="NAME=VALUE",
        help="a parameter of the solver; may be repeated",
    )
    argument("--preset", help="the study whose seeds, budgets and entries apply (default: full)")
    argument("--study-seed", type=int, metavar="N", help="in place of the preset's key `seed`")
    argument("--suite", help="whose targets apply (default: the first with the problem)")

    argument = add("speed", "cli.reporting:speed", "time the engine beside other DIRECT codes")
    argument("--only", nargs="+", choices=_SPEED_TABLES, default=_SPEED_TABLES, help="tables")
    argument("--trials", type=float, default=1e6, help="of the larger runs (default: 1e6)")
    argument("--repeats", type=int, default=3, help="of each timing (default: 3)")


def _reports(add: Add) -> None:
    argument = add("shares", "cli.reporting:shares", "print the shares of targets reached")
    argument("folder", type=Path, metavar="FOLDER", help="a summary, or results/<preset>")
    argument("--solver", help="its key (default: your own solver, or else the first)")
    several = {"nargs": "+", "default": (), "metavar": "NAME"}
    argument("--peers", help="keys or patterns of the solvers to compare with", **several)
    argument("--suites", help="names or patterns (default: all of the main comparison)", **several)
    argument("--csv", action="store_true", dest="as_csv", help="print CSV, with intervals")

    argument = add("cost", "cli.reporting:cost", "estimate a preset's CPU hours", "summary")
    argument("preset", metavar="PRESET", help="the preset to estimate from that summary")

    for name, purpose, paths, options in (
        ("page", "write a summary's page, as one HTML file", "summary page", ["settings", *_STUDY]),
        ("draw", "write figures/ and tables/", "summary folder", ["settings", *_STUDY]),
        ("typeset", "compile the report from what was drawn", "paper folder pdf", ["base"]),
        ("redraw", "draw, typeset and write the page", "summary folder", ["settings", *_STUDY]),
        ("previews", "write the README's pictures", "summary folder", []),
    ):
        add(name, f"cli.reporting:{name}", purpose, paths, options)


def _steps(add: Add) -> None:
    def step(name: str, purpose: str, *arguments: Any) -> Callable[..., object]:
        return add(name, f"cli.steps:{name}", f"workflow step: {purpose}", *arguments)

    step("sample", "evaluate your problems at a few points", "", _STUDY)
    step("instances", "generate and describe the problems", "output", _STUDY)
    argument = step("run", "make a job's runs", "instances output log", _STUDY)
    argument("trials", type=Path, nargs="?", metavar="TRIALS", help="an external solver's list")
    argument = step("tasks", "list a job's runs for an external solver", "instances output", _STUDY)
    argument("--format-version", type=int, choices=(1, 2), default=1, help="(default: 1)")
    argument = step("evaluate", "evaluate the points on standard input")
    argument("folder", type=Path, nargs="?", default=Path(), metavar="DIR", help="the Snakefile's")
    step("summarise", "gather the runs into the summary", "instances study", _STUDY)
    step("reproduce", "make the paper's experiments", "output")
    step("reference", "store a summary as a reference", "summary reference")
    step("verify", "list how a summary differs from a reference", "summary reference listing")
