"""What a job tells the user while it works."""

import time
from pathlib import Path

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.preset import Preset
from exdirect.benchmark.names import command_to_repeat
from exdirect.benchmark.store.run_files import FinishedRun
from exdirect.support.names import counted

PROGRESS_SECONDS = 30.0


class Listener:
    """What a job calls as it works."""

    def begin(self, problem: str) -> None:
        """A run starts."""

    def progress(self, trials: int) -> None:
        """The run goes on."""

    def end(self, run: FinishedRun, origin: str) -> None:
        """`origin` is the file and line at which the solver raised, if it did."""


def failure_of(key: str, run: FinishedRun) -> str:
    spent = counted(run.trials, "trial")
    return f"{key}: {run.status} on {run.problem} after {spent}: {run.message}"


class Notices(Listener):
    """Tells of a job's progress now and then, and at once of its first failure of each kind."""

    def __init__(self, preset: Preset, entry: Entry, n_runs: int, log: Path | None) -> None:
        self._preset, self._entry, self._n_runs, self._log = preset, entry, n_runs, log
        self._number, self._problem = 0, ""
        self._last_told = time.monotonic()
        self._told = {"ok", "not-applicable"}

    def begin(self, problem: str) -> None:
        self._number, self._problem = self._number + 1, problem
        self.progress(0)

    def progress(self, trials: int) -> None:
        if time.monotonic() - self._last_told >= PROGRESS_SECONDS:
            self._last_told = time.monotonic()
            place = f"run {self._number} of {self._n_runs} ({self._problem})"
            print(f"{self._entry.key}: {place}, {trials} trials so far", flush=True)

    def end(self, run: FinishedRun, origin: str) -> None:
        if run.status in self._told:
            return
        self._told.add(run.status)
        key = self._entry.key
        lines = [failure_of(key, run)]
        if origin:
            lines.append(f"Raised in {origin}")
        if self._log is not None:
            lines.append(f"{'Traceback' if origin else 'Output'} in {self._log}")
        if not self._entry.solver.external:
            preset, place = self._preset, (run.suite, run.problem, run.replicate, run.budget)
            command = command_to_repeat(preset.given, preset.seed, key, *place)
            lines.append(f"To repeat it: {command}")
        print("\n  ".join(lines), flush=True)
