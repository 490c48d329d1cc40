"""The trial placements that the page draws, from replays and from the paper's experiments."""

from collections import defaultdict
from typing import Any

import numpy as np

from exdirect.benchmark.config.placements import Replay
from exdirect.benchmark.reproduction import Placement, Reproduction
from exdirect.problems import gorodetsky
from exdirect.report.article.pictures import COLOURS, landscape
from exdirect.report.sections.placements import fault_of, shown_columns
from exdirect.report.view import View
from exdirect.report.wording import METHODS

Json = dict[str, Any]


def pictures(results: View, reproduction: Reproduction | None) -> dict[str, list[Json]]:
    """By the problem's name."""
    found = defaultdict(list)
    for replay in results.replays:
        found[replay.request.problem].append(_replayed(results, replay))
    for placement in reproduction.placements if reproduction else ():
        found[f"gorodetsky-{placement.problem}"].append(_published(placement))
    return found


def _replayed(results: View, replay: Replay) -> Json:
    request, line = replay.request, results.styles[replay.request.solver]
    seed = f", seed {request.seed}" if results.study.solver(request.solver).random else ""
    picture: Json = {"title": line.label + seed, "remark": fault_of(replay), "trials": []}
    if not len(replay.trials):
        return picture
    shown = shown_columns(replay)
    if len(replay.bounds) > 2:
        picture["remark"] += f" This is a projection from {len(replay.bounds)} variables."
    points = np.ma.masked_invalid(replay.trials[:, shown]).tolist()
    kinds = np.select([replay.failed, replay.feasible], ["failed", "feasible"], "infeasible")
    grids = replay.landscape and [np.transpose(g) if shown[0] else g for g in replay.landscape]
    bounds = [[*replay.bounds, None][column] for column in shown]
    return picture | {
        "colour": line.colour,
        "names": [[*replay.names, "objective"][column] for column in shown],
        "bounds": bounds,
        "trials": [[*point, kind] for point, kind in zip(points, kinds.tolist(), strict=True)],
        "minimiser": replay.minimiser and bounds[1] and np.take(replay.minimiser, shown).tolist(),
        "landscape": grids and _landscape(*np.array(grids, float)),
    }


def _published(placement: Placement) -> Json:
    problem = gorodetsky.generate(placement.problem)
    assert problem.optimum is not None
    return {
        "title": f"{METHODS[placement.method]} in Gorodetsky's experiment",
        "remark": "This run has the paper's parameters, and ends at its first success.",
        "colour": COLOURS[placement.method],
        "names": problem.names,
        "bounds": problem.bounds.tolist(),
        "trials": [[*point, "trial"] for point in zip(*placement.points, strict=True)],
        "minimiser": np.asarray(problem.optimum.x).tolist(),
        "landscape": _landscape(*landscape(placement.problem)[2:]),
    }


def _landscape(objective: np.ndarray, violation: np.ndarray) -> Json:
    """The height is the objective's rank, so that a steep objective still shows its valleys."""
    ranks = np.searchsorted(np.sort(objective, axis=None), objective) * 1000 // objective.size
    rounded = np.vectorize(lambda value: float(f"{value:.3g}"))(np.nan_to_num(violation, nan=1))
    return {
        "height": np.ma.masked_where(~np.isfinite(objective), ranks).tolist(),
        "violation": rounded.clip(-1e30, 1e30).tolist(),
    }
