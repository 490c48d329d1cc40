"""The steps that the workflow's rules call, as `python -m exdirect.benchmark STEP PATH...`."""

import argparse
import json
import sys
import traceback
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.files import StudyError, write_text
from exdirect.benchmark.running.plan import Plan

DIFFERENCES_SHOWN = 40
_LONGEST_LINE = 400

# Each step imports its own modules: there are many jobs, and most need no pandas.


def instances(plan: Plan, output: Path) -> None:
    """Generate and describe the study's problems."""
    from exdirect.benchmark.running.instances import write_instances

    write_instances(plan, output)


def run(plan: Plan, instances: Path, output: Path, log: Path, trials: Path | None = None) -> None:
    """Make a run file, from a list of trials if the solver is external."""
    from exdirect.benchmark.running.instances import read_instances
    from exdirect.benchmark.running.jobs import run_batch

    batch = plan.batch(output.parent.name, output.stem)
    described = read_instances(plan, instances)
    run_batch(plan, batch, trials, instances=described, output=output, log=log)


def tasks(plan: Plan, instances: Path, output: Path) -> None:
    """List a batch's runs for an external solver."""
    from exdirect.benchmark.running.external import write_tasks
    from exdirect.benchmark.running.instances import read_instances

    batch = plan.batch(output.parent.name, output.stem)
    write_tasks(plan, batch, read_instances(plan, instances), output)


def summarise(plan: Plan, instances: Path, study: Path) -> None:
    """Gather the run files into the summary."""
    from exdirect.benchmark.running.instances import read_instances
    from exdirect.benchmark.summary import write_summary
    from exdirect.benchmark.summary.failures import notes
    from exdirect.benchmark.summary.summarise import summarise

    summary = summarise(plan, read_instances(plan, instances))
    write_summary(study.parent, summary)
    for note in notes(summary, plan.preset.given):
        print(note)


def evaluate(base: Path = Path()) -> None:
    """Evaluate the points on standard input for an external solver."""
    from exdirect.benchmark.running.external import serve_evaluations

    serve_evaluations(OwnProblems(Layout(base)).load)


def reference(summary: Path, reference: Path) -> None:
    """Copy a summary into the reference folder."""
    from exdirect.benchmark.summary.reference import refresh

    refresh(summary, reference)


def verify(summary: Path, reference: Path, listing: Path) -> None:
    """List how a summary differs from the reference, and fail if it does."""
    from exdirect.benchmark.summary.reference import compare

    differences, software = compare(summary, reference)
    write_text(listing, "".join(f"{line}\n" for line in [*differences, *software]))
    if differences:
        shown = [line[:_LONGEST_LINE] for line in differences[:DIFFERENCES_SHOWN]]
        print(*shown, *software, sep="\n")
        raise StudyError(f"{len(differences)} differences from {reference}; {listing} lists all.")
    print(f"{summary} agrees with {reference}.")


def main() -> None:
    planned: list[Any] = [instances, run, tasks, summarise]
    by_name: dict[str, Any] = {
        step.__name__: step for step in [*planned, evaluate, reference, verify]
    }
    parser = argparse.ArgumentParser(
        prog="python -m exdirect.benchmark",
        epilog="\n".join(f"{name:10} {step.__doc__}" for name, step in by_name.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--base", default=".", help="the Snakefile's folder")
    parser.add_argument("--config", default={}, type=json.loads, help="Snakemake's, as JSON")
    parser.add_argument("step", choices=by_name)
    parser.add_argument("paths", nargs="*", type=Path)
    arguments = parser.parse_args()
    step: Any = by_name[arguments.step]
    try:
        plan: list[Any] = [Plan(arguments.base, arguments.config)] if step in planned else []
        step(*plan, *arguments.paths)
    except StudyError as error:
        if error.__cause__ is not None:
            traceback.print_exception(error.__cause__)
        sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
