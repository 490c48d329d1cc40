"""Other processors and systems than this one, as far as they can be imitated."""

import os
import subprocess
import sys

import numpy as np
import pytest

from exdirect.benchmark.running.cpu import avx2_environment

VARIABLES = ["OPENBLAS_CORETYPE", "NPY_DISABLE_CPU_FEATURES", "NPY_ENABLE_CPU_FEATURES"]
WIDE = ["X86_V4", "AVX512_ICL", "AVX512_SPR"]
CHOSEN = {"OPENBLAS_CORETYPE": "Haswell", "NPY_DISABLE_CPU_FEATURES": " ".join(WIDE)}


@pytest.fixture(autouse=True)
def _nothing_set(monkeypatch):
    for name in VARIABLES:
        monkeypatch.delenv(name, raising=False)


def imitate(monkeypatch, baseline, found, absent):
    listed = {"baseline": baseline, "found": found, "not found": absent}
    monkeypatch.setattr(np, "show_config", lambda mode: {"SIMD Extensions": listed})


@pytest.mark.parametrize(
    ("baseline", "found", "absent", "expected"),
    [
        (["X86_V2"], ["X86_V3", *WIDE], [], CHOSEN),
        (["X86_V2"], ["X86_V3"], WIDE, CHOSEN),
        (["SSE2"], ["AVX2", "AVX512F"], [], CHOSEN | {"NPY_DISABLE_CPU_FEATURES": "AVX512F"}),
        (["X86_V3", *WIDE], [], [], CHOSEN | {"NPY_DISABLE_CPU_FEATURES": ""}),
        (["X86_V2"], [], ["X86_V3", *WIDE], {}),
        (["NEON", "ASIMD"], ["ASIMDHP"], ["SVE"], {}),
    ],
    ids=["AVX-512", "AVX2", "NumPy 2.1", "NumPy built for AVX-512", "no AVX2", "ARM"],
)
def test_the_routines_are_those_of_avx2_where_it_exists(
    monkeypatch, baseline, found, absent, expected
):
    imitate(monkeypatch, baseline, found, absent)
    assert avx2_environment() == expected


def test_the_users_own_choice_of_routines_stands(monkeypatch):
    imitate(monkeypatch, ["X86_V2"], ["X86_V3", *WIDE], [])
    monkeypatch.setenv("OPENBLAS_CORETYPE", "SkylakeX")
    monkeypatch.setenv("NPY_ENABLE_CPU_FEATURES", "X86_V4")
    assert avx2_environment() == {}


def test_the_libraries_obey():
    if not (variables := avx2_environment()):
        pytest.skip("this processor has no AVX2")
    code = """
from exdirect.benchmark.running.cpu import describe_processor
import scipy.linalg, threadpoolctl
print(describe_processor(), *(each["architecture"] for each in threadpoolctl.threadpool_info()))
"""
    command = [sys.executable, "-W", "error::ImportWarning", "-c", code]
    words = subprocess.check_output(command, env=os.environ | variables, text=True).split()
    assert words[1] in ("X86_V3", "AVX2")
    assert set(words[2:]) <= {"Haswell"}


def test_compare_on_windows_says_what_it_needs():
    code = "import os, signal; del os.fork, signal.SIGKILL; from exdirect import compare"
    result = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "needs Linux or macOS" in result.stderr.splitlines()[-1]
