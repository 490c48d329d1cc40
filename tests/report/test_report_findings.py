"""The sentences follow the data: each is checked on outcomes made so that the truth is known."""

from dataclasses import replace

import numpy as np
import pytest

from exdirect.report.article import literature, paper_methods
from exdirect.report.options import read_settings
from exdirect.report.output import Output
from exdirect.report.sections import (
    caveats,
    charts,
    comparison,
    costs,
    details,
    duels,
    experiments,
    setup,
    shares,
    standing,
)
from exdirect.report.view import View


class Words(Output):
    """Keeps the words, the tables and each figure's numbers, and saves no figure."""

    def __init__(self, folder):
        super().__init__(folder)
        self.numbers, self.tables = {}, folder / "tables"

    def figure(self, name, *parts):
        self.numbers[name] = parts[0].numbers if parts else None

    def read(self, table):
        return (self.tables / f"{table}.tex").read_text(encoding="utf-8")


@pytest.fixture
def out(tmp_path):
    return Words(tmp_path)


@pytest.fixture
def study(invent):
    def make(solvers, suites, outcome, more=None, figures=None, **options):
        entries = [invent.solver(s) if isinstance(s, str) else s for s in solvers]
        summary = invent.summary({"main": (entries, suites), **(more or {})}, outcome, **options)
        return View(summary, read_settings(figures=figures))

    return make


@pytest.fixture
def classes(invent):
    def make(*variants, count=6):
        return [
            invent.suite(v, "cgkls", invent.numbered(v, count), variant=v, budget=10_000)
            for v in variants
        ]

    return make


def number(problem):
    return int(problem.rpartition("/")[2])


def test_on_a_lone_suite_the_rank_comes_with_its_test(study, invent, out):
    trials = {"mine": 300, "fast": 10, "fair": 100, "slow": 900}
    suite = invent.suite("sink", "other", invent.numbered("sink", 8), (1e-2, 1e-3))
    out.add(standing, study(list(trials), [suite], lambda solver, *_: trials[solver.key]))
    assert out.results["rank:other"].endswith(
        "rank 3 of 4, and is clearly worse than the best other solver."
    )


@pytest.mark.parametrize(
    ("first", "claim"),
    [("best-found", "no optimum is known."), ("proven", "some problems have no known optimum.")],
)
def test_the_caveat_says_whether_any_optimum_is_known(study, invent, out, first, claim):
    suite = invent.suite("sink", "other", ["a", "b"], sources=(first, "best-found"))
    out.add(caveats, study(["mine"], [suite], lambda *_: 10))
    assert out.results["caveats"].startswith(rf"On \emph{{sink}}, {claim}")


def test_the_report_opens_on_the_users_solver(study, classes, invent, out):
    trials = {("mine", "plain"): 10, ("mine", "jump"): 300, ("exdir", "jump"): 50}
    solvers = ["exdir", "rival", replace(invent.solver("mine"), own=True)]
    results = study(
        solvers,
        classes("plain", "jump", count=8),
        lambda s, c, *_: trials.get((s.key, c.name), 100),
    )
    for section in (setup, standing, duels):
        out.add(section, results)
    assert out.results["title"] == "A benchmark of mine against two other solvers"
    assert "article" not in out.results
    assert out.results["rank:other"] == (
        "mine ranks first on one of the two suites; it is clearly better than the best other "
        "solver on one, and clearly worse on one."
    )
    # Each function takes 300 trials against 50, and log 6 / log 10,001 is 0.195.
    row = r"3 of 3 & 100\% & exdir & 100\% & 0--0--8 & $-$.195 & $<$0.001 & \textbf{worse}"
    assert row in out.read("standing")
    assert "rival & 16 & 8--0--8 &" in out.read("head-to-head")
    scatter = out.numbers["head-to-head"].set_index(["rival", "problem"])
    assert scatter.loc["exdir", "jump/3"][["trials", "rival_trials"]].tolist() == [300, 50]


def test_a_first_rank_does_not_hide_a_slow_solver_that_is_ahead(study, classes, out):
    trials = {"mine": 15, "weak": 900, "slow": 3}
    suites = classes("plain", "jump")
    out.add(standing, study(trials, suites, lambda s, *_: trials[s.key], budgets={"slow": 20}))
    assert "both suites, though on two a solver without a rank is" in out.results["rank:other"]
    assert out.results["rank:other"].endswith("clearly worse on two.")


def test_too_few_runs_is_said_plainly(study, classes, out):
    results = study(["a", "b"], classes("plain", count=3), lambda s, *_: {"a": 1, "b": 900}[s.key])
    out.add(duels, results)
    assert "b & 3 & 3--0--0 & $+$.739 & 0.250 & too few functions" in out.read("head-to-head")
    assert "clearly better than no other solver" in out.results["duels"]


def test_a_solver_that_ran_a_part_has_no_rank_but_keeps_its_test(study, invent, out):
    def outcome(solver, suite, problem, seed):
        return 50 if solver.key != "part" else 5 if number(problem) <= 2 else "not-applicable"

    suite = invent.suite("designs", "other", invent.numbered("designs", 11))
    results = study(["part", "whole"], [suite], outcome, budgets={"part": 20})
    for section in (standing, comparison, duels):
        out.add(section, results)
    assert r"part & \multicolumn{3}{c}{2 of 11 problems, 10N}" in out.read("ranks-other")
    assert r"whole & \textbf{1}" in out.read("ranks-other")
    assert r"{2 of 11 problems, 10N} & whole & 100\% & 2--0--0" in out.read("standing")
    assert "whole & 2 & 2--0--0" in out.read("head-to-head")
    assert "rank:other" not in out.results


def test_variants_change_nothing_that_is_said_of_the_field(study, classes, invent, tmp_path):
    mine = replace(invent.solver("mine"), own=True)
    variants = [replace(mine, key=f"mine:n={n}", params={"n": n}) for n in range(4)]
    trials = {"mine": 100, "a": 200, "b": 300}

    def report(solvers):
        results = study(solvers, classes("plain", count=8), lambda s, *_: trials.get(s.key, 5))
        out = Words(tmp_path)
        for section in (setup, standing, duels, shares, experiments):
            out.add(section, results)
        words = [out.results[key] for key in ("title", "rank:other", "duels", "shares:other")]
        return words, out.read("standing"), out.results.get("table:variants")

    *alone, table = report([mine, "a", "b"])
    assert table is None
    assert [*alone, "variants"] == [*report([mine, *variants, "a", "b"])]


def test_the_seeds_are_given_by_their_share(study, invent, out):
    suites = [invent.suite("many", "other", invent.numbered("many", 200))]
    results = study([invent.solver("a", random=True)], suites, lambda *_: 9)
    runs = results.runs
    results.runs = runs[(runs["seed"] == 0) | (runs["problem"] == "many/1")]
    out.add(setup, results)
    assert out.results["seeds"].startswith(r"one seed in 99\% and three seeds in $<$1\% of the")


def test_each_group_of_functions_has_its_own_shares(study, invent, out):
    groups = ("smooth",) * 2 + ("multimodal",) * 4
    suite = invent.suite("coco", "bbob", invent.numbered("coco", 6), groups=groups)
    results = study(["a", "b"], [suite], lambda s, c, p, _: 5 if number(p) <= 3 else None)
    out.add(shares, results)
    out.add(charts, results)
    assert "bbob: smooth & 1.00 &" in out.read("shares-by-group")
    assert "bbob: multimodal & .25 &" in out.read("shares-by-group")
    reached = out.numbers["data-profiles-by-group"].groupby("suites")["share"].max()
    assert reached.to_dict() == {"coco: smooth": 1, "coco: multimodal": 0.25}


def test_a_slow_peer_does_not_fail_on_trials_it_never_had(study, classes, out):
    def outcome(solver, suite, problem, seed):
        return 5 * number(problem) * (1 if solver.key == "slow" else 2)

    results = study(["fast", "slow"], classes("plain"), outcome, budgets={"slow": 20})
    for section in (shares, comparison, duels, charts, details):
        out.add(section, results)
    row = next(line for line in out.read("shares").splitlines() if line.startswith("slow"))
    assert row.startswith("slow & .67 [")
    assert row.endswith(r"& -- & -- & -- \tabularnewline")
    assert r"slow & \multicolumn{3}{c}{10N}" in out.read("ranks-other")
    assert "slow & 4$^*$ &" in out.read("details")
    # Within 20 trials the slow one solves four first, and neither solves the other two.
    assert "slow & 6 & 0--2--4 &" in out.read("head-to-head")
    ends = out.numbers["data-profiles-other"].groupby("solver")["trials_per_variable"].max()
    assert ends.to_dict() == {"fast": 5000, "slow": 10}
    ends = out.numbers["convergence-other"].groupby("solver")["trials"].max()
    assert ends.to_dict() == {"fast": 10_000, "slow": 20}


def test_a_small_budget_does_not_buy_the_lowest_ert(study, classes, out):
    def outcome(solver, suite, problem, seed):
        return (5 if solver.key == "whole" else 6) if number(problem) <= 3 else 900

    results = study(["whole", "slow", "c"], classes("plain"), outcome, budgets={"slow": 20})
    out.add(details, results)
    rows = {line.split()[0]: line for line in out.read("details").splitlines()}
    assert r"\textbf{452}" in rows["whole"]
    assert "& 26$^*$ &" in rows["slow"]


def test_leads_and_losses_at_equal_budgets(study, classes, out):
    def outcome(solver, suite, problem, seed):
        return 100 if solver.key == "peer" else 15 if number(problem) <= 3 else None

    out.add(shares, study(["a", "peer"], classes("plain"), outcome))
    assert out.results["shares:other"].endswith(
        "is $+$.50 at $10N$, $+$.50 at $30N$, $-$.50 at $100N$ and $-$.50 at $300N$ trials."
    )


def test_outside_suites_come_first_and_say_what_tuning_saw(study, classes, invent, out):
    note = {"outside": True, "tuning": "unseen", "tuning_note": "Tuning used the other half."}
    suites = [*classes("plain"), invent.suite("theirs", "cutest", ["cutest/a"], **note)]
    results = study(["exdir-local", "b"], suites, lambda *_: 9)
    out.add(setup, results)
    out.add(standing, results)
    assert out.read("standing").index("theirs") < out.read("standing").index("plain")
    assert out.results["tuned:outside"].endswith("unseen. Tuning used the other half.")
    assert out.results["tuned:other"].endswith("not stated.")


def test_no_total_leaves_a_problem_out(study, invent, out):
    names = ["cec2006/g02", "cec2006/g04", "cec2006/g12"]
    cec = invent.suite("cec", "cec2006", names, [1e-4], "relative")
    results = study(["a"], [cec], lambda s, c, p, seed: {"g04": 142, "g12": 1}.get(p[-3:]))
    for section in (standing, caveats):
        out.add(section, results)
    assert r"1 of 1} & 67\%" in out.read("standing")
    assert out.results["lucky"].startswith("On g12, a solver succeeds at its very first")


def test_stored_results_name_their_study_and_commit(study, classes, invent, out):
    stored = replace(invent.solver("old"), stored="full", commit="feed123")
    results = study([stored, "new"], classes("plain"), lambda *_: 9, against="full")
    out.add(setup, results)
    assert results.subject.key == "new"
    assert out.results["stored"] == (
        r"Only new was run here. The results of old are stored ones, from the study \texttt{full}, "
        "made at commit feed123."
    )


def test_doubtful_targets_are_named(study, invent, out):
    suite = invent.suite(
        "mine",
        "other",
        ["found", "hopeless", "beaten"],
        optima=(3.0, None, 2.0),
        best=(3.0, None, 1.5),
        sources=("best-found", "best-found", "best-known"),
    )
    results = study(["a"], [suite], lambda s, c, p, seed: None if p == "hopeless" else 9)
    out.add(caveats, results)
    out.add(standing, results)
    assert r"\emph{best value found}" in out.results["caveats"]
    assert "No run found a feasible point on hopeless" in out.results["caveats"]
    assert "value} on beaten ($1.5$ against $2$)" in out.results["caveats"]
    assert r"$^\S$" in out.read("standing")


def test_crashing_early_gains_no_rank_and_names_the_command(study, classes, out):
    def outcome(solver, suite, problem, seed):
        return 500 if solver.ours else 1 if number(problem) == 1 else "crashed"

    results = study(["brittle", "exdir"], classes("plain"), outcome)
    for section in (caveats, comparison, details):
        out.add(section, results)
    assert r"exdir & \textbf{1} & .325 & 100\%" in out.read("ranks-other")
    assert "brittle & 1/6 & $>$10k & $>$10k & " in out.read("details")
    assert "brittle & crashed & 5 & " in out.read("failures")
    assert "exdirect try brittle plain/2 -{}-budget 10000 -{}-seed 0" in out.read("failures")
    assert out.results["own-failures"].startswith(r"\textbf{Five runs of brittle failed}")


def test_not_applicable_is_not_a_failure(study, classes, out):
    results = study(
        ["exdir", "boxed"], classes("plain"), lambda s, *_: 5 if s.ours else "not-applicable"
    )
    for section in (setup, caveats, comparison, standing, duels):
        out.add(section, results)
    assert "boxed &" not in out.read("ranks-other")
    assert "): boxed." in out.read("ranks-other")
    assert out.results["failures"].startswith("No run")
    assert "no other ran any of them" in out.read("standing")
    assert "duels" not in out.results


@pytest.mark.parametrize(
    ("victim", "words"), [("ags", "agrees"), ("exdir-diag", "do not establish")]
)
def test_the_cost_of_a_jump(study, classes, out, victim, words):
    def outcome(solver, suite, problem, seed):
        return 10 * number(problem) * (3 if (solver.key, suite.variant) == (victim, "jump") else 1)

    suites = [replace(suite, budget=3000) for suite in classes("plain", "jump", count=100)]
    results = study(["exdir-diag", "ags"], suites, outcome)
    out.add(costs, results)
    out.add(paper_methods, results)
    assert out.numbers["costs"].set_index("solver")["ratio"][victim] == pytest.approx(3)
    assert words in out.results["lipschitz"]


def test_a_contrast_within_the_noise_is_not_claimed(study, classes, out):
    def outcome(solver, suite, problem, seed):
        factor = 3 if solver.key == "ags" else 1 + 3 * (number(problem) % 2)
        return 10 * (factor if suite.variant == "jump" else 1)

    out.add(paper_methods, study(["exdir-diag", "ags"], classes("plain", "jump"), outcome))
    assert "do not establish" in out.results["lipschitz"]


def test_any_experiment_shows_the_score_against_what_it_varies(study, classes, invent, out):
    base = replace(invent.solver("mine"), defaults={"rho": 0.1, "without": []})
    varied = {"a": {"rho": 0.4}, "b": {"rho": 0.05}, "c": {"without": ["x_y"]}}
    entries = [base, *(replace(base, key=key, params=each) for key, each in varied.items())]
    trials, suites = (
        {"mine": 100, "a": 10, "b": 1000, "c": 100, "peer": 200},
        classes("plain", count=8),
    )
    more = {"ρ & more": (entries, suites), "plain": ([base, invent.solver("peer")], suites)}
    out.add(experiments, study([base], suites, lambda s, *_: trials[s.key], more))

    name = experiments.file_name("ρ & more")
    drawn = out.numbers[name]
    assert drawn["value"].tolist() == ["0.05", "0.1", "0.4", "nothing", "x_y"]
    expected = 1 - np.log([1000, 100, 10, 100, 100]) / np.log(10_001)
    assert drawn["score"].to_numpy() == pytest.approx(expected)
    assert ((drawn["score_low"] < expected) & (expected < drawn["score_high"])).all()
    rows = {
        line.split()[1]: line for line in out.read(name).splitlines() if line.startswith(r"\quad")
    }
    assert r"8--0--0 & $+$.250 & $<$0.001 & \textbf{better}" in rows["0.4"]
    assert r"0--0--8 & $-$.250 & $<$0.001 & \textbf{worse}" in rows["0.05"]
    assert "0--8--0 & .000 [$-$.375, .375] & 1.000 & unclear" in rows[r"x\_y"]
    assert r"0--0--8 & $-$.075 & $<$0.001 & \textbf{worse}" in out.read("experiment-plain")
    assert out.results["experiments"].count(r"\experiment{") == 2


def test_only_whole_classes_confirm_a_published_mean(study, invent, out):
    suites = [
        invent.suite(f"gkls-{n}", "gkls", invent.numbered(f"gkls-{n}", size), kind="distance")
        for n, size in ((1, 100), (2, 100), (3, 10))
    ]
    out.add(literature, study(["sergeyev-kvasov"], suites, lambda *_: 180))
    assert "one of the two comparable classes (0.27 to 1.02 times" in out.results["published-gkls"]
