"""A summary's tables read the same however they were sorted or saved, or are refused by name."""

import csv
import io
import json
import random
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exdirect.benchmark.files import StudyError
from exdirect.benchmark.summary import read_summary, write_summary

# Written by the second release. Never regenerate it.
SAMPLE = Path(__file__).parent / "data" / "version-2"
TABLES = ("runs.csv", "timings.csv", "records.csv")
CLEAN = read_summary(SAMPLE)


@pytest.fixture(params=[2, 3], ids="format {}".format)
def folder(request, tmp_path):
    if request.param == 2:
        return shutil.copytree(SAMPLE, tmp_path / "summary")
    write_summary(tmp_path, CLEAN)
    return tmp_path


def rewrite(path, change, delimiter=",", encoding="utf-8"):
    rows = list(csv.reader(io.StringIO(path.read_text("utf-8"))))
    with path.open("w", newline="", encoding=encoding) as stream:
        csv.writer(stream, delimiter=delimiter).writerows(change(rows))


def in_each_cell(change):
    return lambda rows: [[change(cell) for cell in row] for row in rows]


def assert_is_clean(summary):
    for table in ("runs", "timings", "records"):
        pd.testing.assert_frame_equal(getattr(summary, table), getattr(CLEAN, table))


def test_version_2_opens_whole():
    for name, table in [("runs.csv", CLEAN.runs), ("timings.csv", CLEAN.timings)]:
        plain = pd.read_csv(SAMPLE / name, dtype=dict(table.dtypes)).fillna({"message": ""})
        pd.testing.assert_frame_equal(table, plain)
    cone = CLEAN.records.query("solver == 'sergeyev-kvasov' and problem == '1-2'")
    assert cone[["trial", "objective"]].to_numpy().tolist() == [[1, 4 / 3], [4, 1]]
    assert CLEAN.problems == json.loads((SAMPLE / "problems.json").read_text())["problems"]
    assert CLEAN.study.solver("sobol").limits == "at most 6 trials on cgkls-2d"
    assert CLEAN.study.suite("007").sources == ("best-found",)


@settings(derandomize=True, deadline=None, max_examples=10)
@given(st.integers())
def test_the_order_of_rows_does_not_matter(tmp_path_factory, seed):
    folder = tmp_path_factory.mktemp("summary")
    write_summary(folder, CLEAN)
    shuffled = random.Random(seed).sample
    for name in TABLES:
        rewrite(folder / name, lambda rows: rows[:1] + shuffled(rows[1:], len(rows) - 1))
    assert_is_clean(read_summary(folder))


def as_a_spreadsheet(cell, point="."):
    if re.fullmatch(r"1e-\d", cell):
        return f"{float(cell):.2E}".replace(".", point)
    if cell.endswith("%"):
        return f"{float(cell[:-1]):.2f}%".replace(".", point)
    return "7" if cell == "007" else cell


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (in_each_cell(as_a_spreadsheet), {"encoding": "utf-8-sig"}),
        (in_each_cell(lambda cell: as_a_spreadsheet(cell, ",")), {"delimiter": ";"}),
        (in_each_cell(str), {"delimiter": "\t", "encoding": "utf-16"}),
        (lambda rows: [["note", *row[::-1]] for row in rows] + [[""] * 3], {}),
    ],
    ids=["numbers", "semicolons", "tabs", "other columns and an empty row"],
)
def test_a_spreadsheets_changes_are_undone(folder, change, options):
    for name in TABLES:
        rewrite(folder / name, change, **options)
    assert_is_clean(read_summary(folder))


def test_a_table_saved_by_pandas_is_restored(folder):
    runs = pd.read_csv(folder / "runs.csv").sort_values("trials")
    runs.to_csv(folder / "runs.csv")
    assert_is_clean(read_summary(folder))


@pytest.mark.parametrize("digits", [6, 10, 15])
def test_records_that_lost_digits_are_refused(folder, digits):
    def rounded(cell):
        return f"{float(cell):.{digits}g}" if re.fullmatch(r"\d+\.\d+", cell) else cell

    rewrite(folder / "records.csv", in_each_cell(rounded))
    with pytest.raises(StudyError, match=r"records\.csv.*spreadsheet"):
        read_summary(folder)


CONE = "main,direct,cone,1-2,0,ok,,60,"
SOBOL = "main,sobol,cone,1-2,1,ok,,"


@pytest.mark.parametrize(
    ("name", "old", "new", "fault"),
    [
        ("runs.csv", ",1-2,", ",02-Jan,", "row 8 .*problem 02-Jan.* date"),
        ("runs.csv", ",0.1%,", ",0%,", "row 9 .*target that study.json does not list"),
        ("runs.csv", "few,sobol,cone", "few,direct,cone", "solver that study.json does not"),
        ("runs.csv", CONE + "40,0.1%,40", CONE + "4,10%,4", "row 9 .* twice"),
        ("runs.csv", CONE + "40,0.1%,40\n", "", "rows, and study.json expects"),
        ("runs.csv", SOBOL, SOBOL.replace(",1,", ",2,"), "seed out of turn"),
        ("runs.csv", SOBOL + "60,60", SOBOL.replace(",1,", ",2,") + "60,60", "lacks a target"),
        ("runs.csv", "direct,cgkls-2d,cgkls-2d/2,0", "direct,cgkls-2d,cgkls-2d/1,1", "lacks runs"),
        ("runs.csv", CONE + "40,0.1%,40", CONE + "61,0.1%,61", "more trials than its budget"),
        ("runs.csv", CONE + "40,0.1%,40", CONE + "40,0.1%,61", "hit unlike its trials"),
        ("runs.csv", CONE + "4,10%,4", CONE + "0,10%,0", "hit unlike its trials"),
        ("runs.csv", CONE + "4,10%,4", CONE + "41,10%,41", "looser target"),
        ("runs.csv", CONE + "4,10%,4", CONE + "40,10%,", "looser target"),
        ("runs.csv", CONE + "4,10%,4", CONE + "4.000,10%,4", "row 8 has '4.000' as its trials"),
        ("runs.csv", CONE, CONE.replace("60", "50"), "(budget of its suite|was changed)"),
        ("runs.csv", SOBOL + "60", SOBOL + "70", "budget of its suite"),
        ("runs.csv", SOBOL + "60,2", SOBOL + "50,2", "budget of its other rows"),
        ("runs.csv", CONE + "40", CONE.replace("ok", "error") + "40", "status of its run"),
        ("runs.csv", CONE, CONE.replace("ok", "fine"), "status that study.json does not"),
        ("runs.csv", CONE, CONE.replace("ok", "not-applicable"), "was not run"),
        ("timings.csv", "main,direct,cone", "main,direct,007", "twice"),
        ("records.csv", "sobol,cone,1-2,1,", "sobol,cone,1-2,0,", "twice"),
        ("records.csv", "sobol,cone,1-2,1,", "sobol,cone,1-2,2,", "fits no run"),
        ("records.csv", "1-2,0,40,", "1-2,0,39,", "fits no run"),
        ("records.csv", ",1 4 16 40,", ",1 4 16,", "unequal length"),
        ("records.csv", ",1 4 16 40,", ",1 16 4 40,", "trials that its run cannot have"),
        ("records.csv", ",1 4 16 40,", ",1 4 16 41,", "trials that its run cannot have"),
        ("problems.json", '"007"', '"008"', "another study"),
        ("study.json", '"key": "direct"', '"key": "other"', "damaged"),
    ],
)
def test_what_the_study_cannot_have_written_is_refused(folder, name, old, new, fault):
    text = (folder / name).read_text()
    assert old in text
    (folder / name).write_text(text.replace(old, new))
    with pytest.raises(StudyError, match=f"{name}.*{fault}"):
        read_summary(folder)


def test_a_possible_but_changed_count_is_refused(tmp_path):
    write_summary(tmp_path, CLEAN)
    path = tmp_path / "runs.csv"
    path.write_text(path.read_text().replace(CONE + "4,10%,4", CONE + "3,10%,3"))
    with pytest.raises(StudyError, match=r"runs\.csv.*was changed"):
        read_summary(tmp_path)
