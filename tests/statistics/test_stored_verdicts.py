"""Verdicts on real runs: those of the study of record, and of one solver entered twice."""

from pathlib import Path

import numpy as np
import pytest
from scipy.stats import ttest_rel

from exdirect import compare
from exdirect.benchmark import statistics as stats
from exdirect.benchmark.statistics.share_table import share_table
from exdirect.benchmark.summary import read_summary
from exdirect.report.drawing import figure
from exdirect.report.options import Settings
from exdirect.report.sections.experiments import sweeps
from exdirect.report.view import View

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def wide():
    return stats.Outcomes(read_summary(ROOT / "results" / "reference" / "wide"))


def test_five_instances_of_a_function_count_once(wide):
    field = wide.field(["bbob-10d"])
    duel = stats.head_to_head(field["exdir-local"], {"slsqp": field["slsqp"]})["slsqp"]
    assert (len(duel.problems), duel.wins + duel.ties + duel.losses) == (120, 24)
    runs = wide.summary.runs.query("suite == 'bbob-10d' and target == '1e-2'")
    runs = runs.assign(
        score=(1 - np.log(runs["hit"]) / np.log(runs["budget"] + 1)).fillna(0).astype(float),
        function=runs["problem"].str.partition("/")[0],
    )
    means = runs.pivot_table("score", "function", "solver")
    assert duel.p == pytest.approx(ttest_rel(means["exdir-local"], means["slsqp"]).pvalue)


def test_nine_of_eleven_designs_give_no_rank(wide):
    table = stats.ranking_table(wide.summary, ["engineering"])
    assert table["had"]["nomad"] == "9 of 11 problems, 30N"
    assert table["rank"].isna().equals(table["had"] != "")


def test_one_search_does_not_beat_itself_with_other_seeds():
    def sample(seed, seeds):
        suite = {"problems": ["gkls-1..2/1..100"], "tolerances": [1.05], "budget": 100}
        found = compare(["sobol"], suites={"loose": suite}, seed=seed, seeds=seeds, progress=False)
        return stats.Outcomes(found.summary).field(["loose"])["sobol"]

    duel = stats.head_to_head(sample(0, 1), {"often": sample(1, 7)})["often"]
    assert duel.wins + duel.losses > 75
    assert duel.verdict == "no clear difference"


def rows(outcomes, suites):
    """The leads as rows of a Markdown table."""
    table = share_table(
        outcomes, "exdir-local", outcomes.peers("exdir-local"), [s.name for s in suites]
    )
    stars = table["clear"].map({True: r"\*"}).fillna("")
    table["cell"] = (table["lead"].map("{:+.2f}".format) + stars).where(table["lead"].notna(), "–")
    cells = {s.title: table["cell"][table["suite"] == s.name] for s in suites}
    return "".join(f"| {' | '.join([title, *row])} |\n" for title, row in cells.items())


@pytest.mark.parametrize(
    ("page", "families"),
    [("README.md", {"simulators", "coco-constrained"}), ("docs/results.md", None)],
)
def test_the_tables_of_leads_are_those_of_the_stored_runs(wide, page, families):
    suites = [s for s in wide.study.suites_of("main") if s.outside]
    expected = rows(wide, [s for s in suites if not families or s.family in families])
    assert expected in (ROOT / page).read_text(encoding="utf-8"), expected


def test_the_table_of_gkls_is_that_of_the_stored_runs(wide):
    runs = wide.summary.runs.query("experiment == 'gkls-complete'")
    assert runs["problem"].nunique() == 800
    costs = runs.assign(cost=runs["hit"].fillna(runs["budget"])).groupby("solver", observed=True)
    table = costs.agg(solved=("hit", "count"), cost=("cost", "mean")).sort_values("cost")
    expected = "".join(f"| `{key}` | {n} | {cost:,.0f} |\n" for key, n, cost in table.itertuples())
    assert expected in (ROOT / "docs/results.md").read_text(encoding="utf-8"), expected


def test_a_panel_names_the_peer_that_ends_highest(wide):
    settings = Settings(suites=("bbob-5d",), highlight=("exdir-local",))
    (axes,) = figure(wide.summary, "data-profiles-outside", settings).axes
    assert "lq-CMA-ES" in [text.get_text() for text in axes.get_legend().get_texts()]


def test_set_ups_for_different_suites_are_no_sweep(wide):
    assert {"pybads", "pybads:tol_fun=0.001"} <= {solver.key for solver in wide.study.solvers}
    assert sweeps(View(wide.summary, None), "main") == []
