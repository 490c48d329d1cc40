"""ExDIR methods for constrained black-box global optimisation."""

from typing import TYPE_CHECKING

from exdirect.history.trial_log import read_log
from exdirect.minimization import minimize
from exdirect.optimizer import Optimizer
from exdirect.parameters import Parameters, ParameterSet
from exdirect.plots import plot_record, plot_trials
from exdirect.support import lazy

__all__ = [
    "Optimizer",
    "ParameterSet",
    "Parameters",
    "Result",
    "minimize",
    "plot_record",
    "plot_trials",
    "read_log",
]

if TYPE_CHECKING:
    from exdirect.results import Result

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name == "Result":
            return lazy.results.Result
        if name == "__version__":
            return lazy.metadata.version(__name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
