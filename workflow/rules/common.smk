"""The names that every stage uses. A user's own rules may use them too."""

import os
import shlex
import sys

from snakemake.cli import get_argument_parser
from snakemake.exceptions import WorkflowError
from snakemake.utils import available_cpu_count

from exdirect.benchmark.config.extras import require_fork
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan import launch
from exdirect.benchmark.running.cpu import avx2_environment
from exdirect.cli.rules import PYTHON, StudyRules


def plainly(function, *arguments):
    """Call the function, so that a fault in the study's files shows without a traceback."""
    try:
        return function(*arguments)
    except StudyError as error:
        raise WorkflowError(str(error)) from None


plainly(require_fork)
os.environ.update(avx2_environment(), EXDIRECT_PYTHON=sys.executable)
# Neither a redraw nor a cluster's job decides which runs are due. Snakemake tells a workflow its
# targets only after reading it.
REDRAW = "figures" in sys.argv and get_argument_parser().parse_known_args()[0].targets == ["figures"]
MAY_RUN = workflow.is_main_process and not REDRAW
# Snakemake has merged --configfile into `config`, and so lost which keys are a preset's own.
GIVEN = workflow.config_settings
STUDY = plainly(StudyRules, workflow.basedir, GIVEN.configfiles, GIVEN.config or {}, MAY_RUN)
PLAN = STUDY.plan
PRESET = PLAN.preset.name
RESULTS = STUDY.results
SUMMARY = STUDY.summary
REFERENCE = STUDY.reference
ENVIRONMENT = STUDY.environment()
# Every file in SUMMARY. A stage that writes another one there appends it.
SUMMARY_FILES = [
    f"{SUMMARY}/{name}"
    for name in ("study.json", "runs.csv", "timings.csv", "records.csv", "problems.json")
]

# A run uses one processor. With more --cores than the machine has, each job claims several, since
# jobs that share a processor would each compile the same kernels and crowd its cache.
THREADS_PER_RUN = 1
if workflow.local_exec and workflow.resource_settings.cores:
    THREADS_PER_RUN = max(1, workflow.resource_settings.cores // available_cpu_count())

# PYTHON starts a shell command, as in f"{PYTHON} -m module {{input:q}} > {{log:q}} 2>&1".
EXDIRECT = f"{PYTHON} -m exdirect.cli"
# The command that evaluates points for a solver in another language.
EVALUATOR = f"env {EXDIRECT} evaluate {shlex.quote(STUDY.base)}"


def study_options(wildcards, output):
    """The options from which a job reads the study anew, for a rule's `params`.

    Snakemake reruns nothing for a param that takes `output`. So a change of --config reruns only
    the jobs whose fingerprints it changes.
    """
    return STUDY.options


def report_settings(wildcards, output):
    """The preset's keys for the report, likewise. A stamp has their fingerprint."""
    return STUDY.settings


def summary_folder(wildcards, input):
    return os.path.dirname(input.summary[0])


def results_folder(wildcards, output):
    return RESULTS


def external_tasks(solver, version=1):
    """The input of the rule that runs a solver in another language, in that format."""
    return plainly(STUDY.tasks_file, solver, version)


def external_trials(solver):
    """The output of that rule."""
    return plainly(STUDY.external_file, solver, "trials", ".txt")


onstart:
    # --touch runs nothing, so it needs no library and must forget no run.
    pending = {job.rule.name for job in workflow.dag.needrun_jobs() if not workflow.touch}
    plainly(launch.prepare, PLAN, pending, {rule.name for rule in workflow.dag.forcerules})
