"""docs/extending.md and docs/other-languages.md, followed to the letter."""

import re
import shutil
from pathlib import Path

import pytest

DOCS = Path(__file__).parents[2] / "docs"
PAGE = "\n#".join(
    (DOCS / f"{name}.md").read_text("utf-8") for name in ("extending", "other-languages")
)
TABLES = "results/mine/summary/runs.csv", "--cores", "2", "--config", "preset=mine"


def follow(study, heading, solver="mine"):
    """Write the files of that section, and add its lines to the preset."""
    section = next(part for part in PAGE.split("\n## ") if part.startswith(heading))
    section = section.replace("solvers/mine", f"solvers/{solver}").replace("- mine", f"- {solver}")
    for lead, block in re.findall(r"(?s)(.*?)```\w+\n(.*?)```", section):
        if file := re.search(r"`(\w+/[^`]+)`:\s*$", lead):
            study.write(file[1], block)
        else:
            key = re.findall(r"under `(\w+)` in \[?the preset", lead)[-1]
            study.edit("config/mine.yaml", f"{key}:\n", f"{key}:\n{block}")


def rules_run(output):
    return set(re.findall(r"rule (run_\w+):", output))


def test_adding_a_solver_runs_only_that_solver(study):
    follow(study, "# Adding")
    assert rules_run(study.run(*TABLES)) == {"run_sobol"}
    follow(study, "A solver in Python", solver="my_solver & co")
    (rule,) = rules_run(study.run(*TABLES))
    assert rule.startswith("run_my_solver_co")
    summary = study.summary("mine")
    assert summary.study.solver("my_solver & co").setup.startswith("Compass search")
    mine = summary.runs.query("solver == 'my_solver & co'")
    assert mine["status"].tolist() == ["ok"] * 4
    assert mine["hit"].count() > 0

    assert rules_run(study.run(*TABLES, "solvers=[sobol]", "--dry-run")) == set()
    study.edit("solvers/my_solver & co.py", "0.25", "0.2")
    assert rules_run(study.run(*TABLES, "--dry-run")) == {rule}


@pytest.mark.skipif(shutil.which("perl") is None, reason="the example is in Perl")
def test_another_language_on_a_problem_and_a_suite_of_ones_own(study):
    for heading in ("# Adding", "A solver in another language", "A problem"):
        follow(study, heading)
    study.edit("config/mine.yaml", "  - sobol\n", "")
    study.run(*TABLES)
    summary = study.summary("mine")
    assert summary.study.suite("lens").title == "The lowest corner of a lens"
    assert summary.study.solver("walk").setup.startswith("A random walk in Perl")
    assert set(summary.runs["status"]) == {"ok"}

    listed = next((study.path / "results/mine/trials/walk").iterdir()).read_text().splitlines()
    points = [tuple(map(float, line.split()[1:])) for line in listed[-301:-1]]
    good = [y <= -0.79 and (abs(x) + 0.6) ** 2 + y**2 <= 1 for x, y in dict.fromkeys(points)]
    row = summary.runs.query("suite == 'lens' and seed == 1 and target == '1e-2'").iloc[0]
    assert row["trials"] == (good.index(True) + 1 if any(good) else len(good))

    follow(study, "A suite")
    follow(study, "A family")
    study.run(*TABLES)
    suites = study.summary("mine").study.suites
    assert [suite.name for suite in suites] == ["corners", "gkls-1", "bowls"]
    assert (suites[0].problems, suites[0].headline) == (("lens", "cgkls-2d-corner/1"), "1%")
