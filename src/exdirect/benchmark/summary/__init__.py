"""The summary of a study: the only thing that the report reads.

A summary is a folder of two JSON files and three tables; docs/formats.md lists their fields.
"""

from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Target
from exdirect.benchmark.summary.cautions import try_command
from exdirect.benchmark.summary.cutting import cut
from exdirect.benchmark.summary.folder import Summary, read_study, read_summary, write_summary
from exdirect.benchmark.summary.metadata import Experiment, SolverInfo, Study
from exdirect.benchmark.summary.scoring import retarget
from exdirect.benchmark.summary.tables import RECORD_COLUMNS, RUN_COLUMNS, STATUSES, TIMING_COLUMNS

SuiteInfo = Suite  # Its released name.

__all__ = [
    "RECORD_COLUMNS",
    "RUN_COLUMNS",
    "STATUSES",
    "TIMING_COLUMNS",
    "Experiment",
    "SolverInfo",
    "Study",
    "Suite",
    "SuiteInfo",
    "Summary",
    "Target",
    "cut",
    "read_study",
    "read_summary",
    "retarget",
    "try_command",
    "write_summary",
]
