"""Renewing some solvers' runs in a reference, and keeping the others'."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from exdirect.benchmark.config.entries import Entry
from exdirect.benchmark.config.layout import Layout
from exdirect.benchmark.config.stored_study import Join, StoredStudy, open_study
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.names import match_name
from exdirect.benchmark.suites.suite import Suite

if TYPE_CHECKING:
    from exdirect.benchmark.config.preset import Preset


def keep_stored_but(preset: "Preset", renewed: str | list[str], layout: Layout) -> None:
    """Take from the preset's reference the runs of every solver but those to be renewed."""
    where = "--config renew"
    if preset.against:
        raise StudyError(f"{where}: a study with `against` runs only its own solvers anyway.")
    solvers = {entry.solver.name for entry in preset.entries.values()}
    listed = renewed.split(",") if isinstance(renewed, str) else renewed
    names = {match_name(name, sorted(solvers), "solver", where) for name in listed}
    if preset.name not in layout.references():
        raise StudyError(f"{where}: the preset {preset.name} has no reference to renew.")
    stored = open_study(preset.name, layout, Path("results", preset.name), where)
    if preset.seed != stored.study.seed:
        raise stored.unfair("seed", preset.seed, stored.study.seed, where)
    for keys, suites in preset.experiments.values():
        for key in (key for key in keys if preset.entries[key].solver.name not in names):
            for suite in map(preset.suites.__getitem__, suites):
                _require_runs(stored, preset.entries[key], suite, where)
                origin = stored.study.suite(suite.name)
                preset.joins[suite.name] = Join(dict.fromkeys(suite.problems, origin))
            preset.stored[key] = replace(stored.study.solver(key), label=preset.entries[key].label)
    preset.stored_field = stored
    preset.entries = {key: e for key, e in preset.entries.items() if key not in preset.stored}


def _require_runs(stored: StoredStudy, entry: Entry, suite: Suite, where: str) -> None:
    """Refuse unless it has the runs of that solver entry on just that suite."""
    key, experiments = entry.key, stored.study.experiments.values()
    if not any(key in each.solvers and suite.name in each.suites for each in experiments):
        raise StudyError(
            f"{where}: {stored.folder} has no runs of {key} on {suite.name}. "
            "Renew that solver too, or the whole reference."
        )
    if (limits := stored.study.solver(key).limits) != entry.limits:
        raise StudyError(
            f"{where}: the limits of {key} in {stored.folder} ({limits or 'none'}) are not the "
            f"preset's ({entry.limits or 'none'}). Restore them, or renew that solver too."
        )
    then, now = _design(stored.study.suite(suite.name)), _design(suite)
    if changed := [name for name in now if now[name] != then[name]]:
        raise StudyError(
            f"{where}: the {' and '.join(changed)} of {suite.name} are not those in "
            f"{stored.folder}. Renew the whole reference."
        )


def _design(suite: Suite) -> dict[str, Any]:
    tolerances = [[each.on(problem) for each in suite.targets] for problem in suite.problems]
    return {
        "problems": suite.problems,
        "budgets": suite.rule,
        "seeds": suite.seeds,
        "protocol": suite.protocol,
        "targets": ([each.key for each in suite.targets], tolerances, suite.by_value),
    }
