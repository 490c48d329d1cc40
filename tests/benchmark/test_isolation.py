"""Every run starts from the same state, and a problem's doings and faults are its own."""

import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import studies
from studies import hits, run, run_of, started, write, write_problem

from exdirect import compare
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.plan.instances import describe_problems
from exdirect.benchmark.plan.planner import Plan
from exdirect.benchmark.running.foreground import run_once
from exdirect.benchmark.running.supervisor import Supervisor
from exdirect.problems import Problem
from exdirect.support.processes import in_child

# It tries the minimum after as many trials as it has made runs, by either count.
LEAKY = """\
import numpy as np
calls, start = [], np.random.random()
def solve(task, seed, steps=()):
    calls.append(seed)
    task.evaluate_batch([[start / (k + 1)] for k in range(len(calls) + steps.pop())])
    task.evaluate([0])
"""


@pytest.fixture(autouse=True)
def study(tmp_path, monkeypatch):
    studies.lay_out(tmp_path, monkeypatch)
    write("config/full.yaml", "solvers: [walk]\nsuites: [line]\nseeds: 3")
    write_problem("line", "lambda x: x[0], [(0, 1)], optimum=0")


def test_a_solver_sees_neither_its_globals_nor_its_params_as_an_earlier_run_left_them():
    write("solvers/leaky.py", LEAKY)
    summary = run(solvers=[{"solver": "leaky", "params": {"steps": [7, 5, 1]}}])
    assert set(summary.runs["hit"]) == {3}
    assert summary.records["objective"].iloc[0] == np.random.RandomState(0).random()


@pytest.mark.parametrize("workers", [1, 2])
def test_in_compare_neither_a_solver_nor_a_problem_keeps_state(workers):
    seen, runs = [], []

    def objective(x):
        seen.append(x[0])
        return x[0] + (seen.count(0.0) > 1)

    def solve(task, seed):
        runs.append(seed)
        task.evaluate_batch([[1 / k] for k in range(1, len(runs) + 1)] + [[0]])

    problem = Problem(objective, [(0, 1)], optimum=0)
    found = compare([solve], problems=problem, seeds=3, workers=workers, progress=False)
    assert set(found.summary.runs["hit"]) == {2}
    assert seen == runs == []


def test_the_order_of_our_own_runs_does_not_matter():
    solvers = ["exdir-local", "exdir", "exdir-diag", "direct", "ags", "de", "cma-es", "slsqp"]
    write("problems/few.yaml", "suites: {few: {problems: [gkls-1/1, hgkls-2d-jump/1, controller]}}")
    plan = Plan(overrides={"solvers": solvers, "suites": ["few"], "seeds": 1, "budget": 60})
    instances, _ = describe_problems(plan)

    def there_and_back(runs):
        with Supervisor(runs) as runner:
            return [runner.finish(each).records for each in runs + runs[::-1]]

    for batch in plan.batches():
        runs = [each for each in plan.runs(batch, instances) if each.suite == "few"]
        records = in_child(lambda runs=runs: there_and_back(runs))
        assert records == records[::-1]
        assert any(records)


def reseeding(x):
    np.random.seed(0)
    random.seed(0)
    return x[0] + 0 * np.random.normal() * random.gauss()


def replacing(x):
    np.random.set_bit_generator(np.random.PCG64(0))
    return x[0]


@pytest.mark.parametrize(
    "keys",
    [
        {"objective": reseeding},
        {"objective": replacing},
        {"objective": sum, "constraints": lambda x: reseeding(x) - 2},
        {"objective": sum, "noise": lambda value, rng: reseeding([value])},
    ],
)
def test_a_problem_cannot_change_the_solvers_draws(keys):
    def draw(numpy, python):
        # An odd number of normal draws leaves one of a pair in store.
        return [np.tanh(numpy.normal() * numpy.random() * python.gauss())]

    def solve(task):
        while True:
            task.evaluate(draw(np.random, random))
            task.evaluate_batch([draw(np.random, random)])

    trace = run_once(run_of(solve, Problem(bounds=[(-1, 1)], **keys), budget=700, seed=4))
    generators = np.random.RandomState(4), random.Random(4)
    assert trace.points.tolist() == [draw(*generators) for _ in range(700)]


CORNER = "lambda x: x[0] if x[0] < 0.999 else {}['no value'], [(0, 1)], optimum=0"
CAREFUL = """\
RANDOM = False
def solve(task, seed):
    with open("started", "a") as log: print("careful", file=log)
    try: task.evaluate_batch([[0.5], [1], [0.7]])
    except Exception: pass
    task.evaluate([0])
"""


def test_a_problem_that_raises_stops_the_study_unless_it_declares_that():
    write("solvers/careful.py", CAREFUL)
    write_problem("corner", CORNER)
    keys = {"solvers": ["careful"], "suites": ["line", "corner"]}
    with pytest.raises(StudyError, match=r"problem corner .* x = \[1.0\], it raised KeyError") as e:
        run(**keys)
    assert "corner.py" in str(e.value.__cause__)
    assert started() == ["careful"] * 2

    write_problem("corner", CORNER + ", catch=KeyError")
    assert hits(run(**keys), "careful") == [4] * 6
    assert started() == ["careful"]


def test_a_thread_pool_that_was_used_before_compare_is_named():
    with ThreadPoolExecutor(1) as pool:
        problem = Problem(lambda x: pool.submit(sum, x).result(), [(0, 1)], optimum=0)
        problem.evaluate([0.5])
        with pytest.raises(StudyError, match=r"problems/1 failed.*thread pool inside"):
            compare(["sobol"], problems=problem)


@pytest.mark.parametrize(
    "definition",
    [
        "pool = futures.ThreadPoolExecutor(1)\ndef f(x): return pool.submit(sum, x).result()",
        "os.chdir('problems')\ndef f(x): return x[0] * os.path.exists('line.py')",
    ],
)
def test_a_problems_file_may_start_threads_or_change_folder_as_it_is_imported(definition):
    write("solvers/walk.py", "def solve(task, seed): task.evaluate_batch([[0.5], [0]])")
    imports = "import os\nfrom concurrent import futures\nfrom exdirect.problems import Problem\n"
    write(
        "problems/line.py", f"{imports}{definition}\nproblem = Problem(f, [(0, 1)], optimum=f([0]))"
    )
    assert hits(run(seeds=2), "walk") == [2] * 6
