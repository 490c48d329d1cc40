"""What a built-in problem's name tells of the function that it is an instance or variant of."""

import re

from exdirect.problems import cutest, rough

_COCO = re.compile(r"(bbob(?:-constrained|-mixint|-noisy)?)-\d+d-f(\d+)/\d+")
_CONSTRAINED_GKLS = re.compile(r"cgkls-(\d+)d(?:-\w+)?/(\d+)")
_SHIFTED = re.compile(r"(gorodetsky-\d+|squares-f\d+|pints-[\w-]+)/\d+")
_ROUGH = re.compile(r"rough/(\d+)")
_CUTEST = {
    f"cutest/{member}": f"cutest/{family.partition('+')[0]}"
    for family in cutest.FAMILIES.lower().split()
    for member in family.split("+")
}
# The function of bbob that each three of bbob-noisy are variants of.
_UNDER_THE_NOISE = (1, 8, 1, 8, 7, 10, 14, 17, 19, 21)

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
    """A name that the problem shares with just the other instances and variants of its function."""
    if coco := _coco_function(problem):
        suite, number = coco
        if suite == "bbob-noisy":
            suite, number = "bbob", _UNDER_THE_NOISE[(number - 1) // 3]
        return f"{suite}-f{number}"
    if found := _CONSTRAINED_GKLS.fullmatch(problem):
        # In 2 to 5 variables, it is built on the function of that number in class 1, 3, 5 or 7.
        return f"gkls-{2 * int(found[1]) - 3}/{found[2]}"
    if found := _SHIFTED.fullmatch(problem):
        return found[1]
    if found := _ROUGH.fullmatch(problem):
        return f"rough-{rough.KINDS[(int(found[1]) - 1) % len(rough.KINDS)]}"
    return _CUTEST.get(problem, problem)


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
