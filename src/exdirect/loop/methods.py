"""The methods by name."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from exdirect.engine.lattice import Lattice
from exdirect.engine.parameters import GROUPS, Parameters, as_parameters
from exdirect.engine.partitions import CentrePartition, DiagonalPartition
from exdirect.engine.search import Exdir, Search
from exdirect.engine.trials import Trials
from exdirect.local import FORMER_INGREDIENTS, INGREDIENTS
from exdirect.local.search import DEFAULTS, ExdirLocal
from exdirect.support.arrays import Floats
from exdirect.support.names import choose

METHODS = ("exdir-local", "exdir", "exdir-diag")
Params = str | Parameters | Mapping[str, Any] | None


def start_search(
    lattice: Lattice,
    method: str,
    params: Params,
    without: Iterable[str],
    *,
    given: Floats | None = None,
    guesses: int = 0,
    batch_size: int = 1,
) -> tuple[Search, dict[str, Any]]:
    """A search that has proposed its first trials, and the settings that decide its course.

    `given` holds points of the unit cube that the search did not choose, a row each. They become
    its first trials, and the first `guesses` of them are the user's guesses at the answer.
    """
    method = choose("method", method, METHODS)
    names = [without] if isinstance(without, str) else without
    known = [*INGREDIENTS, *FORMER_INGREDIENTS]
    chosen = [choose("ingredient", name, known) for name in names]
    left_out = {FORMER_INGREDIENTS.get(name, name) for name in chosen}
    parameters = as_parameters(params, DEFAULTS if method == "exdir-local" else GROUPS["E1"])
    settings = {"method": method, **asdict(parameters), "without": sorted(left_out)}
    if method == "exdir-local":
        return ExdirLocal(lattice, parameters, left_out, given, guesses, batch_size), settings
    if (given is not None and len(given)) or batch_size > 1:
        raise ValueError(f"{method} makes only the trials, and the batches, that its cuts give")
    if left_out:
        raise ValueError(f"without= switches off parts of exdir-local; {method} has none")
    partition = DiagonalPartition if method == "exdir-diag" else CentrePartition
    return Exdir(partition(Trials(lattice)), parameters), settings
