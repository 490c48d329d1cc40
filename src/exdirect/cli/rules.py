"""What the workflow's rules need to know of a study."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from exdirect.benchmark.config.layout import REFERENCES, reference_folder, slug
from exdirect.benchmark.config.preset import overrides_from
from exdirect.benchmark.config.sources import code_fingerprint
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name
from exdirect.benchmark.plan.planner import Batch, Plan
from exdirect.benchmark.plan.run import RUN_ENVIRONMENT
from exdirect.cli.text import text_fingerprint
from exdirect.report.fingerprint import drawing_fingerprint, page_fingerprint
from exdirect.report.options import from_json

# The interpreter's path is in the environment so that it is no part of a rule's code or params.
PYTHON = " ".join(f"{name}={value}" for name, value in RUN_ENVIRONMENT.items())
PYTHON += ' "$EXDIRECT_PYTHON" -P -X utf8'


class StudyRules:
    """The plan of the study that Snakemake's options ask for, checked, and its files' names.

    Attributes:
        settings: The preset's keys for the report, as JSON.
        options: Those from which a job reads the study anew.
        stamps: For each stage, an empty file that says from what its outputs were last made.

    With `may_run`, the user's problems are sampled first, since that decides which runs are due.
    """

    def __init__(
        self, base: str, configfiles: Sequence[Path], config: dict[str, Any], may_run: bool
    ) -> None:
        self.plan = plan = Plan(base, overrides_from(configfiles, config))
        preset = plan.preset
        self.solvers = {entry.solver.name: entry.solver for entry in preset.entries.values()}
        self.results = plan.results.as_posix()
        self.summary = f"{self.results}/summary"
        self.reference = reference_folder(preset.name).as_posix()
        self.base = str(plan.layout.base)
        self.options = ["--base", self.base, "--config", json.dumps(plan.overrides, default=str)]
        keys = {"report": preset.report, "figures": preset.figures}
        self.settings = json.dumps(keys | {"where": f"Preset {preset.name}"}, default=str)
        from_json(self.settings).checked(preset.labels(), preset.problems_by_suite())
        if may_run and any(map(plan.is_sampled, plan.problems())):
            self._take_samples()
        self.batches = {plan.run_file(batch).as_posix(): batch for batch in plan.batches()}
        fingerprints = {
            "instances": plan.instances_fingerprint(),
            "summary": plan.summary_fingerprint(),
            "reproduction": code_fingerprint("exdirect.benchmark.running.paper_experiments"),
            "draw": drawing_fingerprint(self.settings),
            "page": page_fingerprint(self.settings),
            "text": text_fingerprint(plan.layout),
        }
        self.stamps = {stage: self.stamp(stage, value) for stage, value in fingerprints.items()}

    def _take_samples(self) -> None:
        """In a fresh interpreter, which computes as the jobs will."""
        command = [sys.executable, "-P", "-X", "utf8", "-m", "exdirect.cli", "sample"]
        done = subprocess.run(
            [*command, *self.options], env=os.environ | RUN_ENVIRONMENT, capture_output=True
        )
        if done.returncode:
            raise StudyError(done.stderr.decode(errors="replace").strip())

    def stamp(self, stage: str, fingerprint: str) -> str:
        return f"{self.results}/stamps/{stage}.{fingerprint}"

    def rule_file(self, stage: str) -> Path:
        return self.plan.layout.find(Path("workflow", "rules", f"{stage}.smk")).absolute()

    def environment(self) -> str | None:
        """For a rule's `conda:` directive. Snakemake reads the file even if conda is not used."""
        file = self.plan.layout.find(Path("environment.yml"))
        return str(file.absolute()) if file.exists() else None

    def batch(self, wildcards: Any) -> Batch:
        return self.batches[f"{self.results}/runs/{wildcards.entry}/{wildcards.batch}.json"]

    def folders_of(self, solver: str) -> str:
        """A pattern for the folders of a solver's entries."""
        entries = self.plan.preset.entries.values()
        return "|".join(entry.folder for entry in entries if entry.solver.name == solver)

    def external_file(self, solver: str, folder: str, suffix: str) -> str:
        """The pattern of the tasks or the trials of a solver in another language."""
        name = match_name(solver, self.solvers, "solver", "A rule in solvers/")
        return f"{self.results}/{folder}/{slug(name)}/{{batch}}{suffix}"

    def tasks_file(self, solver: str, version: int) -> str:
        if version not in (1, 2):
            raise StudyError(f"external_tasks: the versions are 1 and 2, not {version!r}.")
        return self.external_file(solver, "tasks" if version == 1 else "tasks-2", ".tsv")

    def stored_study(self) -> str:
        """The study.json of the preset's reference, which is the user's or the installed one."""
        name = self.plan.preset.name
        if (folder := self.plan.layout.references().get(name)) is None:
            raise StudyError(
                f"The preset {name} has no reference. `snakemake reference` stores one."
            )
        return str(folder / "study.json")

    def stored_summary(self) -> str:
        """The study.json that `figures` draws from, by a full path, which no rule makes.

        The default study cannot stand in for one with `against`.
        """
        layout, preset = self.plan.layout, self.plan.preset
        default = None if preset.against else layout.find(REFERENCES / "study.json").parent
        folders = filter(None, [Path(self.summary), layout.references().get(preset.name), default])
        files = (file for folder in folders for file in folder.absolute().glob("study.json*"))
        if (file := next(files, None)) is None:
            raise StudyError(f"The preset {preset.name} has no summary yet. Run snakemake first.")
        return str(file)
