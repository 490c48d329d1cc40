"""The built-in problems by name."""

import re
from collections.abc import Callable
from functools import partial

from exdirect.problems import (
    cec2006,
    coco,
    constrained_gkls,
    controller,
    cutest,
    directgolib,
    engineering,
    gkls,
    gorodetsky,
    holed_gkls,
    jumps,
    rough,
    simulators,
    squares,
)
from exdirect.problems.problem import Problem
from exdirect.support.arrays import Floats
from exdirect.support.checks import choose

_SINGLE: dict[str, Callable[[], Problem]] = {
    **{f"gorodetsky-{n}": partial(gorodetsky.generate, n) for n in (1, 3, 7)},
    **{f"cec2006/{name}": partial(cec2006.generate, name) for name in cec2006.NAMES},
    **{f"cutest/{name.lower()}": partial(cutest.generate, name) for name in cutest.NAMES},
    **{f"directgolib/{n.lower()}": partial(directgolib.generate, n) for n in directgolib.NAMES},
    **{f"engineering/{name}": partial(engineering.generate, name) for name in engineering.NAMES},
    **{f"gtop/{name}": partial(simulators.trajectory, name) for name in simulators.TRAJECTORIES},
    "controller": controller.generate,
}
_NUMBERED: dict[str, Callable[[int], Problem]] = {
    **{f"gorodetsky-{n}": partial(gorodetsky.generate, n) for n in (1, 3, 7)},
    **{f"gkls-{n}": partial(gkls.standard, n) for n in gkls.STANDARD_CLASSES},
    **{
        f"{family}-{dimension}d-{variant}".removesuffix("-plain"): partial(
            module.generate, dimension, variant=variant
        )
        for family, module in (("hgkls", holed_gkls), ("cgkls", constrained_gkls))
        for dimension in module.BASE_CLASSES
        for variant in module.VARIANTS
    },
    **{
        f"jumps-{dimension}d-{kind}": partial(jumps.generate, dimension, kind=kind)
        for dimension in jumps.DIMENSIONS
        for kind in jumps.KINDS
    },
    "rough": rough.generate,
    **{f"pints-{name}": partial(simulators.fit, name) for name in simulators.MODELS},
    **{
        f"squares-f{n + 1}": partial(squares.generate, n + 1) for n in range(len(squares.FUNCTIONS))
    },
}
_COCO = re.compile(rf"({'|'.join(coco.FUNCTIONS)})-([0-9]+)d-f([0-9]+)/([0-9]+)")
# These families are 1 at the centre of the box. With a suffix such as -x100, they are 100 there.
_MAGNIFIED = re.compile(r"((?:gtop/|pints-|squares-)[\w-]+)-x(10{1,9})(/[0-9]+)?")


def load(name: str) -> Problem:
    """The built-in problem of that name, in any letter case.

    Examples
    --------
    >>> load("gkls-3/17").dimension
    3
    >>> load("hgkls-2d-jump/1").optimum.value
    -1.75
    """
    if not isinstance(name, str):
        raise TypeError(f"a problem's name is text, such as 'gkls-3/17', not {name!r}")
    key = re.sub(r"/g(\d)$", r"/g0\1", name.strip().lower())  # pymoo writes g6 for g06.
    if found := _COCO.fullmatch(key):
        return coco.generate(found[1], *map(int, found.groups()[1:]))
    if found := _MAGNIFIED.fullmatch(key):
        return _magnified(load(found[1] + (found[3] or "")), int(found[2]), key)
    family, _, digits = key.partition("/")
    number = int(digits) if re.fullmatch(r"0*[1-9][0-9]*", digits) else None
    if family in _NUMBERED and number:
        return _NUMBERED[family](number)
    makers = _SINGLE | {
        f"{each}/{number or 1}": partial(make, number or 1) for each, make in _NUMBERED.items()
    }
    # One example of each COCO suite, for the message about an unknown name.
    for each, first in coco.FIRST_FUNCTION.items():
        makers[f"{each}-5d-f{first}/1"] = partial(coco.generate, each, 5, first, 1)
    return makers[choose("problem", key, makers)]()


def _magnified(problem: Problem, factor: int, name: str) -> Problem:
    """The same optimum of 0, so every absolute target is that much stricter."""
    return Problem(
        partial(_times, factor, problem.objective),
        problem.bounds,
        optimum=problem.optimum,
        name=name,
        instance_of=re.sub("/[0-9]+$", "", problem.name),
    )


def _times(factor: int, objective: Callable[[Floats], float], x: Floats) -> float:
    return factor * objective(x)
