"""Stored results: version 1 stays readable, users' text survives, and damage is named."""

import json
import os
import shutil
from dataclasses import asdict, replace
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from studies import run_of

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.running.external import TrialList
from exdirect.benchmark.store.journal import Journal
from exdirect.benchmark.store.outcomes import read_runs
from exdirect.benchmark.summary import Experiment, Summary, read_summary, write_summary
from exdirect.benchmark.summary.reference import compare, refresh
from exdirect.cli.steps import verify
from exdirect.problems import Problem

# Written by the first release. Never regenerate it.
SAMPLE = Path(__file__).parent / "data" / "version-1"
BATCH = json.loads((SAMPLE / "runs.json").read_text())["batch"]


@pytest.fixture
def copy(tmp_path):
    return shutil.copytree(SAMPLE, tmp_path / "copy")


def test_version_1_still_opens():
    summary = read_summary(SAMPLE / "summary")
    assert [solver.key for solver in summary.study.solvers_of("main")] == ["ags"]
    assert summary.study.suite("paper").targets[0].by_problem["gorodetsky-1"] == 0.002
    assert summary.runs["hit"].tolist() == [1098, 3849, pd.NA]
    assert summary.timings["trials"].tolist() == [1098 + 3849 + 4000]
    stored = read_runs(SAMPLE / "runs.json", "ags", BATCH)
    assert [run.hits for run in stored.runs] == [[1098], [3849], [None]]
    assert summary.records.empty
    assert {"solver", "problem", "seed", "trial", "objective"} <= set(summary.records)


def test_version_1_opens_whole():
    summary = read_summary(SAMPLE / "field")
    table = pd.read_csv(SAMPLE / "field/runs.csv", dtype={"target": str}).drop(columns="message")
    pd.testing.assert_frame_equal(summary.runs[table.columns], table.astype({"hit": "Int64"}))
    document = json.loads((SAMPLE / "field/study.json").read_text())
    study = json.loads(json.dumps(asdict(summary.study)))
    for part in ("solvers", "suites"):
        for old, new in zip(document[part], study[part], strict=True):
            for target in new.get("targets", ()):
                assert target.pop("kinds") == {}
            assert old.items() <= new.items()
    suite = summary.study.suite("cgkls-2d")
    assert (suite.seeds, suite.dimensions, suite.budgets) == (2, (2, 2), (2000, 2000))
    document = json.loads((SAMPLE / "sobol-runs.json").read_text())
    runs = read_runs(SAMPLE / "sobol-runs.json", "sobol", document["batch"]).runs
    for old, new in zip(document["runs"], runs, strict=True):
        assert vars(new) == old | {"records": (), "best_x": None, "error": ""}


awkward = st.sampled_from(["NA", "", "null", "=1+1", "'=x", "-", "007", 'a,"b"\nc', " x ", "@a"])


@settings(derandomize=True, deadline=None, max_examples=30)
@given(awkward | st.text(st.characters(exclude_categories=["Cs", "Cc"])))
def test_text_stays_text(tmp_path_factory, text):
    folder, summary = tmp_path_factory.mktemp("summary"), read_summary(SAMPLE / "summary")
    runs = summary.runs.assign(solver=text, message=text)
    study = replace(
        summary.study,
        solvers=(replace(summary.study.solver("ags"), key=text),),
        experiments={"main": Experiment((text,), ("paper",))},
    )
    write_summary(folder, Summary(study, runs, summary.timings.assign(solver=text)))
    pd.testing.assert_frame_equal(read_summary(folder).runs, runs)
    cell = pd.read_csv(folder / "runs.csv", dtype=str, keep_default_na=False)["solver"][0]
    assert not cell.startswith(("=", "+", "-", "@"))


DAMAGE = {
    "cut in half": lambda data: data[: len(data) // 2],
    "cut near the end": lambda data: data[:-3],
    "empty": lambda data: b"",
    "other JSON": lambda data: b'{"runs": []}',
    "other CSV": lambda data: b"a,b\n1,2\n",
    "binary": lambda data: bytes(range(128, 256)),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
@pytest.mark.parametrize("name", ["runs.json", "summary/study.json", "summary/runs.csv"])
def test_a_damaged_file_is_named_with_its_remedy(copy, name, damage):
    (copy / name).write_bytes(damage((copy / name).read_bytes()))
    with pytest.raises(StudyError, match=f"(?s){name}.*Delete it"):
        read_summary(copy / "summary"), read_runs(copy / "runs.json", "ags", BATCH)


@pytest.mark.parametrize(
    ("old", "new", "solver", "message"),
    [
        ("1098", "98", "ags", "was changed"),
        ('"format_version": 1', '"format_version": 9', "ags", "version 9.*Upgrade"),
        ("", "", "de", "belongs elsewhere"),
    ],
)
def test_a_foreign_run_file_is_refused(copy, old, new, solver, message):
    path = copy / "runs.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(StudyError, match=message):
        read_runs(path, solver, BATCH)


def test_a_torn_journal_line_loses_only_its_run(tmp_path):
    run = read_runs(SAMPLE / "runs.json", "ags", BATCH).runs[0]
    path = tmp_path / "batch.jsonl"
    for key, torn in (("a", 0), ("b", 5), ("c", 0)):
        Journal(path).add(replace(run, key=key), {})
        os.truncate(path, path.stat().st_size - torn)
    journal = Journal(tmp_path / "another batch.jsonl")
    assert [[each.key for each, _ in journal.outcomes(key)] for key in "abc"] == [["a"], [], ["c"]]


def test_a_trial_list_reads_as_saved_on_windows(tmp_path):
    text = "exdirect-trials 1\r\na,0.5,1e-3\r\n\r\nb ERROR out of memory\r\nend\r\n"
    (tmp_path / "trials").write_bytes(text.encode("utf-16"))
    listed = TrialList(tmp_path / "trials", "abc")
    solver = listed.as_run(run_of(print, Problem(sum, [(0, 1)] * 2), key="a")).entry.solver
    solver.load()(SimpleNamespace(evaluate=(tried := []).append), 0)
    assert tried == [[0.5, 0.001]]
    assert listed.failures == {"b": ("error", "out of memory"), "c": ("error", "listed no trials")}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a 1\nend", "does not start"),
        ("exdirect-trials 1\na 1", "truncated"),
        ("exdirect-trials 1\nz 1\nend", "line 2: 'z' is not a run"),
        ("exdirect-trials 1\na one\nend", "line 2: .*'one'"),
    ],
)
def test_a_faulty_trial_list_is_refused(tmp_path, text, message):
    (tmp_path / "trials").write_text(text)
    with pytest.raises(StudyError, match=message):
        TrialList(tmp_path / "trials", "a")


def test_verify_names_another_processor_first_and_sums_up_by_solver(copy, capsys):
    summary = read_summary(copy / "summary")
    for folder, processor in [("reference", "x86_64 X86_V3"), ("summary", "arm64 ASIMDHP")]:
        versions = {"numpy": folder, "processor": processor}
        study = replace(summary.study, versions=versions)
        write_summary(copy / folder, replace(summary, study=study))
        summary.runs.loc[2, "hit"] = 4000
    with pytest.raises(StudyError, match="1 differences"):
        verify(copy / "summary", copy / "reference", copy / "list")
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].endswith("reference [x86_64 X86_V3], now [arm64 ASIMDHP]")
    assert lines[1].startswith("version of numpy")
    assert lines[2] == "ags: 1 of 3 runs differ; targets reached: reference [2], now [3]"
    assert (copy / "list").read_text().splitlines() == lines


def test_verify_counts_a_run_whose_values_alone_differ(tmp_path):
    reference = SAMPLE.with_name("version-2")
    summary = read_summary(reference)
    summary.records.loc[0, "objective"] += 1e-9
    write_summary(tmp_path, summary)
    (line,) = compare(tmp_path, reference)[1]
    assert line.startswith(f"{summary.records['solver'][0]}: 1 of ")


def test_compare_lists_changed_results_but_not_times(copy):
    fresh, reference = copy / "summary", copy / "reference"
    (fresh / "extra.csv").write_text("n\n1\n")
    refresh(fresh, reference)
    summary = read_summary(fresh)
    write_summary(fresh, replace(summary, timings=summary.timings.assign(seconds=9.0)))
    assert compare(fresh, reference) == ([], [])

    summary.runs.loc[0, ["trials", "hit"]] = 5
    paper = summary.study.suite("paper")
    cut = {key: v[:2] for key, v in vars(paper).items() if isinstance(v, tuple) and len(v) == 3}
    fewer = replace(summary.study, suites=(replace(paper, **cut),))
    write_summary(fresh, replace(summary, study=fewer, runs=summary.runs[:2]))
    (fresh / "extra.csv").write_text("n\n2\n")
    differences = compare(fresh, reference)[0]
    changed, gone, *extra = (each for each in differences if not each.startswith("study.json"))
    assert all(part in changed for part in ("gorodetsky-1", "hit 1098]", "hit 5]"))
    assert all(part in gone for part in ("gorodetsky-7", "now [absent]"))
    assert extra == ["extra.csv: reference [1]", "extra.csv: now [2]"]
