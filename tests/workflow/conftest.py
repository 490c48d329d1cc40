"""A study folder, apart from the package and with an awkward name, in which to run Snakemake."""

import os
import subprocess
import sys

import pytest

from exdirect.benchmark import scaffold
from exdirect.benchmark.summary import read_summary


class StudyFolder:
    def __init__(self, path, make=scaffold.lay_out):
        self.path = path
        make(path)

    def write(self, name, text):
        (self.path / name).parent.mkdir(exist_ok=True)
        (self.path / name).write_text(text, encoding="utf-8")

    def read(self, name):
        return (self.path / name).read_text(encoding="utf-8")

    def edit(self, name, old, new):
        assert old in self.read(name)
        self.write(name, self.read(name).replace(old, new, 1))

    def start(self, *arguments):
        return subprocess.Popen(
            [sys.executable, "-m", "snakemake", *arguments],
            cwd=self.path,
            env={name: value for name, value in os.environ.items() if "SNAKEMAKE" not in name},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            start_new_session=True,
        )

    def run(self, *arguments, fails=False):
        process = self.start(*arguments)
        output, _ = process.communicate()
        assert bool(process.returncode) == fails, output
        return output

    def summary(self, preset):
        return read_summary(self.path / "results" / preset / "summary")


@pytest.fixture
def study_folder():
    return StudyFolder


@pytest.fixture
def study(tmp_path):
    return StudyFolder(tmp_path / "étude n°1 & co")
