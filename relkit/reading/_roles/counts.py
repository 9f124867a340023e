"""Find the column that says how many units each row stands for."""

import numpy as np

from ...errors import InputError
from .._column import Column
from .._plan import Plan
from .._spelling import words
from .._spelling.units import states_other_unit


def find_count(plan: Plan) -> None:
    """Use the column headed as the count, or ask about unexplained whole numbers."""
    if plan.request.count is not None or "count" in plan.used:
        return
    alike = plan.headed_like_times()
    headed = [c for c in plan.free("count") if c not in alike]
    unexplained = [c for c in plan.free(None) if _may_be_count(plan, c)]
    if len(headed) == 1:
        headed += [c for c in unexplained if _may_be_part_of(plan, c, headed[0])]
    if len(headed) == 1 and not alike and _counts_units(plan, headed[0]):
        plan.used["count"] = headed[0]
    elif doubtful := headed or unexplained:
        choices = " or ".join(f"count={plan.table.name(c)}" for c in doubtful[:20])
        raise InputError(
            f"The count may be in column {plan.table.names(doubtful, ' or ')}. Give "
            f"{choices} for the number of units, or of failures, that each row stands "
            "for. Give count=False if every row is one unit."
        )


def _may_be_count(plan: Plan, column: Column) -> bool:
    if (
        not column.is_whole
        or column.keys == {"1"}
        or column in plan.headed_like_times()
    ):
        return False
    if column.says(words.COUNTS):
        return True
    side_groups = plan.side_groups()
    is_another_group = len(side_groups) > 1 and np.nanmin(column.estimates) >= 10
    if is_another_group and column in side_groups and not column.repeats:
        return False
    return not (plan.is_asset_number(column) or states_other_unit(column.header))


def _may_be_part_of(plan: Plan, column: Column, count: Column) -> bool:
    """Whether a column may count the failures among the units that ``count`` has."""
    if "status" in plan.used or plan.request.growth or count.says(words.FAILING):
        return False
    return not (column.estimates > count.estimates).any()


def _counts_units(plan: Plan, column: Column) -> bool:
    """False of an 'n' that numbers the rows, or that repeats the sample size."""
    rows = len(column.cells)
    if plan.request.growth or rows < 4 or words.key(column.header) in ("count", "qty"):
        return True
    values = column.estimates
    numbers_rows = (values == np.arange(1, rows + 1)).all()
    is_sample_size = (values == values[0]).all() and values[0] >= 5
    return not (numbers_rows or is_sample_size)
