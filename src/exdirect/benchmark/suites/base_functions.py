"""What a built-in problem's name tells of the function that it is an instance or variant of."""

import re
from functools import cache

_COCO = re.compile(r"(bbob(?:-constrained|-mixint|-noisy)?)(?:-\d+d)?-f(\d+)(?:/\d+)?")
_GKLS = re.compile(r"gkls-(\d)/(\d+)")
_GKLS_WITH_HOLES = re.compile(r"[ch]gkls-(\d+)d(?:-\w+)?/(\d+)")
_SHIFTED = re.compile(r"(gorodetsky-\d+|squares-f\d+|pints-[\w-]+)/\d+")
_JUMPS = re.compile(r"jumps-\d+d-(\w+)/\d+")
_ROUGH = re.compile(r"rough/(\d+)")
# The problems of Hock and Schittkowski that are versions of one of CEC 2006, by its number.
_HOCK_SCHITTKOWSKI = {
    4: [83], 5: [74, 75], 6: [19], 10: [106], 13: [80, 81], 14: [111], 16: [85], 17: [87],
}  # fmt: skip
# Versions of one model, each with the name that stands for all.
_VERSIONS = {
    **{
        f"cutest/hs{number}": f"cec2006/g{own:02}"
        for own, numbers in _HOCK_SCHITTKOWSKI.items()
        for number in numbers
    },
    "cutest/hs69": "cutest/hs68",
    "gorodetsky-7": "gorodetsky-3",
    "gtop/cassini-2": "gtop/cassini-1",
    "gtop/messenger-full": "gtop/messenger",
}
# The function of bbob under each six of bbob-constrained, and under each three of bbob-noisy.
_UNDERLYING = {
    "bbob-constrained": (6, (1, 2, 5, 10, 11, 12, 14, 3, 15)),
    "bbob-noisy": (3, (1, 8, 1, 8, 7, 10, 14, 17, 19, 21)),
}

# COCO's groups, each with the number of its last function.
_GROUPS = {
    "bbob": {
        "separable": 5,
        "moderate conditioning": 9,
        "ill-conditioned": 14,
        "multimodal, global structure": 19,
        "multimodal, weak structure": 24,
    },
    "bbob-constrained": {"separable": 18, "ill-conditioned": 42, "multimodal": 54},
    "bbob-noisy": {"moderate noise": 6, "severe noise": 21, "multimodal, severe noise": 30},
}


def function_of(problem: str) -> str:
    """A name that the problem shares with just the other instances and variants of its function.

    Given such a name, of this or an earlier release, it returns the present one.
    """
    if coco := _coco_function(problem):
        suite, number = coco
        size, underlying = _UNDERLYING.get(suite, (1, ()))
        return f"bbob-f{dict(enumerate(underlying)).get((number - 1) // size, number)}"
    # GKLS draws by the dimension and the number alone. Classes 1 and 2 have two variables.
    if found := _GKLS.fullmatch(problem):
        return f"gkls-{(int(found[1]) + 3) // 2}d/{found[2]}"
    if found := _GKLS_WITH_HOLES.fullmatch(problem):
        return f"gkls-{found[1]}d/{found[2]}"
    if found := _SHIFTED.fullmatch(problem):
        problem = found[1]
    if found := _JUMPS.fullmatch(problem):
        return f"jumps-{found[1]}"
    if found := _ROUGH.fullmatch(problem):
        from exdirect.problems.rough import KINDS

        return f"rough-{KINDS[(int(found[1]) - 1) % len(KINDS)]}"
    if problem.startswith("cutest/") and problem not in _VERSIONS:
        return _cutest_versions().get(problem, problem)
    return _VERSIONS.get(problem, problem)


@cache
def _cutest_versions() -> dict[str, str]:
    """The problems are imported late, since that loads Numba, which most commands do not need."""
    from exdirect.problems.cutest import FAMILIES

    return {
        f"cutest/{member}": f"cutest/{family.partition('+')[0]}"
        for family in FAMILIES.lower().split()
        for member in family.split("+")
    }


def group_of(problem: str) -> str:
    """The title of its function's group, as COCO has them; empty if it is in none."""
    if coco := _coco_function(problem):
        suite, number = coco
        return next((title for title, last in _GROUPS[suite].items() if number <= last), "")
    return ""


def _coco_function(problem: str) -> tuple[str, int] | None:
    """bbob-mixint has bbob's functions with integer variables. bbob-noisy counts from 101."""
    found = _COCO.fullmatch(problem)
    return (found[1].removesuffix("-mixint"), int(found[2]) % 100) if found else None
