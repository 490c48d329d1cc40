"""A summary as the preset's settings have the report look at it."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from exdirect.benchmark.config.placements import Replay
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.statistics import (
    ALL_TARGETS,
    HEADLINE,
    Field,
    Outcomes,
    Ratio,
    Sample,
    Standing,
    ert_ratio,
    had_less,
    ranking,
)
from exdirect.benchmark.statistics.samples import MAIN
from exdirect.benchmark.summary import SolverInfo, Suite, Summary, cut, retarget
from exdirect.report import wording
from exdirect.report.grouping import Case, Pool, by_family, by_origin, for_panels
from exdirect.report.options import Settings
from exdirect.report.palette import SolverStyle, assign_styles

_MOST_SUITES_IN_FULL = 8
# More lines than this cannot be told apart in black and white.
_MOST_IN_COLOUR = 6
_OTHERS_IN_COLOUR = 4


class View:
    """A summary, indexed, with the user's labels, tolerance and choice of suites applied.

    Attributes:
        settings: The settings, with names as the study spells them.
        solvers: Those of the main comparison, the subject first. Tables and ranks hold them all.
        absent: The stored solvers that ran none of the chosen suites, and are not among those.
        shown: Those that the figures and the tables by problem show.
        suites: The chosen suites of the main comparison, the outside ones first.
        subject: The solver that the report opens on.
        replays: The runs whose trials are pictured.
    """

    def __init__(
        self, summary: Summary, settings: Settings | None = None, replays: Sequence[Replay] = ()
    ) -> None:
        self.replays = replays
        self.settings = settings = (settings or Settings()).for_study(summary.study)
        summary = at_budget(summary, settings)
        self.summary = _relabelled(_at_tolerances(summary, settings), settings)
        self.study = study = self.summary.study
        self._newcomers = study.newcomers
        listed = study.solvers_of(MAIN)
        self.subject = study.solver(settings.solver or [*self._newcomers, *listed][0].key)
        self.outcomes = Outcomes(self.summary, self.subject.key)
        self.runs = self.summary.runs.drop_duplicates(["solver", "suite", "problem", "seed"])
        self.suites = sorted(_chosen(self.summary, settings), key=lambda suite: not suite.outside)
        names = [suite.name for suite in self.suites]
        kept = (s for s in listed if not s.stored or len(self.outcomes.sample(s.key, names)))
        self.solvers = [self.subject, *(solver for solver in kept if solver != self.subject)]
        self.shown = [study.solver(key) for key in settings.solvers] or self.solvers
        self.absent = [solver for solver in listed if solver not in self.solvers]
        self._rankings: dict[tuple[str | None, ...], list[Standing]] = {}

    @property
    def title(self) -> str:
        count = len(self.others)
        against = f" against {wording.counted(count, 'other solver')}" if count else ""
        return self.settings.title or f"A benchmark of {self.subject.label}{against}"

    @property
    def author(self) -> str:
        return self.settings.author

    @property
    def others(self) -> list[SolverInfo]:
        """The field without the subject, and without the variants of any solver under study."""
        return [solver for solver in self.solvers[1:] if solver.key not in self.outcomes.variants]

    @property
    def is_large(self) -> bool:
        """Whether the suites are so many that the PDF leaves the secondary figures to the page."""
        return len(self.suites) > _MOST_SUITES_IN_FULL

    @property
    def is_article(self) -> bool:
        """Whether this is the project's own account, which opens on the methods."""
        everything = {"methods", "reproduction"} <= set(self.settings.include)
        return everything and self.subject.ours and not self._newcomers

    @cached_property
    def origins(self) -> list[Pool]:
        return by_origin(self.suites)

    @cached_property
    def styles(self) -> dict[str, SolverStyle]:
        """In colour are the subject, the user's other solvers, and the strongest others."""
        first = [self.subject, *self._newcomers]
        if self.is_article:
            first += filter(None, map(self.entry, ("exdir", "exdir-diag", "exdir-cross")))
        leading = list(dict.fromkeys(solver.key for solver in first))
        chosen = [*self.settings.highlight, *self.settings.solvers]
        order = list(dict.fromkeys([*leading[:1], *chosen, *leading, *self._strongest_others()]))
        if self.settings.highlight:
            highlighted = list(self.settings.highlight)
        elif self.settings.solvers or len(self.solvers) <= _MOST_IN_COLOUR:
            highlighted = [solver.key for solver in self.shown]
        else:
            highlighted = order[: min(len(leading) + _OTHERS_IN_COLOUR, _MOST_IN_COLOUR)]
        labels = dict.fromkeys(order, "") | {s.key: s.label for s in self.study.solvers}
        return assign_styles(labels, [*highlighted, *self.settings.colours], self.settings.colours)

    def _strongest_others(self) -> list[str]:
        """By the number of panels in which each is the best, and then by its ranks."""
        pools = for_panels(self.suites)
        best = Counter(map(self.best_peer, pools))
        merit = dict.fromkeys((other.key for other in self.others), 0.0)
        for standing in (standing for pool in pools for standing in self.ranking(pool)):
            if standing.solver in merit and standing.rank and standing.share:
                merit[standing.solver] += 1 / standing.rank
        return sorted(merit, key=lambda key: (-best[key], -merit[key]))

    def best_peer(self, pool: Pool) -> str | None:
        """The key of the subject's best-ranked peer that has a success there, and a curve."""
        keys = self.drawn(pool).keys() & self.outcomes.peers(self.subject.key)
        ranked = (each.solver for each in self.ranking(pool) if each.rank and each.share)
        return next(filter(keys.__contains__, ranked), None)

    def entry(self, solver: str) -> SolverInfo | None:
        """The main comparison's entry for a solver, with default parameters if there is one."""
        entries = [entry for entry in self.solvers if entry.solver == solver]
        return min(entries, key=lambda entry: bool(entry.params), default=None)

    def name(self, key: str) -> str:
        return wording.name(self.study.solver(key))

    def families(self, experiment: str = MAIN) -> dict[str, Pool]:
        suites = self.suites if experiment == MAIN else self.study.suites_of(experiment)
        return {pool.key: pool for pool in by_family(suites)}

    def cases(self, family: str | None = None, experiment: str = MAIN) -> list[Case]:
        pools = self.families(experiment).values()
        return [case for pool in pools if family in (None, pool.key) for case in pool.cases]

    def field(self, pool: Pool, target: str = HEADLINE) -> Field:
        """The runs of each solver that was run on any of the pool's problems."""
        keys = [solver.key for solver in self.solvers]
        return self.outcomes.field(pool.names, target, keys, partial=True, group=pool.group)

    def drawn(self, pool: Pool, target: str = HEADLINE) -> dict[str, Sample]:
        """The runs of each shown solver that was run on all of the pool's problems."""
        keys = [solver.key for solver in self.shown]
        return self.outcomes.field(pool.names, target, keys, group=pool.group)

    def profiled(self, pool: Pool) -> str:
        """Profiles and shares count all targets, unless the user has chosen a tolerance."""
        return HEADLINE if self.settings.tolerances.keys() & set(pool.names) else ALL_TARGETS

    def ranking(self, pool: Pool) -> list[Standing]:
        """Without the variants; empty if no solver reached the headline target."""
        key = (pool.group, *pool.names)
        if key not in self._rankings:
            field = {k: s for k, s in self.field(pool).items() if k not in self.outcomes.variants}
            self._rankings[key] = ranking(field) if any(s.solved for s in field.values()) else []
        return self._rankings[key]

    def sample(self, solver: SolverInfo, case: Case, target: str = HEADLINE) -> Sample:
        """The runs that were made, of which there may be none."""
        found = self.outcomes.sample(solver.key, [case.suite.name], target)
        return found if case.problems == case.suite.problems else found.on(case.problems)

    def pooled(self, solver: SolverInfo, cases: Iterable[Case], target: str = HEADLINE) -> Sample:
        return Sample.pooled(self.sample(solver, case, target) for case in cases)

    def applies(self, solver: SolverInfo, *cases: Case) -> bool:
        """Whether the solver was run on any problem of these cases."""
        return any(len(self.sample(solver, case)) for case in cases)

    def entrants(self, *cases: Case) -> list[SolverInfo]:
        return [solver for solver in self.solvers if self.applies(solver, *cases)]

    def limited(self, *cases: Case) -> set[str]:
        """The solvers that had fewer of these problems, or fewer trials, than another."""
        samples = {solver.key: self.pooled(solver, cases) for solver in self.entrants(*cases)}
        return {key for key, sample in samples.items() if had_less(sample, samples.values())}

    def left_out(
        self,
        present: Mapping[Pool, Collection[str]],
        solvers: Sequence[SolverInfo] | None = None,
        otherwise: str = "a smaller budget",
    ) -> list[str]:
        """Plain sentences on those of `solvers`, or of the shown, that some pool does not have.

        `otherwise` is the reason for one that ran all of the pool's problems.
        """
        if solvers is None:
            solvers = self.shown if self.settings.solvers else [*self.solvers, *self.absent]
        missing: dict[str, dict[str, list[str]]] = {}
        for solver in solvers:
            for pool in (pool for pool, keys in present.items() if solver.key not in keys):
                reason = self._reason(solver.key, pool) or otherwise
                missing.setdefault(reason, {}).setdefault(solver.label, []).append(pool.title)

        def where(at: list[str]) -> str:
            place = f" in {len(at)} of {len(present)} cases" if at[1:] else f" on {at[0]}"
            return place if len(at) < len(present) else ""

        return [
            f"Left out ({reason}): {'; '.join(label + where(at) for label, at in who.items())}."
            for reason, who in missing.items()
        ]

    def _reason(self, solver: str, pool: Pool) -> str:
        """Why it lacks some of the pool's problems; empty if it ran them all."""
        lacking = [name for name in pool.names if not self.outcomes.covers(solver, name)]
        if lacking and len(self.outcomes.sample(solver, pool.names)):
            return "run on only some of the problems"
        return (self._refusals.get((solver, lacking[0])) or "not run") if lacking else ""

    @cached_property
    def _refusals(self) -> dict[Any, str]:
        refused = self.runs[self.runs["status"] == "not-applicable"]
        return refused.groupby(["solver", "suite"])["message"].first().to_dict()

    def ratio(self, top: SolverInfo, bottom: SolverInfo, cases: Sequence[Case]) -> Ratio | None:
        """One solver's ERT over another's, on the problems and trials that both had."""
        shared = (c for c in cases if self.applies(top, c) and self.applies(bottom, c))
        return ert_ratio((self.sample(top, case), self.sample(bottom, case)) for case in shared)


def at_budget(summary: Summary, settings: Settings) -> Summary:
    """Cut to the budget that the checked settings give, if any."""
    return cut(summary, settings.budget, settings.suites or None) if settings.budget else summary


def _chosen(summary: Summary, settings: Settings) -> list[Suite]:
    main = {suite.name: suite for suite in summary.study.suites_of(MAIN)}
    chosen = [main[name] for name in settings.suites or main if name in main]
    if not chosen:
        raise StudyError(
            f"{settings.where} > figures > suites: none of these is in the main comparison, "
            f"which has {', '.join(main)}."
        )
    return chosen


def _relabelled(summary: Summary, settings: Settings) -> Summary:
    solvers = (replace(s, label=settings.labels.get(s.key, s.label)) for s in summary.study.solvers)
    return replace(summary, study=replace(summary.study, solvers=tuple(solvers)))


def _at_tolerances(summary: Summary, settings: Settings) -> Summary:
    """With the chosen tolerances as headlines. A distance to the minimiser stays as it is."""
    headlines = {}
    missing: dict[float, list[str]] = {}
    for suite in _chosen(summary, settings):
        wanted = settings.tolerances.get(suite.name)
        if wanted is None or not suite.by_value:
            continue
        ladder = {t.tolerance: t.key for t in suite.targets if t.tolerance is not None}
        if keys := [key for tolerance, key in ladder.items() if math.isclose(tolerance, wanted)]:
            headlines[suite.name] = keys[0]
        else:
            missing.setdefault(wanted, []).append(suite.name)
    for tolerance, names in missing.items():
        try:
            summary = retarget(summary, tolerance, names)
        except StudyError as error:
            raise StudyError(
                f"{settings.where} > figures > tolerance: {error} You can also leave that suite "
                'out of `suites`, or give the tolerance by suite, as in {"cgkls-*": 1e-4}.'
            ) from None
    suites = (replace(s, headline=headlines.get(s.name, s.headline)) for s in summary.study.suites)
    return replace(summary, study=replace(summary.study, suites=tuple(suites)))
