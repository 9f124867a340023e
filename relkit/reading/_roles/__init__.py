"""Give every column a role, or find it harmless, or ask about it."""

import numpy as np

from ...errors import InputError
from .._column import Column
from .._files.source import load
from .._plan import Plan
from .._request import COMPANIONS, Request
from .._rows import end_with_group, refuse_summaries
from .._spelling import words
from .._spelling.notation import notation
from .._spelling.units import unit_named
from .chart import find_chart
from .readouts import find_readout_columns, find_running_total
from .starts import ask_if_meter_readings, find_entry
from .status import ask_if_any_survived, find_status
from .times import find_times


def make_plan(request: Request) -> Plan:
    """Load a table and account for its columns."""
    plan = Plan(load(request), request)
    if request.growth:
        _prefer_cumulative_times(plan)
    elif find_chart(plan):
        refuse_summaries(plan)
        return plan
    else:
        find_running_total(plan)
    find_times(plan)
    end_with_group(plan)
    _find_unit_column(plan)
    refuse_summaries(plan)
    if not request.growth:
        find_readout_columns(plan)
        find_entry(plan)
    if not plan.used.keys() & COMPANIONS:
        find_status(plan)
        ask_if_any_survived(plan)
        _find_count(plan)
    if not request.growth:
        ask_if_meter_readings(plan)
        _find_mode(plan)
        _warn_of_groups(plan)
        _warn_of_repeated_units(plan)
    return plan


def _prefer_cumulative_times(plan: Plan) -> None:
    found = [c for c in plan.free("time") if c.says(words.CUMULATIVE)]
    if len(found) == 1 and plan.request.cumulative is not False:
        plan.used.setdefault("time", found[0])


def _find_unit_column(plan: Plan) -> None:
    for column in plan.free():
        spellings = [str(cell) for cell in column.distinct[:20] if cell != ""]
        # A lone letter may be a grade or a shift, unless the header says otherwise.
        is_clear = "unit" in column.header.casefold() or any(x[1:] for x in spellings)
        if spellings and all(map(unit_named, spellings)) and is_clear:
            plan.unit_column = column
            return


def _find_count(plan: Plan) -> None:
    if plan.request.count is not None or "count" in plan.used:
        return
    twins = plan.twins()
    headed = [c for c in plan.free("count") if c not in twins]
    if len(headed) == 1 and "status" not in plan.used and not plan.request.growth:
        headed += _parts_of(plan, headed[0])
    if len(headed) == 1 and not twins and _counts_units(plan, headed[0]):
        plan.used["count"] = headed[0]
        return
    free = plan.free(None, "label")
    if doubtful := headed or [c for c in free if _may_be_count(plan, c)]:
        choices = " or ".join(f"count={plan.table.name(c)}" for c in doubtful[:20])
        raise InputError(
            f"The count may be in column {plan.table.names(doubtful, ' or ')}. Give "
            f"{choices} for the number of units, or of failures, that each row stands "
            "for. Give count=False if every row is one unit."
        )


def _parts_of(plan: Plan, count: Column) -> list[Column]:
    """Columns that may count the failures among the units that ``count`` has."""
    if count.says(words.FAILING):
        return []
    found = [c for c in plan.free(None) if _may_be_count(plan, c)]
    return [c for c in found if not (c.estimates > count.estimates).any()]


def _counts_units(plan: Plan, column: Column) -> bool:
    """False of an 'n' that numbers the rows, or that repeats the sample size."""
    rows = len(column.cells)
    if plan.request.growth or rows < 4 or words.key(column.header) in ("count", "qty"):
        return True
    values = column.estimates
    numbers_rows = (values == np.arange(1, rows + 1)).all()
    is_sample_size = (values == values[0]).all() and values[0] >= 5
    return not (numbers_rows or is_sample_size)


def _may_be_count(plan: Plan, column: Column) -> bool:
    if not column.is_whole or column.keys == {"1"} or column in plan.twins():
        return False
    if column.role == "label":  # 'No.' may number the rows, or count their units
        values = np.sort(column.estimates)
        is_placed = column.index > plan.times.index or np.median(values) == 1
        is_vague = words.key(column.header) == "no" and is_placed
        return bool(is_vague and (np.diff(values) != 1).any())
    if column.says(words.COUNTS):
        return True
    neighbours = plan.neighbours()
    is_another_group = len(neighbours) > 1 and np.nanmin(column.estimates) >= 10
    if is_another_group and column in neighbours and not column.repeats:
        return False
    return not (plan.is_asset_number(column) or words.is_quantity(column.header))


def _find_mode(plan: Plan) -> None:
    if plan.request.mode is not None:
        return
    status = plan.used.get("status")
    found = [c for c in [*plan.free(), status] if c and c.role == "mode"]
    found = [c for c in found if words.plainly_mode(c.header) and c.keys]
    if len(found) > 1:  # such as 'Failure mode' and 'Root cause'
        found = [c for c in found if c.says(frozenset(["mode", "모드"]))]
    if len(found) == 1 and len(found[0].distinct) <= 50:
        plan.used["mode"] = found[0]


def _warn_of_groups(plan: Plan) -> None:
    neighbours = plan.neighbours() if "time" in plan.request.named else []
    pooled = filter(_looks_like_groups, plan.free(None, "label", "mode"))
    names = [plan.table.name(c) for c in pooled if c.repeats or c not in neighbours]
    if names := names[:20]:
        plan.warnings.append(
            f"Rows that differ in {' or '.join(names)} are pooled as one sample. If "
            "they are different groups or stresses, use read_life_groups with "
            f"by={names[0]}; if they are failure modes, give mode={names[0]}. To pool "
            f"them without this warning, give ignore=[{', '.join(names)}]."
        )


def _looks_like_groups(column: Column) -> bool:
    kinds = len(column.keys)
    if kinds < 2 or column.numbers_the_rows or column.is_time_of_day:
        return False
    if column.says(words.STRESSES):
        return True
    if words.is_quantity(column.header):
        return not words.is_cost_or_weight(column.header)
    if column.says(words.GROUPS):
        return len(column.distinct) < len(column.cells)
    return column.role != "label" and kinds <= 12 and kinds < len(column.cells) * 0.7


def _warn_of_repeated_units(plan: Plan) -> None:
    """A unit whose time rises from row to row may have been read out several times."""
    if "time" not in plan.used or "entry" in plan.used or "count" in plan.used:
        return
    for column in plan.free("label"):
        is_serial = words.stem(column.header) - {"no", "number"} <= words.SERIALS
        if not is_serial or not column.header or column.missing:
            continue
        name = plan.table.name(column)
        if column.form == "numbers" and any(map(notation, column.not_numbers)):
            plan.warnings.append(
                f"Column {name} has a range of unit numbers, but each row is read as "
                "one unit. If that row stands for several, add a column of counts. If "
                f"not, give ignore=[{name}]."
            )
        if 1 < len(column.distinct) <= 0.7 * len(column.cells):
            units = column.spread(range(len(column.distinct)))
            order = np.argsort(units, kind="stable")
            steps = np.diff(plan.times.estimates[order])[np.diff(units[order]) == 0]
            if (steps > 0).all():
                plan.warnings.append(
                    f"Column {name} has the same unit in several rows, and each row is "
                    "read as a separate life. If the rows are inspections or repairs "
                    "of one unit, rearrange the table to have one row for each life. "
                    f"If not, give ignore=[{name}]."
                )
