"""Columns that say where a life, or the record of it, began."""

import numpy as np

from ..._inputs import Array
from ...errors import InputError
from .._column import Column
from .._plan import Plan
from .._spelling import words


def ask_if_meter_readings(plan: Plan) -> None:
    """'Start' and 'End' may bound a failure, or may be readings of an hour meter."""
    if "lower" not in plan.used or plan.request.named.keys() & {"lower", "upper"}:
        return
    lower, upper = plan.used["lower"], plan.used["upper"]
    if _look_like_inspections(plan, lower, upper):
        return
    first, second = plan.table.name(lower), plan.table.name(upper)
    raise InputError(
        f"Columns {first} and {second} can be read in three ways. If each unit failed "
        f"at an unknown age between the two, give lower={first}, upper={second}. If "
        f"they are meter readings, and the life is their difference, give "
        f"start={first}, end={second}. If they are the ages at which observation began "
        f"and ended, give entry={first}, time={second}."
    )


def _look_like_inspections(plan: Plan, lower: Column, upper: Column) -> bool:
    count = plan.used.get("count")
    has_counts = count is not None and count.keys != {"1"}
    if has_counts or lower.says(words.INTERVAL_ENDS):
        return True
    starts, ends = np.nan_to_num(lower.estimates), upper.estimates
    is_from_to = "from" in words.in_header(lower.header)
    # A meter has no mark for an open end, and no equal readings for an exact failure.
    marks = {*lower.missing, *upper.missing} - (set() if is_from_to else {""})
    if marks or "inf" in upper.keys or (starts == ends).any():
        return True
    if _are_on_schedule(starts[ends > starts], ends[ends > starts]):
        return True
    are_years = starts.min() > 1900 and np.nanmax(ends) < 2100
    is_bare = is_from_to or len(words.stem(lower.header)) == 1
    are_adjacent = (starts[1:] == ends[:-1]).all()
    return not plan.free() and not are_years and bool(is_bare or are_adjacent)


def _are_on_schedule(starts: Array, ends: Array) -> bool:
    """Whether the intervals share their ends, or are multiples of one period."""
    if len({*starts, *ends}) <= len(starts):
        return True
    widths = np.unique(ends - starts)
    return len(starts) > 1 and len(widths) == 1 and not (starts % widths).any()


def find_entry(plan: Plan) -> None:
    """Use a column headed as the ages at entry, or ask if it may be something else."""
    headed = [c for c in plan.free("entry") if c.is_numeric]
    if plan.request.entry is not None or not headed:
        return
    column = headed[0]
    # A bare 'Entry' that only rises may number the entries of a log.
    may_be_numbering = len(words.in_header(column.header)) == 1 and column.is_whole
    may_be_numbering &= "0" not in column.keys and all(np.diff(column.estimates) > 0)
    if len(headed) == 1 and plan.precedes_times(column) and not may_be_numbering:
        plan.used["entry"] = column
        return
    name = plan.table.name(column)
    raise InputError(
        f"Column {name} may hold the age at which each unit came under observation. If "
        "so, and the times are ages counted from new in the same unit, give "
        f"entry={name}. If not, give entry=False."
    )
