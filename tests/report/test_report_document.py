"""The whole way from a summary to the PDF."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.image import imread
from pypdf import PdfReader

from exdirect.benchmark.summary import write_summary
from exdirect.report import typeset as typesetting
from exdirect.report.drawing import draw, draw_previews
from exdirect.report.options import read_settings
from exdirect.report.text import latex
from exdirect.report.typeset import TypesettingError, typeset

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "paper"
AWKWARD = ("my_solver & co", "$x_1$ 100%", "_Метод 方法", '[a]{b}#~^\\"|`<', "=Þórę")
TITLE = r"R&D: 100% of $5 \input{x} #1_a, Łódź Жук"


def flaws(log):
    return re.findall(r".*(?:Overfull|undefined|too large|Missing character|multiply).*", log)


def drawn_files(folder):
    files = [*folder.glob("figures/*.pdf"), *folder.glob("tables/*.tex")]
    return {file.name: file.read_bytes() for file in files}


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(pdf).pages]


def words_of_the_abstract(pdf):
    return len(re.search(r"Abstract (.*?) 1 (Introduction|How)", pages(pdf)[0])[1].split())


def test_our_crowded_study_fits_the_page(invent, store, tmp_path):
    solver = invent.solver
    solvers = [solver(key) for key in ("exdir-local", "exdir", "exdir-diag", "ags", "jones")]
    solvers += [solver(f"user{n}", label, setup=label) for n, label in enumerate(AWKWARD)]
    solvers += [
        solver(f"r{n}", f"a long name for random solver {n}", random=True) for n in range(8)
    ]
    suites = invent.every_family()
    suites[3] = replace(suites[3], outside=True, tuning="tuned", tuning_note=AWKWARD[0])
    suites.append(invent.suite("mine", "other", ["a&b"], title=" ".join(AWKWARD)))
    experiments = {
        "main": (solvers, suites),
        "sensitivity": ([solver("a", method="exdir", alpha_scale=2)], suites[:3]),
        "ablation": ([solver("w", method="exdir-local", without=["a_b"])], suites[:3]),
    }

    def outcome(entry, suite, problem, seed):
        return "error" if entry.key == "user0" and suite.name == "cec" else 9 * len(problem) + seed

    summary = store(tmp_path / "summary", invent.summary(experiments, outcome, {"r0": 20}))
    shown = {"solvers": ["exdir-local", "user1", "user2", "r0"]}
    draw(summary, tmp_path, read_settings({"include": ["methods", "reproduction"]}, shown))
    assert flaws(typeset(PAPER, tmp_path, tmp_path / "report.pdf")) == []
    per_solver = "ranks-other ladder published-gkls shares details timings solvers"
    for table in per_solver.split():
        source = (tmp_path / "tables" / f"{table}.tex").read_text(encoding="utf-8")
        assert [s.label for s in solvers if latex(s.label) not in source] == []
    text = "".join(pages(tmp_path / "report.pdf")).replace(" ", "")
    files = (name for name in drawn_files(tmp_path) if name not in text)
    apart = {re.sub(r"-\d+|\.tex|(?<=trials|values)-.*", "", name) for name in files}
    assert apart == {
        "findings",
        "trials",
        "values",
        "shares",
        "details",
        "ladder",
        "ablation-by-family",
        "sensitivity-by-family",
    }
    assert words_of_the_abstract(tmp_path / "report.pdf") <= 120
    assert {f.stem for f in tmp_path.glob("figures/*.csv")} == {
        f.stem for f in tmp_path.glob("figures/*.pdf")
    }


@pytest.fixture(scope="module")
def theirs(invent, tmp_path_factory):
    """A user's study, drawn to a journal's order. Solver n needs 10 (n + 1) trials."""
    folder = tmp_path_factory.mktemp("theirs")
    solvers = [invent.solver(f"s{n}", label, setup=label) for n, label in enumerate(AWKWARD)]
    solvers[1] = replace(solvers[1], own=True)
    suites = [invent.suite(name, "other", invent.numbered(name, 4)) for name in ("kept", "left")]
    study = invent.summary({"main": (solvers, suites)}, lambda s, *_: 10 * (int(s.key[1]) + 1))
    write_summary(folder / "summary", study)
    figures = {
        "solvers": ["s1", "s4", "s0"],
        "suites": ["kept"],
        "formats": ["svg", "png"],
        "width": "76.2mm",
        "font_size": 7,
        "dpi": 100,
        "colours": {"s1": "#12ab34"},
        "labels": {"s0": "Renamed"},
    }
    draw(folder / "summary", folder, read_settings({"title": TITLE, "author": "Zoë & Co"}, figures))
    return folder


def test_a_users_report_is_theirs(theirs):
    assert flaws(typeset(PAPER, theirs, theirs / "report.pdf")) == []
    text = pages(theirs / "report.pdf")
    metadata = PdfReader(theirs / "report.pdf").metadata
    assert (metadata.title, metadata.author) == (TITLE, "Zoë & Co")
    assert text[0].startswith(TITLE.removesuffix(" Жук"))
    assert "How $x_1$ 100% stands" in text[0]
    assert "one of the two suites that the study ran" in text[0]
    assert words_of_the_abstract(theirs / "report.pdf") <= 120
    assert not re.search("ExDIR|Gorodetsky|GKLS|eproduction|Rule", "".join(text))


def test_figures_follow_the_order(theirs):
    figures = theirs / "figures"
    for pdf in figures.glob("*.pdf"):
        assert PdfReader(pdf).pages[0].mediabox.width == pytest.approx(3 * 72)
        assert imread(pdf.with_suffix(".png")).shape[1] == 300
    svg = (figures / "characteristics.svg").read_text(encoding="utf-8")
    assert "#12ab34" in svg
    assert "Renamed" in svg
    assert "scale(0.07 -0.07)" in svg
    numbers = pd.read_csv(figures / "characteristics.csv")
    assert set(numbers["suites"]) == {"kept"}
    solved_at = numbers[numbers["share"] == 1].groupby("label")["trials"].min()
    assert solved_at.to_dict() == {"Renamed": 10, AWKWARD[1]: 20, f"'{AWKWARD[4]}": 50}


def test_the_readmes_picture(theirs, tmp_path):
    draw_previews(theirs / "summary", tmp_path)
    assert [file.name for file in tmp_path.iterdir()] == ["results.png"]
    assert imread(tmp_path / "results.png")[..., :3].std() > 0.05


def test_every_table_has_its_numbers_and_fits_a_column(theirs, tmp_path):
    tables = {file.stem for file in theirs.glob("tables/*.tex")} - {"findings"}
    numbers = {file.stem for file in theirs.glob("tables/*.csv")} - {"records"}
    assert numbers == {re.sub(r"-\d$", "", name) for name in tables}
    body = "".join(rf"\noindent\input{{tables/{name}}}\par " for name in tables)
    opening = r"\documentclass[twocolumn]{article}\usepackage{lmodern, graphicx}\begin{document}"
    (tmp_path / "report.tex").write_text(rf"{opening}\footnotesize {body}\end{{document}}")
    assert flaws(typeset(tmp_path, theirs, tmp_path / "paper.pdf")) == []


def test_every_table_stands_in_a_paper_with_no_package(theirs, tmp_path):
    tables = [file.stem for file in theirs.glob("tables/*.tex") if file.stem != "findings"]
    assert len(tables) > 5
    # Each in a group of its own, so that none can lean on the commands of another.
    body = "".join(rf"{{\let\exdirectglyph\undefined\input{{tables/{t}}}}}\par " for t in tables)
    # The wheel's LaTeX has no fonts but those of lmodern.
    source = (
        rf"\documentclass{{article}}\usepackage{{lmodern}}\begin{{document}}{body}\end{{document}}"
    )
    (tmp_path / "report.tex").write_text(source)
    assert "Missing character" not in typeset(tmp_path, theirs, tmp_path / "bare.pdf")
    assert "Renamed" in pages(tmp_path / "bare.pdf")[0]


REPORT = {"title": "It's {a} $HOME `x`"}


@pytest.fixture(scope="module")
def bare(invent, store, tmp_path_factory):
    """A study folder whose reference has one solver that solves nothing, drawn here."""
    folder = tmp_path_factory.mktemp("bare") / "моё étude 1"
    study = {"main": ([invent.solver("lone")], [invent.suite("mine", "other", ["p"])])}
    reference = store(folder / "results" / "reference", invent.summary(study, lambda *_: None))
    draw(reference, folder / "direct", read_settings(REPORT))
    return folder


def test_figures_redraws_from_the_reference_and_runs_nothing(bare):
    command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "figures"]
    config = ["--config", "preset=smoke", f"report={json.dumps(REPORT)}"]
    done = subprocess.run([*command, *config], cwd=bare, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    results = bare / "results" / "smoke"
    assert (results / "report.pdf").exists()
    assert not {"runs", "summary"} & {path.name for path in results.iterdir()}
    assert drawn_files(results) == drawn_files(bare / "direct")
    assert flaws((results / "logs" / "figures.log").read_text(encoding="utf-8")) == []
    assert b"no solver reached the target" in drawn_files(results)["standing.tex"]


def test_a_latex_failure_shows_its_lines_and_keeps_the_figures(bare, tmp_path):
    paper = shutil.copytree(PAPER, tmp_path / "paper")
    (paper / "sections" / "setup.tex").write_text("Fine.\n\nNot \\nosuchcommand\n")
    before = drawn_files(bare / "direct")
    with pytest.raises(TypesettingError, match=r"(?s)setup\.tex:3: Undefined.*nosuchcommand"):
        typeset(paper, bare / "direct", tmp_path / "report.pdf")
    assert drawn_files(bare / "direct") == before
    assert not (tmp_path / "report.pdf").exists()


def test_no_latex_at_all_names_the_remedy(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(typesetting, "_wheel_pdflatex", lambda: None)
    with pytest.raises(TypesettingError, match="workflow extra"):
        typeset(PAPER, tmp_path, tmp_path / "report.pdf")
