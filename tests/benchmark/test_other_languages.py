"""What a program in another language is told, and how its list of trials is judged."""

import io
import sys
from pathlib import Path

import pytest
import studies
from studies import write, write_problem

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.instances import read_instances, write_instances
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.running.external import serve_evaluations, write_tasks
from exdirect.benchmark.running.jobs import run_batch


@pytest.fixture
def tasks(tmp_path, monkeypatch):
    studies.lay_out(tmp_path, monkeypatch)
    write("solvers/walk.smk", "# A program.\n")
    write("config/full.yaml", "solvers: [walk]\nsuites: [mine]\nbudget: 50")

    def listed(arguments, version):
        write_problem("mine", arguments)
        write_instances(plan := Plan())
        write_tasks(plan.runs(plan.batches()[0], read_instances(plan)), Path("tasks"), version)
        header, line = Path("tasks").read_text().splitlines()
        assert header == f"exdirect-tasks {version}"
        return line.split("\t")

    return listed


@pytest.fixture
def evaluate(monkeypatch, capsys):
    def answers(name, points):
        monkeypatch.setattr(sys, "stdin", io.StringIO("".join(f"{name}\t{x}\n" for x in points)))
        serve_evaluations(Plan().load_problem)
        return [float(line.split()[0]) for line in capsys.readouterr().out.splitlines()]

    return answers


def best_of(key, lines):
    write("trials", "\n".join(["exdirect-trials 1", *(f"{key} {line}" for line in lines), "end"]))
    plan = Plan()
    plan.run_file(batch := plan.batches()[0]).unlink(missing_ok=True)
    run_batch(plan, batch, Path("trials"))
    return studies.summarise(plan).problems["mine"]["best"]


def test_version_2_adds_fields_to_the_seven_of_version_1(tasks):
    equality = "{'type': 'eq', 'fun': lambda x: x[1]}"
    problem = f"sum, [(0, 4)] * 2, constraints={equality}, integrality=[1, 0], x0=[3, 0.5]"
    first, second = tasks(problem, 1), tasks(problem, 2)
    assert (len(first), first[1], second[:7]) == (7, "mine", first)
    integers, guesses, equalities, tolerance, noisy = second[7:]
    assert (integers, guesses, float(tolerance), noisy) == ("1 0", "3.0 0.5", 1e-4, "0")
    assert sorted(equalities.split()) == ["1", "2"]


def test_a_program_is_judged_by_the_noise_that_it_saw_or_by_its_recommendation(tasks, evaluate):
    key, name, *_ = tasks("sum, [(0, 1)], optimum=0, noise=lambda f, r: f + 9 * r.normal()", 1)
    points = [n / 40 for n in range(1, 41)]
    seen = evaluate(name, points)
    assert best_of(key, points) == points[seen.index(min(seen))]
    assert best_of(key, [*points, "recommend 0.0123"]) == 0.0123

    assert evaluate(name, points) == seen
    assert len({*evaluate(name, [0.5, 0.5])}) == 2
    restarted = [evaluate(name, [x])[0] - x for x in points[:2]]
    assert restarted[0] != pytest.approx(restarted[1])
    with pytest.raises(StudyError, match="has noise"):
        evaluate("mine", [0.5])
