"""Trials as DataFrames."""

from collections.abc import Sequence

from exdirect.history.trial import Trial, constraint_table
from exdirect.inputs.extras import Extras
from exdirect.support.lazy import pd

EXTRAS = "extras"
"""Under this key, a table's `attrs` name its columns of extras."""


def trial_table(
    trials: Sequence[Trial], names: Sequence[str], *, each_constraint: bool = True
) -> "pd.DataFrame":
    """The variables, `objective`, `g1`…`gm` and the extras."""
    table = pd.DataFrame([[*t.x, t.objective] for t in trials], columns=[*names, "objective"])
    if each_constraint:
        values = pd.DataFrame(constraint_table(trials))
        table = table.join(values.rename(columns=lambda index: f"g{index + 1}"))
    return with_extras(table, [trial.extras for trial in trials])


def with_extras(table: "pd.DataFrame", extras: Sequence[Extras]) -> "pd.DataFrame":
    """The table with a column for each name in its rows' `extras`."""
    if any(extras):
        columns = pd.DataFrame(list(extras))
        table = table.join(columns)
        table.attrs[EXTRAS] = list(columns.columns)
    return table
