"""The methods by name."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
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

MAX_DIMENSION = 100
METHODS = ("exdir-local", "exdir", "exdir-diag", "exdir-cross")
Params = str | Parameters | Mapping[str, Any] | None


@dataclass(frozen=True)
class Method:
    """A method with its checked options.

    Attributes:
        stated: The keys of `settings` that the call gave, and did not leave to this release.
    """

    name: str
    parameters: Parameters
    without: frozenset[str]
    stated: frozenset[str]

    @property
    def settings(self) -> dict[str, Any]:
        """The options as plain data."""
        return {"method": self.name, **asdict(self.parameters), "without": sorted(self.without)}

    def start(
        self,
        lattice: Lattice,
        given: Floats | None = None,
        guesses: int = 0,
        batch_size: int = 1,
        noisy: bool = False,
        asynchronous: bool = False,
    ) -> Search:
        """A new search. Only `ExdirLocal` uses the arguments after `lattice`."""
        if self.name == "exdir-local":
            return ExdirLocal(
                lattice, self.parameters, self.without, given, guesses,
                batch_size, noisy, asynchronous,
            )  # fmt: skip
        partition = CentrePartition if self.name == "exdir" else DiagonalPartition
        cross = self.name == "exdir-cross"
        return Exdir(partition(Trials(lattice, keep_constraints=cross)), self.parameters, cross)


def choose_method(name: str, params: Params = None, without: Iterable[str] = ()) -> Method:
    """From the arguments `method`, `params` and `without`."""
    name = choose("method", name, METHODS)
    known = [*INGREDIENTS, *FORMER_INGREDIENTS]
    listed = [without] if isinstance(without, str) else without
    chosen = [choose("ingredient", each, known) for each in listed]
    if chosen and name != "exdir-local":
        raise ValueError(f"without= switches off parts of exdir-local; {name} has none")
    parameters = as_parameters(params, DEFAULTS if name == "exdir-local" else GROUPS["E1"])
    stated = [] if params is None else list(asdict(parameters))
    if isinstance(params, Mapping):
        stated = [choose("parameter", key, stated) for key in params]
    left_out = frozenset(FORMER_INGREDIENTS.get(each, each) for each in chosen)
    return Method(name, parameters, left_out, frozenset(["method", *stated]))
