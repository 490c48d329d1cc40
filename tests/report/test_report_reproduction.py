"""The stored runs of the paper's experiments, and the verdicts drawn from them."""

import json
from dataclasses import replace

import numpy as np
import pytest

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.reproduction import (
    PAPER_EXPERIMENTS,
    read_reproduction,
    write_reproduction,
)
from exdirect.engine.parameters import BASE_RULES
from exdirect.problems import load
from exdirect.report.article import claims
from exdirect.report.output import Output

# From a separate, plain implementation: k*, M*, and the trials before and after iteration k*.
INDEPENDENT = {
    (1, "exdir"): (26, 211, 201, 211),
    (1, "exdir-diag"): (30, 333, 209, 219),
    (3, "exdir"): (52, 659, 641, 659),
    (3, "exdir-diag"): (42, 827, 507, 529),
    (7, "exdir-diag"): (62, 1285, 756, 774),
}


def test_default_counts_match_a_plain_implementation(single_runs):
    default = next(iter(BASE_RULES))
    runs = [run for run in single_runs.counts if (run.base_rule, run.shift) == (default, 0)]
    assert len(runs) == len(INDEPENDENT)
    for run in runs:
        iterations, boxes, before, after = INDEPENDENT[run.problem, run.method]
        assert (run.solved, run.iterations, run.boxes) == (True, iterations, boxes)
        assert before < run.trials <= after


def test_every_rule_is_run(single_runs):
    assert {run.base_rule for run in single_runs.counts} == set(BASE_RULES)


def test_placements_end_at_the_minimiser(single_runs):
    for placement in single_runs.placements:
        optimum = load(f"gorodetsky-{placement.problem}").optimum
        assert np.array(placement.points)[:, -1] == pytest.approx(optimum.x, abs=0.05)


def test_partitions_tile_the_box(single_runs):
    sizes = [(len(p.points[0]), len(p.lower[0])) for p in single_runs.partitions]
    assert sizes == [(57, 57), (49, 65)]
    for partition in single_runs.partitions:
        area = np.subtract(partition.upper, partition.lower).prod(axis=0).sum()
        assert area == pytest.approx(16, rel=1e-4)


def test_tuning_improves_the_controller(single_runs):
    tuning = single_runs.tuning
    assert tuning.after.feasible
    assert tuning.after.settling_time < tuning.before.settling_time / 2


def test_file_round_trip_and_damage(single_runs, tmp_path):
    path = tmp_path / "reproduction.json"
    write_reproduction(path, single_runs)
    read = read_reproduction(path)
    assert replace(read, groups={}) == replace(single_runs, groups={})
    document = json.loads(path.read_text())
    del document["counts"]
    path.write_text(json.dumps(document))
    with pytest.raises(StudyError, match=r"reproduction\.json is damaged.*Delete it"):
        read_reproduction(path)


def test_the_published_counts_would_confirm_every_claim(single_runs, tmp_path):
    published = {(e.problem, e.method): e for e in PAPER_EXPERIMENTS}

    def as_published(run):
        paper = published[run.problem, run.method]
        counts = {name: getattr(paper, name) for name in ("trials", "iterations", "boxes")}
        return replace(run, nearby=paper.trials // 5, **counts)

    out = Output(tmp_path)
    out.add(claims, replace(single_runs, counts=list(map(as_published, single_runs.counts))))
    assert "all five claims" in out.results["claim-count"]
    assert "exactly in all five" in out.results["exact"]


@pytest.mark.parametrize(
    ("by_default", "shares", "expected"),
    [
        (True, [1, 0.8], "holds"),
        (True, [1, 0.5], "fragile"),
        (False, [0.8, 1], "fragile"),
        (False, [0.2, 0], "fails"),
    ],
)
def test_verdicts(by_default, shares, expected):
    assert claims.verdict(by_default, shares) == expected
