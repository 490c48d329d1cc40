"""The whole field: its ranks on each family, and its results at each tolerance."""

from functools import partial

from exdirect.benchmark.statistics import ert, ranking, shortfall, typical
from exdirect.benchmark.summary import Target
from exdirect.report import wording
from exdirect.report.grids import Block, Entry, solver_grid
from exdirect.report.grouping import Pool, for_columns, shared_targets
from exdirect.report.output import Table, Tables, censored_numbers
from exdirect.report.tabular import spanning
from exdirect.report.view import View

# The data profiles are the better picture of a longer ladder.
_MOST_RUNGS = 3


def tables(results: View) -> Tables:
    ranks = {f"ranks-{origin.key}": partial(_ranks, results, origin) for origin in results.origins}
    return {**ranks, "ladder": partial(_ladder, results)}


def _ranks(results: View, origin: Pool) -> Table:
    def block(pool: Pool) -> Block:
        field, entries = results.field(pool), {}
        for key, rank, score, share, limited in ranking(field):
            had = shortfall(key, field) if limited else ""
            place = wording.bold("1") if rank == 1 else str(rank)
            place = place if results.ranking(pool) else wording.NOT_RUN
            figures = [place, wording.fraction(score, places=3), wording.percent(share)]
            cells = [spanning(had, 3)] if limited else figures
            numbers = {"rank": rank, "score": score, "solved": share, "had": had}
            entries[key] = Entry(cells, [numbers])
        return Block(pool, pool.name, entries)

    blocks = list(map(block, for_columns(origin.suites)))
    return solver_grid(results, {"rank": "r", "score": "r", "solved": "r"}, blocks, across=4)


def _ladder(results: View) -> Table:
    def block(pool: Pool, target: Target) -> Block:
        field, entries = results.field(pool, target.key), {}
        for key, _, _, share, limited in ranking(field):
            had = shortfall(key, field) if limited else ""
            samples = (results.sample(results.study.solver(key), c, target.key) for c in pool.cases)
            cost = typical([ert(sample) for sample in samples if len(sample)])
            cells = [wording.percent(share), wording.trials(cost, short=True)]
            numbers = {"target": target.key, "solved": share, **censored_numbers("ert", cost)}
            entries[key] = Entry([spanning(had, 2)] if had else cells, [numbers | {"had": had}])
        return Block(pool, f"{pool.name}, {wording.tolerance(target)}", entries)

    blocks = [
        block(pool, target)
        for pool in results.families().values()
        if 1 < len(targets := shared_targets(pool.cases)) <= _MOST_RUNGS
        for target in targets
    ]
    return solver_grid(results, {"solved": "r", "ERT": "r"}, blocks, across=3)
