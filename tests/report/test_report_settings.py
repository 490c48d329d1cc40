"""The keys `report:` and `figures:`: what they accept, what they refuse, and what they change."""

import pytest

from exdirect.benchmark.files import StudyError
from exdirect.report.options import read_settings
from exdirect.report.view import View

SOLVERS = {"exdir": "ExDIR", "exdir:group=E3": "ExDIR (E3)", "cma-es": "CMA-ES"}
SUITES = {"gkls-1": [f"gkls-1/{n}" for n in range(1, 101)], "gkls-2": [], "rough": []}


def checked(report=None, **figures):
    return read_settings(report, figures, "mine.yaml").checked(SOLVERS, SUITES)


def test_keys_and_names_as_users_write_them():
    settings = checked(
        {"Title": 2024, "author": ["A", "B"], "include": "Methods"},
        solvers=["CMA_ES", "exdir (e3)"],
        suites="GKLS-*",
        formats="PNG",
        colors={"ExDIR": "Red"},
        tolerance={"rough": "1 %"},
        **{"font-size": "9"},
    )
    assert (settings.title, settings.author, settings.include) == ("2024", "A, B", ("methods",))
    assert settings.solvers == ("cma-es", "exdir:group=E3")
    assert settings.suites == ("gkls-1", "gkls-2")
    assert (settings.formats, settings.font_size) == (("png",), 9)
    assert (settings.colours, settings.tolerances) == ({"exdir": "#ff0000"}, {"rough": 0.01})


@pytest.mark.parametrize("width", [3, "3", "3in", "76.2 mm", "7.62cm", "216.81pt"])
def test_widths(width):
    assert checked(width=width).width == pytest.approx(3)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"report": {"titel": "x"}}, r"mine\.yaml > report: .*Did you mean 'title'"),
        ({"report": {"solver": "exdri"}}, "Did you mean 'exdir'"),
        ({"report": {"title": 1.10}}, "in quotes"),
        ({"report": {"include": ["method"]}}, "Did you mean 'methods'"),
        ({"format": ["png"]}, "Did you mean 'formats'"),
        ({"formats": ["pgn"]}, "Did you mean 'png'"),
        ({"solvers": ["cmaes"]}, "figures > solvers: .*Did you mean 'cma-es'"),
        ({"labels": {"cmaes": "x"}}, "Did you mean 'cma-es'"),
        ({"suites": ["ruogh"]}, "Did you mean 'rough'"),
        ({"colours": {"exdir": "ornge"}}, "Did you mean 'orange'"),
        ({"colours": {"exdir": None}}, "start of a comment"),
        ({"colours": {"exdir": "#12"}}, "not a colour code"),
        ({"width": 85}, "write 85mm"),
        ({"width": 2, "font_size": 14}, "at most 8"),
        ({"tolerance": -1}, "not a positive number"),
        ({"placements": [{"solver": "exdir", "problem": "gkls1/7"}]}, "mean 'gkls-1/7'"),
        ({"placements": [{"solver": "exdir"}]}, "'problem' is a required"),
    ],
)
def test_a_mistake_is_named_with_its_remedy(given, words):
    with pytest.raises(StudyError, match=words):
        checked(**given)


@pytest.fixture(scope="module")
def crowd(invent):
    """Twelve solvers, of which s0 is listed first and a higher number is quicker."""
    solvers = [invent.solver(f"s{n}") for n in range(12)]
    suites = [
        invent.suite(name, "cgkls", invent.numbered(name, 3), [1e-2, 1e-3, 1e-4]) for name in "ab"
    ]
    return invent.summary({"main": (solvers, suites)}, lambda s, *_: 200 - 10 * int(s.key[1:]))


def view(summary, **figures):
    return View(summary, read_settings(figures=figures))


def in_colour(results):
    return {solver.key for solver in results.shown if results.styles[solver.key].highlighted}


def test_the_subject_and_its_strongest_rivals_are_in_colour(crowd):
    assert in_colour(view(crowd)) == {"s0", "s11", "s10", "s9", "s8"}
    assert in_colour(view(crowd, highlight=["s3"], colours={"s4": "red"})) == {"s3", "s4"}


def test_choosing_solvers_changes_no_rank(crowd):
    every, two = view(crowd), view(crowd, solvers=["s0", "s3"])
    assert in_colour(two) == {"s0", "s3"}
    assert two.ranking(two.origins[0]) == every.ranking(every.origins[0])


@pytest.mark.parametrize(("tolerance", "hit"), [(1e-2, 100), (5e-3, 200), (1e-4, 400), (99, 1)])
def test_a_tolerance_is_answered_from_the_stored_runs(crowd, tolerance, hit):
    results = view(crowd, tolerance=tolerance, suites=["b"])
    assert [suite.name for suite in results.suites] == ["b"]
    assert results.field(results.origins[0])["s0"].hit.tolist() == [hit] * 3


def test_a_tolerance_beyond_the_runs_is_refused(crowd):
    with pytest.raises(StudyError, match=r"figures > tolerance: .*was stopped .* last target"):
        view(crowd, tolerance=1e-6)
