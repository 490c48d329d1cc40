"""The subcommands that the workflow's rules call to make runs and summaries.

Each imports its own modules: there are many jobs, and most need no pandas.
"""

from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.files import StudyError, write_text
from exdirect.benchmark.plan.planner import Plan

DIFFERENCES_SHOWN = 5
_LONGEST_LINE = 400
Config = dict[str, Any]


def sample(base: Path, config: Config) -> None:
    """Evaluate each of the user's problems at a few points, to tell whether its runs still hold."""
    from exdirect.benchmark.plan.behaviour import take_samples

    take_samples(Plan(base, config))


def instances(base: Path, config: Config, output: Path) -> None:
    """Generate and describe the study's problems."""
    from exdirect.benchmark.plan.instances import write_instances

    write_instances(Plan(base, config), output)


def run(
    base: Path, config: Config, instances: Path, output: Path, log: Path, trials: Path | None
) -> None:
    """Make a run file, from a list of trials if the solver is external."""
    from exdirect.benchmark.plan.instances import read_instances
    from exdirect.benchmark.running.jobs import run_batch

    plan = Plan(base, config)
    batch = plan.batch(output.parent.name, output.stem)
    described = read_instances(plan, instances)
    run_batch(plan, batch, trials, instances=described, output=output, log=log)


def tasks(base: Path, config: Config, instances: Path, output: Path, format_version: int) -> None:
    """List a batch's runs for an external solver."""
    from exdirect.benchmark.plan.instances import read_instances
    from exdirect.benchmark.running.external import write_tasks

    plan = Plan(base, config)
    batch = plan.batch(output.parent.name, output.stem)
    write_tasks(plan.runs(batch, read_instances(plan, instances)), output, format_version)


def summarise(base: Path, config: Config, instances: Path, study: Path) -> None:
    """Gather the run files into the summary."""
    from exdirect.benchmark.plan.instances import read_instances
    from exdirect.benchmark.summary import write_summary
    from exdirect.benchmark.summary.cautions import notes
    from exdirect.benchmark.summary.gathering import summarise

    plan = Plan(base, config)
    summary = summarise(plan, read_instances(plan, instances), plan.finished())
    write_summary(study.parent, summary)
    for note in notes(summary, plan.preset.given):
        print(note)


def evaluate(folder: Path) -> None:
    """Evaluate the points on standard input for an external solver."""
    from exdirect.benchmark.running.external import serve_evaluations

    serve_evaluations(OwnProblems(Layout(folder)).load)


def reproduce(output: Path) -> None:
    """Make the paper's experiments and the other single runs that the report pictures."""
    from exdirect.benchmark.reproduction import write_reproduction
    from exdirect.benchmark.running.paper_experiments import reproduce

    write_reproduction(output, reproduce())


def reference(summary: Path, reference: Path) -> None:
    """Copy a summary into the reference folder."""
    from exdirect.benchmark.summary.reference import refresh

    refresh(summary, reference)


def verify(summary: Path, reference: Path, listing: Path) -> None:
    """List how a summary differs from the reference, and fail if it does."""
    from exdirect.benchmark.summary.reference import compare

    differences, overview = compare(summary, reference)
    write_text(listing, "".join(f"{line}\n" for line in [*overview, *differences]))
    if differences:
        shown = [line[:_LONGEST_LINE] for line in differences[:DIFFERENCES_SHOWN]]
        print(*overview, *shown, sep="\n")
        raise StudyError(f"{len(differences)} differences from {reference}; {listing} lists all.")
    print(f"{summary} agrees with {reference}.")
