"""ExDIR methods for constrained black-box global optimisation, and a benchmark around them."""

from importlib import import_module
from typing import TYPE_CHECKING

# A name's module is imported at first use, so a run depends only on the parts that it uses.
_HOMES = {
    "Comparison": "comparison",
    "Optimizer": "optimizer",
    "ParameterSet": "engine.parameters",
    "Parameters": "engine.parameters",
    "Result": "results",
    "compare": "comparison",
    "minimize": "minimization",
    "plot_record": "plots",
    "plot_trials": "plots",
    "read_log": "history.trial_log",
}
# `import *` must work without the extra that a study needs.
__all__ = [name for name, home in _HOMES.items() if home != "comparison"]

if TYPE_CHECKING:
    from exdirect.comparison import Comparison as Comparison
    from exdirect.comparison import compare as compare
    from exdirect.engine.parameters import Parameters as Parameters
    from exdirect.engine.parameters import ParameterSet as ParameterSet
    from exdirect.history.trial_log import read_log as read_log
    from exdirect.minimization import minimize as minimize
    from exdirect.optimizer import Optimizer as Optimizer
    from exdirect.plots import plot_record as plot_record
    from exdirect.plots import plot_trials as plot_trials
    from exdirect.results import Result as Result

    __version__: str
else:

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted([*globals(), *_HOMES])
