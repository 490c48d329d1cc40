"""The real workflow, from a fresh folder to the PDF."""

import re

from exdirect.benchmark.files import read_text, write_text

SOLVER = """\
import numpy as np
from exdirect.benchmark.running.cpu import avx2_environment

def solve(task, seed):
    assert not avx2_environment(), "the workflow has set them all"
    task.evaluate_batch(task.from_unit_cube(np.random.random((task.budget, task.dimension))))
"""


def test_the_smoke_preset_ends_in_a_report(study):
    study.run("--cores", "2", "--config", "preset=smoke")
    assert (study.path / "results/smoke/report.pdf").read_bytes().startswith(b"%PDF")
    runs = study.summary("smoke").runs
    assert set(runs["status"]) == {"ok", "not-applicable"}
    assert runs.groupby("solver")["hit"].count().min() > 0
    assert "Nothing to be done" in study.run("--cores", "8", "--config", "preset=smoke")

    study.run("reference", "--config", "preset=smoke")
    assert "agrees with" in study.run("verify", "--config", "preset=smoke")

    study.write("solvers/mine.py", SOLVER)
    study.write("config/mine.yaml", "against: smoke\nsolvers: [mine]\nsuites: [cgkls-2d]")
    output = study.run("--cores", "2", "--config", "preset=mine")
    assert set(re.findall(r"rule (run_\w+|reproduce):", output)) == {"run_mine"}
    assert (study.path / "results/mine/report.pdf").read_bytes().startswith(b"%PDF")
    assert "mine" in study.read("results/mine/report.html")
    assert "error" not in set(study.summary("mine").runs["status"])
    main = study.summary("smoke").study.experiments["main"].solvers
    assert study.summary("mine").study.experiments["main"].solvers == ("mine", *main)

    stored = study.path / "results/reference/smoke/runs.csv.xz"
    write_text(
        stored,
        re.sub(r"(?m)^(main,sobol,controller,controller,0),ok,", r"\1,error,", read_text(stored)),
    )
    output = study.run("verify", "--config", "preset=smoke", fails=True)
    assert "3 differences" in output  # one for each target
    assert "reference [status error" in study.read("results/smoke/differences.txt")
