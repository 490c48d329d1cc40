"""A cached kernel is compiled again when anything that went into it has changed."""

import os
import subprocess
import sys

HELPERS = """
from exdirect.support.jit import helper
OFFSET = {offset}
@helper
def inner(x):
    return {factor} * x
@helper
def outer(x):
    return inner(x)
"""
KERNEL = """
import helpers
from helpers import outer
from exdirect.support.jit import kernel
@kernel
def top(x):
    return outer(x) + helpers.OFFSET
print(top(1), sum(top.stats.cache_hits.values()))
"""


def test_an_edit_in_another_file_reaches_the_kernel(tmp_path):
    (tmp_path / "top.py").write_text(KERNEL)

    def run(factor, offset, comment=""):
        (tmp_path / "helpers.py").write_text(comment + HELPERS.format(factor=factor, offset=offset))
        environment = {**os.environ, "NUMBA_DISABLE_JIT": "0"}
        command = [sys.executable, "-B", tmp_path / "top.py"]
        return subprocess.check_output(command, text=True, env=environment).split()

    assert run(2, 10) == ["12", "0"]
    assert run(2, 10, "# only a comment") == ["12", "1"]
    assert run(3, 10) == ["13", "0"]
    assert run(3, 20) == ["23", "0"]
