"""The page, used through its controls, against the Python statistics and the PDF's numbers."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browsing import Reader, start_chromium
from selenium.webdriver import ActionChains

from exdirect.benchmark import statistics as stats
from exdirect.benchmark.summary import read_summary
from exdirect.report.options import read_settings
from exdirect.report.output import Output
from exdirect.report.page.document import document
from exdirect.report.sections import charts
from exdirect.report.style import figure_style
from exdirect.report.view import View

MARKUP = '</script><b>$x$</b> &amp; %{y} <img src="x" onerror="throw 1"> <!-- $title'
SUITES = ["even", "mixed", "near"]
FORMAT_1 = Path(__file__).parents[1] / "benchmark" / "data" / "version-1" / "summary"


@pytest.fixture(scope="module")
def results(invent):
    """`slow` has 60 trials a run, `picky` runs on a part, and `mine` fails once."""
    keys = ["mine", "plain", "slow", "picky"]
    solvers = [invent.solver(key, random=key in ("mine", "slow")) for key in keys]
    solvers[0] = replace(solvers[0], own=True)
    sizes = {"dimension": None, "dimensions": (2, 3, 7, 2)}
    suites = [
        invent.suite("even", "one", invent.numbered("even", 7), [1e-2, 1e-3, 1e-4]),
        invent.suite("mixed", "one", invent.numbered("m", 4), [0.1, 1e-2], title=MARKUP, **sizes),
        invent.suite("near", "two", invent.numbered("near", 3), [1e-6], "distance"),
    ]
    generator = np.random.default_rng(4)

    def outcome(solver, suite, problem, seed):
        if solver.key == "picky" and (suite.name == "near" or problem == "m/2"):
            return "not-applicable"
        if (suite.name, seed) == ("near", 2):  # so that suites differ in their numbers of seeds
            return "not-applicable"
        if (solver.key, problem, seed) == ("mine", "even/2", 1):
            return "error"
        return round(generator.lognormal(4.5, 1.5)) + 1

    settings = read_settings(
        {"title": MARKUP, "author": f"Zoë {MARKUP}"},
        {"labels": {"plain": MARKUP}, "colours": {"plain": "tomato"}},
    )
    return View(invent.summary({"main": (solvers, suites)}, outcome, {"slow": 60}), settings)


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    """Opens the page of some results, unless it is open."""
    with start_chromium() as driver:
        reader = Reader(driver)

        def opened(results):
            if getattr(reader, "results", None) is not results:
                path = tmp_path_factory.mktemp("page") / "report.html"
                path.write_text(document(results), "utf-8")
                reader.open(path.as_uri())
                reader.results = results
            return reader

        yield opened


@pytest.fixture
def reader(visit, results):
    page = visit(results)
    page.click("#suites button", "all")
    page.click("#solvers button", "all")
    page.choose("tolerance", "report")
    return page


def assert_drawn(traces, x, y, low, high):
    *band, line = traces
    assert line["x"] == pytest.approx(list(x), rel=1e-6)
    assert [np.inf if v is None else v for v in line["y"]] == pytest.approx(list(y), rel=1e-6)
    assert bool(band) == (list(low) != list(high))
    for edge, expected in zip(band, (np.array(low), np.array(high)), strict=False):
        finite = np.isfinite(expected)
        assert np.array(edge["y"])[finite] == pytest.approx(expected[finite], rel=1e-6)


def test_its_figures_equal_those_of_the_pdf(reader, results, tmp_path):
    with figure_style(results.settings, []):
        Output(tmp_path).add(charts, results)
    files = {
        "characteristic": "characteristics",
        "data-profile": "data-profiles-other",
        "convergence": "convergence-other",
    }
    tables = {chart: pd.read_csv(tmp_path / "figures" / f"{f}.csv") for chart, f in files.items()}
    for suite in SUITES:
        reader.tick_only("suites", suite)
        for chart, table in tables.items():
            curves = dict(list(table[table["suites"] == suite].groupby("solver")))
            drawn = reader.traces(chart)
            assert drawn.keys() == curves.keys() >= {"mine", "slow"}
            for key, curve in curves.items():
                assert_drawn(drawn[key], *curve.iloc[:, -4:].to_numpy().T)


@pytest.mark.parametrize(
    ("suites", "tolerance"),
    [(SUITES, "report"), (SUITES, "0.01"), (["even"], "0.0001"), (["mixed", "near"], "all")],
)
def test_chosen_suites_are_pooled_as_the_statistics_pool_them(reader, results, suites, tolerance):
    reader.tick_only("suites", *suites)
    reader.choose("tolerance", tolerance)
    outcomes = results.outcomes
    ranked, shared = (stats.HEADLINE, "all") if tolerance == "report" else (tolerance, tolerance)
    assert ("Left out" in reader.text("#selection")) == (tolerance == "0.01")
    for chart, curve, target in (
        ("characteristic", stats.operational_characteristic, ranked),
        ("data-profile", stats.data_profile, shared),
    ):
        drawn, field = reader.traces(chart), outcomes.field(suites, target)
        assert drawn.keys() == field.keys()
        assert ("picky" in reader.text(f"#{chart}-note")) == ("picky" not in field)
        for key, sample in field.items():
            assert_drawn(drawn[key], *curve(sample))

    rows = {row["Solver"]: row for row in reader.table("ranking")}
    whole = outcomes.field(suites, shared)
    for standing in stats.ranking(outcomes.field(suites, ranked, partial=True)):
        key = standing.solver
        row = rows.pop(results.styles[key].label)
        assert row["Rank"] == ("†" * standing.limited + str(standing.rank) if standing.rank else "")
        shares = stats.shares(whole[key]) if key in whole else [None] * 4
        expected = [None] * 2 if standing.limited else [standing.score, standing.share]
        expected += [share and share.value for share in shares]
        cells = [row[head] for head in ("Score", "Reached", "10N", "30N", "100N", "300N")]
        assert [float(c) if c else None for c in cells] == pytest.approx(expected, abs=0.00501)
    assert not rows


def test_a_solver_that_ran_a_part_has_no_rank_and_keeps_its_head_to_head(reader, results):
    reader.tick_only("suites", "mixed")
    assert {r["Solver"]: r["Rank"] for r in reader.table("ranking")}["picky"] == "3 of 4 problems"
    field = results.outcomes.field(["mixed"], partial=True)
    duels = stats.head_to_head(field.pop("mine"), field)
    assert {row.pop("Against"): [*row.values()] for row in reader.table("duels")} == {
        results.styles[key].label: [*map(str, d[4:7]), f"{d.p_adjusted:.3f}", d.verdict]
        for key, d in duels.items()
    }


def test_the_address_brings_the_view_back(reader):
    reader.tick_only("suites", "even", "mixed")
    reader.tick_only("solvers", "mine", "slow")
    for control, value in {"tolerance": "0.01", "suite": "mixed", "problem": "m/3"}.items():
        reader.choose(control, value)
    address, view = reader.driver.current_url, [reader.table(id) for id in ("ranking", "runs")]
    reader.driver.get("about:blank")
    reader.open(address)
    assert [reader.table(id) for id in ("ranking", "runs")] == view


def test_the_ranking_sorts_and_has_the_ert_with_its_interval(reader, results):
    reader.tick_only("suites", "even")
    reader.tick_only("solvers", "mine", "picky", "slow")
    field = results.outcomes.field(["even"], solvers=["mine", "picky"])
    assert reader.traces("convergence").keys() == {*field, "slow"}
    by_ert = sorted(field, key=lambda key: stats.ert(field[key]).value)
    for expected in by_ert, by_ert[::-1]:
        reader.click("#ranking th button", "ERT")
        assert [row["Solver"] for row in reader.table("ranking")] == [*expected, "slow"]
    assert reader.table("ranking")[-1]["ERT"] == ""
    cell, sample = reader.find("#ranking td:nth-child(5)"), field[by_ert[-1]]
    assert cell.text == f"{stats.ert(sample).value:,.0f}"
    assert f"95% interval: {stats.ert_interval(sample).low:,.0f} to" in cell.get_property("title")


def test_from_a_suite_down_to_the_runs_on_one_problem(reader, results):
    reader.choose("suite", "near")
    reader.click("#ranks td button", "even")
    erts = stats.ert_by_problem(results.outcomes.sample("mine", ["even"]))
    shown = {row["Problem"]: row["mine"].replace(",", "") for row in reader.table("problems")}
    assert {p: np.inf if ">" in c else float(c) for p, c in shown.items()} == pytest.approx(
        erts.to_dict(), abs=0.501
    )

    reader.click("#problems td button", "even/2")
    summary, where = results.summary, "solver == 'mine' and problem == 'even/2'"
    rows = [row for row in reader.table("runs") if row["Solver"] == "mine"]
    for run in summary.runs.query(where).itertuples():
        hit = "> 1,000" if pd.isna(run.hit) else f"{run.hit:,}"
        assert rows[run.seed][run.target] == hit
    assert rows[1]["End"].startswith("error: KeyError: 'a_b' & 50%")
    assert "exdirect try mine even/2 --budget 1000 --seed 1" in rows[1]["End"]
    assert rows[1]["Best feasible value"] == "none"
    runs = summary.records.query(where).groupby("seed")
    for trace, (seed, records) in zip(reader.traces("records")["mine"], runs, strict=True):
        assert trace["x"] == [*records["trial"], records["spent"].iloc[0]]
        assert trace["y"][:-1] == pytest.approx(list(records["objective"]), rel=0.006)
        assert float(rows[seed]["Best feasible value"]) == pytest.approx(records["objective"].min())


def test_a_family_is_ticked_whole_and_an_empty_choice_is_told(reader):
    reader.click("#suites input.group")
    assert [row["Suite"] for row in reader.table("ranks")] == ["near"]
    reader.click("#solvers button", "none")
    assert "Choose at least one solver" in reader.text("#selection")
    assert not reader.find("#ranking").is_displayed()


def test_users_text_stays_text(reader, tmp_path):
    driver = reader.driver
    assert (driver.title, reader.text("h1")) == (MARKUP, MARKUP)
    assert reader.text("#author") == f"Zoë {MARKUP}"
    assert MARKUP in [row["Suite"] for row in reader.table("ranks")]
    assert MARKUP in [row["Solver"] for row in reader.table("ranking")]
    assert driver.execute_script("return document.querySelectorAll('img, b').length") == 0

    reader.tick_only("solvers", "plain")
    assert reader.traces("characteristic")["plain"][0]["line"]["color"] == "#ff6347"
    driver.execute_script("Plotly.Fx.hover('characteristic', [{curveNumber: 0, pointNumber: 2}])")
    assert reader.text("#characteristic .hovertext").startswith(MARKUP)

    where = {"behavior": "allow", "downloadPath": str(tmp_path)}
    driver.execute_cdp_cmd("Browser.setDownloadBehavior", where)
    ActionChains(driver).move_to_element(reader.find("#characteristic")).perform()
    reader.click("#characteristic [data-title='Save as SVG']")
    saved, deadline = tmp_path / "characteristic.svg", time.monotonic() + 60
    while not saved.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    assert "onerror" in saved.read_text("utf-8")
    assert "<img" not in saved.read_text("utf-8")


def test_it_fetches_nothing(reader):
    assert reader.driver.execute_script("return performance.getEntriesByType('resource')") == []


def test_it_opens_on_what_the_settings_order(visit, results):
    figures = {"solvers": ["slow", "mine"], "suites": ["even"], "tolerance": 0.01}
    reader = visit(View(results.summary, read_settings({}, figures)))
    assert reader.text("#selection") == "2 solvers on 7 problems of 1 suite."
    curve = stats.data_profile(results.outcomes.sample("mine", ["even"], "0.01"))
    assert_drawn(reader.traces("data-profile")["mine"], *curve)


def test_a_problem_on_which_no_run_was_feasible(visit, invent):
    unknown = {"optima": (None,), "sources": ("best-found",), "scales": (0.0,), "proven": False}
    suite = invent.suite("hard", "other", ["hard"], kind="reduction", **unknown)
    summary = invent.summary({"main": ([invent.solver("mine")], [suite])}, lambda *_: None)
    reader = visit(View(replace(summary, records=summary.records[:0])))
    assert "No run was feasible on hard" in reader.text("#suite-note")
    assert "no targets" in reader.text("#problem-note")
    assert reader.table("ranking")[0]["Rank"] == ""


def test_a_summary_of_format_1_gives_a_page(visit):
    results = View(read_summary(FORMAT_1))
    reader = visit(results)
    assert reader.traces("characteristic").keys() == {solver.key for solver in results.solvers}
    assert "without their records" in reader.text("#convergence-note")
    assert reader.table("runs")
