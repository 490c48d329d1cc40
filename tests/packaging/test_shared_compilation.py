"""Processes that start together compile a kernel once between them."""

import subprocess
import sys

SCRIPT = """
import sys
from exdirect.support.jit import kernel

@kernel
def inner(n):
    return sum(range(n))

@kernel
def outer(n):
    return inner(n) + 1

print("ready", flush=True)
sys.stdin.readline()
print(outer(4), sum(outer.stats.cache_misses.values()))
"""


def test_one_compiles_and_the_others_load(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(SCRIPT)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    jobs = [subprocess.Popen([sys.executable, script], **pipes) for _ in range(3)]
    for job in jobs:
        assert job.stdout.readline() == "ready\n"
    for job in jobs:
        print(file=job.stdin, flush=True)
    assert sorted(job.communicate()[0] for job in jobs) == ["7 0\n", "7 0\n", "7 1\n"]
