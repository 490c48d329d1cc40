"""A run that is asked for."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.files import digest
from exdirect.benchmark.store.outcomes import Outcome
from exdirect.benchmark.suites.protocol import PLAIN, SuiteProtocol
from exdirect.benchmark.suites.targets import Kind, Target

if TYPE_CHECKING:
    from exdirect.benchmark.config.entries import Entry
    from exdirect.problems import Problem

# A run's arithmetic can depend on these, so every front sets them alike.
RUN_ENVIRONMENT = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
RUN_ENVIRONMENT["PYTHONHASHSEED"] = "0"
# A run, or one evaluation, may last this many times the limit on CPU time, as on a busy machine.
WALL_FACTOR = 20


@dataclass(frozen=True, eq=False)
class Run:
    """One solver entry on one problem.

    Attributes:
        name: The problem's, by which `load` finds it.
        seed: The number that the solver gets.
        suite: The suite that gives the targets; None if they are the default ones.
        replicate: The `seed` of runs.csv, from 0.
        key: Runs with the same key and dependencies make the same trials, up to their last target.
        instance: The problem's description, if a study has made it.
        obstacle: Why the run is not to be made, if it is not.
    """

    entry: "Entry"
    name: str
    load: Callable[[str], "Problem"]
    seed: int
    budget: int
    targets: tuple[Target, ...] = ()
    protocol: SuiteProtocol = PLAIN
    suite: str | None = None
    replicate: int = 0
    time_limit: float = math.inf
    key: str = ""
    instance: Mapping[str, Any] = field(default_factory=dict)
    obstacle: str | None = None

    @property
    def problem(self) -> "Problem":
        return self.load(self.name)

    @property
    def on_built_in_problem(self) -> bool:
        """Whether the problem is known to be one of the package's."""
        return not self.instance.get("own", True)

    @property
    def noisy(self) -> bool:
        return self.protocol.noisy or self.problem.noise is not None

    @property
    def kind(self) -> Kind:
        return self.targets[0].kind if self.targets else Kind.ABSOLUTE

    @property
    def tolerances(self) -> tuple[float, ...]:
        return tuple(target.on(self.name) for target in self.targets)

    def outcome(self, status: str, message: str, **fields: Any) -> Outcome:
        """How it ended; by default with no trial."""
        asked = self.key, self.suite or "", self.name, self.replicate, self.seed, self.budget
        fields = {"trials": 0, "hits": [None] * len(self.targets), **fields}
        return Outcome(*asked, self.kind, self.tolerances, status, message, **fields)


def derive_seed(study_seed: int, solver: str, problem: str, replicate: int) -> int:
    """A seed from 1 to 2**31 - 1, which every library accepts, that depends on nothing else."""
    return 1 + int(digest(study_seed, solver, problem, replicate), 16) % (2**31 - 1)
