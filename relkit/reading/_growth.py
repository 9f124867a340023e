"""The failure times of a growth test."""

import numpy as np

from .._inputs import Array
from ..errors import InputError
from ._files.limits import check_size
from ._lives import read_lives
from ._plan import Plan
from ._spelling import words


def growth_times(plan: Plan) -> Array:
    """Cumulative times in increasing order, with one entry for each failure."""
    if "time" not in plan.used:
        raise InputError("Growth times are one column: name it with time=.")
    table, column, cumulative = plan.table, plan.times, plan.request.cumulative
    lives = read_lives(plan)
    times = lives.lower
    remedy = "Leave them out with skip_rows={rows}."
    if cumulative is not True:
        remedy += (
            " If the times are those between rows, first add each to the time in the "
            "next row."
        )
    table.refuse(
        column,
        np.isinf(lives.upper),
        "has times that are not failures",
        f"{remedy} The end of the test goes to the fit, as end=.",
    )
    table.refuse(column, times < lives.upper, "must hold exact times")
    if cumulative is None and column.says(words.GAPS):
        raise InputError(
            f"Column {column} seems to hold the times between failures. Give "
            "cumulative=False to add them up, or cumulative=True if it does not."
        )
    if cumulative is None:
        table.refuse(
            column,
            np.flatnonzero(np.diff(times) < 0) + 1,
            "goes back in time",
            "Give cumulative=False if these are times between failures, or "
            "cumulative=True if they are cumulative times out of order.",
        )
    elif not cumulative:
        times = np.cumsum(times)
    check_size(lives.counts.sum(), "rows")
    return np.sort(np.repeat(times, lives.counts.astype(int)))
