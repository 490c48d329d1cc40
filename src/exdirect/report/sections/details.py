"""Solved, median, worst and ERT with its interval, for every solver on every class."""

from functools import partial

from exdirect.benchmark.statistics import ert, ert_interval, median, worst
from exdirect.report import wording
from exdirect.report.grids import Block, Entry, solver_grid
from exdirect.report.grouping import Case, Pool
from exdirect.report.output import Table, Tables, censored_numbers, interval_numbers
from exdirect.report.view import View

_MEASURES = {"solved": "r", "median": "r", "worst": "r", "ERT": "r", "interval": "l"}


def tables(results: View) -> Tables:
    return {"details": partial(_table, results)}


def _table(results: View) -> Table:
    blocks = [_block(results, case) for case in results.cases()]
    notes = [wording.LIMITED_NOTE] if any(map(results.limited, results.cases())) else []
    return solver_grid(results, _MEASURES, blocks, 3, notes)


def _block(results: View, case: Case) -> Block:
    """A smaller budget charges each unsolved run less, so an ERT under one cannot be the lowest."""
    samples = {solver.key: results.sample(solver, case) for solver in results.entrants(case)}
    limited = results.limited(case)
    costs = [ert(sample) for key, sample in samples.items() if key not in limited]
    lowest = min((cost for cost in costs if cost.exact), default=None)
    entries = {}
    for key, sample in samples.items():
        measures = {"median": median(sample), "worst": worst(sample), "ert": ert(sample)}
        middle, slowest, cost = (wording.trials(each, short=True) for each in measures.values())
        solved, interval = f"{sample.solved}/{len(sample)}", ert_interval(sample)
        if key in limited:
            solved, cost = f"{sample.solved}{wording.LIMITED}", cost + wording.LIMITED
        elif measures["ert"] == lowest:
            cost = wording.bold(cost)
        numbers = {"class": case.title, "solved": sample.solved, "runs": len(sample)}
        for name, value in measures.items():
            numbers |= censored_numbers(name, value)
        numbers |= interval_numbers("ert", interval) | {"limited": key in limited}
        cells = [solved, middle, slowest, cost, wording.trials_interval(interval)]
        entries[key] = Entry(cells, [numbers])
    return Block(Pool(case.suite.name, case.title, "", (case.suite,)), case.name, entries)
