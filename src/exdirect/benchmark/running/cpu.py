"""NumPy and OpenBLAS choose routines by the processor's instructions, and these round unalike."""

import os
import platform
from typing import Any

import numpy as np


def describe_processor() -> str:
    """Its kind, and the widest vector instructions that NumPy uses."""
    return " ".join([platform.machine(), *_instructions("found")[-1:]])


def avx2_environment() -> dict[str, str]:
    """The variables with which a new interpreter computes alike on all processors with AVX2.

    Those that the user has set are left out.
    """
    if not {"X86_V3", "AVX2"} & {*_instructions("baseline", "found")}:
        return {}
    variables = {"OPENBLAS_CORETYPE": "Haswell"}
    # NumPy refuses to start with both of its variables set.
    if "NPY_ENABLE_CPU_FEATURES" not in os.environ:
        # A cluster's nodes may have instructions that are not found here.
        optional = _instructions("found", "not found")
        wider = [name for name in optional if name.startswith(("X86_V4", "AVX512"))]
        variables["NPY_DISABLE_CPU_FEATURES"] = " ".join(wider)
    return {name: value for name, value in variables.items() if name not in os.environ}


def _instructions(*groups: str) -> list[str]:
    config: Any = np.show_config(mode="dicts")
    return [name for group in groups for name in config["SIMD Extensions"].get(group, [])]
