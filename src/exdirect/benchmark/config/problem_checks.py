"""Whether the problems fit their suites' targets, and are those on which stored runs were made."""

from collections.abc import Mapping
from typing import Any

from exdirect.benchmark.config.own_problems import OwnProblems
from exdirect.benchmark.config.preset import Preset
from exdirect.benchmark.files import StudyError
from exdirect.benchmark.suites import signatures
from exdirect.benchmark.suites.suite import Suite
from exdirect.benchmark.suites.targets import Kind

Description = dict[str, Any]


def require_own_problems(preset: Preset, own: OwnProblems) -> None:
    """A user's problem whose stored runs are used must be there again."""
    for name, stored in _stored_descriptions(preset).items():
        if (stored.get("own") or stored.get("code")) and not (own.file(name) or name in own.given):
            raise StudyError(
                f"The stored study ran on a problem of its own, {name}. Copy its file into "
                f"problems/ or pass it to compare, {_otherwise(preset)}."
            )


def check_problems(preset: Preset, described: Mapping[str, Description]) -> None:
    """Refuse a problem that has changed since its stored runs, or that its suite cannot score."""
    stored = _stored_descriptions(preset)
    # Only the first problem of a file lists what the file used.
    everything = preset.stored_field.problems.values() if preset.stored_field else ()
    files = {each["code"]: each["files"] for each in everything if "files" in each}
    for name, before in stored.items():
        now = described[name]
        # A problem that was or is given in Python has no file to compare.
        in_files = before.get("code") and now["code"]
        what = signatures.change(before if in_files else before | {"code": now["code"]}, now)
        for file, state in now.get("files", {}).items():
            if not what and files.get(before.get("code"), {}).get(file, state) != state:
                what = f"{file}, which it uses"
        if what:
            raise StudyError(
                f"The problem {name} has changed since the stored study ran on it: {what}. Its "
                f"runs cannot be compared with new ones. Restore the problem, {_otherwise(preset)}."
            )
        if now["own"] and "signature" not in before:
            print(f"The stored study is in format 1, so only the optimum of {name} was compared.")
    for suite in preset.suites.values():
        for name in suite.problems:
            _check_kind(suite, name, described[name])


def _stored_descriptions(preset: Preset) -> dict[str, Description]:
    described = preset.stored_field.problems if preset.stored_field else {}
    return {name: described[name] for join in preset.joins.values() for name in join.origins}


def _otherwise(preset: Preset) -> str:
    return "or leave its suite out with `suites`" if preset.against else "or renew all"


def _check_kind(suite: Suite, name: str, problem: Description) -> None:
    kind, where = suite.targets_on(name)[0].kind, f"The suite {suite.name!r}"
    if kind is Kind.DISTANCE and problem["x"] is None:
        raise StudyError(f"{where} needs the optimum's x of {name!r}.")
    if suite.protocol.score and problem["value"] is None:
        raise StudyError(f"{where} has COCO's score, which needs the optimum of {name!r}.")
    if kind is Kind.REDUCTION and problem["value"] is not None:
        raise StudyError(
            f"{where} is of the kind 'reduction', which is for problems with no known optimum, "
            f"but {name!r} has one. Choose 'absolute' or 'relative'."
        )
