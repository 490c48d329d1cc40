"""A solver's runs toward their targets, and how they are looked up in a summary."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from exdirect.benchmark.suites.base_functions import function_of
from exdirect.benchmark.summary import Suite, Summary

MAIN = "main"
# In place of a target's key: each suite's headline target, and every target of each suite.
HEADLINE = "headline"
ALL_TARGETS = "all"


def _unset() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class Sample:
    """One solver's runs, as arrays with an entry for each run and target.

    Attributes:
        problem: The problem's name.
        seed: The replicate.
        budget: The most trials that the run was allowed.
        hit: The first trial that reached the target; infinite if none did.
        trials: The trials spent on the target. By default the hit, or else the budget.
        dimension: The problem's number of variables; NaN if unknown.
        weight: By default one over the problem's number of seeds, so that a problem counts the
            same however often it was run.
        function: What the problem is an instance or variant of. By default its name tells.
    """

    problem: np.ndarray
    seed: np.ndarray
    budget: np.ndarray
    hit: np.ndarray
    trials: np.ndarray = field(default_factory=_unset)
    dimension: np.ndarray = field(default_factory=_unset)
    weight: np.ndarray = field(default_factory=_unset)
    function: np.ndarray = field(default_factory=_unset)

    def __post_init__(self) -> None:
        if len(self.trials) < len(self):
            object.__setattr__(self, "trials", self.cost)
        if len(self.dimension) < len(self):
            object.__setattr__(self, "dimension", np.full(len(self), np.nan))
        if len(self.weight) < len(self):
            object.__setattr__(self, "weight", 1 / self.seeds_by_problem[self.problem_index])
        if len(self.function) < len(self):
            functions = np.array([function_of(problem) for problem in self.problems])
            object.__setattr__(self, "function", functions[self.problem_index])

    @classmethod
    def pooled(cls, samples: Iterable[Self]) -> Self:
        parts = list(samples)
        if len(parts) == 1:
            return parts[0]
        if not parts:
            return cls(np.empty(0, str), np.empty(0, int), _unset(), _unset())
        return cls(*(np.concatenate([getattr(s, f.name) for s in parts]) for f in fields(cls)))

    def __len__(self) -> int:
        return len(self.hit)

    def on(self, problems: Iterable[str]) -> Self:
        """The runs on the given problems only."""
        wanted = set(problems)
        return self.where(np.array([p in wanted for p in self.problems], bool)[self.problem_index])

    def where(self, keep: np.ndarray) -> Self:
        """The entries that a mask keeps."""
        if keep.all():
            return self
        return type(self)(*(getattr(self, f.name)[keep] for f in fields(self)))

    def within(self, budget: np.ndarray) -> Self:
        """The runs as they would have ended at these budgets, one for each of `problems`."""
        limit = np.minimum(self.budget, budget[self.problem_index])
        if (limit == self.budget).all():
            return self
        hit = np.where(self.hit <= limit, self.hit, np.inf)
        return replace(self, budget=limit, hit=hit, trials=np.minimum(self.trials, limit))

    @cached_property
    def _by_problem(self) -> tuple[np.ndarray, np.ndarray]:
        return np.unique(self.problem, return_inverse=True)

    @cached_property
    def problems(self) -> list[str]:
        """The problems' names, sorted."""
        return self._by_problem[0].tolist()

    @property
    def problem_index(self) -> np.ndarray:
        """Each entry's place in `problems`."""
        return self._by_problem[1]

    @cached_property
    def _by_function(self) -> tuple[np.ndarray, np.ndarray]:
        return np.unique(self.function, return_inverse=True)

    @property
    def functions(self) -> np.ndarray:
        """The independent functions' names, sorted."""
        return self._by_function[0]

    @property
    def function_index(self) -> np.ndarray:
        return self._by_function[1]

    def by_function(self, values: np.ndarray) -> np.ndarray:
        """The sum of the entries' values for each of `functions`."""
        return np.bincount(self.function_index, values)

    def function_means(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weighted mean of the entries' values for each of `functions`, and its weight."""
        weights = self.by_function(self.weight)
        return self.by_function(self.weight * values) / weights, weights

    @cached_property
    def run_index(self) -> np.ndarray:
        """Each entry's run, numbered from 0 by problem and then by seed."""
        code = self.problem_index * (self.seed.max(initial=0) + 1) + self.seed
        return np.unique(code, return_inverse=True)[1]

    @cached_property
    def seeds_by_problem(self) -> np.ndarray:
        firsts = np.unique(self.run_index, return_index=True)[1]
        return np.bincount(self.problem_index[firsts])

    @cached_property
    def budget_by_problem(self) -> np.ndarray:
        budgets = np.full(len(self.problems), np.inf)
        np.minimum.at(budgets, self.problem_index, self.budget)
        return budgets

    @cached_property
    def success(self) -> np.ndarray:
        return np.isfinite(self.hit)

    @cached_property
    def cost(self) -> np.ndarray:
        """The hit, or the budget, which any later hit would exceed."""
        return np.where(self.success, self.hit, self.budget)

    @cached_property
    def scores(self) -> np.ndarray:
        """From 1 for a hit at the first trial to 0 for a miss, by the logarithm of the trials."""
        end = self.budget + 1
        return 1 - np.log(np.minimum(self.hit, end)) / np.log(end)

    @property
    def solved(self) -> int:
        return int(self.success.sum())

    @property
    def share(self) -> float:
        """The share of (problem, target) pairs reached; NaN if there is no run."""
        return float(np.average(self.success, weights=self.weight)) if len(self) else np.nan


class Field(dict[str, Sample]):
    """Solvers' samples by key. `variants` maps each variant's key to its solver's."""

    def __init__(self, samples: Mapping[str, Sample], variants: Mapping[str, str]) -> None:
        super().__init__(samples)
        self.variants = variants


def variants_in(samples: Mapping[str, Sample]) -> Mapping[str, str]:
    return samples.variants if isinstance(samples, Field) else {}


def paired(first: Sample, second: Sample) -> tuple[Sample, Sample]:
    """Both samples, cut to the problems and to the trials that both solvers had."""
    if first.problems != second.problems:
        first, second = first.on(second.problems), second.on(first.problems)
    budget = np.minimum(first.budget_by_problem, second.budget_by_problem)
    return first.within(budget), second.within(budget)


def had_less(sample: Sample, others: Iterable[Sample]) -> bool:
    """Whether any of the others had a problem or a trial that this solver did not have."""
    return any(paired(other, sample)[0] is not other for other in others)


class Outcomes:
    """A summary, indexed by solver, suite and target.

    A run that two experiments share counts once, and one that was not applicable does not count.
    `variants` are the study's, with the solver of the key `subject` under study.
    """

    def __init__(self, summary: Summary, subject: str | None = None) -> None:
        self.summary = summary
        self.study = summary.study
        self.variants = self.study.variants(subject)
        self.suites = {suite.name: suite for suite in self.study.suites}
        runs = summary.runs[summary.runs["status"] != "not-applicable"]
        runs = runs.drop_duplicates(["solver", "suite", "problem", "seed", "target"])
        self._columns = [
            runs["problem"].to_numpy(dtype=str),
            runs["seed"].to_numpy(dtype=int),
            *runs[["budget", "hit", "trials"]].to_numpy(dtype=float, na_value=np.inf).T,
        ]
        self._rows = runs.groupby(["solver", "suite", "target"], sort=False).indices
        self._samples: dict[tuple[str, str, str], Sample] = {}

    def sample(
        self, solver: str, suites: Sequence[str], target: str = HEADLINE, group: str | None = None
    ) -> Sample:
        """The runs that a solver made on some suites; there may be none.

        `target` is a key, `HEADLINE` or `ALL_TARGETS`, and `group` keeps that group of functions.
        """
        uses = Counter(problem for name in suites for problem in self.suites[name].problems)
        repeated = [problem for problem, count in uses.items() if count > 1]
        return Sample.pooled(
            _told_apart(
                _in_group(self._sample(solver, name, key), self.suites[name], group), repeated, name
            )
            for name in suites
            for key in target_keys(self.suites[name], target)
            if (solver, name, key) in self._rows
        )

    def field(
        self,
        suites: Sequence[str],
        target: str = HEADLINE,
        solvers: Iterable[str] | None = None,
        *,
        partial: bool = False,
        group: str | None = None,
    ) -> Field:
        """The samples of the solvers that were run on every problem of some suites.

        Suites that lack the target are left out. `solvers` are by default those of the main
        comparison, and `partial` lets in those that were run on only some of the problems.
        """
        suites = [name for name in suites if target_keys(self.suites[name], target)]
        keys = [s.key for s in self.study.solvers_of(MAIN)] if solvers is None else solvers
        samples = {
            key: self.sample(key, suites, target, group)
            for key in keys
            if partial or all(self.covers(key, name) for name in suites)
        }
        return Field({key: each for key, each in samples.items() if len(each)}, self.variants)

    def records(self, solver: str, suite: str) -> pd.DataFrame:
        """The rows of the summary's table of records for a solver on a suite."""
        return self.summary.records.iloc[self._record_rows.get((solver, suite), [])]

    @cached_property
    def _record_rows(self) -> dict[Any, Any]:
        return self.summary.records.groupby(["solver", "suite"], sort=False).indices

    def covers(self, solver: str, suite: str) -> bool:
        """Whether the solver was run on every problem of the suite."""
        return set(self.sample(solver, [suite]).problems) >= set(self.suites[suite].problems)

    def peers(self, solver: str) -> list[str]:
        """The field's other solvers, without variants; for one of ours, those that are not ours."""
        ours = self.study.solver(solver).ours
        apart = {solver, *self.study.variants(solver)}
        others = (s for s in self.study.solvers_of(MAIN) if s.key not in apart)
        return [other.key for other in others if not (ours and other.ours)]

    def _sample(self, solver: str, suite: str, target: str) -> Sample:
        key = solver, suite, target
        if key not in self._samples:
            columns = [column[self._rows[key]] for column in self._columns]
            info = self.suites[suite]
            place = pd.Index(info.problems).get_indexer(pd.Index(columns[0]))
            dimension, function = np.array(info.dimensions, float), np.array(info.functions)
            problem, seed, budget, hit, trials = columns
            self._samples[key] = Sample(
                problem, seed, budget, hit, trials, dimension[place], function=function[place]
            )
        return self._samples[key]


def _in_group(sample: Sample, suite: Suite, group: str | None) -> Sample:
    return sample if group is None else sample.on(suite.problems_in(group))


def _told_apart(sample: Sample, problems: list[str], suite: str) -> Sample:
    """A problem that is in two suites, as with and without noise, is two problems in their pool."""
    if not problems:
        return sample
    named = np.char.add(sample.problem, f" ({suite})")
    return replace(
        sample, problem=np.where(np.isin(sample.problem, problems), named, sample.problem)
    )


def target_keys(suite: Suite, target: str) -> list[str]:
    """The suite's targets that a key, `HEADLINE` or `ALL_TARGETS` stands for."""
    wanted = suite.headline if target == HEADLINE else target
    return [each.key for each in suite.targets if wanted in (each.key, ALL_TARGETS)]
