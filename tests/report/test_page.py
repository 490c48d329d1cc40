"""The page, used through its controls, against the Python statistics and the PDF's numbers."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from browsing import Reader, start_chromium
from selenium.webdriver import Keys
from selenium.webdriver.support.ui import WebDriverWait

from exdirect.benchmark import statistics as stats
from exdirect.benchmark.config.placements import PlacementRequest, Replay
from exdirect.benchmark.reproduction import FILE_NAME, read_reproduction
from exdirect.benchmark.summary import cut, read_summary
from exdirect.report.options import read_settings
from exdirect.report.output import Output
from exdirect.report.page.document import document
from exdirect.report.sections import charts
from exdirect.report.style import figure_style
from exdirect.report.view import View

MARKUP = '</script><b>$x$</b> &amp; %{y} <img src="x" onerror="throw 1"> <!-- $title'
SUITES = ["even", "mixed", "near"]
REFERENCE = Path(__file__).parents[2] / "results" / "reference"
FORMAT_1 = Path(__file__).parents[1] / "benchmark" / "data" / "version-1" / "summary"


@pytest.fixture(scope="module")
def results(invent, replays):
    """`slow` has 60 trials a run, `picky` runs on a part, and `mine` fails once.

    `even` has two problems of one function, and shares a problem with `near`.
    """
    keys = ["mine", "plain", "slow", "picky"]
    solvers = [invent.solver(key, random=key in ("mine", "slow")) for key in keys]
    solvers[0] = replace(solvers[0], own=True, plans_by_budget=True)
    solvers.append(replace(invent.solver("tuned", method="mine", step=2), own=True))
    sizes = {"dimension": None, "dimensions": (2, 3, 7, 2)}
    even, near = invent.numbered("even", 9), [*invent.numbered("near", 2), "even/9"]
    suites = [
        invent.suite("even", "one", even, [1e-2, 1e-3, 1e-4], functions=(even[1], *even[1:])),
        invent.suite("mixed", "one", invent.numbered("m", 4), [0.1, 1e-2], title=MARKUP, **sizes),
        invent.suite("near", "two", near, [1e-6], "distance"),
    ]
    generator = np.random.default_rng(4)

    def outcome(solver, suite, problem, seed):
        if solver.key == "picky" and (suite.name == "near" or problem == "m/2"):
            return "not-applicable"
        if (suite.name, seed) == ("near", 2):  # so that suites differ in their numbers of seeds
            return "not-applicable"
        if (solver.key, problem, seed) == ("mine", "even/2", 1):
            return "error"
        return round(generator.lognormal(6.5 if solver.key == "plain" else 4, 1.2)) + 1

    settings = read_settings(
        {"title": MARKUP, "author": f"Zoë {MARKUP}"},
        {"labels": {"plain": MARKUP}, "colours": {"plain": "tomato"}},
    )
    summary = invent.summary({"main": (solvers, suites)}, outcome, {"slow": 60})
    return View(summary, settings, replays)


def outcomes_at(results, budget):
    return stats.Outcomes(cut(results.summary, budget)) if budget else results.outcomes


@pytest.fixture(scope="module")
def replays():
    """On [0, 4] x [0, 1], where x1 <= 1 is feasible; and the same with the axes exchanged."""
    x1, x2 = np.meshgrid(np.linspace(0, 4, 5), np.linspace(0, 1, 5))
    trials = np.array([[2, 0.5, 2.5, 1], [0.5, 0.25, 0.75, 0], [4, 1, np.nan, 3], [0, 0.1, 0.1, 0]])
    shared = {"bounds": [[0, 4], [0, 1]], "names": ["x1", "<i>"], "minimiser": [0.25, 0.0]}
    shared |= {"landscape": [(x1 + x2).tolist(), (x1 - 1).tolist()], "ended": True}
    return [
        Replay(PlacementRequest("mine", "m/1"), "a", 4, trials, **shared),
        Replay(PlacementRequest("slow", "m/1", variables=(2, 1)), "b", 4, trials, **shared),
        Replay(PlacementRequest("picky", "m/1"), "c", 4, error="Its process was killed."),
    ]


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    """Opens the page of some results, unless it is open."""
    with start_chromium() as driver:
        reader = Reader(driver, tmp_path_factory.mktemp("downloads"))

        def opened(results, *more):
            if getattr(reader, "results", None) is not results:
                path = tmp_path_factory.mktemp("page") / "report.html"
                path.write_text(document(results, *more), "utf-8")
                reader.open(path.as_uri())
                reader.results = results
            return reader

        yield opened


@pytest.fixture
def reader(visit, results):
    return visit(results)


def assert_shown(cell, *expected):
    """The cell has these numbers, to the digits that it shows."""
    shown = re.findall(r"-?[\d.]+|∞", cell.replace(",", ""))
    assert len(shown) == len(expected), cell
    for text, value in zip(shown, expected, strict=True):
        rounding = 0.501 / 10 ** len(text.partition(".")[2])
        assert float(text.replace("∞", "inf")) == pytest.approx(value, abs=rounding), cell


def assert_trials(cell, count, interval=None):
    assert cell.startswith(">") != count.exact
    assert_shown(cell, count.value, *interval or ())


def assert_drawn(traces, x, y, low, high, banded=True):
    *band, line = traces
    assert line["x"] == pytest.approx(list(x), rel=1e-6)
    assert [np.inf if v is None else v for v in line["y"]] == pytest.approx(list(y), rel=1e-6)
    assert bool(band) == (banded and list(low) != list(high))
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
        reader.go(suites=suite)
        for chart, table in tables.items():
            curves = dict(list(table[table["suites"] == suite].groupby("solver")))
            drawn = reader.traces(chart)
            assert drawn.keys() == curves.keys() >= {"mine", "slow"}
            for key, curve in curves.items():
                banded = key == "mine" or len(curves) <= 4
                assert_drawn(drawn[key], *curve.iloc[:, -4:].to_numpy().T, banded)


@pytest.mark.parametrize(
    ("suites", "tolerance", "budget"),
    [
        (SUITES, "report", ""),
        (SUITES, "0.01", "30N"),
        (["even"], "0.0001", "60"),
        (["mixed", "near"], "all", "137"),
    ],
)
def test_every_number_is_that_of_the_statistics(reader, results, suites, tolerance, budget):
    reader.go(suites=suites, tolerance=tolerance, budget=budget, first="slow", second="mine")
    outcomes, labels = outcomes_at(results, budget), {s.key: s.label for s in results.solvers}
    ranked, shared = (stats.HEADLINE, "all") if tolerance == "report" else (tolerance, tolerance)
    assert ("Left out (no target 0.01): near." in reader.text("#selection")) == (ranked == "0.01")
    assert ("they plan by their budget): mine." in reader.text("#selection")) == bool(budget)
    for chart, curve, target in (
        ("characteristic", stats.operational_characteristic, ranked),
        ("data-profile", stats.data_profile, shared),
    ):
        drawn, field = reader.traces(chart), outcomes.field(suites, target)
        assert drawn.keys() == field.keys()
        assert ("picky" in reader.text(f"#{chart}-note")) == ("picky" not in field)
        for key, sample in field.items():
            assert_drawn(drawn[key], *curve(sample), banded=key == "mine" or len(field) <= 4)

    rows = {row["Solver"]: row for row in reader.table("ranking")}
    field, whole = outcomes.field(suites, ranked, partial=True), outcomes.field(suites, shared)
    for key, rank, score, share, limited in stats.ranking(field):
        row = rows.pop(labels[key])
        assert row["Rank"] == str(rank or "")
        assert (labels[key] in reader.text("#ranking-note")) == limited
        shares = stats.shares(whole[key]) if key in whole else [None] * 4
        for multiple, own in zip(stats.MULTIPLES, shares, strict=True):
            assert_shown(row[f"{multiple}N"], *[own.value, *(own.interval or ())] if own else [])
        if not limited:
            assert_shown(f"{row['Score']} {row['Reached']}", score, share)
            parts = list(filter(len, (outcomes.sample(key, [name], ranked) for name in suites)))
            interval = stats.ert_interval(field[key]) if len(parts) == 1 else None
            assert_trials(row["ERT"], stats.typical(list(map(stats.ert, parts))), interval)
    assert not rows

    for row in reader.table("ranks"):
        [name] = [suite.name for suite in results.suites if suite.title == row["Suite"]]
        for key, rank, *_ in stats.ranking(outcomes.field([name], ranked, partial=True)):
            assert row[labels[key]] == str(rank or {"slow": "†", "picky": "–"}[key])

    duels = stats.head_to_head(field.pop("slow"), field)
    rows = {row.pop("Against"): row for row in reader.table("duels")}
    for key, duel in duels.items():
        verdict, *cells = rows.pop(labels[key]).values()
        tested = duel.effect, *(duel.interval or ()), max(duel.p, 1e-3), max(duel.p_adjusted, 1e-3)
        assert_shown(
            " ".join(cells), duel.wins, duel.ties, duel.losses, len(duel.problems), *tested
        )
        assert verdict == duel.verdict
    assert not rows
    saved, duel = reader.saved("scatter", "csv"), duels["mine"]
    saved = saved.sort_values(["problem", "suite"])
    assert saved[["ert", "rival_ert"]].to_numpy() == pytest.approx(np.c_[duel.own, duel.rival])

    for row in reader.table("problems"):
        for key in outcomes.field(suites[:1], ranked):
            sample = outcomes.sample(key, suites[:1], ranked).on([row["Problem"]])
            assert_trials(row[labels[key]], stats.ert(sample))
    for key, traces in reader.traces("convergence").items():
        curve = stats.convergence(outcomes, key, suites[0])[:4]
        assert_drawn(traces, *curve, banded=key == "mine" or suites[0] != "even")


@pytest.mark.parametrize("budget", ["", "3", "12", "10N", "55", "100N"])
def test_the_scripts_test_every_pair_as_the_statistics_do(reader, results, budget):
    outcomes = outcomes_at(results, budget)
    script = """
        const [names, text] = arguments;
        const suites = data.suites.filter(({name}) => names.includes(name));
        const budget = readBudget(text);
        const field = fieldOf(suites.map((suite) => ({suite, target: "all", budget})));
        return [...field.keys()].map((own) => [own.key, [...headToHead(own, field).values()]]);
    """
    for suites in SUITES, ["even"], ["mixed"]:
        for first, shown in reader.run(script, suites, budget):
            field = outcomes.field(suites, "all", partial=True)
            duels = stats.head_to_head(field.pop(first), field)
            for own in shown:
                duel = duels.pop(own["solver"]["key"])
                numbers = [own["effect"], own["p"], own["pAdjusted"], *(own["interval"] or ())]
                expected = [duel.effect, duel.p, duel.p_adjusted, *(duel.interval or ())]
                assert numbers == pytest.approx(expected, rel=1e-4, abs=1e-6)
                assert own["verdict"] == duel.verdict
            assert not duels


def test_the_ticked_pair_is_compared_problem_by_problem(reader, results):
    reader.go(suites="even", solvers="tuned")
    assert "Tick two solvers" in reader.text("#winners-note")
    reader.click("#solvers input[value=plain]")
    plain, tuned = (results.outcomes.sample(key, ["even"]).hit for key in ("plain", "tuned"))
    winners = np.select([plain < tuned, tuned < plain], [MARKUP, "tuned"], "tie").tolist()
    assert [row["Winner"] for row in reader.table("winners")] == winners
    tally = f"Problems won: {MARKUP} {winners.count(MARKUP)}, tuned {winners.count('tuned')}."
    assert tally in reader.text("#winners-note")
    [row] = reader.table("duels")
    reader.choose("first", "tuned")
    [mirrored] = reader.table("duels")
    assert (row["Against"], mirrored["Against"]) == ("tuned", MARKUP)
    assert row["Wins"] == mirrored["Losses"] != row["Losses"]


def test_whoever_is_left_out_is_named_and_not_counted(reader):
    reader.go(suites="near")
    assert reader.text("#selection").startswith("4 solvers on 3 problems of 1 suite.")
    tables = "ranking", "ranks", "duels", "problems", "runs"
    for name in (*tables, "characteristic", "data-profile", "convergence", "records"):
        assert re.search(r"Left out \(.*KeyError.*\): picky\.", reader.text(f"#{name}-note")), name
    reader.go()
    assert "5 solvers on 15 problems" in reader.text("#selection")
    assert "5 solvers on 15 problems" in reader.text("#provenance")
    assert "Not ranked (fewer trials than another): slow." in reader.text("#ranking-note")
    assert "Not ranked (run on 12 of 16 problems;" in reader.text("#ranking-note")


@pytest.mark.parametrize("budget", ["0", "2.5", "N", "many", "1e9"])
def test_a_bad_budget_is_refused(reader, budget):
    reader.go(budget=budget)
    assert "whole number" in reader.text("#selection")
    assert not reader.find("#ranking").is_displayed()


def test_saved_data_are_what_is_drawn(reader):
    reader.go(suites="even", solvers=["mine", "plain"], tolerance="0.001", budget="200")
    for chart in ("characteristic", "data-profile", "convergence", "records"):
        saved, drawn = reader.saved(chart, "csv"), reader.traces(chart)
        assert saved[["suites", "budget"]].drop_duplicates().to_numpy().tolist() == [
            ["even", "200"]
        ]
        assert set(saved["solver"]) == drawn.keys()
        for key, rows in saved.groupby("solver"):
            if chart == "records":
                for trace, (_, run) in zip(drawn[key], rows.groupby("seed"), strict=True):
                    assert np.c_[trace["x"], trace["y"]] == pytest.approx(
                        run.iloc[:, 1:3].to_numpy()
                    )
            else:
                assert_drawn(drawn[key], *rows.iloc[:, 1:5].to_numpy().T)

    saved = reader.saved("scatter", "csv")
    edge = reader.run("return byId('scatter').layout.xaxis.tickvals.at(-1)")
    drawn = [
        p for [t] in reader.traces("scatter").values() for p in zip(t["y"], t["x"], strict=True)
    ]
    points = saved[["ert", "rival_ert"]].replace(np.inf, edge)
    assert np.array(sorted(drawn)) == pytest.approx(np.array(sorted(points.to_numpy().tolist())))
    assert np.isinf(saved["rival_ert"]).any()

    choice = "Suites: even. Tolerance: 0.001. Budget: 200."
    assert f"Operational characteristics. {choice}" in reader.saved("characteristic", "svg")
    assert choice in reader.text("#ranking-note")


def test_placements_lie_over_the_feasible_set_and_follow_the_budget(reader):
    reader.go(suites="even", solvers="mine")
    reader.click("#placed button", "m/1")
    points = {"feasible": [[0.5, 0], [0.25, 0.1]], "infeasible": [[2], [0.5]], "failed": [[4], [1]]}
    points["optimum"] = [[0.25], [0]]
    for chart, order in ("placement-1", 1), ("placement-2", -1):
        drawn = reader.traces(chart)
        region, _ = drawn.pop(None)
        assert {kind: [own["x"], own["y"]][::order] for kind, [own] in drawn.items()} == points
        x, y = np.meshgrid(*(region[f"{a}0"] + region[f"d{a}"] * np.arange(5) for a in "xy"))
        assert ((np.array(region["z"]) <= 0) == ([x, y][::order][0] <= 1)).all()
    assert "Its process was killed." in reader.text("#placement-3-note")

    reader.go(suites="mixed", solvers="mine", budget="1N")
    assert reader.traces("placement-1").keys() == {None, "feasible", "infeasible", "optimum"}
    saved = reader.saved("placement-1", "csv")[["kind", "x", "y"]].to_numpy().tolist()
    assert saved == [["infeasible", 2, 0.5], ["feasible", 0.5, 0.25], ["optimum", 0.25, 0]]


def test_the_tolerance_stays_while_no_suite_has_it(reader):
    reader.go(suites="even", solvers="mine")
    reader.choose("tolerance", "0.01")
    reader.click("#suites input[value=even]")
    assert "Choose at least one solver and one suite" in reader.text("#selection")
    reader.click("#suites input[value=near]")
    assert "Left out (no target 0.01): near." in reader.text("#selection")
    reader.click("#suites input.group")
    assert "Suites: all of one. Tolerance: 0.01." in reader.text("#ranking-note")


def test_back_and_a_link_bring_the_view_back(reader):
    def view():
        return [reader.table(name) for name in ("ranking", "duels", "problems", "runs")]

    reader.go(suites=["even", "mixed"], solvers=["mine", "plain"], budget="50N")
    views = [view()]
    for selector, text in [
        ("#ranking th button", "Rank"),
        ("#ranks td button", MARKUP),
        ("#problems td button", "m/3"),
    ]:
        reader.click(selector, text)
        assert view() not in views
        views.append(view())
    address = reader.driver.current_url
    for expected in views[-2::-1]:
        reader.back()
        assert view() == expected
    reader.driver.get("about:blank")
    reader.open(address)
    assert view() == views[-1]
    assert reader.is_in_sight("#problem")


def test_bounds_are_sorted_with_the_numbers(reader):
    reader.go(suites="even", budget="4")
    for descending in False, True:
        reader.click("#ranking th button", "ERT")
        cells = [row["ERT"] for row in reader.table("ranking")]
        numbers = [float(cell.lstrip("> ").split()[0]) for cell in cells]
        assert numbers == sorted(numbers, reverse=descending)
    assert len({cell for cell in cells if ">" in cell}) > 1


def test_the_runs_on_one_problem(reader, results):
    reader.go(problem="even/2", solvers="mine", budget="150")
    summary, where = cut(results.summary, 150), "solver == 'mine' and problem == 'even/2'"
    rows = reader.table("runs")
    for run in summary.runs.query(where).itertuples():
        assert rows[run.seed][run.target] == ("> 150" if pd.isna(run.hit) else str(run.hit))
    assert rows[1]["End"].startswith("error: KeyError: 'a_b' & 50%")
    assert "exdirect try mine even/2 --budget 1000 --seed 1" in rows[1]["End"]
    assert rows[1]["Best feasible value"] == "none"
    runs = summary.records.query(where).groupby("seed")
    for trace, (seed, records) in zip(reader.traces("records")["mine"], runs, strict=True):
        assert trace["x"] == [*records["trial"], int(rows[seed]["Trials"])]
        assert trace["x"][-1] == records["spent"].iloc[0]
        assert trace["y"][:-1] == list(records["objective"])
        assert float(rows[seed]["Best feasible value"]) == pytest.approx(records["objective"].min())
    reader.go(problem="even/2", solvers="mine", budget="5")
    assert reader.table("runs")[1]["End"] == "ok"


def test_by_keyboard_alone(reader):
    reader.go(suites="even", solvers=["mine", "slow"])
    reader.run("document.querySelector('nav a').focus()")
    reader.tab_to("#budget", most=5)
    reader.press("60", Keys.ENTER)
    assert all(row["Rank"] for row in reader.table("ranking"))
    reader.tab_to("[value=mixed]", most=6)
    reader.press(Keys.SPACE)
    assert "of 2 suites" in reader.text("#selection")

    assert reader.run("return document.querySelector('a, button, input, select').text") == "Ranking"
    reader.run("document.querySelector('nav a').focus()")
    reader.press(Keys.ENTER)
    reader.tab_to("#ranking th button", most=1)
    reader.press(Keys.ENTER, Keys.ENTER)
    assert [row["Solver"] for row in reader.table("ranking")] == ["slow", "mine"]
    reader.tab_to("#characteristic + figcaption button:last-child", most=10)
    reader.press(Keys.ENTER)
    assert reader.downloaded("characteristic.csv")
    reader.tab_to("#problem", most=40)
    reader.press(Keys.ARROW_DOWN)
    assert "Problem: even/2." in reader.text("#runs-note")


def test_on_a_phone(reader):
    send = reader.driver.execute_cdp_cmd
    size = {"width": 390, "height": 844, "deviceScaleFactor": 1, "mobile": True}
    send("Emulation.setDeviceMetricsOverride", size)
    send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    try:
        address = reader.driver.current_url.partition("#")[0]
        reader.driver.get("about:blank")
        reader.open(f"{address}#solvers=mine&solvers=plain")
        assert reader.run("return document.documentElement.scrollWidth") == 390
        assert reader.is_in_sight("#suites summary")
        assert reader.is_in_sight("#solvers summary")

        state = "return [scrollY, byId('characteristic').layout.xaxis.range]"
        reader.run("byId('characteristic').scrollIntoView()")
        top, axis = reader.run(state)
        for kind, y in ("Start", 300), ("Move", 250), ("Move", 180), ("Move", 100), ("End", None):
            touches = [{"x": 150 + y // 10, "y": y}] if y else []
            send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": touches})
        WebDriverWait(reader.driver, 60, 0.02).until(lambda _: reader.run(state)[0] > top + 100)
        assert reader.run(state)[1] == axis
    finally:
        send("Emulation.clearDeviceMetricsOverride", {})
        send("Emulation.setTouchEmulationEnabled", {"enabled": False})


def test_users_text_stays_text(reader):
    reader.go(suites="mixed", solvers="plain")
    driver = reader.driver
    assert (driver.title, reader.text("h1")) == (MARKUP, MARKUP)
    assert reader.text("#author") == f"Zoë {MARKUP}"
    assert MARKUP in [row["Suite"] for row in reader.table("ranks")]
    assert MARKUP in [row["Solver"] for row in reader.table("ranking")]
    assert driver.execute_script("return document.querySelectorAll('img, b, i').length") == 0

    assert reader.traces("characteristic")["plain"][0]["line"]["color"] == "#ff6347"
    driver.execute_script("Plotly.Fx.hover('characteristic', [{curveNumber: 0, pointNumber: 2}])")
    assert reader.text("#characteristic .hovertext").startswith(MARKUP)

    saved = reader.saved("characteristic", "svg")
    assert "onerror" in saved
    assert "<img" not in saved


def test_it_fetches_nothing(reader):
    assert reader.driver.execute_script("return performance.getEntriesByType('resource')") == []


def test_it_opens_on_what_the_settings_order(visit, results):
    figures = {"solvers": ["slow", "mine"], "suites": ["even"], "tolerance": 0.01}
    reader = visit(View(results.summary, read_settings({}, figures)))
    assert reader.text("#selection") == "2 solvers on 9 problems of 1 suite."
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


def test_a_run_that_goes_on_after_its_hit_and_the_papers_placements(visit, invent):
    suite = invent.suite("paper", "paper", ["gorodetsky-1"], budget=200, noisy=True)
    summary = invent.summary({"main": ([invent.solver("mine")], [suite])}, lambda *_: 7)
    reproduction = read_reproduction(REFERENCE / FILE_NAME)
    results = View(replace(summary, records=summary.records.assign(spent=200)))
    reader = visit(results, reproduction)
    assert reader.table("runs")[0]["Trials"] == "200"
    assert reader.traces("records")["mine"][0]["x"] == [1, 7, 200]
    [trials] = reader.traces("placement-1")["trial"]
    assert [trials["x"], trials["y"]] == [axis[:200] for axis in reproduction.placements[0].points]


def test_a_summary_of_format_1_gives_a_page(visit):
    results = View(read_summary(FORMAT_1))
    reader = visit(results)
    assert reader.traces("characteristic").keys() == {solver.key for solver in results.solvers}
    assert "stored without records" in reader.text("#convergence-note")
    assert reader.table("runs")
