"""The Python examples in the docs run, and their links lead somewhere."""

import re
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest
from matplotlib import pyplot as plt

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


# extending.md's examples are files of a study, which the workflow's tests run.
@pytest.mark.parametrize(
    "page", [p for p in PAGES if examples(p) and p.name != "extending.md"], ids=lambda p: p.name
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "results").mkdir()
    (tmp_path / "results" / "reference").symlink_to(ROOT / "results" / "reference")
    namespace = {"__name__": "example"}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), namespace)
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize(
    "name",
    [
        *(f"exdirect:{name}" for name in ("Result", "Parameters", "ParameterSet", "__version__")),
        "exdirect.benchmark.running.foreground:choose_run",
        "exdirect.benchmark.running.foreground:run_once",
        "exdirect.benchmark.running.plan:Plan",
        "exdirect.benchmark.scaffold:source_folder",
        "exdirect.benchmark.summary:retarget",
        "exdirect.benchmark.task:Stop",
    ],
)
def test_what_a_release_documented_can_be_imported(name):
    assert resolve_name(name)


@pytest.mark.parametrize(
    ("module", "words"),
    [("benchmark", "run"), ("benchmark.cost", ""), ("report", "draw"), ("report.page", "")],
)
def test_a_released_module_still_runs_as_a_command(module, words):
    command = [sys.executable, "-m", f"exdirect.{module}", *words.split(), "--help"]
    assert subprocess.check_output(command, text=True).startswith("usage: exdirect")
