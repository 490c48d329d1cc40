"""Study folders that earlier releases laid out, from those releases' own commits."""

import io
import json
import runpy
import subprocess
import tarfile
from pathlib import Path

import pytest
from pypdf import PdfReader

from exdirect import cli
from exdirect.benchmark.files import read_text
from exdirect.cli import upgrade

ROOT = Path(__file__).parents[2]
SOLVER = "def solve(task, seed):\n    task.evaluate(task.bounds.mean(axis=1))\n"


def contents(folder):
    return {f.relative_to(folder): f.read_bytes() for f in folder.rglob("*") if f.is_file()}


def released(commit, source):
    """That release's `exdirect init`."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip("the releases' commits are not in this copy")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(source, filter="data")
    return runpy.run_path(str(next(source.glob("src/**/scaffold.py"))))["lay_out"]


@pytest.fixture(scope="module", params=["0047f37", "21ae6ad"])
def lay_out(request, tmp_path_factory):
    return released(request.param, tmp_path_factory.mktemp("release"))


@pytest.fixture
def old(lay_out, study_folder, tmp_path):
    return study_folder(tmp_path / "old étude", lay_out)


def test_an_old_folder_stops_and_after_the_upgrade_makes_its_report(old, capsys):
    old.write("solvers/mine.py", SOLVER)
    old.write("config/mine.yaml", "solvers: [mine]\nsuites: {gkls-1: {instances: 2}}\nbudget: 9")
    old.edit(
        "paper/sections/conclusions.tex", "\\end{tight}", "\\item Our own caveat.\n\\end{tight}"
    )
    old.edit("workflow/rules/runs.smk", "rule instances:", "# my note\nrule instances:")
    old.edit("config/smoke.yaml", "seeds: 2", "seeds: 3")
    edited = ["paper/sections/conclusions.tex", "workflow/rules/runs.smk", "config/smoke.yaml"]
    before = {name: old.read(name) for name in edited}
    stopped = old.run("-n", fails=True)
    assert "exdirect upgrade" in stopped
    assert "Traceback" not in stopped

    cli.main(["upgrade", str(old.path)])
    said = capsys.readouterr().out
    assert {name: old.read(f"before-upgrade/{name}") for name in edited} == before
    assert [name for name in edited if name not in said] == []
    assert old.read("config/smoke.yaml") == before["config/smoke.yaml"]
    upgraded = contents(old.path)
    cli.main(["upgrade", str(old.path)])
    assert contents(old.path) == upgraded

    old.run("--cores", "2", "--config", "preset=mine")
    pages = PdfReader(old.path / "results/mine/report.pdf").pages
    assert "Our own caveat" in "".join(page.extract_text() for page in pages)


def test_a_folder_of_release_3_needs_no_step(study_folder, tmp_path):
    old = study_folder(tmp_path / "old", released("b68b177", tmp_path / "release"))
    assert "typeset" in old.run("--dry-run", "--config", "preset=smoke")


def test_an_unedited_folder_becomes_a_new_one_however_it_was_saved(old, study):
    listed = json.loads(read_text(Path(upgrade.__file__).with_name("released.json")))
    assert {file.as_posix() for file in contents(old.path)} <= listed.keys()
    for file in [*old.path.glob("config/*"), *old.path.rglob("*.tex"), *old.path.rglob("*.smk")]:
        file.write_bytes(b"\xef\xbb\xbf" + file.read_bytes().replace(b"\n", b"\r\n"))
    cli.main(["upgrade", str(old.path)])
    assert contents(old.path).items() <= contents(study.path).items()


def test_an_interrupted_upgrade_still_stops_the_study_and_can_be_finished(old, monkeypatch):
    old.edit("Snakefile", "rule all:", "# my note\nrule all:")
    mine, replace, steps = old.read("Snakefile"), upgrade._replace, iter(range(20))
    with monkeypatch.context() as patch:
        patch.setattr(upgrade, "_replace", lambda *file: (next(steps), replace(*file)))
        with pytest.raises(StopIteration):
            cli.main(["upgrade", str(old.path)])
    assert "exdirect upgrade" in old.run("-n", fails=True)
    cli.main(["upgrade", str(old.path)])
    assert old.read("before-upgrade/Snakefile") == mine
    assert "# my note" in old.read("Snakefile")
