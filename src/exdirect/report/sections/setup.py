"""What was run: suites, solvers, and where each result comes from."""

from collections.abc import Sequence
from functools import partial
from itertools import groupby

import pandas as pd

from exdirect.benchmark import statistics
from exdirect.benchmark.statistics.samples import MAIN
from exdirect.benchmark.suites.targets import Kind
from exdirect.benchmark.suites.tuning import GRADES
from exdirect.benchmark.summary import SolverInfo, Suite
from exdirect.report import wording
from exdirect.report.curves import MOST_WITH_BANDS
from exdirect.report.grouping import Pool, alone, by_family
from exdirect.report.output import Output, Table, Tables
from exdirect.report.tabular import RULE, Paragraph, Row, chunks, heading, pages, tabular
from exdirect.report.text import latex, pdf_string, shortened, split_titles
from exdirect.report.view import View
from exdirect.report.wording import counted, names

_ROWS_A_PAGE = 40
_SOURCES = {"proven": "proven", "best-known": "best known", "best-found": "best found"}


def tables(results: View) -> Tables:
    solvers = results.study.solvers
    found: Tables = {"suites": partial(_suites_table, results)}
    if not results.is_article and any(solver.stored for solver in results.solvers):
        fresh = [solver for solver in solvers if not solver.stored]
        found["new-solvers"] = partial(_solvers_table, results, fresh)
    return found | {"solvers": partial(_solvers_table, results, solvers)}


def findings(results: View, out: Output) -> None:
    _name_the_report(results, out)
    _describe_study(results, out)
    _credit_stored_results(results, out)
    _note_choices(results, out)
    if _tuning_matters(results):
        out.say("tuning-stated", "yes")
        for origin in results.origins:
            out.say(f"tuned:{origin.key}", *_tuning(origin))


def _name_the_report(results: View, out: Output) -> None:
    for key, text in (("title", results.title), ("author", results.author)):
        out.say(key, latex(text))
        out.say(f"pdf-{key}", f"{{{pdf_string(text)}}}")
    out.say("subject", wording.name(results.subject))
    flags = {
        "article": results.is_article,
        "own-report": not results.is_article,
        "large": results.is_large,
        "others": results.others,
        "local": results.entry("exdir-local"),
        "peers-exclude-ours": results.subject.ours and any(r.ours for r in results.others),
        "two-origins": results.origins[1:],
        "limited": any(results.limited(*pool.cases) for pool in results.families().values()),
        "best-found": any(suite.best_found for suite in results.suites),
        "variants": len(results.solvers) > 1 + len(results.others),
        "noisy": any(suite.noisy for suite in results.suites),
        "coco-start": any(suite.protocol.start for suite in results.suites),
        "coco-score": any(suite.protocol.score for suite in results.suites),
        "equalities": any(each.get("equalities") for each in results.summary.problems.values()),
        "integers": any(each.get("integers") for each in results.summary.problems.values()),
        "reduction": any(suite.kind is Kind.REDUCTION for suite in results.suites),
        "chosen-tolerance": results.settings.tolerances,
        "grey": not all(results.styles[solver.key].highlighted for solver in results.shown),
        **{f"origin:{origin.key}": True for origin in results.origins},
        **{f"family:{key}": True for key in results.families() if key.replace("-", "").isalnum()},
    }
    for flag, holds in flags.items():
        out.say(flag, "yes" if holds and flag.isascii() else "")


def _commit(commit: str | None) -> str:
    return f"commit {latex(commit)}" if commit else "an unrecorded commit"


def _describe_study(results: View, out: Output) -> None:
    study, suites = results.study, results.suites
    out.say("preset", latex(study.preset))
    out.say("commit", _commit(study.commit) if study.commit else "")
    versions = (latex(f"{package} {version}") for package, version in study.versions.items())
    out.say("versions", ", ".join(versions))
    out.say("solver-count", counted(1 + len(results.others), "solver"))
    out.say("other-count", counted(len(results.others), "other solver"))
    out.say("problem-count", counted(len({p for s in suites for p in s.problems}), "problem"))
    out.say("suite-count", counted(len(suites), "suite"))
    tried = results.runs[results.runs["status"] != "not-applicable"]
    out.say("run-count", counted(len(tried), "run"))
    out.say("fewest-functions", wording.number(statistics.FEWEST_FUNCTIONS))
    out.say("confidence", wording.percent(statistics.CONFIDENCE))
    out.say("significance", f"{statistics.SIGNIFICANCE:g}")
    random = tried["solver"].isin([s.key for s in results.solvers if s.random])
    seeded = tried[random & tried["suite"].isin([suite.name for suite in suites])]
    if len(seeded):
        seeds = seeded.groupby(["solver", "suite", "problem"])["seed"].nunique().value_counts()
        banded = results.subject.random or len(results.shown) <= MOST_WITH_BANDS
        out.say("seed-bands", "yes" if seeds.index.max() > 1 and banded else "")
        cases = [
            f"{counted(int(count), 'seed')} in {wording.percent(times / seeds.sum())}"
            for count, times in zip(seeds.index, seeds, strict=True)
        ]
        alike = f"{counted(seeds.index[0], 'seed')} on each problem"
        mixed = f"{wording.listed(cases)} of the pairs of a solver and a problem"
        out.say("seeds", mixed if cases[1:] else alike)
    if partial := [suite for suite in suites if len(suite.problems) < suite.available]:
        where = f" in {wording.out_of(len(partial), len(suites), 'suite')}" if suites[1:] else ""
        out.say("sampling", f"Only a part of the available problems was run{where}.")


def _credit_stored_results(results: View, out: Output) -> None:
    stored: dict[tuple[str, str | None], list[SolverInfo]] = {}
    for solver in results.solvers:
        if solver.stored is not None:
            stored.setdefault((solver.stored, solver.commit), []).append(solver)
    if not stored:
        return
    fresh = [solver for solver in results.solvers if solver.stored is None]
    if fresh:
        out.say("stored", f"Only {names(fresh)} {'were' if fresh[1:] else 'was'} run here.")
    for (study, commit), solvers in stored.items():
        whose = names(solvers) if len(solvers) < 4 else counted(len(solvers), "solver")
        source = rf"the study \texttt{{{latex(study)}}}, made at {_commit(commit)}"
        out.say("stored", f"The results of {whose} are stored ones, from {source}.")
        versions = {package: v for solver in solvers for package, v in solver.versions.items()}
        if versions:
            used = ", ".join(latex(f"{package} {v}") for package, v in versions.items())
            out.say("stored-versions", rf"The stored study \texttt{{{latex(study)}}} used {used}.")


def _note_choices(results: View, out: Output) -> None:
    """What the settings left out or changed, so that no total does so silently."""
    every = results.study.suites_of(MAIN)
    if len(results.suites) < len(every):
        part = wording.out_of(len(results.suites), len(every), "suite")
        out.say("choices", f"The comparison here covers {part} that the study ran.")
    if budgets := dict.fromkeys(wording.budget(suite) for suite in results.suites if suite.cut):
        out.say("choices", f"Longer runs were cut to {wording.listed(budgets, 'or')} trials.")
    chosen = [suite for suite in results.suites if suite.name in results.settings.tolerances]
    if not all(suite.by_value for suite in chosen):
        out.say("choices", "The chosen tolerance does not apply where the target is a distance.")


def _tuning_matters(results: View) -> bool:
    """The built-in suites speak of the tuning of exdir-local, and a user's of their own."""
    stated = [suite for suite in results.suites if suite.tuning is not None]
    return bool(stated) and bool(
        results.entry("exdir-local") or any(suite.family == "other" for suite in stated)
    )


def _tuning(origin: Pool) -> list[str]:
    """A sentence for each set of suites that say the same."""
    alike: dict[tuple[str | None, str], list[Suite]] = {}
    for suite in origin.suites:
        alike.setdefault((suite.tuning, suite.tuning_note), []).append(suite)
    sentences = []
    for (saw, note), suites in alike.items():
        whole = [f for f in by_family(origin.suites) if f.key != "other" and f.suites[1:]]
        whole = [family for family in whole if all(suite in suites for suite in family.suites)]
        rest = [alone(s) for s in suites if not any(s in family.suites for family in whole)]
        state = GRADES[saw] if saw else "not stated"
        reason = f" {wording.capitalised(latex(note.rstrip('.')))}." if note else ""
        which = "; ".join(pool.name for pool in [*whole, *rest])
        sentences.append(rf"\item \emph{{{which}:}} {state}.{reason}")
    return sentences


def _protocol(suite: Suite) -> list[str]:
    marks = {
        "noisy": suite.noisy,
        "COCO's start": suite.protocol.start,
        "COCO's score": suite.protocol.score,
    }
    if tolerance := suite.protocol.feasibility_tolerance:
        marks[f"violations up to {wording.real(tolerance)}"] = True
    return [text for text, holds in marks.items() if holds]


def _size(results: View, suite: Suite) -> list[str]:
    marks = {suite.headline: r"$^\dagger$"} if suite.targets[1:] else {}
    marked = [wording.tolerance(target) + marks.get(target.key, "") for target in suite.targets]
    cells = [
        f"{len(suite.problems)} of {suite.available}",
        str(len(set(suite.functions))),
        wording.budget(suite),
        ", ".join([*marked, *_protocol(suite)]),
        next(text for key, text in reversed(_SOURCES.items()) if key in suite.sources),
    ]
    return [*cells, suite.tuning or "?"] if _tuning_matters(results) else cells


def _joint_title(suites: list[Suite]) -> str:
    """Several titles in few words: every variant in every dimension, or what they share once."""
    dimensions = {suite.dimension for suite in suites}
    variants = list(dict.fromkeys(suite.variant or "" for suite in suites))
    complete = all(variants) and len(dimensions) * len(variants) == len(suites)
    if suites[0].family == "cgkls" and complete:
        return latex(f"Constrained GKLS: {', '.join(variants)}")
    opening, rests = split_titles([shortened(suite.title, 80) for suite in suites], " ")
    return latex(f"{opening} {'; '.join(rests)}")


def _suites_table(results: View) -> Table:
    header = ["suites", "$N$", "problems", "functions", "budget", "targets", "optima"]
    header += ["tuning"] if _tuning_matters(results) else []
    body: list[Row] = []
    for experiment in results.study.experiments:
        suites = results.suites
        if experiment != MAIN:
            suites = results.study.suites_of(experiment)
            solvers = results.study.solvers_of(experiment)
            who = names(solvers) if len(solvers) < 4 else counted(len(solvers), "configuration")
            body += [RULE, heading(f"Experiment {latex(experiment)}: {who}", len(header))]
            # Its suites that the rows above describe take one line together.
            if known := [suite for suite in suites if suite in results.suites]:
                body.append([_among(results, known), *[""] * (len(header) - 1)])
            suites = [suite for suite in suites if suite not in known]
        for (_, size), alike in groupby(suites, lambda s: (s.family, _size(results, s))):
            group = list(alike)
            dimensions = sorted(n for suite in group for n in suite.dimensions if n)
            shown = wording.span(map(str, dimensions)) if dimensions else "mixed"
            body.append([_joint_title(group), shown, *size])
    columns: list[str | Paragraph] = [Paragraph(0.28), *"crrr", Paragraph(0.19), *"lc"]
    rows = [
        {"suite": s.name, "title": s.title, "problems": len(s.problems), "tuning": s.tuning}
        | {"functions": len(set(s.functions)), "budget": s.budget_rule or str(s.budget)}
        | {"targets": " ".join(target.key for target in s.targets), "headline": s.headline}
        for s in results.study.suites
        if s in results.suites or not results.settings.suites
    ]
    parts = [tabular(columns[: len(header)], [header], p) for p in chunks(body, _ROWS_A_PAGE)]
    return Table(pd.DataFrame(rows), parts)


def _among(results: View, suites: list[Suite]) -> str:
    """Suites of the main comparison, by their family where all of it is meant."""
    parts: list[str] = []
    for family in by_family(suites):
        whole = family.key != "other" and family.names == results.families()[family.key].names
        parts += [family.name] if whole else map(latex, family.names)
    return "As above: " + ", ".join(parts)


def _solvers_table(results: View, solvers: Sequence[SolverInfo]) -> Table:
    # The further entries of a solver, in other experiments, have its set-up.
    solvers = [s for s in solvers if s in results.solvers or not results.entry(s.solver)]
    header = ["solver", "random", "runs", "set-up"]
    body = [
        [
            latex(shortened(solver.label, 200)),
            "yes" if solver.random else "no",
            "stored" if solver.stored else "new",
            latex(shortened(solver.setup, 2000))
            + (rf" \emph{{Its own limits: {latex(solver.limits)}.}}" if solver.limits else ""),
        ]
        for solver in solvers
    ]
    columns: list[str | Paragraph] = [Paragraph(0.17), "c", "c", Paragraph(0.64)]
    fields = ("label", "random", "stored", "setup", "limits")
    rows = [{"solver": s.key} | {name: getattr(s, name) for name in fields} for s in solvers]
    parts = [tabular(columns, [header], part) for part in pages(body, letters=85)]
    return Table(pd.DataFrame(rows), parts)
