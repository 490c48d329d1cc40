"""Former names of `palette`."""

from exdirect.report.palette import SolverStyle as Look
from exdirect.report.palette import assign_styles as assign_looks

__all__ = ["Look", "assign_looks"]
