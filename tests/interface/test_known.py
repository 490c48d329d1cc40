"""Trials that are already paid for, and the files that they come in."""

import math
import time

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen

from exdirect import Optimizer, minimize, read_log
from exdirect.history.spreadsheet import numbers_in

pytestmark = pytest.mark.filterwarnings("error")
BOUNDS = {"gain": (0, 2000), "Größe": (-1, 1)}
COLUMNS = list(BOUNDS)


def cost(x):
    return math.nan if x[0] > 1600 else (x[0] / 1000 - 0.7) ** 2 + (x[1] - 0.6) ** 2


def limits(x):
    return [x[1] - 0.5, x[0] / 1000 - 1.5]


def run(calls=None, **options):
    fun = cost if calls is None else lambda x: calls.append(x.copy()) or cost(x)
    return minimize(fun, **{"bounds": BOUNDS, "constraints": limits, "max_trials": 40} | options)


def saved(table, path, **options):
    table.to_csv(path, **options)
    return path


@pytest.mark.parametrize("method", ["exdir", "exdir-local"])
@pytest.mark.parametrize(
    "form",
    [
        lambda r, log: r,
        lambda r, log: r.trials,
        lambda r, log: read_log(log),
        lambda r, log: log,
        lambda r, log: [read_log(log)[:25], read_log(log)[20:].to_dict("list")],
        lambda r, log: saved(r.trials, log.with_suffix(".csv")),
        lambda r, log: str(saved(read_log(log), log.with_suffix(".csv"), float_format="%.10g")),
    ],
    ids=["result", "trials", "read_log", "log", "list", "csv", "ten-digits"],
)
def test_known_trials_are_free_and_never_made_again(method, form, tmp_path):
    earlier, calls = run(method=method, log=tmp_path / "log"), []
    r = run(calls, known=form(earlier, tmp_path / "log"), max_trials=80)
    assert r.nfev == len(calls) == len(r.trials) == 80
    assert len(r.known) == 40
    distances = np.abs(np.array(calls)[:, None] - earlier.trials[COLUMNS].to_numpy()) / [2000, 2]
    assert distances.max(axis=2).min() > 1e-10
    assert r.fun == pytest.approx(0.01, abs=1e-4)
    assert r.x[1] <= 0.5


def test_the_answer_may_be_known_but_not_outside_the_space_or_infeasible():
    known = pd.DataFrame(
        [[3, 0.25, -1, -1], [4, 1.5, -9, -1], [2.5, 0, -9, -1], [5, 0, -9, 1], [6, 0, -np.inf, -1]],
        columns=["x1", "x2", "objective", "g1"],
    )
    options = {"constraints": lambda x: -1, "integrality": [1, 0], "known": known}
    r = minimize(lambda x: x @ x, [(0, 9), (0, 1)], max_trials=20, **options)
    assert (r.x.tolist(), r.fun, r.nfev, r.success) == ([3, 0.25], -1, 20, True)
    r = minimize(pytest.fail, [(0, 9), (0, 1)], target=-0.5, **options)
    assert (r.fun, r.nfev, r.success) == (-1, 0, True)


@pytest.mark.parametrize(
    "constraints", [None, limits, LinearConstraint([[0, 1]], ub=0.9, keep_feasible=True)]
)
def test_results_hand_on_what_they_knew_as_the_box_changes(constraints):
    calls, r = [], None
    for upper in 2000, 500, 2000:
        bounds = BOUNDS | {"gain": (0, upper)}
        r = run(calls, bounds=bounds, constraints=constraints, known=r, max_trials=20)
        assert r.x[0] <= upper
    assert len({tuple(x) for x in calls}) == 60
    assert len(r.known) == 40
    assert r.known.objective.isna().sum() == sum(x[0] > 1600 for x in calls[:40]) > 0


def test_known_trials_guide_the_search():
    options = {"fun": rosen, "bounds": [(-2, 2.5)] * 4, "target": 1e-6}
    alone = minimize(**options)
    earlier = minimize(**options | {"target": 1e-2})
    assert minimize(known=earlier, **options).nfev < alone.nfev / 2


def test_a_log_may_be_known_to_its_own_run(tmp_path):
    log, calls = tmp_path / "log", []
    run(log=log, max_trials=15)
    assert run(calls, log=log, known=log).trials.equals(run().trials)
    assert len(calls) == 25


def test_known_trials_use_up_a_finite_lattice():
    options = {"bounds": [(1, 5)] * 2, "integrality": True}
    first = minimize(sum, max_trials=10, **options)
    assert minimize(sum, known=first, **options).nfev == 15


def test_an_optimizer_takes_known_trials():
    optimizer = Optimizer(BOUNDS, known=run(max_trials=9))
    with pytest.raises(ValueError, match="from 2, as in the known trials, to 1"):
        optimizer.tell(1.0, [0.0])
    assert "has not been checked" in optimizer.result().message
    assert not optimizer.result().success
    x = optimizer.ask()[0]
    assert (x == optimizer.best().x).all()
    optimizer.tell(cost(x), limits(x))
    assert optimizer.result().success


CLEAN = "gain,Größe,objective,g1,g2\n1234.5,-0.25,1.125,-0.75,-2e-05\n1700,0.5,nan,0,0.2\n"
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = [[1234.5, -0.25, 1.125, -0.75, -2e-05], [1700, 0.5, math.nan, 0, 0.2]]


def read(text, tmp_path):
    path = tmp_path / "trials.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return Optimizer(BOUNDS, known=path).result().known


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        GERMAN,
        GERMAN.encode("cp1252"),
        GERMAN.replace("1234", "1.234").replace("1700", "1.700"),
        GERMAN.replace("1234", "1\u202f234").replace("-", "−"),
        "sep=;\r\n" + GERMAN.replace("\n", "\r\n"),
        CLEAN.replace(",", ";"),
        CLEAN.replace("1234.5", '"1,234.5"'),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r"),
        CLEAN.upper(),
        CLEAN.replace("1234.5", "１２３４．５"),
        CLEAN.replace("ö", "o\u0308"),
        CLEAN.replace("nan", "#N/A"),
        CLEAN.replace("nan", "Err:502"),
        GERMAN.replace("nan", "Fehler:523"),
        CLEAN.replace("nan", ""),
        CLEAN.replace(",", " , ").replace("\n", ",,\n,,,,,,\n\n"),
        "# " + CLEAN.replace(",", " "),
        'Runs of May; gain, and "objective"\n\n' + CLEAN,
        CLEAN + CLEAN,
        "\n".join('"' + line.replace(";", '","') + '"' for line in GERMAN.splitlines()),
        'note,g2,objective,Größe,g1,gain\n"a,\nb",-2e-5,1.125,-.25,-.75,1234.5\n,.2,,.5,0,1700',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(text, tmp_path):
    table = read(text, tmp_path)[[*COLUMNS, "objective", "g1", "g2"]]
    assert np.array_equal(table, EXPECTED, equal_nan=True)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (GERMAN.replace("1700", "1.700"), "row 3, column 'gain': '1.700' is ambiguous"),
        (CLEAN.replace("1700", '"1,700"'), "row 3.* may be 1.7 or 1700"),
        ("gain\tGröße\tobjective\n1,700\t0\t2", "row 2.*ambiguous"),
        ("Title\n\n" + GERMAN.replace(";", ","), "row 4: there are 9 cells.*decimal comma"),
        ('gain,Größe,objective,note\n1,0,2,"open\n3,0,4,\n', "row 2: a quotation mark"),
        ("gain,Größe,objective,g1\n1,0,2,\n3,0,4,", "column 'g1' is empty"),
        (CLEAN + "12,0.5,3", "row 4: it ends after 3 of its 5 cells"),
        (CLEAN + "Total,,3,,", "row 4, column 'gain': 'Total' is not a number"),
        (CLEAN.replace("1.125", "01.02.2024"), "row 2, column 'objective'"),
        (CLEAN.replace("1.125", "12%"), "row 2.*not a number"),
        (CLEAN.replace("1.125", "####"), "row 2.*not a number"),
        (CLEAN.replace("1700", ""), "row 3: 'gain' has no finite value"),
        (CLEAN.replace("g1", "GAIN"), "2 columns 'gain'"),
        (CLEAN.replace("g1", "g3"), "no column 'g1'"),
        (CLEAN.replace("objective", "cost"), "no column 'objective'"),
        ("x1,x2,x3,objective\n1,1,1,1", "has the variables"),
        ("1,2,3\n4,5,6", "no column 'gain'"),
        ("gain (dB),Größe (m),mass (kg)\n1,0,2", r"is \['gain \(dB\)', 'Größe \(m\)', 'mass \(kg"),
        ("Runs of 1 May\nt in s;p in Pa;m\n1,5;0,5;2,5", r"is \['t in s', 'p in Pa', 'm'\]"),
        ("gain size objective\n1 0 2", r"is \['gain', 'size', 'objective'\]"),
        ("", "no column 'gain'"),
        (b"PK\x03\x04", "Save its table as CSV"),
    ],
)
def test_what_is_unclear_is_named(text, named, tmp_path):
    with pytest.raises(ValueError, match=named):
        read(text, tmp_path)


@settings(derandomize=True, deadline=None)
@given(st.floats(), st.sampled_from([",.", ";,"]))
def test_every_float_keeps_its_digits(value, marks):
    cell = repr(value).replace(".", marks[1])
    assert repr(numbers_in("table", [(1, [cell])], ["x"], marks[0])[0][0]) == repr(value)


@pytest.mark.parametrize(
    ("earlier", "now", "named"),
    [
        ({"constraints": None}, {}, "no constraint values"),
        ({}, {"constraints": None}, "this call has no constraints"),
        ({}, {"bounds": {"gain": (0, 1)}}, "has the variables"),
        ({}, {"bounds": {"gain": (0, 1), "size": (0, 1)}}, "no column 'size'"),
    ],
)
@pytest.mark.parametrize("form", [lambda r: r, lambda r: r.trials])
def test_trials_of_another_problem_are_refused_before_any_trial(earlier, now, named, form):
    calls = []
    with pytest.raises(ValueError, match=named):
        run(calls, known=form(run(max_trials=12, **earlier)), **now)
    assert not calls


@pytest.mark.parametrize(
    "edit",
    [
        lambda table: table.sort_values("objective"),
        lambda table: table.sort_values("objective", ignore_index=True),
        lambda table: table.dropna()[::-1],
        lambda table: table.assign(note="first"),
    ],
    ids=["sorted", "renumbered", "thinned", "annotated"],
)
def test_a_result_whose_table_was_edited_keeps_each_trials_own_constraint_values(edit):
    earlier = run()
    earlier["trials"] = edit(earlier.trials)
    known = run(known=earlier, max_trials=1).known.dropna()
    assert known.violation.tolist() == [max(limits(x)) for x in known[COLUMNS].to_numpy()]


def test_trials_that_were_judged_by_other_limits_are_refused(tmp_path):
    def below(limit, **options):
        return [limits, LinearConstraint([[0, 1]], ub=limit, **options)]

    log = tmp_path / "log"
    earlier = run(constraints=below(0.4), log=log)
    for known in earlier, earlier.trials, log, read_log(log):
        with pytest.raises(ValueError, match="other limits"):
            run(constraints=below(0.2), known=known)
        assert run(constraints=below(0.4), known=known, max_trials=1).fun <= earlier.fun
    with pytest.raises(ValueError, match=r"another path\.$"):
        run(constraints=below(0.2), log=log)


def test_the_limit_of_the_only_cheap_constraint_may_change():
    def below(limit):
        return LinearConstraint([[0, 1]], ub=limit, keep_feasible=True)

    r = run(constraints=below(0.2), known=run(constraints=below(0.4)))
    assert r.x[1] == pytest.approx(0.2)


def test_a_chain_of_results_loses_no_constraint():
    failed = minimize(lambda x: math.nan, BOUNDS, constraints=lambda x: math.nan, max_trials=3)
    known = run(known=run(known=failed), max_trials=1).known.dropna()
    assert known[["g1", "g2"]].to_numpy().tolist() == list(map(limits, known[COLUMNS].to_numpy()))

    cheap = [LinearConstraint([[0, 1]], ub=0.9, keep_feasible=True), lambda x: limits(x)[::-1]]
    elsewhere = run(bounds=BOUNDS | {"gain": (-9, -1)}, max_trials=3)
    with pytest.warns(UserWarning, match="outside the bounds"):
        second = run(known=elsewhere, constraints=cheap)
    r = run(known=second, constraints=cheap, max_trials=1)
    assert r.x[1] <= 0.5


def test_a_trial_on_a_bound_stays_inside_when_digits_are_lost(tmp_path):
    options = {"fun": lambda x: -x[0], "bounds": [(0, math.pi), (1 / 3, 1 / 3)], "max_trials": 12}
    path = saved(minimize(**options).trials, tmp_path / "trials.csv", float_format="%.10g")
    r = minimize(known=path, **options)
    assert r.known.in_bounds.all()
    assert r.x.tolist() == [math.pi, 1 / 3]
    beyond = [{"x1": 1 + 1e-12, "objective": -9}]
    with pytest.warns(UserWarning, match="outside the bounds"):
        assert minimize(sum, [(0, 1)], known=beyond, max_trials=3).fun >= 0


@pytest.mark.parametrize("delimiter", "\t |")
def test_three_decimals_are_no_thousands(delimiter, tmp_path):
    text = "gain Größe objective\n1.250 0.500 3.125".replace(" ", delimiter)
    assert read(text, tmp_path).iloc[0].tolist()[:3] == [1.25, 0.5, 3.125]
    text = "gain Größe objective\n1.250 2.500 3.125\n1 0 1".replace(" ", delimiter)
    assert read(text, tmp_path).iloc[1].tolist()[:3] == [1.25, 2.5, 3.125]


def test_trials_in_other_units_are_warned_of():
    with pytest.warns(UserWarning, match="All 1 known trials lie outside.*x1=2.0") as warned:
        minimize(sum, [(1000, 3000)], known=[{"x1": 2, "objective": 0}], max_trials=1)
    assert warned[0].filename == __file__


@pytest.mark.parametrize("digits", ["%.9g", "%.7g", "%.6g", "%.5f", "float32"])
@pytest.mark.parametrize("log_scale", [False, [0, 1]])
def test_rounded_known_points_are_not_made_again(digits, log_scale, tmp_path):
    def waves(x):
        return math.sin(7 * x[0]) + math.cos(x[1] / 170)

    options = {"bounds": [(0, 2), (1000, 3000)], "log_scale": log_scale, "max_trials": 100}
    first = minimize(waves, method="exdir", **options).trials
    known = first.astype("float32")
    if digits != "float32":
        known = saved(first, tmp_path / "trials.csv", float_format=digits)
    second = minimize(waves, known=known, **options)
    for r in second, minimize(waves, known=second, **options):
        gaps = r.trials[["x1", "x2"]].to_numpy()[:, None] - first[["x1", "x2"]].to_numpy()
        assert (np.abs(gaps) / [2, 2000]).max(axis=2).min() > 1e-9


def slope(x):
    return -x[0] - x[1]


def left(x):
    return x[0] - 1.5


@pytest.mark.parametrize(
    "now",
    [
        [left, lambda x: x[1] - 0.5],
        [left, LinearConstraint([0, 1], ub=0.5)],
        [left, {"type": "ineq", "fun": lambda x: 0.5 - x[1]}],
        NonlinearConstraint(lambda x: x, -np.inf, [1.5, 0.5]),
        lambda x: [left(x), x[1] - 0.5],
        lambda x: x[0] - 1,
    ],
)
@pytest.mark.parametrize("form", ["result", "trials", "csv", "log"])
def test_known_trials_that_break_a_new_constraint_are_refused_before_any_trial(now, form, tmp_path):
    log = tmp_path / "log"
    first = minimize(slope, [(0, 2)] * 2, constraints=left, max_trials=20, log=log)
    forms = {"result": first, "trials": first.trials, "csv": saved(first.trials, tmp_path / "csv")}
    with pytest.raises(ValueError, match="under other constraints"):
        minimize(pytest.fail, [(0, 2)] * 2, constraints=now, known=forms.get(form, log), target=-3)


def test_a_value_that_the_objective_adds_to_its_constraints_is_noticed():
    options = {"bounds": [(0, 2)] * 2, "constraints": True, "max_trials": 20}
    first = minimize(lambda x: (slope(x), left(x)), **options)
    with pytest.raises(ValueError, match="under other constraints"):
        minimize(lambda x: (slope(x), [left(x), x[1] - 0.5]), known=first.trials, **options)


def test_a_known_point_that_was_rounded_across_a_limit_is_not_the_answer(tmp_path):
    options = {"bounds": [(0, 2)] * 2, "constraints": lambda x: x[0] - 2 / 3}
    first = minimize(slope, max_trials=40, **options)
    known = saved(first.trials, tmp_path / "csv", float_format="%.6g")
    r = minimize(slope, known=known, max_trials=1, **options)
    assert r.known.x1.isin([0.666667]).any()
    assert r.success
    assert r.x[0] <= 2 / 3


@pytest.mark.parametrize("left_over", [{}, {"g": 5.0}])
def test_constraints_that_read_the_objective_s_last_call_still_take_known_trials(left_over):
    state = dict(left_over)
    first = minimize(slope, [(0, 2)] * 2, constraints=left, max_trials=20)
    r = minimize(
        lambda x: state.update(g=left(x)) or slope(x), [(0, 2)] * 2,
        constraints=lambda x: state["g"], known=first, max_trials=2,
    )  # fmt: skip
    assert r.fun <= first.fun


CONSTRAINTS = {
    "smooth": lambda x, limit: x.sum() - limit,
    "nan": lambda x, limit: -1.0 if x.sum() <= limit else math.nan,
    "pass-fail": lambda x, limit: -1.0 if x.sum() <= limit else 1.0,
    "zero-one": lambda x, limit: float(x.sum() > limit),
}


def under(limit, kind, form, calls, **options):
    def fun(x):
        calls.append(tuple(x))
        value = CONSTRAINTS[kind](x, limit)
        return (slope(x), value) if form == "paired" else slope(x)

    constraints = form == "paired" or (lambda x: CONSTRAINTS[kind](x, limit))
    return minimize(fun, [(0, 2)] * 2, constraints=constraints, **{"max_trials": 40} | options)


@pytest.mark.parametrize("kind", CONSTRAINTS)
@pytest.mark.parametrize("form", ["paired", "apart"])
@pytest.mark.parametrize("options", [{}, {"target": -2.5}, {"asynchronous": True}])
def test_a_known_answer_is_checked_by_at_most_one_trial(kind, form, options):
    before, calls = [], []
    first = under(3, kind, form, before)
    with pytest.raises(ValueError, match="under other constraints"):
        under(1, kind, form, calls, known=first, **options)
    assert calls in ([], [tuple(first.x)])
    calls.clear()
    r = under(3, kind, form, calls, known=first, max_trials=9, **options)
    assert (r.success, r.nfev) == (True, len(calls))
    assert r.fun <= first.fun
    assert [x for x in calls if x in before] == [tuple(first.x)] * (form == "paired")


@pytest.mark.parametrize("noisy", [False, True])
def test_no_other_known_trial_takes_the_place_of_one_that_fails_its_check(noisy):
    first = under(3, "smooth", "paired", [])
    r = minimize(
        lambda x: (slope(x), x.sum() - 1) if x.sum() < 2.5 else math.nan,
        [(0, 2)] * 2, constraints=True, known=first, max_trials=15, noisy=noisy,
    )  # fmt: skip
    assert not r.success or r.x.sum() <= 1


def test_a_constraint_that_reads_what_an_earlier_run_left_does_not_vouch():
    state = {}

    def run(limit, **options):
        return minimize(
            lambda x: state.update(g=x.sum() - limit) or slope(x), [(0, 2)] * 2,
            constraints=lambda x: state["g"], **options,
        )  # fmt: skip

    first = run(3, target=-2.9)  # Its last trial is its best.
    with pytest.raises(ValueError, match="under other constraints"):
        run(1, known=first)


def test_the_check_is_paid_for_once_across_resumptions(tmp_path):
    first, calls = under(3, "smooth", "paired", [], max_trials=12), []
    for budget in 1, 7, 20:
        r = under(
            3, "smooth", "paired", calls, known=first, max_trials=budget, log=tmp_path / "log"
        )
    assert len(calls) == 20
    assert r.trials.equals(under(3, "smooth", "paired", [], known=first, max_trials=20).trials)


def test_the_check_of_a_constraint_that_hangs_has_the_trials_time_limit():
    first = under(3, "smooth", "apart", [])
    with pytest.warns(RuntimeWarning, match="trial_timeout"):
        r = minimize(
            slope, [(0, 2)] * 2, constraints=lambda x: time.sleep(600),
            known=first, trial_timeout=0.2, max_trials=1,
        )  # fmt: skip
    assert not r.success
